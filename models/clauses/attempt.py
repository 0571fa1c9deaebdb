"""One search for a schedule of at most some value, which ends with such a schedule or with a refutation."""

import numpy as np

from schedcert.engine.operations.plans import job_costs, latest_ends, left_shifted
from schedcert.instances.bound import Bound
from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.loading import loaded
from schedcert.models.clauses.packing import packed_steps
from schedcert.models.clauses.search import search, tighten
from schedcert.models.clauses.state import REFUTED, SATISFIED, SEARCHING
from schedcert.numeric.bundles import Float64s

SOURCE = "learned clauses"
MAX_CERTIFICATE_CHARACTERS = 19 * 10**6
# The words of log that may make a certificate of that size, and the most that are kept in any case.
PROOF_WORDS, MAX_PROOF_WORDS = 13 * 10**6, 6 * 10**7
# A proof of this many words shows how much of the next will be needed, give or take this factor.
TELLING_WORDS, SAFETY = 10**6, 1.3
SECONDS_PER_WORK = 4.5e-9
# Of loading a state, or of the checker's making its rules.
SETUP_SECONDS, SETUP_SECONDS_PER_SIDE = 0.002, 3e-7
POSTING_SECONDS_PER_WORD = 7e-8


class Attempt:
    """Its `horizon`, the value to be refuted, may fall as it goes: what it has learned stays true."""

    def __init__(self, encoding: Encoding, goal: Goal, horizon: int, activity: Float64s) -> None:
        self.keeps_proof, self.room_words = True, PROOF_WORDS
        self._encoding, self._goal, self.horizon = encoding, goal, horizon
        self._state = state = loaded(encoding, latest_ends(encoding.operations, goal, horizon), activity)
        self.setup_seconds = SETUP_SECONDS + SETUP_SECONDS_PER_SIDE * encoding.side_count
        if (state.bound[::2] + state.bound[1::2] > 1).any():
            state.status = REFUTED

    @property
    def status(self) -> int:
        return self._state.status

    @property
    def seconds(self) -> float:
        """Nominal, as are all seconds here."""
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
        return self._state.activity / self._state.bump

    def run_for(self, seconds: float) -> None:
        if not self.keeps_proof:
            self._state.log_words = 0
        search(self._state, self._state.work + int(seconds / SECONDS_PER_WORK))

    def lean_to(self, plan: Plan, quarters: int) -> None:
        """For that many quarters of its time, decide as the plan does."""
        self._state.phase, self._state.leaning = self._encoding.phases(plan), quarters

    def lower(self, horizon: int) -> None:
        encoding, self.horizon = self._encoding, horizon
        bound = encoding.bounds(latest_ends(encoding.operations, self._goal, horizon))
        for side in range(2 * len(encoding.operations) + 1, encoding.always, 2):
            if self.status in (SEARCHING, SATISFIED):
                tighten(self._state, side, int(bound[side]))

    def plan(self) -> Plan:
        """Once satisfied. Where the rules only relax the shop, its value may be above the horizon."""
        encoding, bound = self._encoding, self._state.bound
        choice = encoding.ways.choice[np.flatnonzero(bound[encoding.taken])]
        return left_shifted(encoding.operations, bound[: 2 * len(choice) : 2], choice)

    def allowed_value(self) -> int:
        """Once satisfied: the least horizon that the same starts would satisfy."""
        encoding, goal = self._encoding, self._goal
        ends = self._state.bound[2 * len(encoding.operations) : encoding.always : 2].astype(object)
        return int(job_costs(goal, ends * encoding.grid).max())

    def bound(self) -> Bound:
        """Once refuted. It also sets `room_words` by how small the proof became."""
        value, words = (self.horizon + 1) * self._goal.unit, self._state.log_words
        steps = packed_steps(self._state) if self.keeps_proof else None
        if steps is None or len(steps) > MAX_CERTIFICATE_CHARACTERS:
            return Bound(value, f"{SOURCE}, too long a proof to keep", solver="clauses")
        if words >= TELLING_WORDS:
            self.room_words = min(
                int(words * MAX_CERTIFICATE_CHARACTERS / len(steps) / SAFETY), MAX_PROOF_WORDS
            )
        header = {"kind": "clauses", "refuted": self.horizon, "grid": self._encoding.grid}
        return Bound(value, SOURCE, header | {"steps": steps})
