"""The papers' methods, with their published settings."""

from schedcert.problems.paper_settings import (
    paper_method,
    particles_setting,
    share_setting,
)
from schedcert.solving.methods import Method, Setting

_OPEN_SHOP = "Nagamani and Chandrasekaran"


def _decoder(default: str) -> Setting:
    meaning = "plain FIFO, the best of FIFO, LPT and SPT at each stage, or the better of the two"
    return Setting(default, meaning, choices=("fifo", "rules", "both"))


METHODS: tuple[Method, ...] = (
    paper_method(
        "hpso",
        "shop.paper_hpso",
        "particle swarm on job orders with local search, to the bound or the time limit",
        _OPEN_SHOP,
        particles=particles_setting(20),
        w=share_setting(0.4, "the chance of an inversion"),
        c1=share_setting(0.8, "the chance of crossover with the particle's own best"),
        c2=share_setting(0.8, "the chance of crossover with the swarm's best"),
        c3=share_setting(0.4, "the chance of local search"),
        crossover=Setting(
            "both", "which crossover; both tosses a coin", choices=("both", "uniform", "right-corner")
        ),
        decoder=_decoder("both"),
        moves=Setting(20, "the insertions, and the interchanges, in a round of local search", 1, 10**9),
        rounds=Setting(3, "the most rounds in a local search", 1, 10**9),
    ),
    paper_method(
        "neh",
        "shop.paper_neh",
        "insert each job where it does least harm, the longest first",
        "Nawaz, Enscore and Ham 1983",
        decoder=_decoder("fifo"),
    ),
)
