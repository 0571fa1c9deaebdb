"""The work on one case of a long refutation, for some seconds. It needs nothing but what it is given."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.instances.operations import Goal
from schedcert.models.clauses.bound import ShopAttempt
from schedcert.models.clauses.climb import FIRST_SPARE_EVENTS, SLICE_SECONDS
from schedcert.models.clauses.encoding import Encoding
from schedcert.models.clauses.handing_on import Hints, handed_on, take_over
from schedcert.models.clauses.lemmas import NO_LEMMAS, Lemmas, part_of
from schedcert.models.clauses.loading import first_bounds
from schedcert.models.clauses.packing import packed_bytes
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED, SEARCHING, State
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

# A part of so many words of log stays well within the size that the checker takes.
MAX_LOG_WORDS = 6 * 10**6
# What is left of a variable's claim to split the case, after each further slice of the search.
CLAIM_DECAY = 0.995


@dataclass(frozen=True, eq=False)
class Guidance:
    """How the search decides. `phases` are those of the best schedule, which it follows for some quarters."""

    phases: Int64s
    quarters: int
    end_handicap: float
    overflows: int
    seed: int


@dataclass(frozen=True, eq=False)
class CaseOutcome:
    """`status` is the search's. If it is still SEARCHING, the part ends in lemmas, and `split` is a literal.

    If it is SATISFIED there is a `plan`. That may miss the target, and then the rules `allow` that value.
    """

    status: int
    seconds: float
    part: bytes | None = None
    hints: Hints | None = None
    split: tuple[int, int] | None = None
    plan: Plan | None = None
    allows: int | None = None


def _splitting_literal(state: State, claims: Float64s) -> tuple[int, int] | None:
    """The open truth that has had the largest part in the conflicts."""
    is_open = state.bound[0::2] + state.bound[1::2] == 0
    is_open[: state.first_truth // 2] = False
    if not is_open.any():
        return None
    return 2 * int(np.argmax(np.where(is_open, claims, -1))), 1


@dataclass(frozen=True, eq=False)
class CaseSearch:
    """Calling it does the work. It can be sent to another machine."""

    encoding: Encoding
    goal: Goal
    target: int
    given: Lemmas
    hints: Hints | None
    # For a case that has no hints, those of an earlier refutation.
    activity: Float64s | None
    guidance: Guidance
    seconds: float

    def _attempt(self) -> ShopAttempt:
        guidance = self.guidance
        activity = self.hints.activity if self.hints else self.activity
        if activity is None:
            activity = np.random.default_rng(guidance.seed).random(self.encoding.side_count // 2) / 1000
        spare_events = FIRST_SPARE_EVENTS * 2**guidance.overflows
        attempt = ShopAttempt(self.encoding, self.goal, self.target, activity, spare_events, self.given)
        take_over(attempt.state, self.given, self.hints)
        attempt.state.phase = guidance.phases
        attempt.state.restarts_by_phase = guidance.quarters
        attempt.decide_ends(guidance.end_handicap)
        return attempt

    def _search(self, attempt: ShopAttempt, stopped: Callable[[], bool]) -> Float64s:
        """Returns each variable's claim to split the case."""
        until = time.monotonic() + self.seconds
        claims = attempt.activity
        while attempt.status == SEARCHING:
            attempt.run_for(min(SLICE_SECONDS, self.seconds))
            claims = CLAIM_DECAY * claims + attempt.activity
            if attempt.state.log_words > MAX_LOG_WORDS or time.monotonic() >= until or stopped():
                attempt.come_to_root()
                break
        return claims

    def __call__(self, stopped: Callable[[], bool]) -> CaseOutcome:
        began = time.monotonic()
        attempt = self._attempt()
        state = attempt.state
        first_lemma = state.rule_count - len(self.given.clauses.sizes)
        claims = self._search(attempt, stopped)
        if attempt.status == OVERGROWN:
            return CaseOutcome(OVERGROWN, time.monotonic() - began)
        if attempt.status == SATISFIED:
            plan = attempt.plan()
            return CaseOutcome(SATISFIED, time.monotonic() - began, plan=plan, allows=attempt.allowed(plan))
        if attempt.status == REFUTED:
            part = part_of(NO_LEMMAS, packed_bytes(state))
            return CaseOutcome(REFUTED, time.monotonic() - began, part)
        lemmas, hints = handed_on(state, first_lemma, first_bounds(self.encoding, self.goal, self.target))
        part = part_of(lemmas, packed_bytes(state, kept_last=len(lemmas.clauses.sizes)))
        return CaseOutcome(
            SEARCHING, time.monotonic() - began, part, hints, _splitting_literal(state, claims)
        )
