"""Bounds on the makespan of one job order. They ignore set-ups, which only delay it."""

import base64

import numpy as np

from schedcert.plain.basics import Array, Json, Work, listed, need, rounded_up, whole
from schedcert.plain.shop import Shop
from schedcert.plain.stages import stage_times


def one_order_times(shop: Shop) -> list[list[int]]:
    """In a plain flow shop some best schedule has one order on the first two machines, and the last two."""
    times, is_bare = stage_times(shop), not any(shop.release) and not shop.setups
    is_short = (
        shop.routing == "flow" and shop.machine_counts in ([1], [1, 1], [1, 1, 1]) and all(map(all, times))
    )
    need(shop.routing == "permutation" or (is_bare and is_short), "this kind needs one job order")
    return times


def machine_pair(shop: Shop, certificate: Json) -> int:
    """Let only two machines make jobs wait. Johnson's rule, with the time between them added, is best."""
    times, first = one_order_times(shop), whole(certificate, "first")
    second = whole(certificate, "second", first + 1, len(times[0]) - 1)
    jobs = [(row[first], sum(row[first + 1 : second]), row[second]) for row in times]
    jobs.sort(key=lambda job: (0, job[0] + job[1]) if job[0] < job[2] else (1, -job[2] - job[1]))
    one, other = min(date + sum(row[:first]) for date, row in zip(shop.release, times, strict=True)), 0
    for a, between, b in jobs:
        one += a
        other = max(other, one + between) + b
    return other + min(sum(row[second + 1 :]) for row in times)


def grown(cases: list[Array], bits: Array, p: Array, release: Array, horizon: int) -> list[Array]:
    """Put each free job at the front (bit 0) or the back (bit 1), unless the order must pass the horizon.
    A case has its free jobs, and on each machine the length of its front and back, and the work left."""
    free, lengths, work = cases
    fits, machines = free.copy(), range(p.shape[1])
    for end, route in enumerate((machines, machines[::-1])):
        own, room = lengths[bits == end, end], horizon - (work + lengths[:, 1 - end])[bits == end]
        alive, ready = free[bits == end], release * (1 - end)
        for k in route:
            start = np.maximum(ready, own[:, k, None])
            alive &= start <= room[:, k, None]
            ready = start + p[:, k]
        fits[bits == end] = alive & (ready + release * end <= horizon)
    parent, job = np.nonzero(fits)
    child, ends = np.arange(len(job)), bits[parent]
    free, lengths, ready = free[parent], lengths[parent], release[job] * (1 - ends)
    free[child, job] = False
    for step in machines:
        at = np.where(ends, machines[-1] - step, step)
        ready = lengths[child, ends, at] = np.maximum(ready, lengths[child, ends, at]) + p[job, at]
    need(free.any(axis=1).all(), "some order ends by the horizon")
    return [free, lengths, work[parent] - p[job]]


def end_tree(shop: Shop, certificate: Json) -> int:
    """Every order can be built from both ends, whichever end each case chooses. So if all cases die out, none
    ends by the horizon. Times are rounded down to the grid, which makes no order longer."""
    grid, horizon = whole(certificate, "grid", 1), whole(certificate, "horizon", 0, 2**48)
    p, release = np.array(one_order_times(shop), object) // grid, np.array(shop.release, object) // grid
    if max(*p.sum(axis=0), *(release + p.sum(axis=1))) > horizon:
        return (horizon + 1) * grid
    p, release = (each.astype(np.int32 if horizon < 2**29 else np.int64) for each in (p, release))
    top, *parts = (
        [np.frombuffer(base64.b64decode(level, validate=True), np.uint8) for level in listed(levels)]
        for levels in (certificate["top"], *listed(certificate["parts"]))
    )
    Work.ahead(
        sum(8 * len(level) for part in (top, *parts) for level in part) * (shop.n + 20) * p.shape[1] * 3e-9
    )

    def next_bits(level: Array, used: int, count: int) -> Array:
        need(used + count <= 8 * len(level), "a case has no bit")
        places = np.arange(used, used + count)
        return level[places // 8] >> places % 8 & 1

    cases = [
        np.ones((1, shop.n), bool),
        np.zeros((1, 2, p.shape[1]), p.dtype),
        p.sum(axis=0, dtype=p.dtype)[None],
    ]
    for level in top:
        need(len(level) == rounded_up(len(cases[0]), 8), "a level has the wrong length")
        cases = grown(cases, next_bits(level, 0, len(cases[0])), p, release, horizon)
    need(parts, "there are no parts")
    at_once = 1 + 10**5 // shop.n
    for first, levels in enumerate(parts):
        # Depth first, a batch at a time, which meets the cases of each depth in their order.
        used, waiting = [0] * len(levels), [(0, [each[first :: len(parts)] for each in cases])]
        while waiting:
            depth, batch = waiting.pop()
            if count := min(len(batch[0]), at_once):
                need(depth < len(levels), "a case has no bit")
                bits = next_bits(levels[depth], used[depth], count)
                used[depth] += count
                children = grown([each[:count] for each in batch], bits, p, release, horizon)
                waiting += [(depth, [each[count:] for each in batch]), (depth + 1, children)]
        need([len(level) for level in levels] == [rounded_up(n, 8) for n in used], "a level is too long")
    return (horizon + 1) * grid
