"""The table of any shop without constraints that no special table takes."""

from typing import TYPE_CHECKING

from schedcert.instances.features import CLASSIC_FEATURES, ONE_JOB_ORDER, Support
from schedcert.problems.operations import papers
from schedcert.problems.operations.proofs import PROOFS
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem, Tool

if TYPE_CHECKING:
    import schedcert.heuristics.operations.construction
    import schedcert.models.operations.cpsat
    import schedcert.models.operations.enumeration
    import schedcert.models.operations.milp
    import schedcert.models.operations.quick
    import schedcert.problems.operations.auto
    import schedcert.problems.operations.charts.machines
    import schedcert.problems.operations.repair
    import schedcert.problems.operations.slack
else:
    from schedcert.numeric.late_imports import schedcert

# The searches give each machine an order of its own.
_ANY_MACHINE_ORDERS = Support(CLASSIC_FEATURES - {ONE_JOB_ORDER})

CPSAT = Method(
    "cpsat",
    schedcert.models.operations.cpsat.solve,
    "an interval model in CP-SAT",
    support=Support(CLASSIC_FEATURES),
    isolated=True,
)
MILP = Method(
    "milp",
    schedcert.models.operations.milp.solve,
    "a MILP in PuLP",
    MILP_SETTINGS,
    support=Support(CLASSIC_FEATURES),
    isolated=True,
)
ENUMERATE = Method(
    "enumerate",
    schedcert.models.operations.enumeration.solve,
    "every order, for a few operations",
    support=Support(CLASSIC_FEATURES),
)

PROBLEM = Problem(
    support=_ANY_MACHINE_ORDERS,
    quick_bounds=schedcert.models.operations.quick.post_quick_bounds,
    construct=schedcert.heuristics.operations.construction.construct,
    survey=schedcert.problems.operations.auto.survey,
    tidy=schedcert.problems.operations.slack.shorten,
    methods=(
        Method(
            "auto",
            schedcert.problems.operations.auto.solve,
            "search, learned clauses, and prices on machine time",
            support=_ANY_MACHINE_ORDERS,
        ),
        Method(
            "search",
            schedcert.problems.operations.auto.search,
            "tabu search, or annealing",
            support=_ANY_MACHINE_ORDERS,
        ),
        CPSAT,
        MILP,
        ENUMERATE,
        *papers.METHODS,
    ),
    cpsat_model=Tool(schedcert.models.operations.cpsat.export_model, CPSAT.support),
    milp_model=Tool(schedcert.models.operations.milp.export_model, MILP.support),
    repair=Tool(schedcert.problems.operations.repair.pushed, Support(CLASSIC_FEATURES)),
    gantt=schedcert.problems.operations.charts.machines.gantt,
    proofs=PROOFS,
)
