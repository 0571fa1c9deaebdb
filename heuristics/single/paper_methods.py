"""Chachan's genetic algorithm and particle swarm."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.run import Run
from schedcert.engine.single.sequencing import SingleRun
from schedcert.heuristics.genetic import evolve, roulette
from schedcert.heuristics.population import PopulationSearch, share_of
from schedcert.heuristics.single.paper_encoding import Orders, RankedKeys
from schedcert.heuristics.swarm import fly, velocity_rule
from schedcert.numeric.compiling import kernel
from schedcert.numeric.lanes import random_state, uniform
from schedcert.numeric.numbers import Int64s

GENERATIONS = 1000


def pso(run: SingleRun, **settings: Any) -> None:
    fly_keys(run, RankedKeys(run), **settings)


def ga(run: SingleRun, **settings: Any) -> None:
    evolve_orders(run, Orders(run), **settings)


def fly_keys(run: Run[Any], keys: RankedKeys, *, particles: int, speed: float, **velocity: float) -> None:
    search = PopulationSearch(run, keys, GENERATIONS)
    fly(search, particles, velocity_rule(search, top_speed=speed * keys.genes, **velocity))


def evolve_orders(
    run: Run[Any], orders: Orders, *, population: int, elite: float, crossover: float, mutation: float
) -> None:
    state = random_state(run.seed, 1)
    evolve(
        PopulationSearch(run, orders, GENERATIONS),
        population,
        share_of(population, elite),
        roulette(orders.generator),
        lambda parents: _cross(parents, crossover, state),
        lambda children: _mutate(children, mutation, state),
    )


@kernel
def order_crossover(kept: Int64s, other: Int64s, first: int, last: int, child: Int64s) -> None:
    """The child has `kept` from `first` to `last`. From there on, round the end, come the other's jobs."""
    count = len(kept)
    taken = np.zeros(count, np.bool_)
    for position in range(first, last + 1):
        child[position] = kept[position]
        taken[kept[position]] = True
    source = target = last
    for _ in range(count):
        source = source + 1 if source + 1 < count else 0
        if not taken[other[source]]:
            target = target + 1 if target + 1 < count else 0
            child[target] = other[source]


@kernel
def _cross(orders: Int64s, chance: float, state: NDArray[np.uint64]) -> None:
    count = orders.shape[1]
    for row in range(0, len(orders) - 1, 2):
        if uniform(state) < chance:
            one = int(uniform(state) * count)
            two = int(uniform(state) * count)
            mother = orders[row].copy()
            father = orders[row + 1].copy()
            order_crossover(mother, father, min(one, two), max(one, two), orders[row])
            order_crossover(father, mother, min(one, two), max(one, two), orders[row + 1])


@kernel
def _mutate(orders: Int64s, chance: float, state: NDArray[np.uint64]) -> None:
    """Swap two jobs, and shift all jobs round the end, each with the given chance."""
    count = orders.shape[1]
    for row in range(len(orders)):
        order = orders[row]
        if uniform(state) < chance:
            one = int(uniform(state) * count)
            two = (one + 1 + int(uniform(state) * (count - 1))) % count
            order[one], order[two] = order[two], order[one]
        if uniform(state) < chance:
            shift = 1 + int(uniform(state) * (count - 1))
            before = order.copy()
            for position in range(count):
                order[(position + shift) % count] = before[position]
