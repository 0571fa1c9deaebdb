"""Run a solver in a process of its own, which can be killed at the deadline and may die without us.

Solvers overrun their time limits, and HiGHS fixes its thread count for the life of a process. The child
is a fresh interpreter, so nothing relies on fork or imports the caller's main module again.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import replace
from importlib import import_module
from typing import IO, Any, NoReturn

from schedcert.instances.errors import InputError, InternalError
from schedcert.instances.run import Run

# The child aims to finish this long before the deadline, and is killed this long after a stop.
HANDOVER_SECONDS = 0.15
PATIENCE_SECONDS = 0.3
POSTS = ("offer", "prove", "expect", "refute", "record", "warn")
# The child finds modules where we do, and nowhere else: not in the working folder.
_BOOT = (
    "import sys, pickle; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from schedcert.models.child import main; main()"
)


def call(target: str, run: Run[Any], **settings: Any) -> None:
    """Call `module:function` here."""
    module, _, function = target.partition(":")
    getattr(import_module(module), function)(run, **settings)


def call_isolated(target: str, run: Run[Any], **settings: Any) -> None:
    """Call `module:function` in a child process, whose `Run` mirrors this one."""
    if not run.isolate:
        call(target, run, **settings)
    elif not run.stopped():
        with tempfile.TemporaryDirectory(prefix="schedcert-", ignore_cleanup_errors=True) as scratch:
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "TMPDIR": scratch, "TMP": scratch, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
            )
            try:
                _attend(child, target, run, settings)
            finally:
                kill_tree(child)


def kill_tree(child: "subprocess.Popen[Any]") -> None:
    """End a process that was started in a session of its own, and whatever it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def leave_with_tree() -> NoReturn:
    """For a child whose parent is gone, perhaps killed outright: end, and take whatever it started along."""
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _receive(pipe: IO[bytes], inbox: "queue.Queue[tuple[Any, ...]]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(pipe))
    inbox.put(("died",))


def _send(pipe: IO[bytes], outbox: "queue.Queue[Any]") -> None:
    with contextlib.suppress(OSError), pipe:
        while (message := outbox.get()) is not None:
            pickle.dump(message, pipe)
            pipe.flush()


def _state(run: Run[Any]) -> dict[str, Any]:
    board = run.board
    return {
        name: getattr(board, name) for name in ("best", "score", "bound", "checked_bound", "closed", "halted")
    }


def _attend(child: "subprocess.Popen[bytes]", target: str, run: Run[Any], settings: dict[str, Any]) -> None:
    inbox: queue.Queue[tuple[Any, ...]] = queue.Queue()
    outbox: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_receive, args=(child.stdout, inbox), daemon=True).start()
    threading.Thread(target=_send, args=(child.stdin, outbox), daemon=True).start()
    told = _state(run)
    ends_at = time.time() + run.time_left() - HANDOVER_SECONDS
    outbox.put(sys.path)
    outbox.put((target, settings, replace(run, board=None, isolate=False), ends_at, told))  # type: ignore[arg-type]
    give_up = float("inf")
    try:
        while time.monotonic() < give_up:
            if run.stopped():
                pointless = run.board.closed and not run.blind
                give_up = min(give_up, time.monotonic() + (0 if pointless else PATIENCE_SECONDS))
            if (state := _state(run)) != told:
                outbox.put({name: value for name, value in state.items() if value != told[name]})
                told = state
            with contextlib.suppress(queue.Empty):
                kind, *content = inbox.get(timeout=0.02)
                if kind not in POSTS:
                    _conclude(kind, content, run)
                    return
                getattr(run.board, kind)(*content)
    finally:
        outbox.put(None)


def _conclude(kind: str, content: list[Any], run: Run[Any]) -> None:
    if kind == "refused":
        raise InputError(content[0])
    if kind == "failed":
        raise InternalError(content[0])
    if kind == "died":
        cause = f" ({content[0]})" if content else ""
        run.warn(f"a solver's process died{cause}; the result is the best that had been verified by then")
