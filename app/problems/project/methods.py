"""The table of projects."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import RULE_FEATURES, Support
from schedcert.problems.constrained import methods as constrained
from schedcert.problems.operations import papers
from schedcert.problems.paper_settings import (
    generation_settings,
    paper_method,
    share_setting,
)
from schedcert.solving.methods import Method

if TYPE_CHECKING:
    import schedcert.heuristics.project.baselines
    import schedcert.problems.operations.charts.activities
    import schedcert.problems.project.auto
else:
    from schedcert.numeric.late_imports import schedcert

_ALL_RULES = Support(RULE_FEATURES)

_OWN_METHODS = (
    Method(
        "auto",
        schedcert.problems.project.auto.solve,
        "search, learned clauses, and prices on time",
        support=_ALL_RULES,
    ),
    Method(
        "search",
        schedcert.problems.project.auto.search,
        "a population of activity lists, with forward and backward passes",
        support=_ALL_RULES,
    ),
)
_BASELINES = (
    replace(
        papers.PSO,
        target=schedcert.heuristics.project.baselines.pso,
        summary="particle swarm on random keys, with the serial scheme, 1000 iterations",
        support=_ALL_RULES,
    ),
    paper_method(
        "ga",
        schedcert.heuristics.project.baselines.ga,
        "genetic algorithm on random keys, with the serial scheme, 1000 generations",
        "Bean 1994",
        _ALL_RULES,
        iterations=1000,
        **generation_settings(100, 0.02),
        crossover=share_setting(0.8, "the chance of crossover for a pair"),
        mutation=share_setting(0.01, "the chance that a key is drawn anew"),
    ),
)
_OWN_NAMES = {method.name for method in (*_OWN_METHODS, *_BASELINES)}
_SHARED_METHODS = [method for method in constrained.PROBLEM.methods if method.name not in _OWN_NAMES]

PROBLEM = replace(
    constrained.PROBLEM,
    survey=schedcert.problems.project.auto.survey,
    methods=(*_OWN_METHODS, *_SHARED_METHODS, *_BASELINES),
    gantt=schedcert.problems.operations.charts.activities.gantt,
)
