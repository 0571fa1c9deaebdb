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
from schedcert.instances.errors import InputError, InternalError, shown
from schedcert.solving.own.function import OwnFunction
from schedcert.solving.own.method import Own
from schedcert.version import VERSION

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2.0
MAX_UNDER_WAY = 1024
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
    """What a Dask worker runs. Only bytes pass through Dask, so that versions are compared first."""
    if version != VERSION:
        raise InputError(f"a worker has schedcert {VERSION}, and this machine has {version}")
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
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--cluster needs Dask: pip install 'schedcert[cluster]'") from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"--cluster takes a Dask scheduler's address, not {shown(address)}")
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {shown(address)} ({error})") from None
        self._files = files
        self._warn = warn
        self._campaign = uuid.uuid4().hex
        self._threads = 0
        self._recount_at = 0.0

    def slots(self) -> int:
        """Twice the cluster's threads, so that none waits for the network. Workers may come and go."""
        if time.monotonic() > self._recount_at:
            self._recount_at = time.monotonic() + RECOUNT_SECONDS
            try:
                self._threads = sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
            except Exception as error:
                raise _lost(error) from None
            if not self._threads:
                self._warn("the cluster has no workers: waiting for one")
        return min(max(1, 2 * self._threads), MAX_UNDER_WAY)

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
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)


def _lost(error: Exception) -> InputError:
    cause = " ".join([f"{type(error).__name__}:", *str(error).splitlines()[:1]])
    return InputError(
        f"the cluster failed ({cause}). Its scheduler and workers must be up, and "
        f"have schedcert {VERSION}. The same command will go on where this one stopped"
    )
