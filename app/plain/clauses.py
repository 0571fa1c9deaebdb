"""The refutation of a value by clauses.

A schedule worth `refuted` or less would obey every arc and clause below, with all times rounded down to the
grid. Each step raises only a bound that these imply, so a contradiction shows that there is no such schedule.
Variable x has two sides: 2x is x, and 2x + 1 is 1 - x. A literal (side, v) says that the side is at least v.
"""

import base64
import zlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from schedcert.plain.basics import Json, Work, need, whole
from schedcert.plain.shop import Shop


class Rules:
    """A way is an operation on one machine, and a group holds ways that cannot overlap. An arc (guard, tail,
    head, length) says that head >= tail + length if the guard holds."""

    def __init__(self, shop: Shop, refuted: int, grid: int) -> None:
        self.low: list[int] = []
        count, is_open = len(shop.operations), shop.routing == "open"
        # Each operation's start, and then each job's end.
        for job in [each.job for each in shop.operations] + list(range(shop.n)):
            deadline = min(shop.horizon, shop.d[job] + refuted) if shop.w[job] else shop.horizon
            self.variable(shop.release[job] // grid, deadline // grid)
        self.time_sides, always = len(self.low), self.variable(1, 1)
        # A way is (start, length, taken). A pool's machines are alike, so its k-th visitor needs only k.
        groups, visitors, ways_of = defaultdict(list), [0] * len(shop.pools), []
        for at, operation in enumerate(shop.operations):
            machines, ways = [], []
            for pool in operation.times:
                visitors[pool] += 1
                machines += [(pool, k) for k in range(min(visitors[pool], shop.pools[pool].capacity))]
            for pool, k in machines:
                ways.append((2 * at, operation.times[pool] // grid, self.variable(len(machines) == 1, 1)))
                groups[pool, k].append(ways[-1])
            if is_open:
                groups[len(shop.pools), operation.job] += ways
            ways_of.append(ways)
        need(sum(len(ways) ** 2 for ways in groups.values()) <= 2_100_000, "the shop is too large")
        self.members: list[tuple[int, int, int]] = []
        self.group_of: list[range] = []
        pairs, first_start = [], defaultdict[int, int](int)
        for (pool, _), ways in sorted(groups.items()):
            distance, first = self.distances(shop, pool, ways, grid), len(self.members)
            # A member lasts for its least distance to another, so members still do not overlap.
            for a, (start, _, taken) in enumerate(ways):
                self.members.append((start, min(distance[a][:a] + distance[a][a + 1 :], default=0), taken))
            self.group_of += [range(first, len(self.members))] * len(ways)
            for a, b in combinations(range(len(ways)), 2):
                pairs.append((first + a, first + b, distance[a][b], distance[b][a]))
            for (_, _, taken), start in zip(ways, distance[-1], strict=True):
                first_start[taken] += start
        # precedes[a, b] is the side that says: both are taken, and a runs before b.
        self.precedes = {(a, b): self.variable(0, 1) for a, b, _, _ in pairs}
        self.arcs, loose = [], []
        for a, b, onward, back in pairs:
            (start_a, _, x), (start_b, _, y), ab = self.members[a], self.members[b], self.precedes[a, b]
            ba = self.precedes[b, a] = ab ^ 1 if self.low[x] and self.low[y] else self.variable(0, 1)
            self.arcs += [(ab, start_a, start_b, onward), (ba, start_b, start_a, back)]
            if ba != ab ^ 1:
                implied = [(order ^ 1, taken) for order in (ab, ba) for taken in (x, y)]
                loose.append([(x ^ 1, y ^ 1, ab, ba), *implied, (ab ^ 1, ba ^ 1)])
        nexts, every_way = [], [way for ways in ways_of for way in ways]
        for at, each in enumerate(shop.operations):
            nexts.append(2 * (count + each.job if is_open or each is shop.routes[each.job][-1] else at + 1))
            self.arcs.append((always, 2 * at, nexts[at], each.least // grid))
        self.arcs += [(taken, start, nexts[start // 2], length) for start, length, taken in every_way]
        truths = [tuple(taken for _, _, taken in ways) for ways in ways_of]
        truths += [six[which] for which in range(6) for six in loose]
        truths += [(a[2] ^ 1, b[2] ^ 1) for ways in ways_of for a, b in combinations(ways, 2)]
        self.clauses = [[(side, 1) for side in sides] for sides in truths]
        self.clauses += [[(taken ^ 1, 1), (start, first_start[taken])] for start, _, taken in every_way]

    def variable(self, least: int, most: int) -> int:
        self.low += [int(least), 1 - most]
        return len(self.low) - 2

    @staticmethod
    def distances(shop: Shop, pool: int, ways: list[tuple[int, int, int]], grid: int) -> list[list[int]]:
        """From one way's start (or time 0, in the last row) to a later one's, by the shortest chain through
        any others. So set-ups need not obey the triangle inequality."""
        jobs, lengths = [shop.operations[way[0] // 2].job for way in ways], [way[1] for way in ways]
        if pool == len(shop.pools) or shop.pools[pool].station not in shop.setups:
            return [[length] * len(ways) for length in (*lengths, 0)]
        direct = [[shop.setup(pool, before, job) // grid for job in jobs] for before in (*jobs, -1)]
        distance = np.array(direct, dtype=np.int64) + np.array([*lengths, 0])[:, None]
        for via in range(len(ways)):
            distance = np.minimum(distance, distance[:, via, None] + distance[via])
        return distance.tolist()


class Replay(Rules):
    """`low` has each side's lower bound, and `changes` what it was before the present entry."""

    is_contradicted = False

    def hold(self, side: int, value: int) -> None:
        if value > self.low[side] and not self.is_contradicted:
            self.changes.append((side, self.low[side]))
            self.low[side] = value
            self.is_contradicted = value + self.low[side ^ 1] > 1

    def arc(self, guard: int, tail: int, head: int, length: int) -> None:
        if self.low[tail] + length + self.low[head ^ 1] > 1:
            self.hold(guard ^ 1, 1)
        elif self.low[guard] == 1:
            self.hold(head, self.low[tail] + length)
            self.hold(tail ^ 1, self.low[head ^ 1] + length)

    def clause(self, literals: list[tuple[int, int]]) -> None:
        """If all literals but one are false, that one holds."""
        possible = [literal for literal in literals if literal[1] + self.low[literal[0] ^ 1] <= 1]
        if len(possible) <= 1:
            self.hold(*(possible or literals)[0])

    def window(self, target: int, mirror: int, numbers: Iterator[int]) -> None:
        """Of some ways of one group, the last ends no sooner than their first start plus their work. That is
        the target, if each other precedes it or must end sooner. In the mirror, time t is 1 - t."""
        low, (start, length, taken), group = self.low, self.members[target], self.group_of[target]
        named = sum(next(numbers) % 128 << shift for shift in range(0, len(group), 7))
        starts, latest_ends, work = [], [], length
        for member in (each for at, each in enumerate(group) if named >> at & 1 and each != target):
            other, time, is_taken = self.members[member]
            if low[self.precedes[(target, member) if mirror else (member, target)]] == 1:
                self.hold(taken, 1)
            elif low[is_taken] == 1:
                latest_ends.append(1 - low[other ^ mirror ^ 1] + time * (1 - mirror))
            else:
                continue
            starts.append(low[other ^ mirror] - time * mirror)
            work += time
        if latest_ends or not starts:
            starts.append(low[start ^ mirror] - length * mirror)
        end = min(starts) + work
        if all(latest < end for latest in latest_ends):
            self.clause([(taken ^ 1, 1), (start ^ mirror, end - length * (1 - mirror))])

    def refute(self, numbers: Iterator[int]) -> None:
        """An entry has literals and steps. If the steps contradict the literals' denials, they are a new
        clause. With no literals, what the steps conclude stays."""
        first_arc = 1 + 2 * len(self.members)
        first_clause = first_arc + len(self.arcs)
        while not self.is_contradicted:
            self.changes: list[tuple[int, int]] = []
            literals = []
            for _ in range(next(numbers)):
                side = next(numbers)
                value = 1 if side >= self.time_sides else 1 - next(numbers) if side % 2 else next(numbers)
                literals.append((side, value))
                self.hold(side ^ 1, 2 - value)
            while step := next(numbers):
                if step >= first_clause:
                    self.clause(self.clauses[step - first_clause])
                elif step >= first_arc:
                    self.arc(*self.arcs[step - first_arc])
                else:
                    self.window((step - 1) // 2, (step - 1) % 2, numbers)
            if literals:
                need(self.is_contradicted, "a clause does not follow from its steps")
                for side, value in reversed(self.changes):
                    self.low[side] = value
                self.clauses.append(literals)
                self.is_contradicted = False


def numbers_in(proof: bytes) -> Iterator[int]:
    """Seven bits a byte, lowest first. A byte's top bit says that another follows."""
    value = shift = 0
    for byte in proof:
        value, shift = value | (byte & 127) << shift, shift + 7
        if byte < 128:
            yield value
            value = shift = 0
        elif shift >= 35:
            break
    need(False, "the steps end with no contradiction")


def clauses(shop: Shop, certificate: Json) -> int:
    need(shop.is_max and shop.routing != "permutation" and shop.operations, "this kind does not apply here")
    refuted, grid = whole(certificate, "refuted"), whole(certificate, "grid", shop.horizon // 2**30 + 1)
    proof = zlib.decompressobj().decompress(base64.b64decode(certificate["steps"], validate=True), 2**26)
    Work.ahead(1.2e-6 * len(proof))
    replay = Replay(shop, refuted, grid)
    if all(replay.low[side] + replay.low[side + 1] <= 1 for side in range(0, len(replay.low), 2)):
        replay.refute(numbers_in(proof))
    return refuted + 1
