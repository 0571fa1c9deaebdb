"""Path relinking: tabu search from points between two good solutions."""

from collections.abc import Iterator

import numpy as np

from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.tabu import TabuSearch
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Int64s

Start = tuple[Int64s, Int64s, Int64s]
SLICE_SECONDS = 0.01
PATIENCE, MEMBERS, APART, NEAREST, SHAKE, BY_JOB = 5000, 8, 0.4, 0.3, 1.0, 0


def between(layout: Layout, one: Solution, other: Solution, generator: np.random.Generator) -> Start:
    """A blend of the starts keeps every order on which the two agree, and so every route."""
    share: float | Floats = generator.uniform(NEAREST, 1 - NEAREST)
    ranks = np.empty((2, layout.size))
    for row, each in zip(ranks, (one, other), strict=True):
        row[each.order] = np.arange(layout.size)
    if BY_JOB:
        share = np.clip(generator.uniform(-0.5, 1.5, len(layout.jobs)), 0, 1)[layout.job]
    order = np.argsort((1 - share) * ranks[0] + share * ranks[1], kind="stable")
    follows = generator.random(layout.size) < share
    return order, np.where(follows, other.choice, one.choice), np.where(follows, other.machine, one.machine)


def shaken(layout: Layout, solution: Solution, generator: np.random.Generator) -> Start:
    """Each job is shifted in time as a whole."""
    rank = np.argsort(solution.order)
    keys = rank + generator.random(len(layout.jobs))[layout.job] * layout.size * SHAKE
    return np.argsort(keys, kind="stable"), solution.choice, solution.machine


def relink(team: Team, elite: Elite, worker: int) -> Iterator[float]:
    layout, pace = team.layout, team.pace
    generator = np.random.default_rng([team.run.seed, worker])
    tabu = TabuSearch(layout, random_state(team.run.seed, worker))
    start = team.best.order, team.best.choice, team.best.machine
    if worker:
        start = shaken(layout, team.best, generator)
    while True:
        tabu.begin(*start, PATIENCE)
        while True:
            seconds = tabu.advance(SLICE_SECONDS)
            if tabu.value < team.best.value:
                team.keep(tabu.best())
            yield seconds
            if tabu.ended:
                break
        elite.add(tabu.best(), MEMBERS, APART * pace.left() / pace.total)
        members = elite.members
        if (best := team.best).value < min(each.value for each in members):
            start = best.order, best.choice, best.machine
        elif len(members) < MEMBERS:
            start = shaken(layout, team.best, generator)
        else:
            one, other = generator.choice(len(members), 2, replace=False)
            start = between(layout, members[one], members[other], generator)
        yield 3e-4
