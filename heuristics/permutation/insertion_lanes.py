"""Taillard's insertion for 16 job orders at once, one in each vector lane.

`rows` holds a row of vectors for each position: the job's release date, its time on each machine, and the
job itself. `tails` has the same shape, and a row tells of the jobs after that position.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import (
    LANES,
    Lanes,
    bits,
    filled,
    greatest,
    least,
    load,
    lowest_bit,
    store,
    uniform,
    where,
)

NOISE_ROWS = 1024


@inlined_kernel
def _extend_tails(rows: Lanes, row: int, tails: Lanes, to: int, size: int) -> None:
    """The first vector of a row of tails is the longest way from a release date to the end."""
    tail = filled(rows, 0)
    for at in range(size - 2 * LANES, 0, -LANES):
        tail = max(tail, load(tails, to + size + at)) + load(rows, row + at)
        store(tails, to + at, tail)
    store(tails, to, max(load(tails, to + size), tail + load(rows, row)))


@inlined_kernel
def _extend_heads(rows: Lanes, row: int, heads: Lanes, size: int) -> None:
    head = load(rows, row)
    for at in range(LANES, size - LANES, LANES):
        head = max(head, load(heads, at)) + load(rows, row + at)
        store(heads, at, head)


@inlined_kernel
def _copy(source: Lanes, first: int, target: Lanes, to: int, size: int) -> None:
    for at in range(0, size, LANES):
        store(target, to + at, load(source, first + at))


@inlined_kernel
def _best_places(
    rows: Lanes, tails: Lanes, spare: Lanes, noise: Lanes, size: int, first: int, last: int, taken: int
) -> Any:
    """Where from `first` to `last` the job at `taken` goes in each lane, and the makespan then."""
    for place in range(last - 1, first - 1, -1):
        _extend_tails(rows, (place + (place >= taken)) * size, tails, place * size, size)
    best = best_noisy = best_place = filled(rows, 0)
    for place in range(first, last + 1):
        row = min(place + (place >= taken), last) * size
        to = place * size
        end = load(spare, 2 * size)
        head = load(rows, row)
        makespan = load(tails, to)
        for at in range(LANES, size - LANES, LANES):
            free = load(spare, at)
            end = max(end, free) + load(spare, 2 * size + at)
            makespan = max(makespan, end + load(tails, to + at))
            head = max(head, free) + load(rows, row + at)
            store(spare, at, head)
        noisy = makespan + load(noise, (place - first) * LANES)
        better = noisy <= (noisy if place == first else best_noisy)
        best = where(better, makespan, best)
        best_noisy = where(better, noisy, best_noisy)
        best_place = where(better, filled(rows, place), best_place)
    return best_place, best


@inlined_kernel
def _move(rows: Lanes, size: int, taken: int, places: Any) -> None:
    for step, end in ((1, np.int64(greatest(places))), (-1, np.int64(least(places)))):
        for place in range(taken, end, step):
            onward = filled(rows, place + step)
            passes = onward <= places if step > 0 else places <= onward
            row = place * size
            other = (place + step) * size
            for at in range(0, size, LANES):
                here = load(rows, row + at)
                there = load(rows, other + at)
                store(rows, row + at, where(passes, there, here))
                store(rows, other + at, where(passes, here, there))


@inlined_kernel
def _open_window(rows: Lanes, tails: Lanes, spare: Lanes, size: int, first: int, last: int) -> None:
    """Time the jobs before the window, and those after it."""
    for at in range(0, size, LANES):
        store(spare, at, filled(rows, 0))
    for place in range(first):
        _extend_heads(rows, place * size, spare, size)
    _copy(spare, 0, spare, size, size)
    for place in range(len(rows) // size - 1, last, -1):
        _extend_tails(rows, place * size, tails, (place - 1) * size, size)


@lean_kernel
def reinsert(
    rows: Lanes,
    tails: Lanes,
    spare: Lanes,
    noise: Lanes,
    makespans: Lanes,
    best: Lanes,
    window: int,
    windows: int,
    steps: int,
    state: NDArray[np.uint64],
) -> None:
    """In each of so many random windows of positions, move `steps` jobs to the least makespan plus noise.

    `best` holds the best order met, then its makespan. `spare` is three rows: the heads as they advance,
    those before the window, and the job that moves. The last row of `tails` is 0.
    """
    size = len(spare) // 3
    jobs = len(best) - 1
    for _ in range(windows):
        first = min(max(int(uniform(state) * (jobs + 1)) - window // 2, 0), jobs - window)
        last = first + window - 1
        _open_window(rows, tails, spare, size, first, last)
        for _ in range(steps):
            taken = first + int(uniform(state) * window)
            _copy(spare, size, spare, 0, size)
            _copy(rows, taken * size, spare, 2 * size, size)
            drawn = noise[int(uniform(state) * NOISE_ROWS * LANES) :]
            places, values = _best_places(rows, tails, spare, drawn, size, first, last, taken)
            _move(rows, size, taken, places)
            store(makespans, 0, values)
            if least(values) < best[jobs]:
                best[jobs] = least(values)
                lane = lowest_bit(bits(values == filled(rows, best[jobs])))
                for place in range(jobs):
                    best[place] = rows[(place + 1) * size - LANES + lane]
