"""The numbers that a saved result states."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from schedcert.instances.errors import located
from schedcert.instances.rows import exact_field
from schedcert.numeric.numbers import decimal_places, exact, text


class FalseClaimError(Exception):
    """A claim that does not hold."""


def holds(condition: object, otherwise: str) -> None:
    if not condition:
        raise FalseClaimError(otherwise)


def stated_number(fields: Any, name: str, *, is_bound: bool = False) -> Fraction:
    """A field's exact value. Whoever reads only the float beside it must not be misled either."""
    with located(name):
        value = exact(exact_field(fields, name, is_bound=is_bound) if isinstance(fields, Mapping) else None)
        written = exact(fields.get(name, value))
    holds(written == value or decimal_places(value) is None, f"{name} and its exact twin differ")
    return value


def stated_bound(fields: Any, name: str) -> Fraction:
    value = stated_number(fields, name, is_bound=True)
    holds(value >= 0, f"a bound is given as {text(value)}, but none is negative")
    return value
