"""Tasks on a Dask cluster. Each Dask thread hands its task to a process of ours, which can be killed."""

import contextlib
import os
import pickle
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from schedcert.campaign.environment import environment
from schedcert.campaign.tasks import RunTask, Task
from schedcert.campaign.worker_pool import WorkerPool
from schedcert.instances.errors import InputError, InternalError
from schedcert.solving.dask_connection import MAX_UNDER_WAY, Connection, cause_of, require_this_version
from schedcert.solving.own.function import OwnFunction
from schedcert.solving.own.method import Own
from schedcert.version import VERSION

ATTEMPTS = 4
# A pool whose campaign was killed is dismissed by a later one, once it has had no task for this long.
ABANDONED_SECONDS = 600

# On a Dask worker: each campaign's pool, its tasks under way, and when the last one ended.
_pools: dict[str, tuple[WorkerPool, int, float]] = {}
_lock = threading.Lock()


def _among_files(files: Mapping[str, bytes], task: Task) -> Any:
    """Do a task in a working folder that holds the user's files."""
    folder = Path(tempfile.gettempdir(), "files")
    for name, content in files.items():
        if not (path := folder / name).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(0o700)
    if files:
        os.chdir(folder)
    return task()


def _pool(campaign: str, change: int) -> WorkerPool:
    with _lock:
        pool, busy, _ = _pools.get(campaign) or (WorkerPool(), 0, 0.0)
        _pools[campaign] = pool, busy + change, time.monotonic()
        for other, (_, busy, since) in list(_pools.items()):
            if not busy and time.monotonic() > since + ABANDONED_SECONDS:
                _pools.pop(other)[0].close()
    return pool


def attend(version: str, campaign: str, parcel: bytes) -> bytes:
    """What a Dask worker runs."""
    require_this_version(version)
    task, files = pickle.loads(parcel)
    if isinstance(task, RunTask) and isinstance(task.method, OwnFunction):
        task.method.require_this_python()
    pool = _pool(campaign, +1)
    try:
        return pickle.dumps((pool.answer(task, partial(_among_files, files, task)), environment()))
    finally:
        _pool(campaign, -1)


def dismiss(campaign: str) -> None:
    with _lock:
        if campaign in _pools:
            _pools[campaign][0].close()


class Cluster:
    def __init__(self, address: str, files: Mapping[str, bytes], warn: Callable[[str], None]) -> None:
        self._connection = Connection(address, warn)
        self._client = self._connection.client
        self._files = files
        self._campaign = uuid.uuid4().hex

    def slots(self) -> int:
        """Twice the cluster's threads, so that none waits for the network. Workers may come and go."""
        try:
            threads = self._connection.threads()
        except Exception as error:
            raise _lost(error) from None
        return min(max(1, 2 * threads), MAX_UNDER_WAY)

    def perform(self, task: Task) -> tuple[Any, dict[str, str]]:
        from distributed import KilledWorker

        is_own = isinstance(task, RunTask) and isinstance(task.method, Own)
        parcel = pickle.dumps((task, self._files if is_own else {}))
        for _ in range(ATTEMPTS):
            try:
                future = self._client.submit(attend, VERSION, self._campaign, parcel, pure=False)
                return pickle.loads(future.result())
            except KilledWorker:  # Dask blames the task, but no run shares a process with a Dask worker.
                continue
            except (InputError, InternalError):
                raise
            except Exception as error:
                raise _lost(error) from None
        raise _lost(RuntimeError("its workers keep dying"))

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.run(dismiss, self._campaign, on_error="ignore", callback_timeout=2)
        self._connection.close()


def _lost(error: Exception) -> InputError:
    return InputError(
        f"the cluster failed ({cause_of(error)}). Its scheduler and workers must be up, and "
        f"have schedcert {VERSION}. The same command will go on where this one stopped"
    )
