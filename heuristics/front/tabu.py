"""Tabu search for a flexible shop's front under the makespan and the workloads."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedcert.engine.operations.plans import left_shifted
from schedcert.heuristics.chains import Slicing, SteppedAnnealer
from schedcert.heuristics.front.aims import TIGHTENING, Aim
from schedcert.heuristics.front.assignments import SECONDS_PER_MOVE, loads_of, move_count, within_cap
from schedcert.heuristics.front.finds import HUGE, WIDTH, Finds
from schedcert.heuristics.front.tabu_steps import (
    LOADS,
    MAKESPAN,
    NOTHING,
    TOTAL_WORKLOAD,
    Balance,
    take_steps,
)
from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.packed_shop import PackedShop
from schedcert.heuristics.operations.tabu import TabuGraph
from schedcert.heuristics.operations.tabu_moves import NEVER
from schedcert.instances.dispatching import Plan
from schedcert.instances.workshop import Workshop

MEASURES = {"makespan": MAKESPAN, "total-workload": TOTAL_WORKLOAD, "max-workload": LOADS}
# Each chain draws these between two limits, since no one figure suits all shops and all parts of a front.
MAKESPAN_PRICE_RISES = (0.003, 0.1)
LOAD_PRICE_RISES = (0.01, 0.2)
SLOPES = (0.05, 0.5)
RECHOOSING = (0.003, 0.5)
# This share of the chains first anneals the choices alone, at a temperature in mean times of an operation.
REASSIGNING_SHARE = 0.25
TEMPERATURES = (0.015, 0.08)


class WorkloadTabu(TabuGraph, SteppedAnnealer):
    """It is driven as an annealer is, though it does not cool. Every plan that it meets goes to `finds`."""

    slicing = Slicing(count=1, longest_seconds=0.01)

    def __init__(
        self, packed: PackedShop, objectives: Sequence[str], finds: Finds, state: RandomState
    ) -> None:
        super().__init__(packed, state)
        self._finds = finds
        self._generator = np.random.default_rng(state)
        self._measures = [MEASURES[name] for name in objectives]
        self._balance = Balance()
        self._balance.origin = int(packed.moments(np.zeros(1, dtype=np.int64))[0])
        self._balance.measure = np.array([*self._measures, NOTHING, NOTHING][:WIDTH])
        choices_each = len(packed.choices) / packed.size
        self.step_seconds = 4e-7 + 8e-9 * packed.size + 3e-7 * choices_each

    def _drawn(self, limits: tuple[float, float]) -> float:
        return math.exp(self._generator.uniform(*np.log(limits)))

    def begin(self, plan: Plan, aim: Aim) -> float:
        """The aim must have a main objective. Returns the nominal seconds."""
        if LOADS not in self._measures or self._generator.random() >= REASSIGNING_SHARE:
            self._begin(plan, aim)
            return 0.0
        new_plan, new_aim = self._reassigned(plan, aim)
        self._begin(new_plan, new_aim)
        if new_aim is not aim:
            # The new loads are kept, while the order of the work catches up with them.
            self._balance.rechoosing = 0.0
        return SECONDS_PER_MOVE * move_count(self._packed)

    def _reassigned(self, plan: Plan, aim: Aim) -> tuple[Plan, Aim]:
        """If other machines give loads that are no worse: a plan on those, and the aim of shortening it."""
        packed = self._packed
        old_loads = loads_of(packed, plan.choice)
        cap = int(aim.caps[self._measures.index(LOADS)])
        if cap == HUGE or self._generator.random() < TIGHTENING:
            cap = int(old_loads.max()) - 1
        temperature = packed.mean_time * self._drawn(TEMPERATURES)
        choice = within_cap(packed, plan.choice, cap, temperature, self._state)
        if choice is None:
            return plan, aim
        loads = loads_of(packed, choice)
        if loads.sum() > old_loads.sum() and loads.max() >= old_loads.max():
            return plan, aim
        if MAKESPAN in self._measures:
            caps = np.array([HUGE, loads.sum(), loads.max()])[self._measures]
            main = self._measures.index(MAKESPAN)
            aim = replace(aim, weights=np.ones(len(caps)), caps=caps, main=main)
        return left_shifted(packed.operations, plan.start, choice), aim

    def _begin(self, plan: Plan, aim: Aim) -> None:
        assert aim.main is not None
        packed = self._packed
        solution = packed.solution(plan)
        self._load(solution)
        self._counters["best"] = NEVER
        self._counters["bans_all"] = self._generator.integers(2)

        balance = self._balance
        balance.load = loads_of(packed, solution.choice)
        balance.value = np.array([0, balance.load.sum(), 0, 0])
        balance.main = self._measures[aim.main]
        balance.cap = np.full(NOTHING, HUGE)
        balance.cap[self._measures] = aim.caps
        balance.cap[MAKESPAN] -= balance.origin

        prices = np.zeros(NOTHING)
        prices[self._measures] = np.where(aim.caps < HUGE, 1, aim.weights)
        balance.price = np.append(prices[:LOADS], np.full(packed.machine_count, prices[LOADS]))
        rises = (MAKESPAN_PRICE_RISES, LOAD_PRICE_RISES, LOAD_PRICE_RISES)
        balance.price_step = np.array([1 + self._drawn(limits) for limits in rises])
        balance.rechoosing = self._drawn(RECHOOSING)
        balance.slope = self._drawn(SLOPES)

    def take_steps(self, steps: int, progress: float) -> None:
        packed = self._packed
        graph = self._graph, self._slots, self._lists, self._cursors, packed.choices, packed.first_choice
        memory = self._moves, self._bans, self._counters
        take_steps(*graph, *memory, self._balance, self._finds, self._state, steps)


def workload_tabu(
    shop: Workshop, objectives: Sequence[str], finds: Finds, state: RandomState
) -> WorkloadTabu | None:
    """None if it does not suit. Under `max-workload` the shop must have its machines apart."""
    operations = shop.operations
    is_plain = not (shop.all_constraints or operations.has_setups) and operations.routing == "flow"
    has_choices_of_machines = operations.is_flexible and operations.capacity.max() == 1
    all_have_work = np.diff(operations.first).all()
    if not (set(objectives) <= set(MEASURES) and is_plain and has_choices_of_machines and all_have_work):
        return None
    packed = PackedShop(shop, shop.goal("makespan"))
    return WorkloadTabu(packed, objectives, finds, state) if packed.is_exact else None
