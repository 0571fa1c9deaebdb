"""What every type of constraint does."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Self

from schedcert.instances.constraints.naming import Naming
from schedcert.instances.constraints.rules_builder import RulesBuilder
from schedcert.instances.errors import InputError, checked_keys, located
from schedcert.instances.features import Feature
from schedcert.numeric.limits import MAX_MAGNITUDE
from schedcert.numeric.numbers import exact, plain, text, within_limits


@dataclass(frozen=True, eq=False)
class Constraint(ABC):
    """One rule, with its numbers in the user's units and its jobs and machines as positions from 0."""

    type: ClassVar[str]
    feature: ClassVar[Feature]

    # Its place in the user's list, from 1. A project's own successors, resources and budgets have none.
    number: int | None = field(default=None, kw_only=True)

    @abstractmethod
    def words(self, naming: Naming) -> str:
        """The rule as a clause of a sentence, in the user's names and dates."""

    @abstractmethod
    def add_to(self, rules: RulesBuilder) -> None: ...

    def times(self) -> Iterable[Fraction]:
        """Its moments and lengths, which the instance's unit must divide."""
        return ()

    def singled_out(self) -> tuple[int, int] | None:
        """A stage, and the machine within it that the rule treats unlike the others."""
        return None

    def described(self, naming: Naming) -> str:
        """'constraint 3 (window): job A ends by 20'."""
        title = f"the {self.type}" if self.number is None else f"constraint {self.number} ({self.type})"
        return f"{title}: {self.words(naming)}"


class ListedConstraint(Constraint):
    """One that can stand in an instance's list `constraints`."""

    @classmethod
    @abstractmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self: ...

    @abstractmethod
    def to_json(self, naming: Naming) -> dict[str, Any]:
        """The keys beside `type`, without those that have their default."""


class KeylessConstraint(ListedConstraint):
    """One that holds on all machines, and has no key but its type."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any], naming: Naming) -> Self:
        checked_keys(data, ("type",))
        naming.require_machines(cls.type)
        return cls()

    def to_json(self, naming: Naming) -> dict[str, Any]:
        return {}


def signed_number(value: Any, what: str) -> Fraction:
    with located(what):
        return within_limits(exact(value))


def amount(value: Any, what: str) -> Fraction:
    """A number that cannot be negative."""
    # Closed spans and demands come by the hundred thousand, and most are plain.
    if type(value) is int and 0 <= value <= MAX_MAGNITUDE:
        return Fraction(value)
    number = signed_number(value, what)
    if number < 0:
        raise InputError(f"{what}: {text(number)} is negative")
    return number


def optional_number(data: Mapping[str, Any], key: str) -> Fraction | None:
    return None if data.get(key) is None else signed_number(data[key], key)


def given_numbers(**numbers: Fraction | None) -> dict[str, Any]:
    """Those that are not None, as JSON holds them."""
    return {key: plain(value) for key, value in numbers.items() if value is not None}
