"""A connection to a Dask scheduler, for campaigns and for long proofs."""

import contextlib
import time
from collections.abc import Callable

from schedcert.instances.errors import InputError, shown
from schedcert.version import VERSION

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2.0
MAX_UNDER_WAY = 1024


def require_this_version(version: str) -> None:
    """On a worker. Only bytes pass through Dask, so that versions are compared first."""
    if version != VERSION:
        raise InputError(f"a worker has schedcert {VERSION}, and this machine has {version}")


def cause_of(error: BaseException) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).splitlines()[:1]])


class Connection:
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--cluster needs Dask: pip install 'schedcert[cluster]'") from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"--cluster takes a Dask scheduler's address, not {shown(address)}")
        try:
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {shown(address)} ({error})") from None
        self._warn = warn
        self._threads = 0
        self._recount_at = 0.0

    def threads(self) -> int:
        """Of all workers, who may come and go. Raises whatever Dask does if the scheduler has gone."""
        if time.monotonic() > self._recount_at:
            self._recount_at = time.monotonic() + RECOUNT_SECONDS
            self._threads = sum(self.client.nthreads(callback_timeout=CONNECT_SECONDS).values())
            if not self._threads:
                self._warn("the cluster has no workers: waiting for one")
        return self._threads

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self.client.close(timeout=2)
