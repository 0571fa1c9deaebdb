"""One search for a schedule of at most some value, which ends with such a schedule or with a refutation."""

import numpy as np

from schedcert.engine.operations.plans import job_costs, latest_ends, left_shifted
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.loading import loaded
from schedcert.models.clauses.memory import make_room
from schedcert.models.clauses.packing import packed_steps
from schedcert.models.clauses.search import lower_sum, search, tighten
from schedcert.models.clauses.state import NEEDS_ROOM, REFUTED, SATISFIED, SEARCHING
from schedcert.numeric.bundles import Float64s

SOURCE = "learned clauses"
MAX_CERTIFICATE_CHARACTERS = 19 * 10**6
# The words of log that may make a certificate of that size, and the most that are kept in any case.
PROOF_WORDS = 13 * 10**6
MAX_PROOF_WORDS = 6 * 10**7
# A proof of this many words shows how much of the next will be needed, give or take this factor.
TELLING_WORDS = 10**6
SAFETY = 1.3
SECONDS_PER_WORK = 4.5e-9
# Of loading a state, or of the checker's making its rules.
SETUP_SECONDS = 0.002
SETUP_SECONDS_PER_SIDE = 3e-7
POSTING_SECONDS_PER_WORD = 7e-8


class Attempt:
    """Its `target`, the value to be refuted, may fall as it goes: what it has learned stays true.

    `room_words` is how long its log may grow and still make a certificate. All its seconds are nominal.
    """

    def __init__(
        self, encoding: Encoding, goal: Goal, target: int, activity: Float64s, spare_events: int
    ) -> None:
        self.target = target
        self.keeps_proof = True
        self.room_words = PROOF_WORDS
        self.setup_seconds = SETUP_SECONDS + SETUP_SECONDS_PER_SIDE * encoding.side_count
        self._encoding = encoding
        self._goal = goal
        state = self._state = loaded(encoding, goal, target, activity, spare_events)
        if (state.bound[::2] + state.bound[1::2] > 1).any():
            state.status = REFUTED

    @property
    def status(self) -> int:
        return self._state.status

    @property
    def seconds(self) -> float:
        return self.setup_seconds + self._state.work * SECONDS_PER_WORK

    @property
    def posting_seconds(self) -> float:
        """To pack its proof and have it checked."""
        return self.setup_seconds + self._state.log_words * POSTING_SECONDS_PER_WORD

    @property
    def log_share(self) -> float:
        """How much of the room for a proof is used."""
        return self._state.log_words / self.room_words

    @property
    def activity(self) -> Float64s:
        return self._state.activity / self._state.increment

    def run_for(self, seconds: float) -> None:
        state = self._state
        if not self.keeps_proof:
            state.log_words = 0
        until_work = state.work + int(seconds / SECONDS_PER_WORK)
        search(state, until_work)
        while state.status == NEEDS_ROOM:
            make_room(state)
            search(state, until_work)

    def follow(self, plan: Plan, quarters: int) -> None:
        """For that many quarters of its time, decide as the plan does."""
        self._state.phase = self._encoding.phases(plan)
        self._state.restarts_by_phase = quarters

    def decide_ends(self, handicap: float) -> None:
        """Under a sum, decide a job's end where that is so many times as active as any order."""
        self._state.end_handicap = handicap

    def lower(self, target: int) -> None:
        self.target = target
        if not self._goal.is_max:
            lower_sum(self._state, target)
            return
        encoding = self._encoding
        bound = encoding.bounds(latest_ends(encoding.operations, self._goal, target))
        for side in encoding.end_sides + 1:
            if self.status in (SEARCHING, SATISFIED):
                tighten(self._state, int(side), int(bound[side]))

    def plan(self) -> Plan:
        """Once satisfied. Where the rules only relax the shop, its value may be above the target."""
        encoding = self._encoding
        bound = self._state.bound
        choice = encoding.ways.choice[np.flatnonzero(bound[encoding.taken])]
        starts = bound[: 2 * len(choice) : 2]
        return left_shifted(encoding.operations, starts, choice)

    def allowed_value(self) -> int:
        """Once satisfied: the least target that the same starts would satisfy."""
        ends = self._state.bound[self._encoding.end_sides].astype(object)
        costs = job_costs(self._goal, ends * self._encoding.grid)
        return int(costs.max() if self._goal.is_max else costs.sum())

    def bound(self) -> Bound:
        """Once refuted. It also sets `room_words` by how small the proof became."""
        value = (self.target + 1) * self._goal.unit
        steps = packed_steps(self._state) if self.keeps_proof else None
        if steps is None or len(steps) > MAX_CERTIFICATE_CHARACTERS:
            return Bound(value, f"{SOURCE}, too long a proof to keep", solver="clauses")
        words = self._state.log_words
        if words >= TELLING_WORDS:
            fitting_words = words * MAX_CERTIFICATE_CHARACTERS / len(steps)
            self.room_words = min(int(fitting_words / SAFETY), MAX_PROOF_WORDS)
        kind = "clauses" if self._goal.is_max else "sum-clauses"
        certificate = {"kind": kind, "refuted": self.target, "grid": self._encoding.grid, "steps": steps}
        return Bound(value, SOURCE, certificate)
