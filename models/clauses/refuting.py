"""Refutation by learned clauses as an `Effort`: lift the checked bound, or close the gap from above."""

import math

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, best_plan, latest_ends, offer_plan, value_of
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Bound
from schedcert.instances.schedule import Schedule
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.ladder import Ladder, Rung
from schedcert.models.clauses.scope import applies
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED

__all__ = ["Refuting", "applies"]

SOURCE = "learned clauses"
SLICE_SECONDS = 0.015
MAX_CERTIFICATE_CHARACTERS = 19 * 10**6
# An attempt's horizon is lowered once it has taken this many times what it should, or this share of the
# time or the room that it had.
PATIENCE, PATIENCE_SHARE = 4.0, 0.7


class Refuting:
    """It climbs from the checked bound, so that a run cut short keeps a proof, and ends by closing the gap.

    With `from_above` it only ever asks for less than the best value, and so seeks schedules, keeping its
    clauses from one to the next. The run must have a schedule, and `applies` must hold.
    """

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int = 0, *, from_above: bool = False) -> None:
        self._run, self._pace, self._from_above = run, pace, from_above
        self._operations, self._goal = run.instance.operations, run.instance.goal(run.objective)
        self._encoding = Encoding(self._operations)
        self._activity = (
            np.random.default_rng([run.seed, worker]).random(self._encoding.side_count // 2) / 1000
        )
        # The rules only relax some shops, and then allow this value though no schedule may have it.
        self._unrefutable = self._operations.horizon + self._goal.ceiling(0)
        self._scale = max(1, *latest_ends(self._operations, self._goal, self._useful().stop))
        self._ladder = Ladder(self._scale)
        self._attempt: Attempt | None = None
        self._leans_to: Schedule | None = None
        self._patience, self._room_seconds = 0.0, math.inf
        self._began, self._spent, self._gave_up = pace.now(), 0.0, False

    def _useful(self) -> range:
        """The horizons whose refutation would lift the checked bound."""
        run, unit = self._run, self._goal.unit
        assert run.value is not None
        return range(
            math.floor(run.checked_bound / unit), min(math.ceil(run.value / unit), self._unrefutable)
        )

    @property
    def finished(self) -> bool:
        return self._gave_up or not self._useful()

    def seconds_to_close(self) -> float:
        """The nominal time that a proof of the best schedule would likely still take."""
        if self.finished:
            return math.inf
        needed = self._ladder.seconds_for(self._useful().stop - 1)
        spent = 0.0 if self._attempt is None else self._attempt.seconds
        return max(needed - spent, spent / 2) if needed < self._room_seconds else math.inf

    def gain_per_second(self) -> float:
        """What the present attempt would add to the bound, as a share of it, over its likely time in all."""
        if self._attempt is None:
            return 0.0 if self.finished else math.inf
        bound = self._attempt.horizon + 1
        seconds = max(self._ladder.seconds_for(bound - 1), self._attempt.seconds)
        return max(0, bound - self._useful().start) / bound / seconds

    def _available(self) -> float:
        """The nominal seconds that the present attempt may yet get, at the share of time given so far."""
        pace, attempt = self._pace, self._attempt
        share = (self._spent + 0.05) / (pace.now() - self._began + 0.1)
        if attempt is None:
            return min(0.9 * share * pace.left(), self._room_seconds)
        if attempt.log_share > 0.01:
            self._room_seconds = attempt.seconds / attempt.log_share
        in_time = share * (pace.left() - 1.5 * attempt.posting_seconds)
        return min(0.9 * in_time, self._room_seconds - attempt.seconds)

    def advance(self) -> float:
        if self.finished:
            return 0.0
        useful = self._useful()
        if self._attempt is not None and self._attempt.horizon < useful.start:
            self._drop(self._attempt)
        before = 0.0 if self._attempt is None else self._attempt.seconds
        attempt = self._attempt or self._begin(useful)
        if attempt is None:
            return 0.0
        self._steer(attempt, useful)
        attempt.run_for(min(SLICE_SECONDS, max(self._patience - attempt.seconds, 0.002)))
        seconds = attempt.seconds - before + self._take_stock(attempt)
        self._spent += seconds
        return seconds

    def conclude(self) -> None:
        """Nothing is held back: each proof is posted as it is found."""

    def _begin(self, useful: range) -> Attempt | None:
        available, rung = self._available(), Rung(useful[-1], math.inf)
        if not self._from_above and useful:
            rung = self._ladder.next_rung(useful, available)
            if self._ladder.climbed and self._ladder.climbed[-1].seconds > max(1.5 * available, 0.1):
                self._gave_up = True
                return None
        self._attempt, self._leans_to = (
            Attempt(self._encoding, self._goal, rung.horizon, self._activity),
            None,
        )
        patience = self._attempt.seconds + min(PATIENCE * rung.seconds, PATIENCE_SHARE * available)
        self._patience = math.inf if self._from_above else patience
        return self._attempt

    def _steer(self, attempt: Attempt, useful: range) -> None:
        horizon, available = min(attempt.horizon, useful.stop - 1), self._available()
        is_overdue = attempt.seconds >= self._patience
        if is_overdue and horizon > useful.start:
            horizon = (useful.start + horizon - 1) // 2
        # Its share of the time may have shrunk since its patience was set.
        if is_overdue or available < self._patience - attempt.seconds < math.inf:
            self._patience = attempt.seconds + max(min(attempt.seconds, available) / 2, 0.002)
        if horizon < attempt.horizon:
            attempt.lower(horizon)
        if (best := self._run.best) is not self._leans_to:
            attempt.lean_to(best_plan(self._run), 3 if self._from_above else 1)
            self._leans_to = best

    def _take_stock(self, attempt: Attempt) -> float:
        """Post what the attempt has found. Returns the nominal seconds of that."""
        if attempt.status == REFUTED:
            self._drop(attempt)
            self._ladder.climbed.append(Rung(attempt.horizon, attempt.seconds))
            certificate = attempt.certificate()
            if len(certificate["steps"]) > MAX_CERTIFICATE_CHARACTERS:
                self._gave_up = True
            else:
                self._run.prove(Bound((attempt.horizon + 1) * self._goal.unit, SOURCE, certificate))
            return attempt.posting_seconds
        if attempt.status == SATISFIED:
            plan = attempt.plan()
            offer_plan(self._run, plan)
            if value_of(self._operations, self._goal, plan) > attempt.horizon:
                self._unrefutable = attempt.allowed_value()
            return attempt.setup_seconds
        if attempt.status == OVERGROWN:
            self._drop(attempt)
            self._gave_up = not self._from_above or attempt.log_share < 0.5
        return 0.0

    def _drop(self, attempt: Attempt) -> None:
        """The next one starts from its activities, which point at the hard part of the shop."""
        self._attempt, self._activity = None, attempt.activity
