"""The archive as kernels see it: the values that are known, and room for plans that add to them."""

import numpy as np

from schedcert.engine.front.archive import Values
from schedcert.instances.dispatching import Plan
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.numbers import Int64s

# Kernels compare three values. Those of the objectives that a front lacks are 0.
WIDTH = 3
SLOT_COUNT = 48
NO_SLOT = -1
# No value that a kernel meets is as large.
HUGE = 2**62


class Finds(Bundle):
    """No known point beats another. One that a kernel has found holds a slot, where its plan is kept."""

    count: int
    values: Int64s
    slot: Int64s
    # The point that covered the last offer. It will likely cover the next one too.
    last_cover: int
    # Whether a new point must beat a known one, or be the best in some objective.
    is_crowded: int

    free_count: int
    free_slots: Int64s
    # By slot and operation.
    order: Int64s
    choice: Int64s
    start: Int64s


def empty_finds(size: int) -> Finds:
    finds = Finds()
    for name in ("order", "choice", "start"):
        setattr(finds, name, np.zeros(SLOT_COUNT * size, dtype=np.int64))
    know(finds, [])
    return finds


def know(finds: Finds, known: list[Values]) -> None:
    """Forget all else, and free every slot."""
    values = np.zeros((len(known) + SLOT_COUNT, WIDTH), dtype=np.int64)
    if known:
        values[: len(known), : len(known[0])] = np.minimum(np.array(known, dtype=object), HUGE)
    finds.values = values
    finds.slot = np.full(len(values), NO_SLOT)
    finds.count = len(known)
    finds.last_cover = 0
    finds.free_slots = np.arange(SLOT_COUNT)
    finds.free_count = SLOT_COUNT


def new_plans(finds: Finds, objective_count: int) -> list[tuple[Values, Plan]]:
    """Those that hold a slot."""
    values = finds.values.reshape(-1, WIDTH)[:, :objective_count]
    columns = [each.reshape(SLOT_COUNT, -1) for each in (finds.choice, finds.start, finds.order)]
    found = np.flatnonzero(finds.slot[: finds.count] != NO_SLOT)
    return [
        (tuple(values[at].tolist()), Plan(*(column[finds.slot[at]].copy() for column in columns)))
        for at in found
    ]


@inlined_kernel
def _covers(finds: Finds, at: int, first: int, second: int, third: int) -> bool:
    row = WIDTH * at
    covers: bool = (finds.values[row] <= first) & (finds.values[row + 1] <= second)
    return covers & (finds.values[row + 2] <= third)


@inlined_kernel
def _is_beaten(finds: Finds, at: int, first: int, second: int, third: int) -> bool:
    row = WIDTH * at
    is_beaten: bool = (finds.values[row] >= first) & (finds.values[row + 1] >= second)
    return is_beaten & (finds.values[row + 2] >= third)


@inner_kernel
def _matters(finds: Finds, first: int, second: int, third: int) -> bool:
    """Whether it beats a known point, or is the best in some objective."""
    least_first = least_second = least_third = HUGE
    for at in range(finds.count):
        if _is_beaten(finds, at, first, second, third):
            return True
        least_first = min(least_first, finds.values[WIDTH * at])
        least_second = min(least_second, finds.values[WIDTH * at + 1])
        least_third = min(least_third, finds.values[WIDTH * at + 2])
    return first < least_first or second < least_second or third < least_third


@inlined_kernel
def _write(finds: Finds, at: int, first: int, second: int, third: int, slot: int) -> None:
    finds.values[WIDTH * at] = first
    finds.values[WIDTH * at + 1] = second
    finds.values[WIDTH * at + 2] = third
    finds.slot[at] = slot


@inner_kernel
def enter(finds: Finds, first: int, second: int, third: int) -> int:
    """Returns the slot that the caller must fill with the plan, or `NO_SLOT` if the values are no news."""
    if finds.last_cover < finds.count and _covers(finds, finds.last_cover, first, second, third):
        return NO_SLOT
    for at in range(finds.count):
        if _covers(finds, at, first, second, third):
            finds.last_cover = at
            return NO_SLOT
    if finds.free_count == 0 or (finds.is_crowded and not _matters(finds, first, second, third)):
        return NO_SLOT
    kept = 0
    for at in range(finds.count):
        row = WIDTH * at
        if not _is_beaten(finds, at, first, second, third):
            _write(
                finds, kept, finds.values[row], finds.values[row + 1], finds.values[row + 2], finds.slot[at]
            )
            kept += 1
        elif finds.slot[at] != NO_SLOT:
            finds.free_slots[finds.free_count] = finds.slot[at]
            finds.free_count += 1
    finds.free_count -= 1
    slot: int = finds.free_slots[finds.free_count]
    _write(finds, kept, first, second, third, slot)
    finds.count = kept + 1
    finds.last_cover = kept
    return slot
