"""Annealing for flow shops, with a different trial in each vector lane.

A stream holds, for each lane, one key for each job: its ready time in the high bits and the job in the low
ones. A stage reads its stream in the order that `reading[stage]` gives, and puts each job on the machine
that is free first. That machine's last job is also the next one to leave the stage, so the keys that the
machines give up are the next stream, in order of arrival, with no sorting. A reading of 0, 1, 2, ... is thus
first come, first served; the first stage's reading is the job order; and any schedule has its readings.
"""

import math
from typing import NamedTuple

import numpy as np

from schedcert.numeric.compiling import kernel, kernel_with
from schedcert.numeric.lanes import KEY_LANES, keys, load, look_up, store, uniform, where
from schedcert.numeric.numbers import Floats, Int64s, Ints

LANES = KEY_LANES
# The makespan alone is flat almost everywhere, so the cost leans on the mean end of the last machines.
MEAN_END_WEIGHT = 0.9
SWAP_SHARE = 0.5
# The first and last jobs decide how fast the shop fills and drains, and get more than their share of moves.
END_SHARE = 0.4
END_JOBS = 10
OPERATION_REACH = 3
# In temperatures, for each place by which a later stage departs from first come, first served.
DEPARTURE_COST = 0.5
# The fields of `scores`.
COST, MAKESPAN = range(2)
FEW_MACHINES = 5


class StageTables(NamedTuple):
    """A shop, and the room in which to decode it."""

    lengths: Ints  # uint16, a row of `row_width` for each stage
    row_width: int
    wide: bool  # whether any length needs a second byte
    machines: Int64s
    depths: Int64s  # how many keys a stage holds back; more than its machines where jobs skip it
    job_bits: int
    streams: Ints  # two streams, each with room before it for the keys that a stage begins with
    offsets: Int64s
    held: Ints
    free: Ints


@kernel_with(inline="always")
def _exchange(heap: Ints, size: int, entering: Ints) -> Ints:
    """Put a key among the sorted ones in places 1 to size - 1, and take out the least."""
    if size == 1:
        return entering
    other = load(heap, LANES)
    least = min(other, entering)
    entering = max(other, entering)
    for place in range(2, size):
        other = load(heap, place * LANES)
        store(heap, (place - 1) * LANES, min(other, entering))
        entering = max(other, entering)
    store(heap, (size - 1) * LANES, entering)
    return least


@kernel
def _note_lengths(shop: StageTables, reading: Int64s, stage: int, source: int, target: int) -> None:
    """Leave each job's length, as a key, in the place that serving it will fill."""
    streams = shop.streams
    lengths = shop.lengths
    row = stage * shop.row_width
    count = reading.shape[1]
    tick = 1 << shop.job_bits
    for place in range(count):
        job = load(streams, source + reading[stage, place] * LANES) & keys(tick - 1)
        store(
            streams,
            target + place * LANES,
            look_up(lengths, row, count, shop.wide, job) * keys(tick) | job,
        )


@kernel_with(inline="always")
def _serve_few(shop: StageTables, reading: Int64s, stage: int, source: int, target: int, slots: int) -> None:
    """The machines' keys stay in registers: 3 or 5 `slots`, of which those left over are never free."""
    streams = shop.streams
    held = shop.held
    machines = shop.machines[stage]
    time_mask = keys(2**32 - (1 << shop.job_bits))
    first = keys(0)
    second = keys(-(machines < 2))
    third = keys(-(machines < 3))
    fourth = keys(-(machines < 4))
    fifth = keys(-(machines < 5))
    for place in range(reading.shape[1]):
        key = load(streams, source + reading[stage, place] * LANES)
        end = (max(key, first) & time_mask) + load(streams, target + place * LANES)
        store(streams, target + place * LANES, first)
        first = min(second, end)
        end = max(second, end)
        second = min(third, end)
        third = max(third, end)
        if slots > 3:
            end = max(fourth, third)
            third = min(fourth, third)
            fourth = min(fifth, end)
            fifth = max(fifth, end)
    store(held, 0, first)
    store(held, LANES, second)
    store(held, 2 * LANES, third)
    store(held, 3 * LANES, fourth)
    store(held, 4 * LANES, fifth)


@kernel
def _serve_any(shop: StageTables, reading: Int64s, stage: int, source: int, target: int) -> None:
    streams = shop.streams
    held = shop.held
    free = shop.free
    machines = shop.machines[stage]
    depth = shop.depths[stage]
    time_mask = keys(2**32 - (1 << shop.job_bits))
    zero = keys(0)
    leaving = first_free = zero
    for place in range(depth):
        store(held, place * LANES, zero)
        store(free, place * LANES, zero)
    for place in range(reading.shape[1]):
        key = load(streams, source + reading[stage, place] * LANES)
        length = load(streams, target + place * LANES)
        store(streams, target + place * LANES, leaving)
        if depth == machines:
            end = (max(key, leaving) & time_mask) + length
        else:
            end = (max(key, first_free) & time_mask) + length
            skips = length & time_mask == zero
            first_free = _exchange(free, machines, where(skips, first_free, end))
            end = where(skips, key, end)
        leaving = _exchange(held, depth, end)
    store(held, 0, leaving)


