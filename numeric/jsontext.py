"""JSON that keeps numbers exact in both directions."""

import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from schedcert.numeric.errors import InputError, shown
from schedcert.numeric.limits import MAX_DIGITS, MAX_NESTING
from schedcert.numeric.numbers import Number, Scaled, decimal, decimal_places, text


@dataclass(frozen=True)
class Table:
    """Columns to be written as a list of objects, one for each row. Far quicker than a list of dicts."""

    columns: Mapping[str, Scaled | Sequence[int | str]]


def number_fields(name: str, value: Number | None, *, round_down: bool = False) -> dict[str, Any]:
    """One field; or, for a value with no finite decimal form, a float and its exact twin."""
    if value is None or decimal_places(Fraction(value)) is not None:
        return {name: value}
    return {name: _float_below(value) if round_down else float(value), f"{name}_exact": text(value)}


def _float_below(value: Number) -> float:
    near = float(value)
    while max(Fraction(near), Fraction(repr(near))) > value:
        near = math.nextafter(near, -math.inf)
    return near


def is_twin(written: Fraction, value: Fraction, *, is_bound: bool = False, digits: int = 17) -> bool:
    """Whether a number is the value's nearest float, printed in full or to at least `digits` digits.

    A bound's may also be the float below.
    """
    if written == value or abs(value) > sys.float_info.max:
        return written == value
    return any(
        written in (Fraction(near), Fraction(repr(near)))
        or any(written == Fraction(f"{near:.{kept}g}") for kept in range(digits, 18))
        for near in ([float(value), _float_below(value)] if is_bound else [float(value)])
    )


def _cells(name: str, column: Scaled | Sequence[int | str]) -> list[str]:
    key = json.dumps(name)
    if not isinstance(column, Scaled):
        written = {label: f"{key}: {json.dumps(label)}" for label in set(column)}
        return [written[label] for label in column]
    return [
        f'{key}: {float(Fraction(cell))!r}, "{name}_exact": "{cell}"' if "/" in cell else f"{key}: {cell}"
        for cell in column.texts()
    ]


def _nested(cells: list[str], shape: tuple[int, ...]) -> str:
    for width in reversed(shape[1:]):
        cells = [f"[{', '.join(cells[at : at + width])}]" for at in range(0, len(cells), width)]
    return f"[{', '.join(cells)}]"


def _block(items: list[str], brackets: str, depth: int, *, one_line: bool) -> str:
    if one_line or not items:
        return brackets[0] + ", ".join(items) + brackets[1]
    indent = "\n" + "  " * depth
    return f"{brackets[0]}{indent}  " + f",{indent}  ".join(items) + indent + brackets[1]


def dumps(value: Any, depth: int = 0) -> str:
    """JSON text. Beside the usual types it takes fractions, integer arrays, `Scaled` and `Table`."""
    if isinstance(value, Table):
        rows = zip(*(_cells(name, column) for name, column in value.columns.items()), strict=True)
        return _block(["{" + ", ".join(row) + "}" for row in rows], "[]", depth, one_line=False)
    if isinstance(value, Scaled):
        return _nested(value.texts(), value.ints.shape)
    if isinstance(value, np.ndarray | np.generic):
        return json.dumps(value.tolist(), separators=(",", ":"))
    if isinstance(value, Fraction):
        return text(value) if decimal_places(value) is not None else f'"{text(value)}"'
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, Mapping):
        items = [f"{json.dumps(str(key))}: {dumps(item, depth + 1)}" for key, item in value.items()]
        return _block(items, "{}", depth, one_line=depth > 1)
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {int}:
            return json.dumps(value, separators=(",", ":"))
        # The same text as below, but far sooner for the many short rows of a resource's demands.
        if set(map(type, value)) == {list} and set(map(type, chain.from_iterable(value))) <= {int}:
            return json.dumps(value, separators=(",", ":")).replace("],[", "], [")
        flat = depth > 2 or not isinstance(value[0], Mapping | str)
        return _block([dumps(item, depth + 1) for item in value], "[]", depth, one_line=flat)
    return json.dumps(value, allow_nan=False)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {shown(key)} appears twice in one object")
            seen.add(key)
    return found


def _refuse_constant(word: str) -> None:
    raise InputError(f"{word} is not a finite number")


def _check_nesting(source: str) -> None:
    raw = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|\\?\Z)', "", source, flags=re.DOTALL).encode(
        errors="replace"
    )
    brackets = np.frombuffer(raw.translate(None, bytes(set(range(256)) - set(b"[]{}"))), dtype=np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"lists and objects are nested more than {MAX_NESTING} deep")


def loads(source: str) -> Any:
    """Parse JSON, with decimals as `Decimal`. Repeated keys, NaN and deep nesting are refused."""
    _check_nesting(source)
    try:
        return json.loads(
            source, parse_float=decimal, parse_constant=_refuse_constant, object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number has more than {MAX_DIGITS} digits") from None
