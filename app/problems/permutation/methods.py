"""The table for one job order: permutation flow shops, and a single machine that may wait."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.base import Instance
from schedcert.instances.features import (
    ONE_JOB_ORDER,
)
from schedcert.problems.operations import methods as any_shop
from schedcert.problems.order_papers import ga, hpso, neh, pso
from schedcert.problems.permutation.support import ONE_ORDER
from schedcert.solving.methods import Method

if TYPE_CHECKING:
    import schedcert.heuristics.permutation.paper_methods
    import schedcert.problems.permutation.auto
else:
    from schedcert.numeric.late_imports import schedcert


def _has_one_order(instance: Instance, objective: str) -> bool:
    """These methods handle a flow shop's features too, but would miss its schedules in which jobs pass."""
    return instance.problem == "single" or ONE_JOB_ORDER in instance.feature_set


PROBLEM = replace(
    any_shop.PROBLEM,
    support=ONE_ORDER,
    suits=_has_one_order,
    quick_bounds=schedcert.problems.permutation.auto.quick_bounds,
    construct=schedcert.problems.permutation.auto.construct,
    survey=schedcert.problems.permutation.auto.survey,
    methods=(
        Method(
            "auto",
            schedcert.problems.permutation.auto.solve,
            "the search, and bounds whose proofs are checked",
            support=ONE_ORDER,
        ),
        Method(
            "search",
            schedcert.problems.permutation.auto.search,
            "beam search and annealing",
            support=ONE_ORDER,
        ),
        any_shop.CPSAT,
        any_shop.MILP,
        any_shop.ENUMERATE,
        hpso(schedcert.heuristics.permutation.paper_methods.hpso, ONE_ORDER),
        neh(schedcert.heuristics.permutation.paper_methods.neh, ONE_ORDER),
        pso(schedcert.heuristics.permutation.paper_methods.pso, ONE_ORDER),
        ga(schedcert.heuristics.permutation.paper_methods.ga, ONE_ORDER),
    ),
)
