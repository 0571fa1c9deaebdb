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
    fits = free.copy()
    for end, route in enumerate((slice(None), slice(None, None, -1))):
        # With a column for each case, since numpy is fastest along rows.
        here = np.flatnonzero(bits == end)
        own, room = lengths[here, end].T.copy(), (horizon - work[here] - lengths[here, 1 - end]).T.copy()
        alive, clock = free[here].T.copy(), np.tile(release[:, None] * (1 - end), len(here))
        for k in range(p.shape[1])[route]:
            alive &= np.maximum(clock, own[k], out=clock) <= room[k]
            clock += p[:, k, None]
        fits[here] = (alive & (clock + release[:, None] * end <= horizon)).T
    parent, job = np.nonzero(fits)
    free, lengths = free[parent], lengths[parent]
    free[np.arange(len(job)), job] = False
    for end, route in enumerate((slice(None), slice(None, None, -1))):
        here = np.flatnonzero(bits[parent] == end)
        own, clock = lengths[here, end].T.copy(), release[job[here]] * (1 - end)
        for row, time in zip(own[route], p[job[here]].T[route], strict=True):
            clock = row[:] = np.maximum(clock, row) + time
        lengths[here, end] = own.T
    need(free.any(axis=1).all(), "some order ends by the horizon")
    return [free, lengths, work[parent] - p[job]]


def end_tree(shop: Shop, certificate: Json) -> int:
    """Every order can be built from both ends, whichever end each case chooses. So if all cases die out, none
    ends by the horizon. Times are rounded down to the grid, which makes no order longer."""
    grid, horizon = whole(certificate, "grid", 1), whole(certificate, "horizon", 0, 2**48)
    p, release = np.array(one_order_times(shop), object) // grid, np.array(shop.release, object) // grid
    if max(*p.sum(axis=0), *(release + p.sum(axis=1))) > horizon:
        return (horizon + 1) * grid
    # No start passes the horizon by more than a job's release date and work.
    kind = np.int16 if horizon < 2**14 else np.int32 if horizon < 2**30 else np.int64
    p, release = p.astype(kind), release.astype(kind)
    top, *parts = (
        [np.frombuffer(base64.b64decode(level, validate=True), np.uint8) for level in listed(levels)]
        for levels in (certificate["top"], *listed(certificate["parts"]))
    )
    bit_count = sum(8 * len(level) for part in (top, *parts) for level in part)
    Work.ahead(1.5e-9 * bit_count * (shop.n + 20) * p.shape[1])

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
