"""Nagamani and Chandrasekaran's hybrid particle swarm, whose particles are job orders."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.run import Run
from schedcert.heuristics.population import MemberEncoding, PopulationSearch
from schedcert.heuristics.shop.paper_encoding import JobOrders
from schedcert.heuristics.swarm import Swarm, fly
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import random_state, uniform
from schedcert.numeric.numbers import Int64s

State = NDArray[np.uint64]
# The chance that a crossover is the uniform one.
UNIFORM_CHANCE = {"both": 0.5, "uniform": 1.0, "right-corner": 0.0}


class MovableOrders(MemberEncoding, Protocol):
    def try_moves(self, order: Int64s, score: Any, interchange: bool, count: int, state: State) -> Any:
        """Make so many random moves in place, keeping those that do no harm. Returns the score."""


def hpso(run: Run[ShopInstance], *, decoder: str, **settings: Any) -> None:
    fly_orders(run, JobOrders(run, decoder), **settings)


def fly_orders(
    run: Run[Any],
    orders: MovableOrders,
    *,
    particles: int,
    w: float,
    c1: float,
    c2: float,
    c3: float,
    crossover: str,
    moves: int,
    rounds: int,
) -> None:
    state = random_state(run.seed, 1)
    search = PopulationSearch(run, orders)
    generator = np.random.default_rng([run.seed, 2])

    def local_search(order: Int64s) -> None:
        score = orders.scores(order[None])[0]
        for _ in range(rounds):
            before = score
            for interchange in (False, True):
                for some in search.batches(moves):
                    score = orders.try_moves(order, score, interchange, some.stop - some.start, state)
                    search.consider(order, score)
            if score == before:
                return

    def move(swarm: Swarm, rows: slice, leader: Int64s) -> None:
        positions = swarm.positions[rows]
        _update(positions, swarm.personal_bests[rows], leader, w, c1, c2, UNIFORM_CHANCE[crossover], state)
        for particle in np.flatnonzero(generator.random(len(positions)) < c3):
            local_search(positions[particle])

    fly(search, particles, move)


@kernel
def uniform_crossover(order: Int64s, other: Int64s, kept: NDArray[np.bool_]) -> None:
    """The `kept` jobs stay in place. The rest fill the gaps in the other parent's order."""
    source = 0
    for position in range(len(order)):
        if not kept[order[position]]:
            while kept[other[source]]:
                source += 1
            order[position] = other[source]
            source += 1


@kernel
def right_corner_crossover(order: Int64s, other: Int64s, first: int, last: int) -> None:
    """The block from `first` to `last` moves to the end. The rest come before, in the other's order."""
    kept = np.zeros(len(order), np.bool_)
    target = len(order)
    for position in range(last, first - 1, -1):
        target -= 1
        kept[order[position]] = True
        order[target] = order[position]
    target = 0
    for job in other:
        if not kept[job]:
            order[target] = job
            target += 1


@kernel
def _block(count: int, state: State) -> tuple[int, int]:
    one = int(uniform(state) * count)
    two = (one + 1 + int(uniform(state) * (count - 1))) % count
    return min(one, two), max(one, two)


@kernel
def _cross(order: Int64s, other: Int64s, uniform_chance: float, state: State) -> None:
    if uniform(state) < uniform_chance:
        kept = np.zeros(len(order), np.bool_)
        for job in order:
            kept[job] = uniform(state) < 0.5
        uniform_crossover(order, other, kept)
    else:
        first, last = _block(len(order), state)
        right_corner_crossover(order, other, first, last)


@kernel
def _update(
    orders: Int64s,
    personal_bests: Int64s,
    leader: Int64s,
    w: float,
    c1: float,
    c2: float,
    uniform_chance: float,
    state: State,
) -> None:
    """The paper's equation 3: invert a block, cross with the personal best, cross with the swarm's best."""
    for particle in range(len(orders)):
        order = orders[particle]
        if uniform(state) < w:
            first, last = _block(len(order), state)
            while first < last:
                order[first], order[last] = order[last], order[first]
                first += 1
                last -= 1
        if uniform(state) < c1:
            _cross(order, personal_bests[particle], uniform_chance, state)
        if uniform(state) < c2:
            _cross(order, leader, uniform_chance, state)
