"""Which schedules can be valued many at a time, with numpy. All others are left to the verifier.

A schedule is taken only if it is feasible, and if `schedule_reading` could read it in no other way.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from schedcert.evaluating import lists
from schedcert.evaluating.lists import TimedGroup
from schedcert.evaluating.stacks import BARE, stacks_of
from schedcert.evaluating.starts import WIDEST_ROW, matrix_groups
from schedcert.evaluating.values import can_value, latest_safe_end, values_of
from schedcert.formats.decoding.choices import ScheduleChoices
from schedcert.formats.decoding.sequences import MACHINE_KEYS, step_counts
from schedcert.instances.base import Instance
from schedcert.instances.features import (
    BLOCKING,
    CLASSIC_FEATURES,
    DUE_DATES,
    NO_WAIT,
    ONE_JOB_ORDER,
    RELEASE_DATES,
    SKIPPED_STAGES,
    WEIGHTS,
    Support,
)
from schedcert.instances.machine_orders import has_choice
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Number, plain

_ANY_FORM = Support(CLASSIC_FEATURES)
# For a permutation's job orders.
_LINE = Support({ONE_JOB_ORDER, SKIPPED_STAGES, RELEASE_DATES, DUE_DATES, WEIGHTS, NO_WAIT, BLOCKING})
# Each schedule has a cell for each machine, and all share a copy of the set-ups.
MOST_MACHINES = 2000
MOST_SETUPS = 2 * 10**7


def _is_suited(shop: Workshop) -> bool:
    operations = shop.operations
    is_line = operations.routing == "permutation" and _LINE.supports(shop)
    if not (is_line or _ANY_FORM.supports(shop)) or not len(operations):
        return False
    # A single machine keeps a place in its order for a job of no length, which `operations` leaves out.
    if not shop.has_machines and len(operations) < shop.job_count:
        return False
    machines = len(operations.pools) * max(pool.machine_count for pool in operations.pools)
    stations = {pool.station for pool in operations.pools if pool.setups is not None}
    is_small = machines <= MOST_MACHINES and len(stations) * shop.job_count**2 <= MOST_SETUPS
    has_int64 = operations.time.dtype != object and operations.release.dtype != object
    return is_small and has_int64 and operations.horizon <= latest_safe_end(shop) // 2


def _flat_groups(shop: Workshop, array: np.ndarray) -> Iterator[TimedGroup]:
    if array.shape[1] == shop.job_count:
        yield from lists.job_order_groups(shop, array)
    elif array.shape[1] > shop.job_count and shop.operations.routing != "permutation":
        yield from lists.sequence_groups(shop, array)


def _takes_machines(shop: Workshop, count: int) -> bool:
    operations = shop.operations
    return has_choice(operations) and count == len(operations) == step_counts(shop).sum()


def _pair_groups(shop: Workshop, pairs: np.ndarray, form: str | None) -> Iterator[TimedGroup]:
    """A sequence and its machines, of which either may come first."""
    stations = shop.machine_labels or shop.labels[1]
    machine_count = sum(pool.machine_count for pool in shop.operations.pools)
    # Two lists could also be one for each of two jobs, stations, machines or steps.
    could_be_more = 2 in (shop.job_count, len(stations), machine_count, step_counts(shop).max())
    if pairs.dtype.kind != "i" or (form is None and (could_be_more or pairs.shape[2] <= WIDEST_ROW)):
        return
    is_turned = lists.are_no_sequences(shop, pairs[:, 0])
    pairs = np.where(is_turned[:, None, None], pairs[:, ::-1], pairs)
    yield from lists.machine_groups(shop, pairs[:, 0], pairs[:, 1], "machines")


def _timed_groups(shop: Workshop, array: np.ndarray, form: str, *, is_outright: bool) -> Iterator[TimedGroup]:
    operations = shop.operations
    if not shop.has_machines or shop.listed_constraints or operations.is_flexible or array.dtype.kind != "i":
        return
    shape = (shop.job_count, int(step_counts(shop).max()))
    if array.ndim == 2 and is_outright and array.shape[1] == len(operations) == shape[0] * shape[1]:
        array = array.reshape(-1, *shape)
    # One row or one column is a single list.
    if array.shape[1:] == shape and min(shape) > 1 and operations.time.all():
        yield from matrix_groups(shop, array, form, is_outright=is_outright)


def _bare_groups(shop: Workshop, array: np.ndarray, form: str | None) -> Iterator[TimedGroup]:
    if form in ("starts", "ends"):
        yield from _timed_groups(shop, array, form, is_outright=True)
    elif array.ndim == 2 and form in (None, "order", "sequence"):
        yield from _flat_groups(shop, array)
    elif array.ndim == 3 and array.shape[1] == 2 and _takes_machines(shop, array.shape[2]):
        if form in (None, "sequence"):
            yield from _pair_groups(shop, array, form)
    elif array.ndim == 3 and form is None:
        yield from _timed_groups(shop, array, "starts", is_outright=False)


def _keyed_groups(shop: Workshop, arrays: dict[str, np.ndarray]) -> Iterator[TimedGroup]:
    keys = set(arrays)
    first = next(iter(arrays.values()))
    if keys in ({"starts"}, {"ends"}):
        yield from _timed_groups(shop, first, keys.pop(), is_outright=False)
    elif any(array.ndim != 2 or array.shape != first.shape for array in arrays.values()):
        return
    elif keys in ({"order"}, {"sequence"}):
        yield from _flat_groups(shop, first)
    elif _takes_machines(shop, first.shape[1]):
        for key in MACHINE_KEYS:
            if keys == {"sequence", key}:
                yield from lists.machine_groups(shop, arrays["sequence"], arrays[key], key)


def valued_in_bulk(
    instance: Instance, objective: str, members: list[Any], choices: ScheduleChoices
) -> Iterator[dict[int, Number]]:
    """Values by position in `members`, in groups of schedules that get the same notes."""
    if choices.columns or choices.sheet or not isinstance(instance, Workshop) or not _is_suited(instance):
        return
    if not can_value(instance, objective):
        return
    for stack in stacks_of(members):
        if BARE in stack.arrays:
            groups = _bare_groups(instance, stack.arrays[BARE], choices.form)
        elif choices.form is None:
            groups = _keyed_groups(instance, stack.arrays)
        else:
            continue
        for rows, timings in groups:
            counts, unit = values_of(instance, objective, timings)
            values = {count: plain(count * unit) for count in set(counts.tolist())}
            if values:
                positions = stack.positions[rows].tolist()
                yield {at: values[count] for at, count in zip(positions, counts.tolist(), strict=True)}
