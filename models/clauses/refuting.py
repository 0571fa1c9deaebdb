"""Refutation by learned clauses as an `Effort`: lift the checked bound, or close the gap from above."""

import math

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, best_plan, latest_ends, offer_plan, value_of
from schedcert.engine.pace import Pace
from schedcert.instances.schedule import Schedule
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.ladder import Ladder, Rung
from schedcert.models.clauses.scope import applies
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED
from schedcert.numeric.bundles import Float64s

__all__ = ["Refuting", "applies"]

SLICE_SECONDS, LEAST_SECONDS = 0.015, 0.002
# After a proof that fills this share of the room, a longer one would gain little.
FULL_SHARE = 0.4
MAX_OVERGROWTHS = 8
# An attempt's horizon is lowered once it has taken this many times what it should, or this share of the
# time or the room that it had.
PATIENCE, PATIENCE_SHARE = 4.0, 0.7


class Refuting:
    """It climbs from the checked bound, so that a run cut short keeps a proof, and ends by closing the gap.
    Once proofs grow too long to keep, it climbs on, and gives bounds on its word.

    With `from_above` it only ever asks for less than the best value, and so seeks schedules, keeping its
    clauses from one to the next. The run must have a schedule, and `applies` must hold.
    """

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int = 0, *, from_above: bool = False) -> None:
        self._run, self._pace, self._from_above = run, pace, from_above
        self._operations, self._goal = run.instance.operations, run.instance.goal(run.objective)
        self._encoding = Encoding(self._operations)
        self._draw = np.random.default_rng([run.seed, worker])
        self._activity = self._fresh_activity()
        # The rules only relax some shops, and then allow a value that no schedule has.
        self._unrefutable = self._goal.ceiling(self._operations.horizon)
        self._keeps_proofs, self._gave_up, self._overgrowths = True, False, 0
        self._ladder = Ladder(max(1, *latest_ends(self._operations, self._goal, self._useful().stop)))
        self._attempt: Attempt | None = None
        self._leans_to: Schedule | None = None
        # An attempt's seconds at which its horizon is lowered, and at which its proof fills the room.
        self._patience, self._room_seconds = 0.0, math.inf
        self._room_words: int | None = None
        self._began, self._spent = pace.now(), 0.0

    def _fresh_activity(self) -> Float64s:
        return self._draw.random(self._encoding.side_count // 2) / 1000

    def _useful(self) -> range:
        """The horizons whose refutation would lift the bound."""
        run, unit = self._run, self._goal.unit
        assert run.value is not None
        bound = run.checked_bound if self._keeps_proofs else run.bound
        return range(math.floor(bound / unit), min(math.ceil(run.value / unit), self._unrefutable))

    @property
    def finished(self) -> bool:
        return self._gave_up or not self._useful()

    def _seconds_for(self, horizon: int) -> float:
        attempt = self._attempt
        return self._ladder.seconds_for(horizon, Rung(attempt.horizon, attempt.seconds) if attempt else None)

    def seconds_to_close(self) -> float:
        """The nominal time that a proof of the best schedule would likely still take."""
        attempt, closing = self._attempt, self._useful().stop - 1
        if self.finished or closing + 1 == self._unrefutable:
            return math.inf
        return self._seconds_for(closing) - (attempt.seconds if attempt and attempt.horizon >= closing else 0)

    def gain_per_second(self) -> float:
        """What the present attempt would add to the bound, as a share of it, over its likely time in all."""
        if (attempt := self._attempt) is None:
            return 0.0 if self.finished else math.inf
        bound = attempt.horizon + 1
        return max(0, bound - self._useful().start) / bound / self._seconds_for(attempt.horizon)

    def _seconds_left(self, reserve: float = 0.0) -> float:
        """What it can count on, in nominal seconds, at the share of the time that it has had so far."""
        share = (self._spent + 0.05) / (self._pace.now() - self._began + 0.1)
        return 0.9 * share * (self._pace.left() - reserve)

    def advance(self) -> float:
        useful = self._useful()
        if self._attempt is not None and self._attempt.horizon < useful.start:
            self._drop(self._attempt)
        before = 0.0 if self._attempt is None else self._attempt.seconds
        if self._gave_up or not useful or not (attempt := self._attempt or self._begin(useful)):
            return 0.0
        self._steer(attempt, useful)
        attempt.run_for(min(SLICE_SECONDS, max(self._patience - attempt.seconds, LEAST_SECONDS)))
        seconds = attempt.seconds - before + self._take_stock(attempt)
        self._spent += seconds
        return seconds

    def conclude(self) -> None:
        """Nothing is held back: each proof is posted as it is found."""

    def _begin(self, useful: range) -> Attempt | None:
        horizon, self._patience = useful[-1], math.inf
        if not self._from_above:
            available = self._seconds_left()
            last = self._ladder.climbed[-1].seconds if self._ladder.climbed else 0
            if last > max(1.5 * available, 0.1):
                self._gave_up = True
                return None
            if last > FULL_SHARE * self._room_seconds and available > 2 * self._room_seconds:
                self._keeps_proofs, self._room_seconds = False, math.inf
            available = min(available, self._room_seconds)
            rung = self._ladder.next_rung(useful, available)
            horizon, self._patience = rung.horizon, min(PATIENCE * rung.seconds, PATIENCE_SHARE * available)
        attempt = self._attempt = Attempt(self._encoding, self._goal, horizon, self._activity)
        attempt.keeps_proof, self._leans_to = self._keeps_proofs, None
        attempt.room_words = self._room_words or attempt.room_words
        self._patience += attempt.seconds
        return attempt

    def _steer(self, attempt: Attempt, useful: range) -> None:
        if attempt.keeps_proof and attempt.log_share > 0.01:
            self._room_seconds = attempt.seconds / attempt.log_share
        available = min(
            self._seconds_left(1.5 * attempt.posting_seconds), self._room_seconds - attempt.seconds
        )
        horizon, is_overdue = min(attempt.horizon, useful[-1]), attempt.seconds >= self._patience
        if is_overdue and horizon > useful.start:
            horizon = (useful.start + horizon - 1) // 2
        # Its share of the time may have shrunk since its patience was set.
        if is_overdue or available < self._patience - attempt.seconds < math.inf:
            self._patience = attempt.seconds + max(min(attempt.seconds, available) / 2, LEAST_SECONDS)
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
            room, bound = attempt.room_words, attempt.bound()
            self._run.prove(bound)
            if bound.certificate is None:
                self._keeps_proofs, self._room_seconds = False, math.inf
            self._room_seconds *= attempt.room_words / room
            self._room_words = attempt.room_words
            return attempt.posting_seconds
        if attempt.status == SATISFIED:
            plan = attempt.plan()
            offer_plan(self._run, plan)
            if value_of(self._operations, self._goal, plan) > attempt.horizon:
                self._unrefutable = attempt.allowed_value()
            return attempt.setup_seconds
        if attempt.status == OVERGROWN:
            # A circle of very short operations can fill the trail. Another search may not meet it.
            self._attempt, self._activity = None, self._fresh_activity()
            self._overgrowths += 1
            self._gave_up = self._overgrowths >= MAX_OVERGROWTHS
        elif attempt.log_share >= 1 and self._from_above:
            self._drop(attempt)
        elif attempt.log_share >= 1:
            self._keeps_proofs, attempt.keeps_proof, self._room_seconds = False, False, math.inf
        return 0.0

    def _drop(self, attempt: Attempt) -> None:
        """The next one starts from its activities, which point at the hard part of the shop."""
        self._attempt, self._activity = None, attempt.activity
