"""Path relinking: local search from points between two good solutions."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.numbers import Int64s

# A piece of local search. It yields the nominal seconds of each slice, and returns the best that it met.
LocalSearch = Generator[float, None, Solution]

# At first, members must differ by this share of what unrelated ones do.
FIRST_DISTANCE_SHARE = 0.25
# What a child takes to make and to add to the pool.
SECONDS_PER_CHILD = 3e-4
SECONDS_PER_OPERATION = 4e-7


def _ranks(solution: Solution) -> Int64s:
    return np.argsort(solution.order)


def between(packed: PackedShop, one: Solution, other: Solution, generator: np.random.Generator) -> Solution:
    """Each job takes its place and machines from one parent, from the other, or from a blend of the two.

    Its starts give only an order, which keeps every route.
    """
    shares = np.clip(generator.uniform(-0.5, 1.5, len(packed.jobs)), 0, 1)[packed.job]
    ranks = np.rint((1 - shares) * _ranks(one) + shares * _ranks(other)).astype(np.int64)
    follows = generator.random(packed.size) < shares
    choice = np.where(follows, other.choice, one.choice)
    machine = np.where(follows, other.machine, one.machine)
    return Solution(math.inf, choice, machine, ranks)


def shaken(packed: PackedShop, solution: Solution, generator: np.random.Generator) -> Solution:
    """Each job is shifted as a whole; in an open shop, each operation."""
    shifts = generator.integers(packed.size, size=max(packed.size, len(packed.jobs)))
    ranks = _ranks(solution) + (shifts[: packed.size] if packed.is_open else shifts[packed.job])
    return Solution(math.inf, solution.choice, solution.machine, ranks)


def relink(
    team: Team,
    elite: Elite,
    improve: Callable[[Solution], LocalSearch],
    starts: list[Solution],
    search_count: float,
    generator: np.random.Generator,
) -> Iterator[float]:
    """Improve one start after another. The more searches there is time for, the larger is the pool."""
    packed = team.packed
    pace = team.pace
    capacity = int(np.clip(0.55 * math.sqrt(search_count), 2, 30))
    start, *waiting = starts
    while True:
        found = yield from improve(start)
        elite.add(found, capacity, FIRST_DISTANCE_SHARE * pace.left() / pace.total)
        members = elite.members
        if waiting:
            start = waiting.pop()
        elif team.best.value < min(each.value for each in members):
            start = team.best
        elif len(members) < capacity:
            start = shaken(packed, starts[generator.integers(len(starts))], generator)
        else:
            one, other = generator.choice(len(members), 2, replace=False)
            start = between(packed, members[one], members[other], generator)
        yield SECONDS_PER_CHILD + SECONDS_PER_OPERATION * packed.size
