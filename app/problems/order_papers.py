"""The papers' methods that search among job orders, which several problems share."""

from schedcert.instances.features import Support
from schedcert.problems.paper_settings import (
    generation_settings,
    paper_method,
    particles_setting,
    share_setting,
    velocity_settings,
)
from schedcert.solving.methods import Method, MethodFunction, Setting

CHACHAN = "Chachan"


def hpso(target: MethodFunction, support: Support, **more: Setting) -> Method:
    return paper_method(
        "hpso",
        target,
        "particle swarm on job orders with local search, to the bound or the time limit",
        "Nagamani and Chandrasekaran",
        support,
        iterations=None,
        particles=particles_setting(20),
        w=share_setting(0.4, "the chance of an inversion"),
        c1=share_setting(0.8, "the chance of crossover with the particle's own best"),
        c2=share_setting(0.8, "the chance of crossover with the swarm's best"),
        c3=share_setting(0.4, "the chance of local search"),
        crossover=Setting(
            "both", "which crossover; both tosses a coin", choices=("both", "uniform", "right-corner")
        ),
        **more,
        moves=Setting(20, "the insertions, and the interchanges, in a round of local search", 1, 10**9),
        rounds=Setting(3, "the most rounds in a local search", 1, 10**9),
    )


def neh(target: MethodFunction, support: Support, **more: Setting) -> Method:
    summary = "insert each job where it does least harm, the longest first"
    return paper_method(
        "neh", target, summary, "Nawaz, Enscore and Ham 1983", support, iterations=None, **more
    )


def pso(target: MethodFunction, support: Support) -> Method:
    return paper_method(
        "pso",
        target,
        "particle swarm on ranked coordinates, 1000 iterations",
        CHACHAN,
        support,
        iterations=1000,
        **velocity_settings(20, 0.9, 0.4, 2.0),
        speed=Setting(1.0, "the top speed, as a multiple of the number of jobs", most=1000),
    )


def ga(target: MethodFunction, support: Support) -> Method:
    return paper_method(
        "ga",
        target,
        "genetic algorithm with roulette selection, 1000 generations",
        CHACHAN,
        support,
        iterations=1000,
        **generation_settings(20, 0.0),
        crossover=share_setting(0.7, "the chance of order crossover for a pair"),
        mutation=share_setting(0.1, "the chance of a swap, and that of a cyclic shift, for a child"),
    )
