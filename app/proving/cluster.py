"""The tasks of a long proof on a Dask cluster. Each carries all that it needs, so no disk is shared."""

import contextlib
import pickle
import threading
import time
from collections.abc import Callable
from typing import Any

from schedcert.proving.prover import Work
from schedcert.proving.sites import Lost
from schedcert.solving.dask_connection import MAX_UNDER_WAY, Connection, cause_of, require_this_version
from schedcert.version import VERSION

POLL_SECONDS = 0.1
# For each thread, so many more tasks are on their way there or back, or are being checked.
SPARE_SHARE = 0.5


def attend(version: str, parcel: bytes, seconds: float) -> bytes:
    """What a Dask worker runs."""
    require_this_version(version)
    until = time.monotonic() + seconds
    work = pickle.loads(parcel)
    return pickle.dumps(work(lambda: time.monotonic() >= until))


class ClusterSite:
    is_remote = True

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def capacity(self) -> tuple[int, int]:
        try:
            workers = min(max(1, self._connection.threads()), MAX_UNDER_WAY)
        except Exception as error:
            raise Lost(f"the cluster failed ({cause_of(error)})") from None
        return workers, workers + 1 + int(SPARE_SHARE * workers)

    def perform(self, work: Work, stopped: Callable[[], bool], seconds_left: float) -> Any:
        """Dask gives a dead worker's task to another, and the caller tries again if that fails too."""
        parcel = pickle.dumps(work)
        try:
            future = self._connection.client.submit(attend, VERSION, parcel, seconds_left, pure=False)
            if _ends_before(future, stopped):
                return pickle.loads(future.result())
        except Exception as error:
            raise Lost(f"the cluster failed ({cause_of(error)})") from None
        with contextlib.suppress(Exception):
            future.release()
        raise Lost("the run has ended")


def _ends_before(future: Any, stopped: Callable[[], bool]) -> bool:
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    while not done.wait(POLL_SECONDS):
        if stopped():
            return False
    return True
