"""The particle swarm and the genetic algorithm that papers on projects commonly compare with."""

from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.heuristics.genetic import evolve
from schedcert.heuristics.population import Members, PopulationSearch, Scores, share_of
from schedcert.heuristics.project.keys import ProjectKeys
from schedcert.heuristics.swarm import fly, velocity_rule
from schedcert.numeric.numbers import Int64s

GENERATIONS = 1000


class _PenalisedSearch(PopulationSearch):
    """A member that breaks a rule may lead the others, but is never posted."""

    def __init__(self, run: WorkshopRun, keys: ProjectKeys) -> None:
        super().__init__(run, keys, GENERATIONS)
        self._ceiling = keys.ceiling

    def consider(self, member: Members, score: Any) -> None:
        if score < self._ceiling:
            super().consider(member, score)
        elif score < self.best_score:
            self.best = member.copy()
            self.best_score = score


def pso(run: WorkshopRun, *, particles: int, speed: float, **velocity: float) -> None:
    search = _PenalisedSearch(run, ProjectKeys(run))
    fly(search, particles, velocity_rule(search, top_speed=speed, **velocity))


def ga(run: WorkshopRun, *, population: int, elite: float, crossover: float, mutation: float) -> None:
    keys = ProjectKeys(run)
    generator = keys.generator

    def tournament(scores: Scores, count: int) -> Int64s:
        return generator.integers(len(scores), size=(2, count)).min(axis=0)

    def cross(members: Members) -> None:
        """Two mates swap each key by the toss of a coin."""
        rows = 2 * np.flatnonzero(generator.random(len(members) // 2) < crossover)
        one = members[rows]
        other = members[rows + 1]
        is_swapped = generator.random(one.shape) < 0.5
        members[rows] = np.where(is_swapped, other, one)
        members[rows + 1] = np.where(is_swapped, one, other)

    def mutate(members: Members) -> None:
        is_new = generator.random(members.shape) < mutation
        members[is_new] = generator.random(np.count_nonzero(is_new))

    evolve(_PenalisedSearch(run, keys), population, share_of(population, elite), tournament, cross, mutate)
