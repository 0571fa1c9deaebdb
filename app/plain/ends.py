"""Bounds on the makespan of one job order. They ignore set-ups, which only delay it."""

import base64
from typing import NamedTuple

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, listed, need, rounded_up, whole
from schedcert.plain.shop import Shop
from schedcert.plain.stages import machine_counts, stage_times

# The most numbers that the children of one batch of cases can take.
BATCH_SIZE = 10**8
# A case's bit says at which end of the order its next job goes.
FRONT = 0
BACK = 1


def one_order_times(shop: Shop) -> list[list[int]]:
    """In a plain flow shop some best schedule has one order on the first two machines, and on the last two.
    So up to three machines have one order."""
    times = stage_times(shop)
    is_plain = shop.routing == "flow" and not any(shop.release) and not shop.setups
    skips_nothing = all(all(row) for row in times)
    is_short = machine_counts(shop) in ([1], [1, 1], [1, 1, 1])
    has_one_order = shop.routing == "permutation" or (is_plain and skips_nothing and is_short)
    need(has_one_order, "this kind needs one job order")
    return times


def machine_pair(shop: Shop, certificate: Json) -> int:
    """The two-machine bound (Lageweg, Lenstra and Rinnooy Kan).

    Let only two machines make jobs wait, so that those between are mere lags. No order gets longer, and
    Johnson's rule, with the lag added to both times, gives the shortest.
    """
    times = one_order_times(shop)
    first = whole(certificate, "first")
    second = whole(certificate, "second", first + 1, len(times[0]) - 1)

    def lag(row: list[int]) -> int:
        return sum(row[first + 1 : second])

    leading = [row for row in times if row[first] < row[second]]
    trailing = [row for row in times if row[first] >= row[second]]
    leading.sort(key=lambda row: row[first] + lag(row))
    trailing.sort(key=lambda row: row[second] + lag(row), reverse=True)
    first_free = min(release + sum(row[:first]) for release, row in zip(shop.release, times, strict=True))
    second_free = 0
    for row in leading + trailing:
        first_free += row[first]
        second_free = max(second_free, first_free + lag(row)) + row[second]
    return second_free + min(sum(row[second + 1 :]) for row in times)


class CaseBatch(NamedTuple):
    """Some cases of one depth. In their order, they are these columns of the table."""

    table: Array
    columns: Array


