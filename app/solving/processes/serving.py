"""The far end of `worker`."""

import contextlib
import faulthandler
import os
import pickle
import queue
import shutil
import sys
import threading
from typing import IO, Any

from schedcert.instances.errors import InputError, InternalError
from schedcert.solving.processes.trees import leave_with_tree
from schedcert.solving.processes.worker import Died

# The parent enforces time limits. This long after one, a process that has lost its parent ends itself.
ORPHAN_SECONDS = 5.0
_LONGEST_WATCH = 1e6

_answers: IO[bytes] | None = None
_fit = True
_sending = threading.Lock()
_inboxes: dict[str, queue.SimpleQueue[bytes]] = {"call": queue.SimpleQueue(), "news": queue.SimpleQueue()}


def _send(kind: str, content: Any) -> None:
    assert _answers is not None, "only a worker can do this"
    with _sending:
        _answers.write(pickle.dumps((kind, content)))
        _answers.flush()


def post(*message: Any) -> None:
    """Hand something to the caller's `on_post`, and go on."""
    _send("post", message)


def next_news() -> Any:
    """Wait for what the caller next has to `tell`."""
    return pickle.loads(_inboxes["news"].get())


def allow(seconds: float) -> None:
    """Be killed if the call has not ended, or asked again, within this time."""
    _send("allow", seconds)
    # Compiled code that never releases the interpreter's lock stops every thread but this watchdog.
    faulthandler.cancel_dump_traceback_later()
    if seconds < _LONGEST_WATCH:
        faulthandler.dump_traceback_later(seconds + ORPHAN_SECONDS, exit=True, file=2)


def retire() -> None:
    """Be replaced after this call, which has left something running."""
    global _fit
    _fit = False


def _listen(pipe: IO[bytes], scratch: str) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            kind, content = pickle.load(pipe)
            _inboxes[kind].put(content)
    _leave(scratch)


def _leave(scratch: str) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    leave_with_tree()


def _answer(call: bytes) -> tuple[str, Any]:
    try:
        return "returned", pickle.loads(call)()
    except (InputError, InternalError, Died) as error:
        return "raised", error
    except Exception as error:
        retire()
        return "raised", InternalError(f"{type(error).__name__}: {error}")
    finally:
        faulthandler.cancel_dump_traceback_later()


def main() -> None:
    global _answers
    # What a method reads or prints must not touch the messages.
    questions = os.fdopen(os.dup(0), "rb")
    _answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    scratch = sys.argv[1]
    sys.argv[1:] = []
    threading.Thread(target=_listen, args=(questions, scratch), daemon=True).start()
    try:
        while True:
            kind, answer = _answer(_inboxes["call"].get())
            _send(kind, (answer, _fit))
    finally:
        _leave(scratch)
