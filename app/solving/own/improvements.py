"""The schedules that a user's method gives in the course of one run, each verified as it comes."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.bound import Score
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import text
from schedcert.solving.board import Step
from schedcert.verify.checkers import evaluate

HANDOVER_SECONDS = 0.25
HANDOVER_SHARE = 0.1


def handover_for(limit: float) -> float:
    """How late a method's only answer may be."""
    return max(HANDOVER_SECONDS, HANDOVER_SHARE * limit)


class MethodFailed(InputError):
    """A user's method gave no feasible schedule. `status` is "crashed", "timeout" or "invalid"."""

    def __init__(self, status: str, message: str, seconds: float = 0.0) -> None:
        super().__init__(status, message, seconds)
        self.status = status
        self.message = message
        self.seconds = seconds

    def __str__(self) -> str:
        return self.message


class NoSchedule(MethodFailed):
    """What it gave is no whole schedule at all, as opposed to one that breaks a rule."""


@dataclass
class Improvements:
    """`read` makes a schedule of an answer. `on_best` is told of each better one that counts.

    What comes after the `limit` does not count. But a method that works until its limit and only then answers
    must be a little late, so one that gave nothing in time has `handover` seconds more.
    """

    instance: Instance
    objective: str
    limit: float
    read: Callable[[Any], Schedule]
    on_best: Callable[["Improvements"], None]
    handover: float = 0.0
    best: Schedule | None = None
    score: Score = ()
    steps: list[Step] = field(default_factory=list)
    # The moment and the score of each improvement that came too late.
    late: list[tuple[float, Score]] = field(default_factory=list)
    _began: float = field(default_factory=time.perf_counter)
    _ended: float | None = None

    @property
    def seconds(self) -> float:
        return (self._ended or time.perf_counter()) - self._began

    @property
    def is_over(self) -> bool:
        return self.seconds >= self.limit

    def stop_clock(self) -> None:
        self._ended = self._ended or time.perf_counter()

    def _verified(self, answer: Any) -> tuple[Schedule, Score]:
        try:
            schedule = self.read(answer)
        except InputError as error:
            raise NoSchedule("invalid", f"gave no schedule that can be read: {error}") from None
        evaluation = evaluate(self.instance, self.objective, schedule)
        if evaluation.violations or evaluation.score is None:
            first, *others = evaluation.violations
            more = f" (and {len(others)} more)" if others else ""
            kind = NoSchedule if evaluation.score is None else MethodFailed
            raise kind("invalid", f"gave an infeasible schedule: {first.message}{more}")
        return schedule, evaluation.score

    def take(self, answer: Any, moment: float | None = None) -> None:
        """Keep it if it is the best and in time. Raises `MethodFailed` unless it is a feasible schedule.

        `moment` is when it was given, if that was not just now.
        """
        moment = self.seconds if moment is None else moment
        schedule, score = self._verified(answer)
        if (self.best is not None and score >= self.score) or (self.late and score >= self.late[-1][1]):
            return
        has_one_in_time = bool(self.steps) and self.steps[0].seconds <= self.limit
        if moment > self.limit + (0 if has_one_in_time else self.handover):
            self.late.append((moment, score))
            return
        self.best = schedule
        self.score = score
        self.steps.append(Step(round(moment, 4), None, float(score[0]), 0.0))
        if self._ended is None:
            self.on_best(self)

    @property
    def left_out(self) -> str:
        """In words, the best of what came too late, if anything did."""
        if not self.late:
            return ""
        moment, score = self.late[-1]
        late = f"gave {text(score[0])} after {moment:.2f} s"
        return f"{late}, past its limit of {self.limit:g} s, which does not count"

    @property
    def remarks(self) -> list[str]:
        """What was left out, and what was assumed in reading the best, less advice on a file's options."""
        warnings = self.best.warnings if self.best is not None else ()
        assumed = [re.split(r"[:.] [^:.]*--schedule-", warning)[0] for warning in warnings]
        return [*filter(None, [self.left_out]), *(f"gave a schedule in doubt: {each}" for each in assumed)]
