"""The table of any shop, with any constraints, under a workload or the total set-up."""

from dataclasses import replace
from typing import TYPE_CHECKING

from schedcert.instances.features import ACTIVITIES, BUDGETS, MODES, SHOP_FEATURES, Support
from schedcert.problems.constrained import methods as constrained
from schedcert.problems.constrained import solvers
from schedcert.solving.methods import Method

if TYPE_CHECKING:
    import schedcert.models.machine_time.priced_caps
    import schedcert.problems.machine_time.auto
    import schedcert.problems.machine_time.proofs
else:
    from schedcert.numeric.late_imports import schedcert

_ANY_SHOP = Support(SHOP_FEATURES - {ACTIVITIES, MODES, BUDGETS})

PROBLEM = replace(
    constrained.PROBLEM,
    support=_ANY_SHOP,
    takes_machine_time=True,
    quick_bounds=schedcert.models.machine_time.priced_caps.post_quick_bounds,
    construct=schedcert.problems.machine_time.auto.construct,
    survey=schedcert.problems.machine_time.auto.survey,
    tidy=None,
    methods=(
        Method(
            "auto",
            schedcert.problems.machine_time.auto.solve,
            "search, prices on the machines' loads or set-ups, and learned clauses",
            support=_ANY_SHOP,
        ),
        Method(
            "search",
            schedcert.problems.machine_time.auto.search,
            "annealing on a list of operations and their machines",
            support=_ANY_SHOP,
        ),
        *solvers.METHODS,
    ),
    proofs={"capped": schedcert.problems.machine_time.proofs.capped},
)
