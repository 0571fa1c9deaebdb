"""The table of the single machine. Its own methods are for a machine that is never idle."""

from typing import TYPE_CHECKING

from schedcert.engine.run import Run
from schedcert.instances.features import DUE_DATES, RELEASE_DATES, SETUPS, WEIGHTS, Support
from schedcert.instances.single import SingleInstance
from schedcert.instances.workshop import OBJECTIVES
from schedcert.problems.constrained import methods as constrained
from schedcert.problems.machine_time import methods as machine_time
from schedcert.problems.order_papers import CHACHAN, ga, pso
from schedcert.problems.paper_settings import paper_method
from schedcert.problems.permutation import methods as one_order
from schedcert.problems.single.proofs import PROOFS
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem, Tool

if TYPE_CHECKING:
    import schedcert.heuristics.single.construct
    import schedcert.heuristics.single.paper_methods
    import schedcert.heuristics.single.paper_rules
    import schedcert.models.single.cpsat
    import schedcert.models.single.enumeration
    import schedcert.models.single.milp
    import schedcert.models.single.quick
    import schedcert.problems.permutation.any_objective
    import schedcert.problems.single.auto
    import schedcert.problems.single.chart
    import schedcert.problems.single.lex
    import schedcert.problems.single.repair
else:
    from schedcert.numeric.late_imports import schedcert

# A pass over so long a horizon must round, where trying the orders of so few jobs is exact.
FEW_JOBS = 10
LONG_HORIZON = 10_000

_NEVER_IDLE = Support({DUE_DATES, WEIGHTS})


def auto(run: Run[SingleInstance]) -> None:
    instance = run.instance
    has_few_long_jobs = instance.job_count <= FEW_JOBS and instance.durations.sum() > LONG_HORIZON
    if run.objective in OBJECTIVES and has_few_long_jobs:
        schedcert.problems.permutation.any_objective.auto(run)
    # A run that is over need not wait for the kernels to load.
    if run.stopped():
        return
    if run.objective == "lex":
        schedcert.problems.single.lex.auto(run)
    else:
        schedcert.problems.single.auto.auto(run)


def search(run: Run[SingleInstance]) -> None:
    if run.stopped():
        return
    if run.objective == "lex":
        schedcert.problems.single.lex.search(run)
    else:
        schedcert.problems.single.auto.search(run)


PROBLEM = Problem(
    support=_NEVER_IDLE,
    suits=SingleInstance.is_never_idle,
    variants=(one_order.PROBLEM, constrained.PROBLEM, machine_time.PROBLEM),
    quick_bounds=schedcert.models.single.quick.quick_bounds,
    construct=schedcert.heuristics.single.construct.construct,
    methods=(
        Method(
            "auto", auto, "local search, and a branch and bound whose proof is checked", support=_NEVER_IDLE
        ),
        Method("search", search, "iterated local search over swaps and insertions", support=_NEVER_IDLE),
        Method(
            "cpsat",
            schedcert.models.single.cpsat.solve,
            "CP-SAT on intervals and the order of each pair",
            support=_NEVER_IDLE,
            isolated=True,
        ),
        Method(
            "milp",
            schedcert.models.single.milp.solve,
            "a linear-ordering MILP in PuLP",
            MILP_SETTINGS,
            support=_NEVER_IDLE,
            isolated=True,
        ),
        Method(
            "enumerate",
            schedcert.models.single.enumeration.enumerate_orders,
            "every order of up to 13 jobs (16 for a plain sum)",
            support=_NEVER_IDLE,
        ),
        pso(schedcert.heuristics.single.paper_methods.pso, _NEVER_IDLE),
        ga(schedcert.heuristics.single.paper_methods.ga, _NEVER_IDLE),
        paper_method(
            "swpt",
            schedcert.heuristics.single.paper_rules.swpt,
            "shortest weighted processing time first",
            CHACHAN,
            _NEVER_IDLE,
        ),
        paper_method(
            "edd",
            schedcert.heuristics.single.paper_rules.edd,
            "earliest due date first",
            "Jackson 1955",
            _NEVER_IDLE,
        ),
        paper_method(
            "mst", schedcert.heuristics.single.paper_rules.mst, "least slack first", CHACHAN, _NEVER_IDLE
        ),
    ),
    cpsat_model=Tool(schedcert.models.single.cpsat.export_model, _NEVER_IDLE),
    milp_model=Tool(schedcert.models.single.milp.export_model, _NEVER_IDLE),
    repair=Tool(
        schedcert.problems.single.repair.pushed, Support({RELEASE_DATES, SETUPS, DUE_DATES, WEIGHTS})
    ),
    gantt=schedcert.problems.single.chart.gantt,
    proofs=PROOFS,
)
