"""`auto` with one of its bounds at a time, and with neither search nor solver.

Beside a good schedule a bound only tries to prove what is true. Beside a poor one it also aims above the
optimum, and that is where a false rule shows.
"""

from dataclasses import replace
from unittest.mock import patch

from schedcert.engine.scheduling import scheduler
from schedcert.engine.scheduling.listings import AT_ONCE, BoundListing, ExactSearchListing
from schedcert.problems.permutation import any_objective
from schedcert.solving.choosing import choose_for
from schedcert.solving.driver import run_method


def _alone(listing):
    if isinstance(listing, ExactSearchListing):
        return replace(listing, head_start=AT_ONCE, share=1, share_once_stale=1)
    return listing


def runs_of_each_bound(new_run, *, as_if_large):
    """Yields each run once it has ended. `as_if_large` gives a small permutation the tree of both ends."""
    supported = scheduler._supported
    tiny_jobs = 0 if as_if_large else any_objective.TINY_JOBS
    counts = [1]
    turn = 0

    def only_one(*arguments):
        bounds = [
            each for each in supported(*arguments) if isinstance(each, BoundListing | ExactSearchListing)
        ]
        counts.append(len(bounds))
        return [_alone(each) for each in bounds[turn : turn + 1]]

    while turn < max(counts):
        run = new_run()
        with (
            patch.object(scheduler, "_supported", only_one),
            patch.object(any_objective, "TINY_JOBS", tiny_jobs),
        ):
            run_method(run, choose_for(run.instance, run.objective, "auto"))
        yield run
        turn += 1
