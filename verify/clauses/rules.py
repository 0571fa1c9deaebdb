"""What every schedule of a shop obeys, as the numbered rules that a refutation may cite.

Variable x has two sides: 2x bounds x from below, and 2x + 1 bounds 1 - x from below.
"""

from dataclasses import dataclass

import numpy as np

from schedcert.instances.operations import Operations, Pool
from schedcert.numeric.numbers import Int64s, Ints
from schedcert.verify.fields import afford

MAX_WAYS, MAX_PAIRS, MAX_SETUP_WORK = 10**5, 10**6, 10**9


@dataclass(frozen=True, eq=False)
class Rules:
    """`arcs` has rows of guard, tail, head and length; `members` of start, hold, truth, first pair,
    and the group's first member and end. `literals` holds a side and a value for each literal."""

    bound: Int64s
    time_sides: int
    arcs: Int64s
    clause_sizes: Int64s
    literals: Int64s
    members: Int64s


def _ways(operations: Operations) -> tuple[Int64s, list[tuple[Pool | None, list[int]]]]:
    """The choice of each way, and the groups of ways that cannot overlap, each with its pool if it has one.

    The machines of a pool are alike, so they can be numbered in the order of their first operations.
    """
    choices: list[int] = []
    seen = [0] * len(operations.pools)
    groups: dict[tuple[int, int], list[int]] = {}
    for choice, pool in enumerate(operations.pool.tolist()):
        seen[pool] += 1
        for machine in range(min(seen[pool], operations.pools[pool].capacity)):
            groups.setdefault((pool, machine), []).append(len(choices))
            choices.append(choice)
        afford(len(choices), MAX_WAYS)
    if operations.routing == "open":
        for way, job in enumerate(operations.job[operations.owner[choices]].tolist()):
            groups.setdefault((len(seen), job), []).append(way)
    pools = (*operations.pools, None)
    return np.array(choices, dtype=np.int64), [(pools[key[0]], groups[key]) for key in sorted(groups)]


def _distances(pool: Pool | None, jobs: Int64s, length: Int64s, grid: int) -> tuple[Ints, Ints]:
    """The least time from one member's start to a later one's, and from time 0, by any chain of members."""
    distance = np.repeat(length[:, None], len(jobs), axis=1)
    if pool is None or pool.setups is None or pool.first_setups is None:
        return distance, 0 * length
    distance += (pool.setups[jobs][:, jobs].astype(object) // grid).astype(np.int64)
    for via in range(len(jobs)):
        distance = np.minimum(distance, distance[:, [via]] + distance[via])
    first = (pool.first_setups[jobs].astype(object) // grid).astype(np.int64)
    return distance, np.minimum(first, (first[:, None] + distance).min(axis=0))


def _pairs_within(sizes: list[int]) -> Int64s:
    """Two rows: of runs of these sizes, every two places in one run, in rising order."""
    afford(sum(size * (size - 1) // 2 for size in sizes), MAX_PAIRS)
    later = np.repeat(np.cumsum(sizes), sizes) - np.arange(sum(sizes)) - 1
    one = np.repeat(np.arange(sum(sizes)), later)
    return np.array([one, one + 1 + np.arange(len(one)) - (np.cumsum(later) - later)[one]])


def rules_of(operations: Operations, deadlines: list[int], grid: int) -> Rules:
    """Every start and end is rounded down to the grid, and so is every length, which keeps each rule true."""

    def cells(times: Ints) -> Int64s:
        return (times.astype(object) // grid).astype(np.int64)

    count, jobs = len(operations), operations.job
    choice, groups = _ways(operations)
    sizes, members = [len(ways) for _, ways in groups], np.concatenate([ways for _, ways in groups])
    owner, length = operations.owner[choice], cells(operations.time[choice])
    way_counts, pair = np.bincount(owner), _pairs_within(sizes)
    first, second = members[pair]
    always = 2 * (count + len(deadlines))
    taken = always + 2 + 2 * np.arange(len(choice))
    is_optional = (way_counts[owner[first]] > 1) | (way_counts[owner[second]] > 1)
    forward = taken[-1] + 2 + 2 * np.arange(len(first))
    backward = np.where(is_optional, taken[-1] + 2 * len(first) + 2 * np.cumsum(is_optional), forward + 1)

    afford(sum(len(ways) ** 3 for pool, ways in groups if pool and pool.setups is not None), MAX_SETUP_WORK)
    gaps, holds, earliest = [], [], np.zeros(len(choice), dtype=np.int64)
    for pool, ways in groups:
        distance, from_zero = _distances(pool, jobs[owner[ways]], length[ways], grid)
        above = np.triu_indices(len(ways), 1)
        gaps.append(np.array([distance[above], distance.T[above]]))
        np.fill_diagonal(distance, distance.max() if len(ways) > 1 else 0)
        holds.append(distance.min(axis=1))
        earliest[ways] += from_zero
    (gap, back_gap), start = np.hstack(gaps), 2 * owner
    goes_on = np.append(jobs[1:] == jobs[:-1], False) & (operations.routing == "flow")
    after = 2 * np.where(goes_on, np.arange(1, count + 1), count + jobs)
    ordering = [forward, start[first], start[second], gap, backward, start[second], start[first], back_gap]
    arcs = [
        np.array(ordering).T.reshape(-1, 4),
        np.array([np.full(count, always), 2 * np.arange(count), after, cells(operations.shortest)]).T,
        np.array([taken, start, after[owner], length]).T,
    ]

    x, y, xy, yx = (side[is_optional] for side in (taken[first], taken[second], forward, backward))
    tables = [[x ^ 1, y ^ 1, xy, yx], [xy ^ 1, x], [xy ^ 1, y], [yx ^ 1, x], [yx ^ 1, y], [xy ^ 1, yx ^ 1]]
    tables.append(list(taken[_pairs_within(way_counts.tolist())] ^ 1))
    truths = np.concatenate([taken, *(np.array(table).T.ravel() for table in tables)])
    ones = np.ones_like(taken)
    literals = [np.array([truths, np.ones_like(truths)]), np.array([taken ^ 1, ones, start, earliest])]
    clause_sizes = [way_counts, *(np.full(len(table[0]), len(table)) for table in tables), 2 * ones]

    bound = np.zeros(taken[-1] + 2 + 2 * len(first) + 2 * len(x), dtype=np.int64)
    job_of = np.append(jobs, np.arange(len(deadlines)))
    bound[0:always:2] = cells(operations.release)[job_of]
    bound[1:always:2] = 1 - cells(np.array([max(each, -1) for each in deadlines], dtype=object))[job_of]
    bound[always] = bound[taken[way_counts[owner] == 1]] = 1
    first_pair, end = np.searchsorted(pair[0], np.arange(len(members))), np.repeat(np.cumsum(sizes), sizes)
    begin = end - np.repeat(sizes, sizes)
    return Rules(
        bound,
        always,
        np.vstack(arcs),
        np.concatenate(clause_sizes),
        np.concatenate([each.T.ravel() for each in literals]),
        np.array([start[members], np.concatenate(holds), taken[members], first_pair, begin, end]).T,
    )
