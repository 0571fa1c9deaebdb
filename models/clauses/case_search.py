"""The work on one case of a long refutation, for some seconds. It needs nothing but what it is given."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.instances.dispatching import Plan
from schedcert.models.clauses.attempt import Attempt
from schedcert.models.clauses.climb import FIRST_SPARE_EVENTS, SLICE_SECONDS
from schedcert.models.clauses.formulation import Formulation
from schedcert.models.clauses.handing_on import Hints, handed_on, take_over
from schedcert.models.clauses.lemmas import NO_LEMMAS, Lemmas, part_of
from schedcert.models.clauses.packing import packed_bytes
from schedcert.models.clauses.splitting import open_variables, splitting_literal
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED, SEARCHING
from schedcert.numeric.bundles import Float64s

# A part of so many words of log stays well within the size that the checker takes.
MAX_LOG_WORDS = 6 * 10**6
# The search's activities fade within some dozens of conflicts. A split should rest on more than those, so
# they are added up over the slices, and fade only by this much with each.
LASTING_DECAY = 0.995


@dataclass(frozen=True, eq=False)
class Guidance:
    """How the search decides. Of every four restarts, `quarters` follow `plan`, the best schedule."""

    plan: Plan
    quarters: int
    end_handicap: float
    overflows: int
    seed: int


@dataclass(frozen=True, eq=False)
class CaseOutcome:
    """`status` is the search's. If it is still SEARCHING, the part ends in lemmas, and `split` is a literal.

    If it is SATISFIED there may be a `plan`. Unless one meets the target, the rules `allow` some value.
    """

    status: int
    seconds: float
    part: bytes | None = None
    hints: Hints | None = None
    split: tuple[int, int] | None = None
    plan: Plan | None = None
    allows: int | None = None


@dataclass(frozen=True, eq=False)
class CaseSearch:
    """Calling it does the work. It can be sent to another machine."""

    formulation: Formulation[Any]
    target: int
    given: Lemmas
    hints: Hints | None
    # For a case that has no hints, those of an earlier refutation.
    activity: Float64s | None
    guidance: Guidance
    seconds: float

    def _attempt(self) -> Attempt:
        guidance = self.guidance
        activity = self.hints.activity if self.hints else self.activity
        if activity is None:
            activity = np.random.default_rng(guidance.seed).random(self.formulation.side_count // 2) / 1000
        spare_events = FIRST_SPARE_EVENTS * 2**guidance.overflows
        attempt: Attempt = self.formulation.attempt(self.target, activity, spare_events, self.given)
        take_over(attempt.state, self.given, self.hints)
        self.formulation.follow(attempt, guidance.plan, guidance.quarters)
        attempt.decide_ends(guidance.end_handicap)
        return attempt

    def _search(self, attempt: Attempt, stopped: Callable[[], bool]) -> Float64s:
        """Returns each variable's part in the conflicts."""
        until = time.monotonic() + self.seconds
        lasting_activity = attempt.activity
        while attempt.status == SEARCHING:
            attempt.run_for(min(SLICE_SECONDS, self.seconds))
            lasting_activity = LASTING_DECAY * lasting_activity + attempt.activity
            if attempt.state.log_words > MAX_LOG_WORDS or time.monotonic() >= until or stopped():
                attempt.come_to_root()
                break
        return lasting_activity

    def _splitting_literal(self, attempt: Attempt, activity: Float64s) -> tuple[int, int] | None:
        """On a truth, unless the search would sooner decide a time."""
        state = attempt.state
        variables = open_variables(state)
        truths = variables[variables >= state.first_truth // 2]
        times = self.formulation.times_to_split(attempt, float(state.activity[truths].max(initial=-1.0)))
        times = np.intersect1d(times, variables)
        return splitting_literal(state, times if len(times) else truths, activity)

    def _part(self, attempt: Attempt, lemmas: Lemmas) -> bytes:
        steps = packed_bytes(attempt.state, kept_last=len(lemmas.clauses.sizes))
        return part_of(lemmas, self.formulation.preamble(attempt) + steps)

    def __call__(self, stopped: Callable[[], bool]) -> CaseOutcome:
        began = time.monotonic()
        attempt = self._attempt()
        state = attempt.state
        first_lemma = state.rule_count - len(self.given.clauses.sizes)
        lasting_activity = self._search(attempt, stopped)
        if attempt.status == OVERGROWN:
            return CaseOutcome(OVERGROWN, time.monotonic() - began)
        if attempt.status == SATISFIED:
            plan, allows = self.formulation.found(attempt)
            return CaseOutcome(SATISFIED, time.monotonic() - began, plan=plan, allows=allows)
        if attempt.status == REFUTED:
            part = self._part(attempt, NO_LEMMAS)
            return CaseOutcome(REFUTED, time.monotonic() - began, part)
        lemmas, hints = handed_on(state, first_lemma, self.formulation.first_bounds(self.target))
        part = self._part(attempt, lemmas)
        split = self._splitting_literal(attempt, lasting_activity)
        return CaseOutcome(SEARCHING, time.monotonic() - began, part, hints, split)
