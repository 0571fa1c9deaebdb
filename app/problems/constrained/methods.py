"""The table of any shop or project under any constraints."""

from typing import TYPE_CHECKING

from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.problems.constrained import bound_efforts, clause_efforts, papers, solvers
from schedcert.solving.methods import Method, Problem, Tool

if TYPE_CHECKING:
    import schedcert.problems.constrained.auto
    import schedcert.problems.constrained.repair
    import schedcert.problems.constrained.slack
    import schedcert.problems.operations.charts.machines
else:
    from schedcert.numeric.late_imports import schedcert

_ALL_RULES = Support(SHOP_FEATURES)
# Those beside `auto` and `search`. A variant with its own two still has these.
FURTHER_METHODS = (*solvers.METHODS, *papers.METHODS)

PROBLEM = Problem(
    support=_ALL_RULES,
    quick_bounds=bound_efforts.quick_bounds,
    construct=schedcert.problems.constrained.auto.construct,
    survey=schedcert.problems.constrained.auto.survey,
    tidy=schedcert.problems.constrained.slack.shorten,
    methods=(
        Method(
            "auto",
            schedcert.problems.constrained.auto.solve,
            "search, learned clauses, and prices on time, under all constraints",
            support=_ALL_RULES,
        ),
        Method(
            "search",
            schedcert.problems.constrained.auto.search,
            "annealing on the jobs' ranks and on a list of operations",
            support=_ALL_RULES,
        ),
        *FURTHER_METHODS,
    ),
    cpsat_model=solvers.CPSAT_MODEL,
    milp_model=solvers.MILP_MODEL,
    repair=Tool(schedcert.problems.constrained.repair.pushed, _ALL_RULES),
    gantt=schedcert.problems.operations.charts.machines.gantt,
    proofs=clause_efforts.PROOFS | bound_efforts.PROOFS,
)
