"""The table of shops. Its own methods are for the makespan of a plain flow or open shop."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import (
    DUE_DATES,
    OPEN_ROUTING,
    PARALLEL_MACHINES,
    SKIPPED_STAGES,
    WEIGHTS,
    Support,
)
from schedcert.problems.blocking import methods as blocking
from schedcert.problems.constrained import methods as constrained
from schedcert.problems.factories import methods as factories
from schedcert.problems.machine_time import methods as machine_time
from schedcert.problems.no_wait import methods as no_wait
from schedcert.problems.operations import methods as any_shop
from schedcert.problems.order_papers import hpso, neh
from schedcert.problems.permutation import methods as one_order
from schedcert.problems.shop.proofs import PROOFS
from schedcert.solving.methods import Method, Setting

if TYPE_CHECKING:
    import schedcert.heuristics.shop.construction
    import schedcert.heuristics.shop.paper_hpso
    import schedcert.heuristics.shop.paper_neh
    import schedcert.models.shop.loads
    import schedcert.models.shop.milp
    import schedcert.problems.shop.auto
else:
    from schedcert.numeric.late_imports import schedcert

# Due dates and weights play no part in the makespan.
_PLAIN_SHOP = Support({OPEN_ROUTING, PARALLEL_MACHINES, SKIPPED_STAGES, DUE_DATES, WEIGHTS})


def _decoder(default: str) -> Setting:
    meaning = "plain FIFO, the best of FIFO, LPT and SPT at each stage, or the better of the two"
    return Setting(default, meaning, choices=("fifo", "rules", "both"))


PROBLEM = replace(
    any_shop.PROBLEM,
    support=_PLAIN_SHOP,
    suits=lambda _, objective: objective == "makespan",
    variants=(
        one_order.PROBLEM,
        any_shop.PROBLEM,
        no_wait.PROBLEM,
        blocking.PROBLEM,
        factories.PROBLEM,
        constrained.PROBLEM,
        machine_time.PROBLEM,
    ),
    quick_bounds=schedcert.models.shop.loads.post_quick_bounds,
    construct=schedcert.heuristics.shop.construction.construct,
    survey=schedcert.problems.shop.auto.survey,
    tidy=None,
    methods=(
        Method(
            "auto",
            schedcert.problems.shop.auto.solve,
            "search, prices on machine time, learned clauses, and CP-SAT",
            support=_PLAIN_SHOP,
        ),
        Method(
            "search",
            schedcert.problems.shop.auto.search,
            "annealing on jobs and single operations",
            support=_PLAIN_SHOP,
        ),
        any_shop.CPSAT,
        replace(any_shop.MILP, target=schedcert.models.shop.milp.solve, support=_PLAIN_SHOP),
        any_shop.ENUMERATE,
        hpso(schedcert.heuristics.shop.paper_hpso.hpso, _PLAIN_SHOP, decoder=_decoder("both")),
        neh(schedcert.heuristics.shop.paper_neh.neh, _PLAIN_SHOP, decoder=_decoder("fifo")),
    ),
    proofs=PROOFS,
)
