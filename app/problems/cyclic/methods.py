"""The table of the cyclic problem. Its windows and penalty curves are its plain form: it has no features."""

from typing import TYPE_CHECKING

from schedcert.instances.features import Support
from schedcert.problems.cyclic import papers
from schedcert.problems.cyclic.proofs import PROOFS
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem, Tool

if TYPE_CHECKING:
    import schedcert.heuristics.cyclic.construct
    import schedcert.models.cyclic.cpsat
    import schedcert.models.cyclic.enumeration
    import schedcert.models.cyclic.milp
    import schedcert.problems.cyclic.auto
    import schedcert.problems.cyclic.chart
    import schedcert.problems.cyclic.repair
else:
    from schedcert.numeric.late_imports import schedcert

_PLAIN = Support()

PROBLEM = Problem(
    support=_PLAIN,
    quick_bounds=schedcert.problems.cyclic.auto.quick_bounds,
    construct=schedcert.heuristics.cyclic.construct.construct,
    survey=schedcert.problems.cyclic.auto.survey,
    methods=(
        Method(
            "auto",
            schedcert.problems.cyclic.auto.auto,
            "flow, threshold or LP with a certificate; then the MILP if not convex",
            support=_PLAIN,
        ),
        Method(
            "cpsat",
            schedcert.models.cyclic.cpsat.solve,
            "CP-SAT on a grid of start times",
            support=_PLAIN,
            isolated=True,
        ),
        Method(
            "milp",
            schedcert.models.cyclic.milp.solve,
            "the PuLP model",
            MILP_SETTINGS,
            support=_PLAIN,
            isolated=True,
        ),
        Method(
            "enumerate",
            schedcert.models.cyclic.enumeration.solve,
            "every convex case, in fractions; for tiny instances",
            support=_PLAIN,
        ),
        Method(
            "search",
            schedcert.problems.cyclic.auto.search,
            "descent by convex stand-ins; one step if the penalties are convex",
            support=_PLAIN,
        ),
        *papers.METHODS,
    ),
    cpsat_model=Tool(schedcert.models.cyclic.cpsat.export_model, _PLAIN),
    milp_model=Tool(schedcert.models.cyclic.milp.export_model, _PLAIN),
    times_in_steps=False,
    repair=Tool(schedcert.problems.cyclic.repair.pushed, _PLAIN),
    gantt=schedcert.problems.cyclic.chart.gantt,
    proofs=PROOFS,
)
