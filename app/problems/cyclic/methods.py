"""The methods for cyclic scheduling."""

from schedcert.problems.cyclic import papers
from schedcert.solving.methods import MILP_SETTINGS, Method, Problem

_HERE = "schedcert.problems.cyclic.auto"
_MODELS = "schedcert.models.cyclic"

PROBLEM = Problem(
    quick_bounds=f"{_HERE}:quick_bounds",
    construct="schedcert.heuristics.cyclic.construct:construct",
    survey=f"{_HERE}:survey",
    times_in_steps=False,
    methods=(
        Method(
            "auto", f"{_HERE}:auto", "flow, threshold or LP with a certificate; then the MILP if not convex"
        ),
        Method("cpsat", f"{_MODELS}.cpsat:solve", "CP-SAT on a grid of start times", isolated=True),
        Method("milp", f"{_MODELS}.milp:solve", "the PuLP model", MILP_SETTINGS, isolated=True),
        Method(
            "enumerate", f"{_MODELS}.enumeration:solve", "every convex case, in fractions; for tiny instances"
        ),
        Method(
            "search", f"{_HERE}:search", "descent by convex stand-ins; one step if the penalties are convex"
        ),
        *papers.METHODS,
    ),
)
