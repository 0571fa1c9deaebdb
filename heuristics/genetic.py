"""The genetic loop of the cyclic and the single-machine paper."""

from collections.abc import Callable

import numpy as np

from schedcert.heuristics.population import Members, PopulationSearch, Scores
from schedcert.numeric.numbers import Int64s

# From scores in rising order, the positions of so many parents. Neighbours mate.
Select = Callable[[Scores, int], Int64s]
# Turns parents into children, in place.
Operator = Callable[[Members], None]


def evolve(
    search: PopulationSearch, population: int, elite: int, select: Select, cross: Operator, mutate: Operator
) -> None:
    """Each generation keeps its `elite` best, and fills the other places with crossed, mutated parents."""
    with search:
        members, scores = search.populate(population)
        elite = min(elite, population - 1)
        pairs = (population - elite + 1) // 2
        for _ in search.iterations():
            ranking = np.argsort(scores, kind="stable")
            chosen = np.concatenate([ranking[:elite], ranking[select(scores[ranking], population - elite)]])
            members = members[chosen]
            scores = scores[chosen]
            for batch in search.batches(pairs, 2 * search.encoding.work):
                rows = slice(elite + 2 * batch.start, elite + 2 * batch.stop)
                cross(members[rows])
                mutate(members[rows])
                scores[rows] = search.evaluate(members[rows])


def roulette(generator: np.random.Generator) -> Select:
    """Each parent is drawn with a chance in proportion to 1 / score."""

    def select(scores: Scores, count: int) -> Int64s:
        chances = scores[0] / scores if scores[0] else scores == 0
        wheel = np.cumsum(chances.astype(np.float64))
        return np.searchsorted(wheel, generator.random(count) * wheel[-1])

    return select