@kernel
def serve(shop: StageTables, reading: Int64s, stage: int) -> None:
    """Turn the stage's stream into the next one."""
    count = reading.shape[1]
    machines = shop.machines[stage]
    depth = shop.depths[stage]
    source = shop.offsets[stage & 1]
    target = shop.offsets[1 - (stage & 1)] - depth * LANES
    _note_lengths(shop, reading, stage, source, target)
    if depth > machines or machines > FEW_MACHINES:
        _serve_any(shop, reading, stage, source, target)
    elif machines > 3:
        _serve_few(shop, reading, stage, source, target, FEW_MACHINES)
    else:
        _serve_few(shop, reading, stage, source, target, 3)
    for place in range(depth):
        store(shop.streams, target + (count + place) * LANES, load(shop.held, place * LANES))


@kernel
def _propose(moves: Int64s, count: int, stages: int, operation_share: float, state: Ints) -> None:
    """A move takes a stage's entry from one place to another, in steps of 1 (insertion) or in one (swap)."""
    for lane in range(LANES):
        stage = 0
        here = int(uniform(state) * count)
        if uniform(state) < END_SHARE:
            here = int(uniform(state) * min(count, END_JOBS))
            here = count - 1 - here if uniform(state) < 0.5 else here
        there = int(uniform(state) * (count - 1))
        there += there >= here
        if uniform(state) < operation_share:
            stage = 1 + int(uniform(state) * (stages - 1))
            reach = 1 + int(uniform(state) * uniform(state) * OPERATION_REACH)
            there = min(here + reach, count - 1) if here < count - 1 else here - 1
        if uniform(state) < 0.5:
            here, there = there, here
        moves[lane, 0] = stage
        moves[lane, 1] = here
        moves[lane, 2] = there
        moves[lane, 3] = there - here if uniform(state) < SWAP_SHARE else 1 if there > here else -1


@kernel
def _decode(shop: StageTables, reading: Int64s, moves: Int64s) -> None:
    """Decode each lane with its move made, and note how far that departs from the order of arrival."""
    streams = shop.streams
    for job in range(reading.shape[1]):
        store(streams, shop.offsets[0] + job * LANES, keys(job))
    for stage in range(reading.shape[0]):
        for lane in range(LANES):
            if moves[lane, 0] == stage:
                here = moves[lane, 1]
                there = moves[lane, 2]
                step = moves[lane, 3]
                column = shop.offsets[stage & 1] + lane
                slot = reading[stage, here]
                carried = streams[column + slot * LANES]
                departure = abs(slot - there) - abs(slot - here)
                while here != there:
                    following = reading[stage, np.uint64(here + step)]
                    streams[np.uint64(column + slot * LANES)] = streams[np.uint64(column + following * LANES)]
                    departure += abs(following - here) - abs(following - here - step)
                    slot = following
                    here = here + step
                streams[column + slot * LANES] = carried
                moves[lane, 4] = departure if stage else 0
        serve(shop, reading, stage)


@kernel
def anneal(
    shop: StageTables,
    reading: Int64s,
    best: Int64s,
    scores: Floats,
    moves: Int64s,
    state: Ints,
    batches: int,
    temperature: float,
    operation_share: float,
) -> None:
    """Try `batches` times LANES moves, and make the first acceptable one of each batch."""
    stages, count = reading.shape
    depth = shop.depths[stages - 1]
    held = shop.held
    last = min(shop.machines[stages - 1], count)
    for _ in range(batches):
        _propose(moves, count, stages, operation_share, state)
        _decode(shop, reading, moves)
        threshold = scores[COST] - temperature * math.log(uniform(state) + 1e-300)
        chosen = -1
        record = False
        for lane in range(LANES):
            ends = 0
            for place in range(depth - last, depth):
                ends += held[place * LANES + lane] >> shop.job_bits
            makespan = held[(depth - 1) * LANES + lane] >> shop.job_bits
            cost = MEAN_END_WEIGHT * ends / last + (1 - MEAN_END_WEIGHT) * makespan
            if makespan < scores[MAKESPAN]:
                chosen = lane
                record = True
                scores[COST] = cost
                scores[MAKESPAN] = makespan
            elif chosen < 0 and cost + DEPARTURE_COST * temperature * moves[lane, 4] <= threshold:
                chosen = lane
                scores[COST] = cost
        if chosen >= 0:
            stage = moves[chosen, 0]
            here = moves[chosen, 1]
            there = moves[chosen, 2]
            step = moves[chosen, 3]
            carried = reading[stage, here]
            for place in range(here, there, step):
                reading[stage, place] = reading[stage, place + step]
            reading[stage, there] = carried
        for stage in range(stages if record else 0):
            for place in range(count):
                best[stage, place] = reading[stage, place]
