"""Bounds on the makespan of one job order. They ignore set-ups, which only delay it."""

import base64

import numpy as np

from schedcert.plain.basics import Array, Json, Work, listed, need, rounded_up, whole
from schedcert.plain.shop import Shop
from schedcert.plain.stages import machine_counts, stage_times

# The most numbers that the children of one batch of cases can take.
BATCH_SIZE = 10**8


def one_order_times(shop: Shop) -> list[list[int]]:
    """In a plain flow shop some best schedule has one order on the first two machines, and the last two."""
    times, is_bare = stage_times(shop), not any(shop.release) and not shop.setups
    is_short = shop.routing == "flow" and machine_counts(shop) in ([1], [1, 1], [1, 1, 1])
    is_short &= all(map(all, times))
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


def grown(cases: Array, columns: Array, bits: Array, p: Array, release: Array, horizon: int) -> Array:
    """Put each free job at the front (bit 0) or the back (bit 1), unless the order must pass the horizon.
    A case is a column: by machine the length of its front, that of its back and the work left; then 1 for
    each free job. Returns the children, and their columns in order of parent and job."""
    m, children, parents = len(p), [], []
    for end, route in enumerate((range(m), range(m)[::-1])):
        case = cases.take(columns[here := np.flatnonzero(bits == end)], axis=1)
        own, other, work = (case[m * part : m * part + m] for part in (end, 1 - end, 2))
        fits, clock = case[3 * m :] > 0, np.repeat(release[:, None] * (1 - end), len(here), axis=1)
        for k in route:
            fits &= np.maximum(clock, own[k], out=clock) <= horizon - work[k] - other[k]
            clock += p[k, :, None]
        job, parent = np.divmod(np.flatnonzero(fits & (clock + release[:, None] * end <= horizon)), len(here))
        child, times, clock = case.take(parent, axis=1), p.take(job, axis=1), release[job] * (1 - end)
        for k in route:
            clock = child[m * end + k] = np.maximum(clock, child[m * end + k]) + times[k]
        child[2 * m : 3 * m] -= times
        child[3 * m + job, np.arange(len(job))] = 0
        need(child[3 * m :].any(axis=0).all(), "some order ends by the horizon")
        children.append(child)
        parents.append(here[parent].astype(np.min_scalar_type(len(bits))))
    return np.hstack(children), np.argsort(np.concatenate(parents), kind="stable")


def end_tree(shop: Shop, certificate: Json) -> int:
    """Every order can be built from both ends, whichever end each case chooses. So if all cases die out, none
    ends by the horizon. Times are rounded down to the grid, which makes no order longer."""
    grid, horizon = whole(certificate, "grid", 1), whole(certificate, "horizon", 0, 2**48)
    p, release = np.array(one_order_times(shop), object) // grid, np.array(shop.release, object) // grid
    if max(*p.sum(axis=0), *(release + p.sum(axis=1))) > horizon:
        return (horizon + 1) * grid
    # No start passes the horizon by more than a job's release date and work.
    kind = np.int16 if horizon < 2**14 else np.int32 if horizon < 2**30 else np.int64
    p, release = p.T.astype(kind), release.astype(kind)
    top, *parts = (
        [np.frombuffer(base64.b64decode(level, validate=True), np.uint8) for level in listed(levels)]
        for levels in (certificate["top"], *listed(certificate["parts"]))
    )
    bit_count = sum(8 * len(level) for part in (top, *parts) for level in part)
    Work.ahead(4e-10 * bit_count * (shop.job_count + 40) * (len(p) + 4))

    def next_bits(level: Array, used: int, count: int) -> Array:
        need(used + count <= 8 * len(level), "a case has no bit")
        return np.unpackbits(level[used // 8 :][: count // 8 + 2], bitorder="little")[used % 8 :][:count]

    cases, columns = (
        np.array([[0] * 2 * len(p) + [*p.sum(axis=1)] + [1] * shop.job_count], kind).T,
        np.arange(1),
    )
    for level in top:
        need(len(level) == rounded_up(len(columns), 8), "a level has the wrong length")
        cases, columns = grown(cases, columns, next_bits(level, 0, len(columns)), p, release, horizon)
    need(parts, "there are no parts")
    at_once = 1 + BATCH_SIZE // (shop.job_count * len(cases))
    for first, levels in enumerate(parts):
        # Depth first, a batch at a time, which meets the cases of each depth in their order.
        used, waiting = [0] * len(levels), [(0, cases, columns[first :: len(parts)])]
        while waiting:
            depth, batch, left = waiting.pop()
            if count := min(len(left), at_once):
                need(depth < len(levels), "a case has no bit")
                bits = next_bits(levels[depth], used[depth], count)
                used[depth] += count
                children, order = grown(batch, left[:count], bits, p, release, horizon)
                waiting += [(depth, batch, left[count:]), (depth + 1, children, order)]
        need([len(level) for level in levels] == [rounded_up(n, 8) for n in used], "a level is too long")
    return (horizon + 1) * grid
