"""The papers' methods, with their published settings."""

from schedcert.problems.paper_settings import (
    generation_settings,
    paper_method,
    share_setting,
    velocity_settings,
)
from schedcert.solving.methods import Method, Setting

_CHACHAN = "Chachan"
METHODS: tuple[Method, ...] = (
    paper_method(
        "pso",
        "single.paper_methods",
        "particle swarm on ranked coordinates, 1000 iterations",
        _CHACHAN,
        **velocity_settings(20, 0.9, 0.4, 2.0),
        speed=Setting(1.0, "the top speed, as a multiple of the number of jobs", most=1000),
    ),
    paper_method(
        "ga",
        "single.paper_methods",
        "genetic algorithm with roulette selection, 1000 generations",
        _CHACHAN,
        **generation_settings(20, 0.0),
        crossover=share_setting(0.7, "the chance of order crossover for a pair"),
        mutation=share_setting(0.1, "the chance of a swap, and that of a cyclic shift, for a child"),
    ),
    paper_method("swpt", "single.paper_rules", "shortest weighted processing time first", _CHACHAN),
    paper_method("edd", "single.paper_rules", "earliest due date first", "Jackson 1955"),
    paper_method("mst", "single.paper_rules", "least slack first", _CHACHAN),
)
