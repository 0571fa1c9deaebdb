"""The proof for a tiny shop: try every order."""

from functools import cache

from schedcert.plain.basics import Json, Work, need, whole
from schedcert.plain.shop import REGULAR, Shop

# Of each pool in use: when each of its machines is free, and its last job.
InUse = dict[int, tuple[list[int], int]]


def every_order(shop: Shop, certificate: Json) -> int:
    """Take a schedule's operations in order of start, each as early as its job, its pool and its set-up
    allow. That delays none, and can be repeated until nothing changes. So some best schedule is built by
    rising start, or in a permutation job by job. Give up on an order once the jobs alone reach the value."""
    value, operations, is_open = whole(certificate, "value"), shop.operations, shop.routing == "open"
    need(shop.objective in REGULAR and len(operations) <= 24, "this kind says nothing of this problem")
    # Of an operation's n fastest pools without set-ups, one is used by none of the other n - 1 operations.
    ways = []
    for each in operations:
        bare = [pool for pool in each.times if shop.pools[pool].station not in shop.setups]
        slow = set(sorted(bare, key=each.times.__getitem__)[len(operations) :])
        ways.append({pool: time for pool, time in each.times.items() if pool not in slow})
    # Of idle pools that are alike for every operation, one is enough to try.
    likeness = {k: (shop.pools[k].station, *(each.get(k) for each in ways)) for way in ways for k in way}
    jobs = [each.job for each in operations]

    @cache
    def detour(at: int, pool: int) -> int:
        """The least time from another operation's start on the pool to this one's."""
        others = [other for other, each in enumerate(ways) if other != at and pool in each]
        gaps = (ways[other][pool] + shop.setup(pool, jobs[other], jobs[at]) for other in others)
        return min(gaps, default=shop.horizon + 1)

    def state(in_use: InUse, pool: int) -> tuple[list[int], int]:
        return in_use.get(pool) or ([0] * shop.pools[pool].capacity, -1)

    def soonest_ends(left: list[int], ready: list[int], in_use: InUse, now: int) -> list[int]:
        ends, busy = list(ready), [max(each, now) for each in ready]
        for at in left:
            job, finishes = jobs[at], []
            for pool, time in ways[at].items():
                (free, *_), last = state(in_use, pool)
                start = min(free + shop.setup(pool, last, job), max(free, now) + detour(at, pool))
                finishes.append(max(start, now, ready[job] if is_open else ends[job]) + time)
            busy[job] += operations[at].least
            ends[job] = max(ends[job], min(finishes), busy[job])
        return ends

    def search(left: list[int], ready: list[int], in_use: InUse, now: int, latest: int) -> None:
        Work.ahead(1e-5 + 2e-6 * sum(len(ways[at]) for at in left), is_all=False)
        if shop.value(soonest_ends(left, ready, in_use, now)) >= value:
            return
        need(left, "some order gives a schedule below the value")
        nexts = [at for at in left if is_open or at - 1 not in left or jobs[at - 1] != jobs[at]]
        if shop.routing == "permutation":
            nexts = [at for at in nexts if operations[at].step] or nexts
        for at in nexts:
            job, rest = jobs[at], [other for other in left if other != at]
            idle = {likeness[pool]: pool for pool in ways[at] if pool not in in_use}
            for pool in [*idle.values(), *(pool for pool in ways[at] if pool in in_use)]:
                (free, *others), last = state(in_use, pool)
                start = max(ready[job], free + shop.setup(pool, last, job))
                end, is_timed = start + ways[at][pool], shop.routing != "permutation"
                if not is_timed or (start, at) > (now, latest):
                    after = in_use | {pool: (sorted([end, *others]), job)}
                    search(rest, [*ready[:job], end, *ready[job + 1 :]], after, start * is_timed, at)

    search(list(range(len(operations))), shop.release, {}, 0, -1)
    return value
