"""Refutation by learned clauses as a `Bounder`: lift the checked bound, or close the gap from above."""

import math
from abc import ABC, abstractmethod

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.instances.schedule import Schedule
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED
from schedcert.models.clauses.steering import Steering
from schedcert.models.ladder import Ladder, LadderTuning, Rung
from schedcert.numeric.bundles import Float64s

SLICE_SECONDS = 0.015
LEAST_SECONDS = 0.002
CLIMBING = LadderTuning(
    growth=4,
    first_seconds=0.02,
    first_share=0.5,
    last_share=0.55,
    trust=2,
    least_doubling=0.3,
    most_doubling=4,
)
# After a proof that fills this share of the room, a longer one would gain little.
FULL_SHARE = 0.4
# An attempt's target is lowered once it has taken this many times what it should, or this share of the time
# or the room that it had.
PATIENCE = 4.0
PATIENCE_SHARE = 0.7
# The trail has room for so many events beyond two for each side. After an overflow it has twice as many.
FIRST_SPARE_EVENTS = 2**15
MAX_OVERFLOWS = 8


class Climb(ABC):
    """It climbs from the checked bound, so that a run cut short keeps a proof, and ends by closing the gap.

    Once proofs grow too long to keep, it climbs on, and gives bounds on its word. With `from_above` it only
    ever asks for less than the best value, and so seeks schedules, keeping its clauses from one to the next.
    The run must have a schedule.
    """

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int = 0, *, from_above: bool = False) -> None:
        self._run = run
        self._pace = pace
        self._from_above = from_above
        self._operations = run.instance.operations
        self._goal = run.instance.goal(run.objective)
        self._random = np.random.default_rng([run.seed, worker])
        self._steering = Steering(run, self._horizon())
        self._keeps_proofs = True
        self._gave_up = False
        self._overflows = 0
        self._ladder = Ladder(CLIMBING, self._steering.usual_doubling())
        self._attempt: Attempt | None = None
        # What the last attempt leaves to the next: its activities point at the hard part of the shop.
        self._activity: Float64s | None = None
        self._room_words: int | None = None
        self._followed: Schedule | None = None
        # The attempt's seconds at which its target is lowered, and at which its proof fills the room.
        self._patience = 0.0
        self._room_seconds = math.inf
        self._began = pace.now()
        self._spent = 0.0

    @abstractmethod
    def _horizon(self) -> int: ...

    @abstractmethod
    def _side_count(self) -> int: ...

    @abstractmethod
    def _new_attempt(self, target: int, activity: Float64s, spare_events: int) -> Attempt: ...

    def _useful_targets(self) -> range:
        """Those whose refutation would lift the bound."""
        return self._steering.useful_targets(checked=self._keeps_proofs)

    @property
    def finished(self) -> bool:
        is_of_no_use = self._run.is_checking and not self._keeps_proofs
        return self._gave_up or is_of_no_use or not self._useful_targets()

    def _seconds_for(self, target: int) -> float:
        attempt = self._attempt
        return self._ladder.seconds_for(target, Rung(attempt.target, attempt.seconds) if attempt else None)

    def seconds_to_close(self) -> float:
        closing = self._useful_targets().stop - 1
        if self.finished or closing + 1 == self._steering.unrefutable:
            return math.inf
        attempt = self._attempt
        done = attempt.seconds if attempt is not None and attempt.target >= closing else 0
        return self._seconds_for(closing) - done

    def gain_per_second(self) -> float:
        """By the present attempt, or by the best that the rest of the run could do, if that promises more."""
        attempt = self._attempt
        if attempt is None:
            return 0.0 if self.finished else math.inf
        useful = self._useful_targets()
        bound = attempt.target + 1
        seconds = self._seconds_for(attempt.target)
        present = max(0, bound - useful.start) / bound / seconds
        # An attempt that has outlasted its estimate shows that the ladder promises too much.
        overrun = seconds / self._ladder.seconds_for(attempt.target)
        available = CLIMBING.last_share * self._pace.left()
        reach = min(self._ladder.reach(available / overrun), useful.stop)
        return max(present, (reach - useful.start) / max(useful.stop, 1) / max(available, SLICE_SECONDS))

    def _seconds_left(self, reserve: float = 0.0) -> float:
        """What it can count on, in nominal seconds, at the share of the time that it has had so far."""
        share = (self._spent + 0.05) / (self._pace.now() - self._began + 0.1)
        return 0.9 * share * (self._pace.left() - reserve)

    def advance(self) -> float:
        useful = self._useful_targets()
        if self._attempt is not None and self._attempt.target < useful.start:
            self._drop(self._attempt)
        if self._gave_up or not useful:
            return 0.0
        seconds_before = 0.0 if self._attempt is None else self._attempt.seconds
        attempt = self._attempt or self._begin(useful)
        if attempt is None:
            return 0.0
        self._steer(attempt, useful)
        attempt.run_for(min(SLICE_SECONDS, max(self._patience - attempt.seconds, LEAST_SECONDS)))
        seconds = attempt.seconds - seconds_before + self._settle(attempt)
        self._spent += seconds
        return seconds

    def conclude(self) -> None:  # noqa: B027
        """Nothing is held back: each proof is posted as it is found."""

    def _stop_keeping_proofs(self) -> None:
        self._keeps_proofs = False
        self._room_seconds = math.inf

    def _stakes_all(self, closing: int, available: float) -> bool:
        """Whether to spend all the time that is left on closing the gap, and never lower that target."""
        return False

    def _next_rung(self, useful: range) -> int | None:
        """The next target, for which it also sets the patience. None if there is no time for one."""
        available = self._seconds_left()
        last = self._ladder.last_seconds
        if last > max(1.5 * available, 0.1):
            return None
        if last > FULL_SHARE * self._room_seconds and available > 2 * self._room_seconds:
            self._stop_keeping_proofs()
        available = min(available, self._room_seconds)
        if self._stakes_all(useful[-1], available):
            return useful[-1]
        rung = self._ladder.next_rung(useful, available)
        self._patience = min(PATIENCE * rung.seconds, PATIENCE_SHARE * available)
        return rung.target

    def _begin(self, useful: range) -> Attempt | None:
        self._patience = math.inf
        target = useful[-1] if self._from_above else self._next_rung(useful)
        if target is None:
            self._gave_up = True
            return None
        if self._activity is None:
            self._activity = self._random.random(self._side_count() // 2) / 1000
        spare_events = FIRST_SPARE_EVENTS * 2**self._overflows
        attempt = self._new_attempt(target, self._activity, spare_events)
        self._attempt = attempt
        attempt.keeps_proof = self._keeps_proofs
        attempt.room_words = self._room_words or attempt.room_words
        self._followed = None
        self._patience += attempt.seconds
        return attempt

    def _steer(self, attempt: Attempt, useful: range) -> None:
        """Lower the target if it is overdue or a schedule has reached it, and follow the best schedule."""
        if attempt.keeps_proof and attempt.log_share > 0.01:
            self._room_seconds = attempt.seconds / attempt.log_share
        time_left = self._seconds_left(reserve=1.5 * attempt.posting_seconds)
        available = min(time_left, self._room_seconds - attempt.seconds)
        target = min(attempt.target, useful[-1])
        is_overdue = attempt.seconds >= self._patience
        if is_overdue and target > useful.start:
            target = (useful.start + target - 1) // 2
        # Its share of the time may have shrunk since its patience was set.
        if is_overdue or available < self._patience - attempt.seconds < math.inf:
            self._patience = attempt.seconds + max(min(attempt.seconds, available) / 2, LEAST_SECONDS)
        if target < attempt.target:
            attempt.lower(target)
        if not self._goal.is_max:
            attempt.decide_ends(self._steering.end_handicap(target, useful.stop))
        if (best := self._run.best) is not self._followed:
            attempt.follow(self._run, self._following())
            self._followed = best

    def _following(self) -> int:
        return self._steering.following(from_above=self._from_above)

    def _settle(self, attempt: Attempt) -> float:
        """Post what the attempt has found. Returns the nominal seconds of that."""
        if attempt.status == REFUTED:
            self._post(attempt)
            return attempt.posting_seconds
        if attempt.status == SATISFIED:
            if (allowed := attempt.offer(self._run)) is not None:
                self._steering.unrefutable = allowed
            return attempt.setup_seconds
        if attempt.status == OVERGROWN:
            # A circle of very short operations can fill the trail. Another search may not meet it.
            self._attempt = None
            self._activity = None
            self._overflows += 1
            self._gave_up = self._overflows >= MAX_OVERFLOWS
        elif attempt.log_share >= 1 and self._from_above:
            self._drop(attempt)
        elif attempt.log_share >= 1:
            self._stop_keeping_proofs()
            attempt.keeps_proof = False
        return 0.0

    def _post(self, attempt: Attempt) -> None:
        self._drop(attempt)
        self._ladder.record_refutation(attempt.target, attempt.seconds, self._useful_targets().start)
        room_before = attempt.room_words
        bound = attempt.bound(self._goal.unit)
        self._run.prove(bound)
        if bound.certificate is None:
            self._stop_keeping_proofs()
        self._room_seconds *= attempt.room_words / room_before
        self._room_words = attempt.room_words

    def _drop(self, attempt: Attempt) -> None:
        self._attempt = None
        self._activity = attempt.activity
