"""What the formulation asks of a solver's model."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from schedcert.instances.errors import InputError

# A whole number, a variable, or a linear expression of them.
Term = Any
# True, or a variable of 0 or 1, or the negation of one. It counts as a term too.
Condition = Any
# From its first number to its second, both included.
Range = tuple[int, int]
# The place of a path that comes before its first and after its last.
OUTSIDE = -1


class Interval(NamedTuple):
    """Something that takes a machine or a resource. Its terms have at most one variable each.

    Intervals with one `key` have the same times, and are there together.
    """

    key: Hashable
    start: Term
    length: Term
    end: Term
    is_there: Condition = True
    demand: Term = 1


class Modeller(ABC):
    """Every variable is a whole number between two bounds."""

    # How a refusal names the model, and the most variables and constraints that it may have.
    title: str
    most_size: int

    def __init__(self) -> None:
        self._size = 0

    def check_room(self, size: int) -> None:
        """Refuse, before any work is done, a part that would take the model past its limit."""
        if self._size + size > self.most_size:
            raise InputError(
                f"{self.title} would have over {self.most_size:,} variables and constraints, "
                "past its limit. Use --method auto"
            )

    def _grow(self, size: int = 1) -> None:
        self.check_room(size)
        self._size += size

    @abstractmethod
    def integer(self, least: int, most: int, name: str = "") -> Term: ...

    @abstractmethod
    def boolean(self, name: str = "") -> Condition: ...

    @abstractmethod
    def negated(self, condition: Condition) -> Condition: ...

    @abstractmethod
    def total(self, terms: Sequence[Term]) -> Term: ...

    @abstractmethod
    def require(self, comparison: Any, *conditions: Condition) -> None:
        """A comparison of terms holds if all the conditions do. Between numbers it is True or False."""

    @abstractmethod
    def require_within(self, variable: Term, ranges: Sequence[Range], condition: Condition) -> None:
        """The variable is in one of the ranges, if the condition holds."""

    @abstractmethod
    def _selected(self, conditions: Sequence[Condition], values: Sequence[int]) -> Term: ...

    def selected(self, conditions: Sequence[Condition], values: Sequence[int]) -> Term:
        """The value whose condition holds. Exactly one does."""
        if len(set(values)) > 1:
            return self._selected(conditions, values)
        return values[0] if values else 0

    def one_of(self, count: int, condition: Condition = True) -> list[Condition]:
        """Conditions of which one holds if this one does, and else none."""
        if count == 1:
            return [condition]
        options = [self.boolean() for _ in range(count)]
        self.require(self.total(options) == condition)
        return options

    @abstractmethod
    def keep_apart(self, intervals: Sequence[Interval], *, is_implied: bool = False) -> None:
        """No two overlap. All have a length above 0. What `is_implied` by the rest may be left out."""

    @abstractmethod
    def share(self, intervals: Sequence[Interval], capacity: int, *, is_implied: bool = False) -> None:
        """The intervals that are under way demand at most the capacity. One of no length has no demand."""

    @abstractmethod
    def _path(self, arcs: dict[tuple[int, int], Condition], visits: Sequence[Condition]) -> None: ...

    def path(self, visits: Sequence[Condition]) -> dict[tuple[int, int], Condition]:
        """An order of the places whose condition holds. By pair, whether the second directly follows."""
        self.check_room(3 * len(visits) ** 2)
        places = range(OUTSIDE, len(visits))
        arcs = {(one, other): self.boolean() for one in places for other in places if one != other}
        self._path(arcs, visits)
        return arcs
