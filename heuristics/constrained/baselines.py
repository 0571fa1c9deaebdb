"""The particle swarm and the genetic algorithm on lists of operations, decoded by the serial scheme."""

import math

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.heuristics.constrained.annealing import RuleListAnnealer
from schedcert.heuristics.constrained.packed_rules import packed
from schedcert.heuristics.constrained.timetable import ANY_CHOICE
from schedcert.heuristics.operations.baselines import evolve_lists, fly_keys
from schedcert.heuristics.operations.encoding import OperationLists, RandomKeys
from schedcert.heuristics.population import Members, Scores
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Int64s

# Decoding under constraints takes about so many times as long as without, and as long again as so many genes.
SLOWER = 20
GENES_FOR_A_CALL = 100


class ConstrainedLists(OperationLists):
    """A member that breaks a rule scores infinity. A choice that a window forbids stands for any other."""

    def __init__(self, run: WorkshopRun) -> None:
        rules = packed(run.instance, run.objective)
        if rules is None:
            raise InputError("pso and ga need numbers that fit 64 bits, and a machine for every operation")
        super().__init__(run)
        self.work = SLOWER * (self.genes + GENES_FOR_A_CALL)
        self._rules = rules
        self._decoder = RuleListAnnealer(rules, random_state(run.seed))

    def _plan_of(self, schedule: Schedule) -> Plan:
        return plan_as_it_stands(self._shop, schedule)

    def _load(self, order: Int64s, choice: Int64s) -> None:
        self._decoder.load(order, np.where(self._rules.rules.allowed[choice], choice, ANY_CHOICE))

    def scores(self, members: Members) -> Scores:
        scores = []
        for order, choice in zip(*self._decoded(members), strict=True):
            self._load(order, choice)
            excess, value, _ = self._decoder.best_rank
            scores.append(math.inf if excess else value)
        return np.array(scores, dtype=object)

    def schedule(self, member: Members) -> Schedule:
        (order,), (choice,) = self._decoded(member[None])
        self._load(order, choice)
        return self._shop.schedule_of(self._decoder.best().plan)


class ConstrainedKeys(RandomKeys, ConstrainedLists):
    """Random keys for such lists."""


def pso(run: WorkshopRun, *, particles: int, speed: float, **velocity: float) -> None:
    fly_keys(run, ConstrainedKeys(run), particles, speed, velocity)


def ga(run: WorkshopRun, *, population: int, elite: float, crossover: float, mutation: float) -> None:
    evolve_lists(run, ConstrainedLists(run), population, elite, crossover, mutation)
