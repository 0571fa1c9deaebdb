"""One search for a schedule of at most some value, which ends with such a schedule or with a refutation."""

from abc import ABC, abstractmethod
from fractions import Fraction

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.bound import Bound, Certificate
from schedcert.models.clauses.memory import make_room
from schedcert.models.clauses.packing import packed_steps
from schedcert.models.clauses.state import NEEDS_ROOM, REFUTED, SEARCHING, State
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
WORK_TO_THE_ROOT = 10**7
# What it takes to load a state, and the checker to make its rules.
SETUP_SECONDS = 0.002
SETUP_SECONDS_PER_SIDE = 3e-7
POSTING_SECONDS_PER_WORD = 7e-8


class Attempt(ABC):
    """Its `target`, the value to be refuted, may fall as it goes: what it has learned stays true.

    `room_words` is how long its log may grow and still make a certificate. All its seconds are nominal.
    """

    def __init__(self, state: State, target: int) -> None:
        self.target = target
        self.keeps_proof = True
        self.room_words = PROOF_WORDS
        self.setup_seconds = SETUP_SECONDS + SETUP_SECONDS_PER_SIDE * state.side_count
        self.state = state
        if (state.bound[::2] + state.bound[1::2] > 1).any():
            state.status = REFUTED

    @property
    def status(self) -> int:
        return self.state.status

    @property
    def seconds(self) -> float:
        return self.setup_seconds + self.state.work * SECONDS_PER_WORK

    @property
    def posting_seconds(self) -> float:
        """To pack its proof and have it checked."""
        return self.setup_seconds + self.state.log_words * POSTING_SECONDS_PER_WORD

    @property
    def log_share(self) -> float:
        """How much of the room for a proof is used."""
        return self.state.log_words / self.room_words

    @property
    def activity(self) -> Float64s:
        return self.state.activity / self.state.increment

    def run_for(self, seconds: float) -> None:
        state = self.state
        if not self.keeps_proof:
            state.log_words = 0
        self._search_with_room(state.work + int(seconds / SECONDS_PER_WORK))

    def come_to_root(self) -> None:
        """Undo every decision, draw what then follows, and drop the clauses that are of no more use."""
        state = self.state
        state.next_restart = 0
        state.next_tidy = 0
        state.pauses_at_root = 1
        while state.status == SEARCHING and state.pauses_at_root:
            self._search_with_room(state.work + WORK_TO_THE_ROOT)

    def _search_with_room(self, until_work: int) -> None:
        state = self.state
        self._search(until_work)
        while state.status == NEEDS_ROOM:
            make_room(state)
            self._search(until_work)

    @abstractmethod
    def follow(self, run: WorkshopRun, quarters: int) -> None:
        """In that many of every four restarts, decide as the run's best schedule does."""

    def decide_ends(self, handicap: float) -> None:
        """Under a sum, decide a job's end where that is so many times as active as any order."""
        self.state.end_handicap = handicap

    @abstractmethod
    def lower(self, target: int) -> None: ...

    @abstractmethod
    def offer(self, run: WorkshopRun) -> int | None:
        """Once satisfied. Where the rules only relax the shop, they may allow a value that no schedule has.

        Returns that value, or None if the schedule meets the target.
        """

    @abstractmethod
    def _search(self, until_work: int) -> None: ...

    @abstractmethod
    def _certificate(self, steps: str) -> Certificate: ...

    def kept_steps(self) -> str | None:
        """Once refuted. None if the proof is too long to keep."""
        steps = packed_steps(self.state) if self.keeps_proof else None
        return None if steps is None or len(steps) > MAX_CERTIFICATE_CHARACTERS else steps

    def bound(self, unit: Fraction) -> Bound:
        """Once refuted. It also sets `room_words` by how small the proof became."""
        value = (self.target + 1) * unit
        steps = self.kept_steps()
        if steps is None:
            return Bound(value, f"{SOURCE}, too long a proof to keep", solver="clauses")
        words = self.state.log_words
        if words >= TELLING_WORDS:
            fitting_words = words * MAX_CERTIFICATE_CHARACTERS / len(steps)
            self.room_words = min(int(fitting_words / SAFETY), MAX_PROOF_WORDS)
        return Bound(value, SOURCE, self._certificate(steps))
