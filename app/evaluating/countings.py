"""Whether a batch counts its machines or modes from 0 or from 1, for the schedules that do not show it.

A list that happens to use no machine 0 looks as if it counted from 1. The other lists tell.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from schedcert.evaluating.lists import are_no_sequences
from schedcert.formats.decoding.project_modes import MODES_IN_DOUBT
from schedcert.formats.decoding.sequences import MACHINE_KEYS, MACHINES_IN_DOUBT, step_counts
from schedcert.formats.tables import job_labels
from schedcert.instances.base import Name, is_list
from schedcert.instances.errors import InputError
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

_KEYS = (*MACHINE_KEYS, "modes", "modes_in_order")
_DOUBTS = frozenset((MACHINES_IN_DOUBT, MODES_IN_DOUBT))
AS_THE_OTHERS = "its machines or modes were taken to count as those of the other schedules do"


def is_in_doubt(warnings: Iterable[str]) -> bool:
    """Whether a schedule with these warnings could count from 0 or from 1."""
    return not _DOUBTS.isdisjoint(warnings)


def without_doubt(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(warning for warning in warnings if warning not in _DOUBTS)


class _Numbers(NamedTuple):
    """A schedule's machines or modes. `place` is their key in a dict, or their index in a pair."""

    place: str | int
    array: np.ndarray


def _whole_numbers(given: Any) -> np.ndarray | None:
    """From one list, or from a list for each job."""
    if not is_list(given) or not len(given):
        return None
    is_nested = getattr(given, "ndim", 0) != 1 and all(map(is_list, given))
    cells = [cell for row in given for cell in row] if is_nested else given
    try:
        array = np.asarray(cells)
    except ValueError:
        return None
    if array.ndim != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        return None
    return array.astype(np.int64) if (array == np.floor(array)).all() else None


def _in_pair(shop: Workshop, pair: Any) -> _Numbers | None:
    first, second = map(_whole_numbers, pair)
    if second is not None and isinstance(shop, ProjectInstance):
        return _Numbers(1, second)
    for place, array in ((1, second), (0, first)):
        if array is None or len(array) != step_counts(shop).sum():
            continue
        if are_no_sequences(shop, array[None])[0]:
            return _Numbers(place, array)
    return None


def _numbers_in(shop: Workshop, member: Any) -> _Numbers | None:
    if not isinstance(member, Mapping):
        is_pair = is_list(member) and not hasattr(member, "columns") and len(member) == 2
        return _in_pair(shop, member) if is_pair else None
    for key in _KEYS:
        if (array := _whole_numbers(member.get(key))) is not None:
            return _Numbers(key, array)
    return None


def _own_names(shop: Workshop, clear: list[np.ndarray], used: list[int]) -> dict[int, Name] | None:
    """What the instance calls each number that is `used`. None unless the `clear` lists agree on it."""
    if isinstance(shop, JobShopInstance):
        try:
            countings = job_labels.machine_countings(shop, used, np.zeros(len(used), dtype=np.int64))
        except InputError:
            return None
        only, *others = {tuple(machines.tolist()) for machines, _ in countings}
        return None if others else dict(zip(used, (shop.machines[at] for at in only), strict=True))
    # A list that holds a 0 counts from 0, and the instance counts from 1.
    shift, *other_shifts = {0 if array.all() else 1 for array in clear}
    is_across_stages = isinstance(shop, ShopInstance) and max(used) + shift > max(shop.machines)
    return None if other_shifts or is_across_stages else {number: number + shift for number in used}


def _renamed(member: Any, numbers: _Numbers, names: dict[int, Name]) -> Any:
    renamed: Any = dict(member) if isinstance(member, Mapping) else list(member)
    own = (names[number] for number in numbers.array.tolist())
    given = renamed[numbers.place]
    if len(given) == len(numbers.array):
        renamed[numbers.place] = list(own)
    else:
        renamed[numbers.place] = [[next(own) for _ in row] for row in given]
    return renamed


def recounted(shop: Workshop, clear: list[Any], doubtful: dict[int, Any]) -> dict[int, Any]:
    """Those of the `doubtful` schedules that the `clear` ones settle, in the instance's own names."""
    shown = [numbers.array for member in clear if (numbers := _numbers_in(shop, member))]
    unsure = {at: numbers for at, member in doubtful.items() if (numbers := _numbers_in(shop, member))}
    if not shown or not unsure:
        return {}
    used = np.unique(np.concatenate([*shown, *(numbers.array for numbers in unsure.values())]))
    names = _own_names(shop, shown, used.tolist())
    if names is None:
        return {}
    return {at: _renamed(doubtful[at], numbers, names) for at, numbers in unsure.items()}