class EndTree:
    """A case is a column of numbers. By machine it has the length of its front, that of its back, and the
    work of the free jobs. Then it has a 1 for each job that is free."""

    def __init__(self, times: Array, release: Array, target: int) -> None:
        # No start passes the target by more than a job's release date and work.
        self.kind = np.int16 if target < 2**14 else np.int32 if target < 2**30 else np.int64
        self.times = times.T.astype(self.kind)  # By machine and job.
        self.release = release.astype(self.kind)
        self.target = target
        self.machine_count, self.job_count = self.times.shape
        count = self.machine_count
        self.length_rows = {FRONT: slice(0, count), BACK: slice(count, 2 * count)}
        self.work_rows = slice(2 * count, 3 * count)
        self.free_rows = slice(3 * count, None)

    def root(self) -> CaseBatch:
        table = np.zeros((3 * self.machine_count + self.job_count, 1), self.kind)
        table[self.work_rows, 0] = self.times.sum(axis=1)
        table[self.free_rows] = 1
        return CaseBatch(table, np.arange(1))

    def children_at(self, end: int, table: Array) -> tuple[Array, Array]:
        """Put each free job at this end, unless the order must then pass the target. Returns the children's
        table, and each one's parent. Seen from the back, a job's release date is what must follow it."""
        no_time = np.zeros_like(self.release)
        machines = range(self.machine_count) if end == FRONT else range(self.machine_count)[::-1]
        head = self.release if end == FRONT else no_time
        tail = no_time if end == FRONT else self.release
        this_end = table[self.length_rows[end]]
        other_end = table[self.length_rows[BACK if end == FRONT else FRONT]]
        work = table[self.work_rows]

        # By job and case.
        fits = table[self.free_rows] > 0
        clock = np.repeat(head[:, None], table.shape[1], axis=1)
        for machine in machines:
            np.maximum(clock, this_end[machine], out=clock)
            fits &= clock <= self.target - work[machine] - other_end[machine]
            clock += self.times[machine, :, None]
        fits &= clock + tail[:, None] <= self.target

        jobs, parents = np.divmod(np.flatnonzero(fits), table.shape[1])
        children = table.take(parents, axis=1)
        times = self.times.take(jobs, axis=1)
        lengths = children[self.length_rows[end]]
        clock = head[jobs]
        for machine in machines:
            clock = np.maximum(clock, lengths[machine]) + times[machine]
            lengths[machine] = clock
        children[self.work_rows] -= times
        children[self.free_rows][jobs, np.arange(len(jobs))] = 0
        need(children[self.free_rows].any(axis=0).all(), "some order ends by the horizon")
        return children, parents

    def children(self, cases: CaseBatch, bits: Array) -> CaseBatch:
        """In order of parent, and then of job."""
        tables = []
        all_parents = []
        for end in (FRONT, BACK):
            here = np.flatnonzero(bits == end)
            table, parents = self.children_at(end, cases.table.take(cases.columns[here], axis=1))
            tables.append(table)
            all_parents.append(here[parents].astype(np.min_scalar_type(len(bits))))  # Narrow sorts faster.
        return CaseBatch(np.hstack(tables), np.argsort(np.concatenate(all_parents), kind="stable"))

    def close(self, cases: CaseBatch, levels: list[Array]) -> None:
        """Go depth first, a batch at a time. That meets the cases of each depth in their order."""
        at_once = 1 + BATCH_SIZE // (self.job_count * len(cases.table))
        bits_used = [0] * len(levels)
        waiting = [(0, cases)]
        while waiting:
            depth, (table, columns) = waiting.pop()
            count = min(len(columns), at_once)
            if count > 0:
                need(depth < len(levels), "a case has no bit")
                bits = bits_of(levels[depth], bits_used[depth], count)
                bits_used[depth] += count
                waiting.append((depth, CaseBatch(table, columns[count:])))
                waiting.append((depth + 1, self.children(CaseBatch(table, columns[:count]), bits)))
        for level, count in zip(levels, bits_used, strict=True):
            need(len(level) == rounded_up(count, 8), "a level is too long")


def levels_of(texts: Json) -> list[Array]:
    """A level has a bit for each case of one depth."""
    return [np.frombuffer(base64.b64decode(text, validate=True), np.uint8) for text in listed(texts)]


def bits_of(level: Array, first: int, count: int) -> Array:
    need(first + count <= 8 * len(level), "a case has no bit")
    byte, bit = divmod(first, 8)
    return np.unpackbits(level[byte : byte + count // 8 + 2], bitorder="little")[bit : bit + count]


def end_tree(shop: Shop, certificate: Json) -> int:
    """Branch and bound from both ends of the order (Potts), with the one-machine bound.

    Every order can be built from both ends, whichever end each case chooses. So if all cases die out, no
    order ends by the target. Times are rounded down to the grid, which makes no order longer.
    """
    grid = whole(certificate, "grid", 1)
    target = whole(certificate, "horizon", 0, 2**48)
    times = np.array(one_order_times(shop), object) // grid
    release = np.array(shop.release, object) // grid
    bound = (target + 1) * grid
    if times.sum(axis=0).max() > target or (release + times.sum(axis=1)).max() > target:
        return bound
    tree = EndTree(times, release, target)
    top = levels_of(certificate["top"])
    parts = [levels_of(part) for part in listed(certificate["parts"])]
    bit_count = sum(8 * len(level) for part in (top, *parts) for level in part)
    Forecast.add(4e-10 * bit_count * (tree.job_count + 40) * (tree.machine_count + 4))

    cases = tree.root()
    for level in top:
        need(len(level) == rounded_up(len(cases.columns), 8), "a level has the wrong length")
        cases = tree.children(cases, bits_of(level, 0, len(cases.columns)))
    need(parts, "there are no parts")
    # The cases below the top are dealt out to the parts in turn.
    for part, levels in enumerate(parts):
        tree.close(CaseBatch(cases.table, cases.columns[part :: len(parts)]), levels)
    return bound
