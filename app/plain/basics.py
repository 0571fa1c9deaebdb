"""Exact numbers, and strict reading."""

import math
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

Array = Any
Json = Any
Number = int | Fraction
Score = tuple[Number, ...]
# A checker that is written for some results has only the entries that they need.
Table = dict[str, Any]


class Failure(Exception):
    """The result is malformed, or says what does not hold."""


def need(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failure(otherwise)


def simplest(value: Fraction) -> Number:
    """A whole number as an int, which is quicker."""
    return value.numerator if value.denominator == 1 else value


def number(value: Json) -> Number:
    """A JSON number, whose decimals are exact, or a text such as "1/3"."""
    if type(value) is int:
        return value
    need(isinstance(value, Decimal | str), f"{value!r:.40} is not a number")
    is_ratio = "/" in str(value)
    need(is_ratio or abs(Decimal(value).adjusted()) < 1000, f"{value!s:.40} is out of range")
    return simplest(Fraction(value))


def float_below(value: Number) -> float:
    """The greatest float that is not above the value, neither in binary nor as it is printed."""
    below = float(value)
    while max(Fraction(below), Fraction(repr(below))) > value:
        below = math.nextafter(below, -math.inf)
    return below


def stated(fields: Json, name: str) -> Number:
    """A field, or its exact twin. The float beside a twin must be its nearest, or for a bound the next."""
    if fields.get(f"{name}_exact") is None:
        need(fields.get(name) is not None, f"{name!r} is missing")
        return number(fields[name])
    value = number(fields[f"{name}_exact"])
    written = number(fields[name]) if name in fields else value
    if written != value:
        floats = [float(value)]
        if name.endswith("bound") or name == "value":
            floats.append(float_below(value))
        need(float(written) in floats, f"{name!r} and its exact twin differ")
    return value


def listed(value: Json, count: int | None = None) -> list[Json]:
    need(isinstance(value, list), f"{value!r:.40} is not a list")
    need(count in (None, len(value)), f"a list has {len(value)} values in place of {count}")
    return value


def wholes(fields: Json, name: str, count: int | None, least: float = 0, most: float = math.inf) -> list[int]:
    """A list of whole numbers in a range. With no count, it may have any length."""
    values = listed(fields[name], count)
    need(all(type(x) is int and least <= x <= most for x in values), f"{name!r} is not whole or in range")
    return values


def whole(fields: Json, name: str, least: float = 0, most: float = math.inf) -> int:
    return wholes({name: [fields[name]]}, name, 1, least, most)[0]


def distinct(fields: Json, name: str, job_count: int, count: int | None = None) -> list[int]:
    """A list of different jobs."""
    jobs = wholes(fields, name, count, 0, job_count - 1)
    need(len(set(jobs)) == len(jobs), f"{name!r} repeats a job")
    return jobs


def entry(table: Table, name: Json, what: str) -> Any:
    need(name in table, f"this checker does not know the {what} {name!r:.40}, or was written without it")
    return table[name]


def positions_of(names: Json, count: int) -> dict[str, int]:
    """From a name to its position. Without names, things count from 1."""
    names = range(1, count + 1) if names is None else listed(names, count)
    found = {str(name).strip(): position for position, name in enumerate(names)}
    need(len(found) == count > 0, "names must be distinct, and at least one")
    return found


def position(names: dict[str, int], name: Json) -> int:
    need(str(name).strip() in names, f"the instance has nothing called {name!r:.40}")
    return names[str(name).strip()]


def known_keys(fields: Json, known: str) -> None:
    """A key that this checker does not know might be a rule that it would miss."""
    unknown = fields.keys() - set(known.split())
    need(not unknown, f"this checker does not know the keys {sorted(unknown)}")


def common_unit(values: Iterable[Number]) -> Number:
    """The greatest common divisor, or 1 if all are 0."""
    numerators, denominators = zip(*(value.as_integer_ratio() for value in set(values)), strict=True)
    return simplest(Fraction(math.gcd(*numerators) or 1, math.lcm(*denominators)))


def rounded_up(numerator: Number, denominator: Number) -> int:
    """Their ratio. Values are whole numbers of their unit, so a lower bound may be rounded up."""
    return -(-numerator // denominator)


def type_for(largest: int) -> Any:
    """numpy's int64 if a few numbers of this size can be added in it, and else Python's own integers."""
    return np.int64 if largest < 2**60 else object


def shown(value: Number) -> str:
    """As a decimal if it has a finite one, and else as a ratio."""
    places = value.denominator.bit_length()
    if value.denominator == 1 or 10**places % value.denominator:
        return str(value)
    return f"{Decimal(f'{value * 10**places}e-{places}'):f}".rstrip("0")


def schedule_rows(rows: Json, known: str) -> list[Json]:
    """All rows of a schedule have the same columns, but for exact twins."""
    for row in listed(rows):
        known_keys(row, f"{known} start start_exact end end_exact duration duration_exact")
    layouts = {frozenset(key.removesuffix("_exact") for key in row) for row in rows}
    need(len(layouts) < 2, "the schedule's rows differ in their columns")
    return rows


def wrong_length(row: Json, start: Number, length: Number) -> bool:
    """Whether a schedule's row gives an end or a duration that is not the true one."""
    true = {"end": start + length, "duration": length}
    return any(stated(row, key) != true[key] for key in true if key in row or f"{key}_exact" in row)


class DatedJob(NamedTuple):
    name: str
    end: Number
    due: Number


class Evaluation(NamedTuple):
    """A schedule's broken rules and, unless some work is missing or repeated, its value in each term."""

    faults: list[str]
    score: Score = ()
    terms: tuple[tuple[str, Number], ...] = ()
    # The jobs that have a due date.
    dated: tuple[DatedJob, ...] = ()


class Forecast:
    """A rough count of the seconds that a result takes. Each kind adds to it before it does the work."""

    seconds = 0.0

    @classmethod
    def add(cls, seconds: float, *, kind: Any = np.int64, is_all: bool = True) -> None:
        """`kind` is the type of its numbers. `is_all` is false if more work may follow, of unknown length."""
        before = cls.seconds
        cls.seconds += seconds * (20 if np.dtype(kind).hasobject else 1)
        need(cls.seconds < 10**6, "checking it would take weeks")
        if before <= 60 < cls.seconds:
            length = f"roughly {math.ceil(cls.seconds / 60)} minutes" if is_all else "more than a minute"
            print(f"  This will take {length}. `schedcert verify` is faster.", file=sys.stderr, flush=True)
