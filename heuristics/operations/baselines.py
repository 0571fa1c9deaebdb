"""The particle swarm and the genetic algorithm that papers on job shops commonly compare with."""

from functools import partial

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.heuristics.genetic import evolve
from schedcert.heuristics.operations.construction import construct
from schedcert.heuristics.operations.encoding import OperationLists, RandomKeys
from schedcert.heuristics.population import Members, PopulationSearch, Scores, share_of
from schedcert.heuristics.swarm import fly, velocity_rule
from schedcert.numeric.numbers import Int64s

GENERATIONS = 1000


def pso(run: WorkshopRun, *, particles: int, speed: float, **velocity: float) -> None:
    if not len(run.instance.operations):
        return construct(run)
    fly_keys(run, RandomKeys(run), particles, speed, velocity)


def fly_keys(
    run: WorkshopRun, keys: RandomKeys, particles: int, speed: float, velocity: dict[str, float]
) -> None:
    search = PopulationSearch(run, keys, GENERATIONS)
    fly(search, particles, velocity_rule(search, top_speed=speed, **velocity))


def ga(run: WorkshopRun, *, population: int, elite: float, crossover: float, mutation: float) -> None:
    if not len(run.instance.operations):
        return construct(run)
    evolve_lists(run, OperationLists(run), population, elite, crossover, mutation)


def evolve_lists(
    run: WorkshopRun, lists: OperationLists, population: int, elite: float, crossover: float, mutation: float
) -> None:
    def tournament(scores: Scores, count: int) -> Int64s:
        return lists.generator.integers(len(scores), size=(2, count)).min(axis=0)

    operators = partial(cross, lists, crossover), partial(mutate, lists, mutation)
    evolve(
        PopulationSearch(run, lists, GENERATIONS),
        population,
        share_of(population, elite),
        tournament,
        *operators,
    )


def cross(lists: OperationLists, chance: float, members: Members) -> None:
    """Some jobs keep their places, and the rest come in the mate's order (POX). Machine genes mix."""
    generator = lists.generator
    packed = lists.packed
    size = packed.size
    rows = 2 * np.flatnonzero(generator.random(len(members) // 2) < chance)
    one = members[rows]
    other = members[rows + 1]
    is_moved = (generator.random((len(rows), len(packed.jobs))) < 0.5)[:, packed.job]
    is_mixed = generator.random((len(rows), len(lists.choice_counts))) < 0.5

    def genes_to_give(parents: Members) -> Members:
        return np.hstack([np.take_along_axis(is_moved, parents[:, :size], axis=1), is_mixed])

    here = genes_to_give(one)
    there = genes_to_give(other)
    one[here], other[there] = other[there], one[here]
    members[rows] = one
    members[rows + 1] = other


def mutate(lists: OperationLists, chance: float, members: Members) -> None:
    """Swap two entries of the list, and draw one machine gene anew, each with the given chance."""
    generator = lists.generator
    size = lists.packed.size
    rows = np.flatnonzero(generator.random(len(members)) < chance)
    one, other = generator.integers(size, size=(2, len(rows)))
    members[rows, one], members[rows, other] = members[rows, other], members[rows, one]
    if len(lists.choice_counts):
        rows = np.flatnonzero(generator.random(len(members)) < chance)
        operations = generator.integers(size, size=len(rows))
        members[rows, size + operations] = generator.integers(lists.choice_counts[operations])
