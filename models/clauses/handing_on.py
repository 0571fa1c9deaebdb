"""Stop a search with no decision made, so that another can go on from there."""

import io
from dataclasses import dataclass
from typing import Self

import numpy as np

from schedcert.models.clauses.encoding import Clauses
from schedcert.models.clauses.lemmas import Lemmas
from schedcert.models.clauses.state import GLUE, LAST_USED, LITERALS, RULE, SIZE, State
from schedcert.numeric.arrays import ranges
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

# The clauses that are handed on have at most so many. Those of the highest glue are left out first.
MAX_LITERALS = 500_000
# Beside its literals, an entry has its size, its one step, the 0 and its length.
ENTRY_WORDS = 4


@dataclass(frozen=True, eq=False)
class Hints:
    """What guides a search, and proves nothing. `glue` and `idle` are by lemma, the rest by variable."""

    activity: Float64s
    polarity: Float64s
    last_threshold: Int64s
    glue: Int64s
    idle: Int64s

    def to_bytes(self) -> bytes:
        out = io.BytesIO()
        np.savez_compressed(out, **vars(self))
        return out.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content)) as arrays:
            return cls(**arrays)

    def fits(self, variable_count: int, lemmas: Lemmas) -> bool:
        by_variable = (self.activity, self.polarity, self.last_threshold)
        has_all_variables = all(each.shape == (variable_count,) for each in by_variable)
        has_all_lemmas = self.glue.shape == self.idle.shape == lemmas.clauses.sizes.shape
        return has_all_variables and has_all_lemmas and bool(np.isfinite(self.activity).all())


def _learned_clauses(state: State, first_rule: int) -> Int64s:
    """The places of the clauses that are not the shop's own."""
    words = state.clauses[: state.clause_words].tolist()
    places = []
    place = 0
    while place < len(words):
        if words[place + RULE] >= first_rule:
            places.append(place)
        place += LITERALS + 2 * words[place + SIZE]
    return np.array(places, dtype=np.int64)


def _best_clauses(state: State, places: Int64s) -> Int64s:
    by_glue = places[np.argsort(state.clauses[places + GLUE], kind="stable")]
    return np.sort(by_glue[np.cumsum(state.clauses[by_glue + SIZE]) <= MAX_LITERALS])


def _log_again(state: State, places: Int64s, clauses: Clauses) -> None:
    """Give each an entry whose one step cites it, so that they are the last clauses of the proof."""
    lengths = ENTRY_WORDS + 2 * clauses.sizes
    begins = np.cumsum(lengths) - lengths
    owner, turn = ranges(np.zeros_like(clauses.sizes), clauses.sizes)
    entries = np.zeros(int(lengths.sum()), dtype=np.int32)
    entries[begins] = clauses.sizes
    entries[begins[owner] + 1 + 2 * turn] = clauses.sides
    entries[begins[owner] + 2 + 2 * turn] = clauses.values
    entries[begins + lengths - 3] = state.first_rule_step + state.clauses[places + RULE]
    entries[begins + lengths - 1] = lengths
    state.log = np.concatenate([state.log[: state.log_words], entries])
    state.log_words += len(entries)
    state.conflicts += len(places)
    state.rule_count += len(places)


def handed_on(state: State, first_rule: int, first_bounds: Int64s) -> tuple[Lemmas, Hints]:
    """Once the search has stopped at its root. It cannot go on afterwards.

    `first_rule` is the number of the first clause that is not the shop's, and `first_bounds` hold anyway.
    """
    places = _best_clauses(state, _learned_clauses(state, first_rule))
    sizes = state.clauses[places + SIZE].astype(np.int64)
    owner, turn = ranges(np.zeros_like(sizes), sizes)
    literals = places[owner] + LITERALS + 2 * turn
    clauses = Clauses(sizes, state.clauses[literals], state.clauses[literals + 1])
    hints = Hints(
        activity=state.activity / state.increment,
        polarity=state.polarity / state.increment,
        last_threshold=state.last_threshold,
        glue=state.clauses[places + GLUE],
        idle=state.conflicts - state.clauses[places + LAST_USED],
    )
    _log_again(state, places, clauses)
    raised = np.flatnonzero(state.bound > first_bounds)
    return Lemmas(raised, state.bound[raised], clauses), hints


def take_over(state: State, lemmas: Lemmas, hints: Hints | None) -> None:
    """For a fresh state, whose last clauses are the lemmas."""
    lengths = LITERALS + 2 * lemmas.clauses.sizes
    places = state.clause_words - int(lengths.sum()) + np.cumsum(lengths) - lengths
    if hints is None:
        state.clauses[places + GLUE] = lemmas.clauses.sizes
        return
    state.clauses[places + GLUE] = hints.glue
    state.clauses[places + LAST_USED] = -hints.idle
    state.polarity = hints.polarity.copy()
    state.last_threshold = hints.last_threshold.copy()
