"""A schedule of any problem, held by column."""

from dataclasses import dataclass
from fractions import Fraction

from schedcert.numeric.numbers import Int64s, Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """Rows that each start one operation. Nothing here says that they are feasible: `verify` does.

    Attributes
    ----------
    keys
        One column for each of the instance's `key_fields`, of positions from 0.
    start, end
        Times as multiples of `unit`. Ends are optional.
    machine
        In a shop the machine within the stage, and in a job shop the machine, from 0. Optional.
    notes, warnings
        What was assumed in reading it, and what looks like a mistake.
    duration
        The lengths that the rows state, kept only if one contradicts its start and end.
    """

    keys: tuple[Int64s, ...]
    start: Ints
    unit: Fraction
    end: Ints | None = None
    machine: Int64s | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    duration: Ints | None = None

    def __len__(self) -> int:
        return len(self.start)
