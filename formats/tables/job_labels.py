"""The instance's jobs, stages and machines, from the labels that another tool gave them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, shown, unknown
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

BY_NAMES = "each stage's machines were numbered in the order of their names"
_NUMBERED = re.compile(r"(\D*)(\d{1,18})", re.ASCII)


def _folded(name: Name) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def _trimmed(name: Name) -> str:
    return str(name).strip()


def numbering(labels: Iterable[Name]) -> dict[Name, int] | None:
    """The numbers in 1, 2, 3 or in J1, J2, J3; None unless all labels have one, after the same word."""
    parts = {label: _NUMBERED.fullmatch(_folded(label)) for label in labels}
    numbers = {label: int(part[2]) for label, part in parts.items() if part}
    prefixes = {part[1] for part in parts.values() if part}
    return numbers if len(prefixes) == 1 and len(set(numbers.values())) == len(parts) else None


def _by_name(given: set[Name], names: Sequence[Name], spell: Callable[[Name], str]) -> dict[Name, int]:
    position_of = {spell(name): at for at, name in enumerate(names)}
    if len(position_of) < len(names):
        return {}
    return {label: position_of[spell(label)] for label in given if spell(label) in position_of}


def _by_number(
    given: set[Name], names: Sequence[Name], field: str, *, from_python: bool
) -> tuple[Mapping[Name, int], str] | None:
    numbers = numbering(given)
    own = numbering(names)
    if numbers is None:
        return None
    used = set(numbers.values())
    count = len(names)
    own_numbers = [own[name] for name in names] if own else []
    if used <= set(own_numbers):
        position_of = {number: at for at, number in enumerate(own_numbers)}
        return {
            label: position_of[number] for label, number in numbers.items()
        }, f"{field}s were matched by number"
    # Counting from 0 shows in a 0, and counting from 1 in an n.
    first = 0 if 0 in used else 1
    if max(used) >= count + first or (first and count not in used):
        return None
    if used & set(own_numbers):
        # Some are the instance's own numbers, so the others may be slips unless the whole range has shifted.
        is_shifted = own_numbers == list(range(1 - first, count + 1 - first)) and (
            not first or len(used) == count
        )
        if not is_shifted and not (from_python and used == set(range(count))):
            return None
    note = f"{field}s are counted from {first}, in the order of the instance"
    return {label: number - first for label, number in numbers.items()}, note


def positions(
    labels: Sequence[Name],
    names: Sequence[Name],
    field: str,
    place: Callable[[int], str],
    *,
    from_python: bool,
) -> tuple[Int64s, list[str]]:
    """Where each label stands among the instance's names, and what had to be assumed."""
    given = set(labels)
    notes = []
    found: Mapping[Name, int] = _by_name(given, names, _trimmed)
    if len(found) < len(given):
        found = {**_by_name(given, names, _folded), **found}
    if len(found) < len(given):
        by_number = _by_number(given, names, field, from_python=from_python)
        if by_number is None:
            rows = [row for row, label in enumerate(labels) if label not in found]
            more = f" (and {len(rows) - 1} more, next in {place(rows[1])})" if len(rows) > 1 else ""
            raise InputError(f"{place(rows[0])}: the instance has no {field} {shown(labels[rows[0]])}{more}")
        found = by_number[0]
        notes = [by_number[1]]
    return np.array([found[label] for label in labels], dtype=np.int64), notes


def machine_countings(
    shop: Workshop, labels: Sequence[Name], steps: Int64s
) -> list[tuple[Int64s, list[str]]]:
    """Each row's machine from 0, in every way that the labels may count, the usual one first."""
    if isinstance(shop, ShopInstance):
        return _within_stages(labels, steps, shop.machines)
    given = set(labels)
    names = shop.machine_labels or ()
    numbers = numbering(given) or {}
    own = numbering(names) or {}
    position_of = {own[name]: at for at, name in enumerate(names) if own}
    ways: dict[str, Mapping[Name, int]] = {
        "": {**_by_name(given, names, _folded), **_by_name(given, names, _trimmed)},
        "machines were matched by number": {label: position_of.get(at, -1) for label, at in numbers.items()},
        "machines are counted from 1": {label: at - 1 for label, at in numbers.items()},
        "machines are counted from 0": numbers,
    }
    found = [
        (np.array([way[label] for label in labels], dtype=np.int64), [note] if note else [])
        for note, way in ways.items()
        if all(0 <= way.get(label, -1) < len(names) for label in given)
    ]
    if not found:
        odd = max((label for label in labels if label not in ways[""]), key=lambda each: numbers.get(each, 0))
        raise unknown("machine", odd, map(str, names[:30]))
    return found


def _within_stages(
    labels: Sequence[Name], stages: Int64s, counts: Sequence[int]
) -> list[tuple[Int64s, list[str]]]:
    """A number that fits no counting is left for `verify`."""
    numbers = numbering(set(labels))
    if numbers is None:
        seen: list[dict[Name, int]] = [{} for _ in counts]
        for stage, label in sorted(set(zip(stages.tolist(), labels, strict=True)), key=str):
            seen[stage][label] = len(seen[stage])
        for own in seen:
            words = [label for label in own if isinstance(label, str)]
            if len(words) == 1 < len(own) and labels.count(words[0]) == 1:
                raise InputError(f"the machine {shown(words[0])} is no number like the others of its stage")
        found = [seen[stage][label] for stage, label in zip(stages.tolist(), labels, strict=True)]
        return [(np.array(found, dtype=np.int64), [BY_NAMES])]
    given = np.array([numbers[label] for label in labels], dtype=np.int64)
    sizes = np.array([min(count, 2**31) for count in counts], dtype=np.int64)
    before = (np.cumsum(sizes) - sizes)[stages]
    fitting = []
    for shift, note in (
        (1, None),
        (0, "machines are counted from 0 within each stage"),
        (before + 1, "machines are counted from 1 across the stages"),
        (before, "machines are counted from 0 across the stages"),
    ):
        if ((given >= shift) & (given - shift < sizes[stages])).all():
            fitting.append((given - shift, [note] if note else []))
    return fitting or [
        (given - min(1, int(given.min())), [] if given.min() else ["machines are counted from 0"])
    ]


def stages_of_machines(labels: Sequence[Name], counts: Sequence[int]) -> Int64s | None:
    """The stage of each machine, where machines are counted across the stages beyond doubt."""
    numbers = numbering(set(labels))
    if numbers is None:
        return None
    ends = np.cumsum([min(count, 2**31) for count in counts])
    low = min(numbers.values())
    high = max(numbers.values())
    first = 0 if low == 0 else 1
    # Numbers that never reach the last stage may be counted within each.
    if (
        high - first >= ends[-1]
        or (first and high != ends[-1])
        or (len(ends) > 1 and high - first < ends[-2])
    ):
        return None
    return np.searchsorted(ends, [numbers[label] - first for label in labels], side="right").astype(np.int64)
