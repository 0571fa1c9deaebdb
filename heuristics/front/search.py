"""The search for a front: chain after chain, each from a point of the archive towards an aim of its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from schedcert.engine.constrained.plans import plan_as_it_stands
from schedcert.engine.front.archive import Archive, ArchivedPoint, Values
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.chains import Annealer, cool
from schedcert.heuristics.constrained.first_lists import FirstLists
from schedcert.heuristics.constrained.packed_rules import PackedRules
from schedcert.heuristics.front.aims import Aim, Aims, even_aim
from schedcert.heuristics.front.annealing import FrontAnnealer
from schedcert.heuristics.front.finds import SLOT_COUNT, empty_finds, know, new_plans
from schedcert.heuristics.front.plain_search import PlainFrontSearch
from schedcert.heuristics.front.scope import packed_for, with_machines_apart
from schedcert.heuristics.front.tabu import workload_tabu
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.instances.dispatching import Plan
from schedcert.instances.workshop import Workshop
from schedcert.numeric.lanes import random_state

# A chain takes up to a share of the work done so far, within limits that grow with the shop. Annealing needs
# longer chains than tabu search.
ANNEALING_CHAIN_SHARE = 0.1
TABU_CHAIN_SHARE = 0.03
SHORTEST_CHAIN_SECONDS_PER_OPERATION = 5e-5
AMPLE_SECONDS_PER_PAIR = 1e-4
# Chains differ in length by up to this factor. Short ones are many, and long ones get as much time in all.
CHAIN_SPREAD = 30.0
# Where tabu search suits the shop and the aim, it runs this share of the chains.
TABU_SHARE = 0.9
# The nominal cost of beginning a chain, and of handing a plan to the archive.
SECONDS_PER_CHAIN = 4e-4
SECONDS_PER_PLAN = 1e-4
SECONDS_PER_OPERATION = 5e-7
SECONDS_PER_POINT = 1e-6
# Every point is verified and written, so a front stops growing at so many points, or rows in all.
MOST_POINTS = 1000
MOST_ROWS = 200_000
POINTS_ALWAYS_ALLOWED = 30
STALE_SECONDS_PER_OPERATION = 0.004


class FrontSearch(SlicedSearch):
    """One worker's search. It adds to the archive, and goes on from what others add."""

    def __init__(
        self, run: WorkshopRun, pace: Pace, archive: Archive, shop: Workshop, packed: PackedRules, worker: int
    ) -> None:
        super().__init__(pace)
        self._given_shop = run.instance
        self._shop = shop
        self._archive = archive
        self._packed = packed
        self._generator = np.random.default_rng([run.seed, worker])
        self._finds = empty_finds(packed.size)
        state = random_state(run.seed, worker)
        self._annealer = FrontAnnealer(shop, archive.objectives, packed, self._finds, state)
        self._tabu = workload_tabu(shop, archive.objectives, self._finds, state)
        self._scales = self._annealer.terms.scale[: len(archive.objectives)]
        self._aims = Aims(archive, self._scales, self._generator)
        self._most_points = min(MOST_POINTS, max(POINTS_ALWAYS_ALLOWED, MOST_ROWS // packed.size))
        self._ample_seconds = AMPLE_SECONDS_PER_PAIR * packed.size**2
        self._known_gains = 0
        self._worked_seconds = self._seconds_at_gain = 0.0

    @property
    def stale(self) -> bool:
        """Whether the archive has long gained nothing."""
        patience = 2 * self._seconds_at_gain + STALE_SECONDS_PER_OPERATION * self._packed.size
        return self._worked_seconds > patience

    def aim_at(self, values: Values) -> None:
        """A hint: there may be a schedule that is at most these values."""
        self._aims.hint(values)

    def advance(self) -> float:
        seconds = super().advance() + self._exchange()
        self._worked_seconds += seconds
        return seconds

    def conclude(self) -> None:
        """Nothing is held back."""

    def _exchange(self) -> float:
        """Hand the kernels' finds to the archive, and tell them of its points."""
        archive = self._archive
        if self._finds.free_count == SLOT_COUNT and archive.gains == self._known_gains:
            return 0.0
        plans = new_plans(self._finds, len(archive.objectives))
        for values, plan in plans:
            archive.add(values, self._shop.schedule_of(self._in_order(plan)))
        if archive.gains != self._known_gains:
            self._known_gains = archive.gains
            self._seconds_at_gain = self._worked_seconds
        know(self._finds, [point.values for point in archive.points])
        self._finds.is_crowded = len(archive) >= self._most_points
        seconds_each = SECONDS_PER_PLAN + SECONDS_PER_OPERATION * self._packed.size
        return len(plans) * seconds_each + (1 + len(plans)) * len(archive) * SECONDS_PER_POINT

    def _in_order(self, plan: Plan) -> Plan:
        """With its operations listed by start, unless they go by job."""
        if self._packed.operations.routing == "permutation":
            return plan
        by_start = np.argsort(plan.start[plan.sequence], kind="stable")
        return Plan(plan.choice, plan.start, plan.sequence[by_start])

    def _load(self, plan: Plan) -> None:
        # Without rules or set-ups it never does harm to start sooner, and some machines must not be idle.
        keeps_starts = self._given_shop.all_constraints or self._packed.operations.has_setups
        floors = plan.start if keeps_starts and plan.start.max() <= self._packed.horizon else 0
        self._annealer.load(self._packed.listed(plan.sequence), plan.choice, floors)

    def _chain_seconds(self, share: float) -> float:
        longest = min(share * self._worked_seconds, self._ample_seconds)
        seconds = longest / self._generator.uniform(1, CHAIN_SPREAD)
        return max(seconds, SHORTEST_CHAIN_SECONDS_PER_OPERATION * self._packed.size)

    def _cool(self, annealer: Annealer, chain_seconds: float) -> Iterator[float]:
        for seconds in cool(annealer, TryBudget(self._pace, chain_seconds)):
            yield seconds + (0 if self._finds.free_count else self._exchange())

    def _chain(self, start: ArchivedPoint, aim: Aim) -> Iterator[float]:
        plan = plan_as_it_stands(self._shop, self._given_shop.completed(start.schedule))
        yield SECONDS_PER_CHAIN + SECONDS_PER_POINT * len(self._archive)
        if self._tabu and aim.main is not None and self._generator.random() < TABU_SHARE:
            yield self._tabu.begin(plan, aim)
            yield from self._cool(self._tabu, self._chain_seconds(TABU_CHAIN_SHARE))
            return
        seconds = self._chain_seconds(TABU_CHAIN_SHARE if self._tabu else ANNEALING_CHAIN_SHARE)
        # A short chain has no time to find its way back from afar.
        heat = aim.heat * min(1.0, math.sqrt(seconds / self._ample_seconds))
        self._annealer.aim(replace(aim, heat=heat), start.values)
        self._load(plan)
        yield from self._cool(self._annealer, seconds)

    def _first_plans(self) -> Iterator[float]:
        """Go on until some plan keeps every rule."""
        annealer = self._annealer
        aim = even_aim(self._scales)
        annealer.aim(aim, annealer.values)
        yield FirstLists(self._packed, annealer, None).job_by_job() + self._exchange()
        if "total-workload" in self._archive.objectives and self._packed.operations.factory_count == 1:
            operations = self._packed.operations
            quickest_first = np.lexsort((operations.time, ~self._packed.rules.allowed, operations.owner))
            annealer.load(annealer.table.order.copy(), quickest_first[operations.first_choice[:-1]])
            yield annealer.seconds_worked() + self._exchange()
        while not self._archive:
            yield from self._cool(annealer, self._chain_seconds(ANNEALING_CHAIN_SHARE))
            yield self._exchange()

    def _work(self) -> Iterator[float]:
        yield from self._first_plans()
        while True:
            yield from self._chain(*self._aims.draw())
            yield self._exchange()


def searches(run: WorkshopRun, pace: Pace, archive: Archive) -> Sequence[FrontSearch | PlainFrontSearch]:
    """One for each worker. They post nothing on the run's board, and ignore its objective."""
    shop = with_machines_apart(run.instance, archive.objectives)
    packed = packed_for(shop, archive.objectives)
    if packed is None:
        return [PlainFrontSearch(run, pace, archive, shop, worker) for worker in range(run.workers)]
    return [FrontSearch(run, pace, archive, shop, packed, worker) for worker in range(run.workers)]
