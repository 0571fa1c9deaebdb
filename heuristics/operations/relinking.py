"""Path relinking: local search from points between two good solutions."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.numbers import Int64s

# A piece of local search. It yields the nominal seconds of each slice, and returns the best that it met.
Descent = Generator[float, None, Solution]

# At first, members must differ by this share of what unrelated ones do.
APART = 0.25
# What a child takes to make and to add to the pool.
SECONDS_PER_CHILD, SECONDS_PER_OPERATION = 3e-4, 4e-7


def _ranks(solution: Solution) -> Int64s:
    return np.argsort(solution.order)


def between(layout: Layout, one: Solution, other: Solution, generator: np.random.Generator) -> Solution:
    """Each job takes its place and machines from one parent, from the other, or from a blend of the two.

    Its starts give only an order, which keeps every route.
    """
    shares = np.clip(generator.uniform(-0.5, 1.5, len(layout.jobs)), 0, 1)[layout.job]
    ranks = np.rint((1 - shares) * _ranks(one) + shares * _ranks(other)).astype(np.int64)
    follows = generator.random(layout.size) < shares
    choice, machine = (
        np.where(follows, other.choice, one.choice),
        np.where(follows, other.machine, one.machine),
    )
    return Solution(math.inf, choice, machine, ranks)


def shaken(layout: Layout, solution: Solution, generator: np.random.Generator) -> Solution:
    """Each job is shifted as a whole; in an open shop, each operation."""
    shifts = generator.integers(layout.size, size=max(layout.size, len(layout.jobs)))
    ranks = _ranks(solution) + (shifts[: layout.size] if layout.is_open else shifts[layout.job])
    return Solution(math.inf, solution.choice, solution.machine, ranks)


def relink(
    team: Team,
    elite: Elite,
    improve: Callable[[Solution], Descent],
    starts: list[Solution],
    descents: float,
    generator: np.random.Generator,
) -> Iterator[float]:
    """`descents` is about how many there is time for. The more, the larger the pool."""
    layout, pace = team.layout, team.pace
    room = int(np.clip(0.55 * math.sqrt(descents), 2, 30))
    start, *waiting = starts
    while True:
        found = yield from improve(start)
        elite.add(found, room, APART * pace.left() / pace.total)
        members = elite.members
        if waiting:
            start = waiting.pop()
        elif team.best.value < min(each.value for each in members):
            start = team.best
        elif len(members) < room:
            start = shaken(layout, starts[generator.integers(len(starts))], generator)
        else:
            one, other = generator.choice(len(members), 2, replace=False)
            start = between(layout, members[one], members[other], generator)
        yield SECONDS_PER_CHILD + SECONDS_PER_OPERATION * layout.size
