"""A process that does one call after another for us, and may be killed or die at any moment.

It is a fresh interpreter, so nothing relies on fork or imports the caller's main module again.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Self, TypeVar

from schedcert.solving.processes.trees import kill_tree

Answer = TypeVar("Answer")

_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from schedcert.solving.processes.serving import main; main()"
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")


class Overran(Exception):
    """The call passed the time that it had asked for, or the caller stopped waiting."""


class Died(Exception):
    """A process ended in the middle of its work, with this exit status."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status

    def __str__(self) -> str:
        with contextlib.suppress(ValueError):
            return f"killed by {signal.Signals(-self.status).name}"
        return f"exit status {self.status}"

    @property
    def from_outside(self) -> bool:
        """Whether a person or a shutdown may have ended it, through no fault of its own."""
        return str(self).endswith(_FROM_OUTSIDE)


def _receive(pipe: IO[bytes], inbox: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(pipe))
    inbox.put(("gone", None))


def _send(pipe: IO[bytes], outbox: "queue.SimpleQueue[tuple[str, bytes] | None]") -> None:
    # In a thread, since a busy child may leave the pipe full. A death shows in the inbox.
    with contextlib.suppress(OSError), pipe:
        while (message := outbox.get()) is not None:
            pickle.dump(message, pipe)
            pipe.flush()


class Worker:
    """With `in_crowd` it keeps numerical libraries to one thread, and what it prints is dropped."""

    def __init__(self, *, in_crowd: bool) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="schedcert-", ignore_cleanup_errors=True)
        scratch = self._scratch.name
        threads = dict.fromkeys(_THREAD_COUNTS if in_crowd else (), "1")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _BOOT, scratch, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if in_crowd else None,
            env={**os.environ, **threads, "TMPDIR": scratch, "TMP": scratch},
            # Our Ctrl-C must not reach it. Windows has no sessions, but process groups.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[tuple[str, bytes] | None] = queue.SimpleQueue()
        self._closing = threading.Lock()
        self._closed = False
        threading.Thread(target=_receive, args=(self._process.stdout, self._inbox), daemon=True).start()
        threading.Thread(target=_send, args=(self._process.stdin, self._outbox), daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._closed and self._process.poll() is None

    def tell(self, news: Any) -> None:
        """For the call under way, which gets it from `serving.next_news`."""
        self._outbox.put(("news", pickle.dumps(news)))

    def call(
        self,
        work: Callable[[], Answer],
        stopped: Callable[[], bool] = bool,
        on_post: Callable[..., None] = lambda *_: None,
    ) -> Answer:
        """What `work` returns or raises over there. It sets its own time limits, with `serving.allow`."""
        self._outbox.put(("call", pickle.dumps(work)))
        deadline = math.inf
        was_alive = True
        while True:
            try:
                kind, content = self._inbox.get(timeout=0.02)
            except queue.Empty:
                # Its own children may hold the pipe open after it has died.
                kind = "wait" if was_alive else "gone"
                content = None
                was_alive = self.alive
            if kind == "post":
                on_post(*content)
            if kind in ("wait", "post") and (time.monotonic() > deadline or stopped()):
                self.close()
                raise Overran
            if kind == "allow":
                deadline = time.monotonic() + content
            elif kind == "gone":
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)
                self.close()
                raise Died(self._process.returncode)
            elif kind in ("returned", "raised"):
                answer, is_fit = content
                if not is_fit:
                    self.close()
                if kind == "raised":
                    raise answer
                return answer

    def close(self) -> None:
        """End it, and whatever it started. Any thread may call this."""
        with self._closing:
            if not self._closed:
                self._closed = True
                kill_tree(self._process)
                self._outbox.put(None)
                self._scratch.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
