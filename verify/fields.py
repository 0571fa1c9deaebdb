"""Strict reading of a certificate, which may have been altered in any way."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.errors import InputError, shown
from schedcert.numeric.numbers import Int64s, exact


class CertificateError(Exception):
    """The certificate is malformed, too costly to check, or does not prove what it must."""


class TooCostly(CertificateError):
    """The certificate may be sound, but checking it would take very long."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise CertificateError(otherwise)


def require_objective(objective: str, *allowed: str) -> None:
    require(objective in allowed, f"this kind of certificate says nothing of {objective}")


def afford(work: int, most: int) -> None:
    if work > most:
        raise TooCostly("it would take too long to check")


def field(holder: Any, name: str) -> Any:
    require(isinstance(holder, Mapping) and name in holder, f"{name!r} is missing")
    return holder[name]


def items(holder: Any, name: str) -> list[Any]:
    value = field(holder, name)
    require(isinstance(value, list | tuple), f"{name!r} must be a list")
    return list(value)


def integer(holder: Any, name: str, least: int, most: int) -> int:
    value = field(holder, name)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise CertificateError(f"{name!r} must be a whole number from {least} to {most}, not {shown(value)}")
    return int(value)


def rational(holder: Any, name: str) -> Fraction:
    try:
        return exact(field(holder, name))
    except InputError as error:
        raise CertificateError(f"{name!r}: {error}") from None


def integers(holder: Any, name: str, least: int, most: int, length: int | None = None) -> Int64s:
    """A flat list of whole numbers in a range that fits int64."""
    values = field(holder, name)
    wrong = f"{name!r} must be a list of whole numbers from {least} to {most}"
    if isinstance(values, np.ndarray):
        require(values.ndim == 1 and values.dtype.kind == "i", wrong)
        require(not len(values) or (least <= values.min() and values.max() <= most), wrong)
    else:
        require(isinstance(values, list | tuple) and set(map(type, values)) <= {int}, wrong)
        require(not values or (least <= min(values) and max(values) <= most), wrong)
    require(length is None or len(values) == length, f"{name!r} must have {length} values")
    return np.array(values, dtype=np.int64)
