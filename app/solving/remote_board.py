"""The board as a method sees it from a child process."""

import threading
from fractions import Fraction
from typing import Any

from schedcert.engine.run import Board
from schedcert.instances.bound import Bound, Certificate, Score
from schedcert.instances.schedule import Schedule
from schedcert.solving.processes import serving

_SHOWN = ("best", "score", "bound", "checked_bound", "closed", "halted")


def state_of(board: Board) -> dict[str, Any]:
    return {name: getattr(board, name) for name in _SHOWN}


class RemoteBoard:
    """The parent verifies what is posted, so `best` and the bounds here lag a moment behind."""

    best: Schedule | None
    score: Score | None
    bound: Fraction
    checked_bound: Fraction
    closed: bool
    halted: bool

    def __init__(self, state: dict[str, Any], *, follows: bool) -> None:
        vars(self).update(state)
        if follows:
            threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        while True:
            vars(self).update(serving.next_news())

    def offer(self, schedule: Schedule, iteration: int | None) -> None:
        serving.post("offer", schedule, iteration)

    def prove(self, bound: Bound) -> None:
        serving.post("prove", bound)

    def derive(self, source: str, certificate: Certificate) -> None:
        serving.post("derive", source, certificate)

    def expect(self, value: Fraction) -> None:
        serving.post("expect", value)

    def refute(self, certificate: Certificate) -> None:
        serving.post("refute", certificate)

    def record(self, iteration: int, value: float) -> None:
        serving.post("record", iteration, value)

    def warn(self, message: str) -> None:
        serving.post("warn", message)
