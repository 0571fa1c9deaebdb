"""The methods of the four papers, with their published settings. See docs/papers.md."""

from schedcert.methods import Method, Setting

_COMPARISON = "El-Sawy and Tharwat 2010"
_HYBRIDS = "El-Sawy and Tharwat, hybrid PSO"
_CHACHAN = "Chachan"
_OPEN_SHOP = "Nagamani and Chandrasekaran"

_MOST_MEMBERS = 1_000_000


def _method(name: str, target: str, summary: str, source: str, **settings: Setting) -> Method:
    function = name.replace("-", "_")
    return Method(name, f"schedcert.heuristics.{target}:{function}", summary, settings, source, warm=False)


def _share(default: float, meaning: str) -> Setting:
    return Setting(default, meaning, most=1)


def _particles(default: int) -> Setting:
    return Setting(default, "the size of the swarm", 1, _MOST_MEMBERS)


def _velocity(particles: int, w: float, w_end: float, pull: float) -> dict[str, Setting]:
    return {
        "particles": _particles(particles),
        "w": Setting(w, "the inertia", most=10),
        "w_end": Setting(w_end, "the inertia at the last iteration; 0 keeps it at w", most=10),
        "c1": Setting(pull, "the pull of the particle's own best", most=100),
        "c2": Setting(pull, "the pull of the swarm's best", most=100),
    }


def _generation(population: int, elite: float) -> dict[str, Setting]:
    return {
        "population": Setting(population, "the number of chromosomes", 2, _MOST_MEMBERS),
        "elite": _share(elite, "the share of best chromosomes that pass on unchanged"),
    }


def _decoder(default: str) -> Setting:
    meaning = "plain FIFO, the best of FIFO, LPT and SPT at each stage, or the better of the two"
    return Setting(default, meaning, choices=("fifo", "rules", "both"))


def _hybrid(name: str, summary: str, **operators: Setting) -> Method:
    return _method(
        name, "cyclic.paper_methods", summary, _HYBRIDS, **_velocity(80, 0.5, 0.0, 1.7), **operators
    )


_CUT = _share(0.33, "the share of the cycles that lie before the crossover's cut")
_REDRAWN = _share(0.1, "the share of genes that a mutation redraws")
_MUTANTS = _share(0.2, "the share of particles that mutate")
_PAIRS = Setting("neighbours", "which particles are crossed", choices=("neighbours", "random"))

CYCLIC: tuple[Method, ...] = (
    _method(
        "max-separable", "cyclic.paper_separable", "each run's own best start, cycle by cycle", _COMPARISON
    ),
    _method(
        "pso",
        "cyclic.paper_methods",
        "particle swarm, 400 iterations",
        _COMPARISON,
        **_velocity(40, 0.5, 0.0, 1.7),
    ),
    _method(
        "ga",
        "cyclic.paper_methods",
        "genetic algorithm, 400 generations",
        _COMPARISON,
        **_generation(80, 0.1),
        cut=_CUT,
        mutation=_REDRAWN,
    ),
    _hybrid("hpsoc", "pso with crossover, 220 iterations", cut=_CUT, pairs=_PAIRS),
    _hybrid("hpsom", "pso with mutation, 380 iterations", mutants=_MUTANTS, mutation=_REDRAWN),
    _hybrid(
        "hpsocm",
        "pso with both, 4400 iterations",
        cut=_CUT,
        pairs=_PAIRS,
        mutants=_MUTANTS,
        mutation=_REDRAWN,
    ),
)

SINGLE: tuple[Method, ...] = (
    _method(
        "pso",
        "single.paper_methods",
        "particle swarm on ranked coordinates, 1000 iterations",
        _CHACHAN,
        **_velocity(20, 0.9, 0.4, 2.0),
        speed=Setting(1.0, "the top speed, as a multiple of the number of jobs", most=1000),
    ),
    _method(
        "ga",
        "single.paper_methods",
        "genetic algorithm with roulette selection, 1000 generations",
        _CHACHAN,
        **_generation(20, 0.0),
        crossover=_share(0.7, "the chance of order crossover for a pair"),
        mutation=_share(0.1, "the chance of a swap, and that of a cyclic shift, for a child"),
    ),
    _method("swpt", "single.paper_rules", "shortest weighted processing time first", _CHACHAN),
    _method("edd", "single.paper_rules", "earliest due date first", "Jackson 1955"),
    _method("mst", "single.paper_rules", "least slack first", _CHACHAN),
)

SHOP: tuple[Method, ...] = (
    _method(
        "hpso",
        "shop.paper_hpso",
        "particle swarm on job orders with local search, to the bound or the time limit",
        _OPEN_SHOP,
        particles=_particles(20),
        w=_share(0.4, "the chance of an inversion"),
        c1=_share(0.8, "the chance of crossover with the particle's own best"),
        c2=_share(0.8, "the chance of crossover with the swarm's best"),
        c3=_share(0.4, "the chance of local search"),
        crossover=Setting(
            "both", "which crossover; both tosses a coin", choices=("both", "uniform", "right-corner")
        ),
        decoder=_decoder("both"),
        moves=Setting(20, "the insertions, and the interchanges, in a round of local search", 1, 10**9),
        rounds=Setting(3, "the most rounds in a local search", 1, 10**9),
    ),
    _method(
        "neh",
        "shop.paper_neh",
        "insert each job where it does least harm, the longest first",
        "Nawaz, Enscore and Ham 1983",
        decoder=_decoder("fifo"),
    ),
)
