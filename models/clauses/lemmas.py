"""What a search has learned, as it is handed from one part of a long proof to the next."""

import zlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from schedcert.models.clauses.encoding import Clauses
from schedcert.numeric.numbers import Int64s

WORD = np.dtype("<i4")
COUNTS = 3
_NOTHING = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Lemmas:
    """Bounds of some sides, and clauses."""

    sides: Int64s
    bounds: Int64s
    clauses: Clauses

    def assuming(self, side: int, value: int) -> Self:
        return replace(self, sides=np.append(self.sides, side), bounds=np.append(self.bounds, value))

    def tightened(self, bound: Int64s) -> Int64s:
        """These bounds of all sides, raised to ours."""
        raised = bound.copy()
        np.maximum.at(raised, self.sides, self.bounds)
        return raised

    def after(self, clauses: Clauses) -> Clauses:
        """These clauses, and then ours."""
        return Clauses(*(np.concatenate(pair) for pair in zip(clauses, self.clauses, strict=True)))


NO_LEMMAS = Lemmas(_NOTHING, _NOTHING, Clauses(_NOTHING, _NOTHING, _NOTHING))


def part_of(lemmas: Lemmas, steps: bytes) -> bytes:
    """The file of a part."""
    sizes, sides, values = lemmas.clauses
    counts = [len(lemmas.sides), len(sizes), len(sides)]
    bounds = np.column_stack([lemmas.sides, lemmas.bounds])
    literals = np.column_stack([sides, values])
    words = np.concatenate([counts, bounds.ravel(), sizes, literals.ravel()])
    return zlib.compress(words.astype(WORD).tobytes() + steps, 1)


def lemmas_in(part: bytes) -> Lemmas:
    """From a part that has been checked. Only its beginning is inflated."""
    counts = zlib.decompressobj().decompress(part, COUNTS * WORD.itemsize)
    bound_count, clause_count, literal_count = np.frombuffer(counts, WORD).tolist()
    ends = np.cumsum([COUNTS, 2 * bound_count, clause_count, 2 * literal_count])
    content = zlib.decompressobj().decompress(part, int(ends[-1]) * WORD.itemsize)
    _, bounds, sizes, literals = np.split(np.frombuffer(content, WORD).astype(np.int64), ends[:-1])
    return Lemmas(bounds[0::2], bounds[1::2], Clauses(sizes, literals[0::2], literals[1::2]))
