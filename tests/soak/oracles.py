"""Optima of tiny instances, from their definitions. Nothing here imports the product."""

from fractions import Fraction
from itertools import pairwise, permutations, product
from math import lcm


def single_score(order, objective):
    now = completion = tardy_sum = early_sum = most_tardy = most_early = late = 0
    for p, d, w, h in order:
        now += p
        completion += w * now
        if now > d:
            tardy_sum, most_tardy, late = tardy_sum + w * (now - d), max(most_tardy, w * (now - d)), late + w
        else:
            early_sum, most_early = early_sum + h * (d - now), max(most_early, h * (d - now))
    return {
        "composite": (completion + most_tardy + most_early,),
        "lex": (completion, most_tardy, most_early),
        "weighted-tardiness": (tardy_sum,),
        "late-jobs": (late,),
        "earliness-tardiness": (tardy_sum + early_sum,),
        "weighted-completion": (completion,),
    }[objective]


def single_optimum(jobs, objective):
    return min(single_score(order, objective) for order in set(permutations(jobs)))


def shop_optimum(times, machines, routing):
    """Every order of the operations, each started as soon as its job and a machine are free."""
    left = frozenset((job, stage) for job, row in enumerate(times) for stage, time in enumerate(row) if time)
    states = {(left, (0,) * len(times), tuple((0,) * min(count, len(times)) for count in machines))}
    for _ in left:
        reached = set()
        for waiting, ready, free in states:
            # In a flow shop no stage depends on a later one, so they can be laid out one by one.
            first = min(stage for _, stage in waiting)
            for job, stage in waiting:
                if routing == "open" or stage == first:
                    end = max(ready[job], free[stage][0]) + times[job][stage]
                    rest = waiting - {(job, stage)}
                    ends = tuple(sorted((end, *free[stage][1:]))) if any(s == stage for _, s in rest) else ()
                    jobs = (*ready[:job], end, *ready[job + 1 :])
                    reached.add((rest, jobs, (*free[:stage], ends, *free[stage + 1 :])))
        states = reached
    return min(max(ready) for _, ready, _ in states)


def least_cost(cost, rows):
    """The least `cost` over variables and rows that are all at least zero, or None.

    Each is a list of whole numbers, its constant first. This is the dual simplex method with Bland's rule.
    """
    table, divisor = [*rows, cost], 1
    outside, basis = list(range(len(cost))), list(range(len(cost), len(cost) + len(rows)))
    while short := [at for at, row in enumerate(table[:-1]) if row[0] < 0]:
        at = min(short, key=basis.__getitem__)
        row = table[at]
        columns = [column for column in range(1, len(row)) if row[column] > 0]
        if not columns:
            return None
        column = min(columns, key=lambda each: (Fraction(table[-1][each], row[each]), outside[each]))
        pivot = row[column]
        for number, other in enumerate(table):
            factor = other[column]
            table[number] = [(a * pivot - factor * b) // divisor for a, b in zip(other, row, strict=True)]
            table[number][column] = factor
        table[at] = [-value for value in row]
        table[at][column], divisor = divisor, pivot
        basis[at], outside[column] = outside[column], basis[at]
    return Fraction(table[-1][0], divisor)


def curve_at(points, distance):
    if distance <= 0:
        return 0
    pieces = list(pairwise(points))
    (left, low), (right, high) = next((each for each in pieces if distance <= each[1][0]), pieces[-1])
    return low + Fraction(high - low, right - left) * (distance - left)


def convex_stretches(run):
    """The run's penalty against its start, cut where it is not convex: (from, to, its lines) for each."""
    low, high, opens, on_time = run.earliest, run.latest, run.window_start, run.window_end - run.p

    def sides(start):
        return start, curve_at(run.early, opens - start), curve_at(run.late, start - on_time)

    bends = {low, high, *(opens - x for x, _ in run.early), *(on_time + x for x, _ in run.late)}
    knots = [sides(start) for start in sorted(bends) if low <= start <= high]
    for (left, early, late), (right, next_early, next_late) in list(pairwise(knots)):
        if early > late and next_early < next_late:
            share = Fraction(early - late) / (early - late + next_late - next_early)
            knots.append(sides(left + (right - left) * share))
    points = sorted((start, max(early, late)) for start, early, late in knots)
    stretches = [] if low != high else [[low, high, [(0, points[0][1])]]]
    for (left, here), (right, there) in pairwise(points):
        slope = Fraction(there - here) / (right - left)
        if not stretches or slope < stretches[-1][2][-1][0]:
            stretches.append([left, right, []])
        stretches[-1][1] = right
        stretches[-1][2].append((slope, here - slope * left))
    return stretches


def cyclic_optimum(cycles, waits, objective):
    """A linear program for each choice of a convex stretch for every run. None if there is no schedule."""
    runs, width = [run for cycle in cycles for run in cycle], len(waits)
    count = len(runs)
    by_cycle = [range(first, first + width) for first in range(0, count, width)]
    # The objective is a sum of terms, each the largest of some sums of penalties.
    terms = {
        "total": [[range(count)]],
        "max": [[[at] for at in range(count)]],
        "cycle-max": [[[at] for at in cycle] for cycle in by_cycle],
        "worst-cycle": [by_cycle],
    }[objective]

    def row(constant, factors):
        """The variables are each start less its earliest, each penalty, and each term."""
        values = [constant, *(factors.get(at, 0) for at in range(2 * count + len(terms)))]
        common = lcm(*(value.denominator for value in values))
        return [int(value * common) for value in values]

    rows = [
        row(0, {2 * count + term: 1} | {count + at: -1 for at in group})
        for term, groups in enumerate(terms)
        for group in groups
    ]
    for at in range(width, count):
        for before in (at - at % width - width + machine for machine in waits[at % width]):
            rows.append(row(runs[at].earliest - runs[before].earliest - runs[before].p, {at: 1, before: -1}))
    choices = [
        [
            [row(run.earliest - low, {at: 1}), row(high - run.earliest, {at: -1})]
            + [row(-base - slope * run.earliest, {count + at: 1, at: -slope}) for slope, base in set(lines)]
            for low, high, lines in convex_stretches(run)
        ]
        for at, run in enumerate(runs)
    ]
    cost = row(0, {2 * count + term: 1 for term in range(len(terms))})
    values = (
        least_cost(cost, rows + [each for part in choice for each in part]) for choice in product(*choices)
    )
    return min((value for value in values if value is not None), default=None)
