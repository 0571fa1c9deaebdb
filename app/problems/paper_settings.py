"""Settings that the papers' swarms and genetic algorithms share. See docs/papers.md."""

from schedcert.instances.features import Support
from schedcert.solving.methods import Method, MethodFunction, Setting

_MOST_MEMBERS = 1_000_000


def paper_method(
    name: str,
    target: MethodFunction,
    summary: str,
    source: str,
    support: Support,
    iterations: int | None = None,
    **settings: Setting,
) -> Method:
    return Method(
        name, target, summary, settings, source, support=support, warm=False, paper_iterations=iterations
    )


def share_setting(default: float, meaning: str) -> Setting:
    return Setting(default, meaning, most=1)


def particles_setting(default: int) -> Setting:
    return Setting(default, "the size of the swarm", 1, _MOST_MEMBERS)


def velocity_settings(particles: int, w: float, w_end: float, pull: float) -> dict[str, Setting]:
    return {
        "particles": particles_setting(particles),
        "w": Setting(w, "the inertia", most=10),
        "w_end": Setting(w_end, "the inertia at the last iteration; 0 keeps it at w", most=10),
        "c1": Setting(pull, "the pull of the particle's own best", most=100),
        "c2": Setting(pull, "the pull of the swarm's best", most=100),
    }


def generation_settings(population: int, elite: float) -> dict[str, Setting]:
    return {
        "population": Setting(population, "the number of chromosomes", 2, _MOST_MEMBERS),
        "elite": share_setting(elite, "the share of best chromosomes that pass on unchanged"),
    }
