"""The far end of `isolated`: run one method, and send what it posts to the parent."""

import contextlib
import os
import pickle
import sys
import threading
import time
import traceback
from dataclasses import replace
from fractions import Fraction
from typing import IO, Any

from schedcert.instances.bound import Bound, Certificate, Score
from schedcert.instances.compiling import clock
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.models.isolated import call, leave_with_tree


class SolverDied(RuntimeError):
    """A solver's own executable failed. The call goes on without it."""


class _RemoteBoard:
    """The parent verifies what is posted, so `best` and the bounds here lag a moment behind."""

    best: Schedule | None
    score: Score | None
    bound: Fraction
    checked_bound: Fraction
    closed: bool
    halted: bool

    def __init__(self, pipe: IO[bytes], state: dict[str, Any]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        vars(self).update(state)

    def send(self, *message: Any) -> None:
        with self._lock:
            pickle.dump(message, self._pipe)
            self._pipe.flush()

    def follow(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                vars(self).update(pickle.load(pipe))
        leave_with_tree()

    def offer(self, schedule: Schedule, iteration: int | None) -> None:
        self.send("offer", schedule, iteration)

    def prove(self, bound: Bound) -> None:
        self.send("prove", bound)

    def expect(self, value: Fraction) -> None:
        self.send("expect", value)

    def refute(self, certificate: Certificate) -> None:
        self.send("refute", certificate)

    def record(self, iteration: int, value: float) -> None:
        self.send("record", iteration, value)

    def warn(self, message: str) -> None:
        self.send("warn", message)


def main() -> None:
    # Whatever a solver prints must not land among the messages.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    target, settings, run, ends_at, state = pickle.load(sys.stdin.buffer)
    board = _RemoteBoard(pipe, state)
    # A repeatable run must not depend on when news of its own posts comes back.
    follower = board if run.iterations is None else _RemoteBoard(pipe, state)
    threading.Thread(target=follower.follow, args=(sys.stdin.buffer,), daemon=True).start()
    try:
        call(target, replace(run, board=board, deadline=clock() + ends_at - time.time()), **settings)
        board.send("done")
    except InputError as error:
        board.send("refused", str(error))
    except (MemoryError, SolverDied) as error:
        board.send("died", str(error) or "out of memory")
    except Exception:
        board.send("failed", traceback.format_exc())
    os._exit(0)
