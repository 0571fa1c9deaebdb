"""A front needs more compiled code than any one problem, so two processes compile it in the first run."""

import contextlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from schedcert.instances.errors import InputError, InternalError
from schedcert.numeric.compiling import awaiting_compilation
from schedcert.numeric.kernel_variants import Variant, missing_variants

# Nearly every front uses these. The two lists take about as long, with the other process's start.
KERNELS_HERE = (
    "schedcert.heuristics.front.annealing:_anneal",
    "schedcert.heuristics.front.tabu_steps:take_steps",
    "schedcert.verify.rule_clauses.replay:_replay_proof",
)
# The second shares most of its callees with the first, so the two belong in one process.
KERNELS_BESIDE = (
    "schedcert.models.rule_clauses.search:search",
    "schedcert.models.clauses.search:search",
)


def _compile(variants: Sequence[Variant], stopped: Callable[[], bool] = bool) -> None:
    for variant in variants:
        if not stopped():
            variant.compile()


def _share(here: Sequence[Variant], beside: Sequence[Variant], stopped: Callable[[], bool]) -> None:
    from schedcert.solving.processes.worker import Died, Overran, Worker

    with ThreadPoolExecutor(1) as waiter, Worker(in_crowd=True) as worker:
        other_share = waiter.submit(worker.call, partial(_compile, beside), stopped)
        _compile(here, stopped)
        with awaiting_compilation(), contextlib.suppress(Died, Overran, InternalError):
            other_share.result()


def compile_in_two_processes(stopped: Callable[[], bool]) -> None:
    """Fill the cache, if it lacks the front's search. What fails here is compiled on first use, as usual."""
    # Either error says that there is no cache to share, or no process to be had.
    with contextlib.suppress(InputError, OSError):
        if missing_variants(KERNELS_HERE[:1]) and (beside := missing_variants(KERNELS_BESIDE)):
            _share(missing_variants(KERNELS_HERE), beside, stopped)
