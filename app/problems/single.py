"""The single machine's methods."""

from contextlib import suppress

from schedcert.instances.errors import InputError
from schedcert.instances.sequencing import SingleRun
from schedcert.methods import MILP_SETTINGS, Method, Problem
from schedcert.models.isolated import call, call_isolated
from schedcert.problems import papers


def auto(run: SingleRun) -> None:
    with suppress(InputError):
        if run.instance.job_count <= 11:
            call("schedcert.models.single.enumeration:enumerate_orders", run)
        else:
            call_isolated("schedcert.models.single.cpsat:solve", run)


PROBLEM = Problem(
    quick_bounds="schedcert.models.single.quick:quick_bounds",
    construct="schedcert.heuristics.single.construct:construct",
    methods=(
        Method("auto", "schedcert.problems.single:auto", "a first schedule, then an exact method"),
        Method(
            "cpsat",
            "schedcert.models.single.cpsat:solve",
            "CP-SAT on intervals and the order of each pair",
            isolated=True,
        ),
        Method(
            "milp",
            "schedcert.models.single.milp:solve",
            "a linear-ordering MILP in PuLP",
            MILP_SETTINGS,
            isolated=True,
        ),
        Method(
            "enumerate",
            "schedcert.models.single.enumeration:enumerate_orders",
            "every order of up to 13 jobs (16 for a plain sum)",
        ),
        *papers.SINGLE,
    ),
)
