"""The effort that posts a `neighbours` certificate: first the paths, then the near arcs, then the prices."""

from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.blocking.line import spread_of
from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.blocking.lengths import Lengths, NearArcs
from schedcert.models.blocking.levels import LAST_TEMPERATURE, LevelAscent, move_count
from schedcert.models.blocking.soft_walks import MOST_WALKED, SoftPrices, SoftStep
from schedcert.numeric.numbers import Floats, Int64s, Ints

PATHS = 1024
# Lengths count twice for each path, so that half a bonus is whole.
SCALE = 2 * PATHS
MOST_JOB_WORK = 2**17
# The ascent of the levels sees only a sample of the jobs, if the links of all would be more than this.
MOST_LINKS = 12_000_000
LINKS_PER_SECOND = 600_000
LEAST_SAMPLE = 20
MOST_DEGREE = 49
# Work counts in triples times machines. These limit it in one step, and in all steps that differ.
MOST_STEP_WORK = 25_000_000
MOST_WORK = 130_000_000
# Each is a temperature, as a share of the spread of the times, and its rounds.
PAIR_PHASES = ((0.05, 8), (0.025, 8))
TRIPLE_PHASES = ((0.035, 6), (0.022, 8), (0.014, 10))
# The steps that do not repeat gain less in a long order, and cost more. Their number at each end, times the
# number of jobs, is at most this.
MOST_OWN_STEPS_BY_JOBS = 1300
# The most of the time left that the levels may take, and then each temperature of the prices.
ASCENT_SHARE = 0.3
PHASE_SHARE = 0.25
# The check takes up to so many times as long as working out the bonuses.
CHECK_FACTOR = 2.5
# A run of more than twice so many steps gets a rate, which is found from so many.
RATE_STEPS = 64
SECONDS_PER_TRIPLE_AND_MACHINE = 2.5e-9
# A triple costs this for each machine and ten times more, with its pricing and its check.
SECONDS_PER_TRIPLE = 1.5e-8
SECONDS_PER_WALKED_CELL = 1e-9
SECONDS_PER_STEP = 1e-4

Phases = tuple[tuple[float, int], ...]


class _Step(NamedTuple):
    """Its tables are sums over all paths."""

    pairs: Ints
    bonus: Ints | None
    repeats: int


def _repeats(jobs: int, machines: int, degree: int) -> list[int]:
    """Paths change their levels near both ends of the order, in as many steps as can be afforded."""
    affordable = MOST_WORK // (2 * jobs * degree * degree * machines)
    own = max(2, min(affordable, 2 * machines, MOST_OWN_STEPS_BY_JOBS // jobs))
    if 2 * own + 2 >= jobs:
        return [1] * (jobs - 1)
    return [1] * own + [jobs - 1 - 2 * own] + [1] * own


def _hard_step(arcs: NearArcs, step: _Step, prices: Floats) -> Callable[[Floats], Floats]:
    """A function that takes the least costs of the walks one position on. Floats hold them exactly."""
    far_costs = 2.0 * step.pairs - prices
    np.fill_diagonal(far_costs, np.inf)
    near_costs = far_costs[arcs.tails, arcs.heads]
    far_costs[arcs.is_near] = np.inf
    bonus = np.where(arcs.is_return, np.inf, 0 if step.bonus is None else step.bonus)

    def after(values: Floats) -> Floats:
        far = values[len(near_costs) :]
        entered = values[arcs.entering]
        near = np.zeros_like(near_costs)
        near[arcs.leaving] = np.minimum((entered[:, :, None] + bonus).min(axis=1), far[:, None])
        cheapest = np.minimum(entered.min(axis=1), far)
        return np.append(near + near_costs, (cheapest[:, None] + far_costs).min(axis=0))

    return after


class NeighbourBound(BounderInSteps):
    """For two jobs or more."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        self._run = run
        self._pace = pace
        self._nominal_seconds = 0.0
        # The time that the last check will need.
        self._reserve = 0.0
        super().__init__()

    def _work(self) -> Iterator[float]:
        for seconds in self._pairs_then_triples():
            self._nominal_seconds += seconds
            yield seconds

    def _pairs_then_triples(self) -> Iterator[float]:
        shop = self._run.instance
        began = self._pace.now()
        times = shop.operations.time.astype(object).reshape(shop.job_count, -1)
        self._grid = max(1, -(-int(times.sum(axis=1).max()) // MOST_JOB_WORK))
        times = (times // self._grid).astype(np.int64)
        jobs, machines = times.shape
        self._lengths = Lengths(times)
        self._spread = spread_of(times)
        degree = max(1, min(jobs - 1, MOST_DEGREE, int((MOST_STEP_WORK / times.size) ** 0.5)))
        repeats = _repeats(jobs, machines, degree)
        paths, prices, phases = yield from self._paths(times, repeats)
        steps = []
        for number, count in enumerate(repeats):
            steps.append(_Step(self._lengths.pairs(paths[number], paths[number + 1]), None, count))
            yield jobs * times.size * SECONDS_PER_TRIPLE_AND_MACHINE
        arcs = NearArcs.none(jobs)
        soft_steps = yield from self._priced(arcs, steps, prices, phases)
        use = sum(prices.far_uses(soft_steps))
        yield from self._post(arcs, steps, paths, prices)

        # The triples get as many near arcs as the time left allows, at the speed of the work so far.
        slowness = (self._pace.now() - began) / self._nominal_seconds
        seconds_per_pair_of_arcs = slowness * (len(steps) + 2) * jobs * (machines + 10) * SECONDS_PER_TRIPLE
        degree = int(min(degree, (self._pace.left() / max(seconds_per_pair_of_arcs, 1e-12)) ** 0.5))
        if degree > 1:
            arcs = NearArcs.most_used(np.asarray(use), degree)
            began = self._pace.now()
            steps = yield from self._with_bonuses(arcs, steps, paths)
            self._reserve = CHECK_FACTOR * (self._pace.now() - began)
            yield from self._priced(arcs, steps, prices, TRIPLE_PHASES)
            yield from self._post(arcs, steps, paths, prices)

    def _paths(
        self, times: Int64s, repeats: list[int]
    ) -> Generator[float, None, tuple[list[Int64s], SoftPrices, Phases]]:
        """Also returns prices for pairs, and the phases that these still need."""
        jobs, machines = times.shape
        links = min(MOST_LINKS, LINKS_PER_SECOND * self._pace.left())
        sample_size = max(LEAST_SAMPLE, int((links / move_count(machines)) ** 0.5))
        sample = np.sort(np.random.default_rng(self._run.seed).permutation(jobs)[:sample_size])
        ascent = LevelAscent(times[sample], repeats, self._spread)
        yield from ascent.climb(self._pace, ASCENT_SHARE * self._pace.left())
        if len(sample) == jobs:
            return ascent.paths(PATHS), ascent.prices, ((LAST_TEMPERATURE, 1),)
        return ascent.paths(PATHS), SoftPrices(times.mean(axis=1)), PAIR_PHASES

    def _with_bonuses(
        self, arcs: NearArcs, steps: list[_Step], paths: list[Int64s]
    ) -> Generator[float, None, list[_Step]]:
        """The first of a run of steps has another job before it, so it becomes a step of its own."""
        found = [steps[0]]
        for number, step in enumerate(steps[1:], 1):
            parts = [(number - 1, 1), (number, step.repeats - 1)]
            for before, count in parts[: step.repeats]:
                bonus = self._lengths.triples(arcs, paths[before], paths[number + 1])
                bonus -= steps[before].pairs[arcs.tails, arcs.heads][arcs.entering][:, :, None]
                bonus -= step.pairs[arcs.tails, arcs.heads][arcs.leaving][:, None]
                found.append(_Step(step.pairs, bonus, count))
                yield bonus.size * self._lengths.machines * SECONDS_PER_TRIPLE_AND_MACHINE
        return found

    def _step_seconds(self, arcs: NearArcs) -> float:
        cells = arcs.is_near.size + arcs.entering.size * arcs.leaving.shape[1]
        return SECONDS_PER_STEP + cells * SECONDS_PER_WALKED_CELL

    def _priced(
        self, arcs: NearArcs, steps: list[_Step], prices: SoftPrices, phases: Phases
    ) -> Generator[float, None, list[SoftStep]]:
        walked = sum(min(step.repeats, MOST_WALKED) for step in steps)
        soft_steps: list[SoftStep] = []
        for share, rounds in phases:
            temperature = share * self._spread
            phase_ends = self._pace.now() + PHASE_SHARE * (self._pace.left() - self._reserve)
            soft_steps = []
            for step in steps:
                bonus = None if step.bonus is None else np.where(arcs.is_return, np.inf, step.bonus / SCALE)
                soft_steps.append(SoftStep(arcs, step.pairs / PATHS, bonus, temperature, step.repeats))
                yield 8 * self._step_seconds(arcs)
            for _ in range(rounds):
                prices.improve(arcs, soft_steps, temperature)
                yield walked * self._step_seconds(arcs)
                if self._pace.now() >= phase_ends:
                    break
        return soft_steps

    def _rate(self, arcs: NearArcs, steps: list[_Step], prices: Floats) -> Generator[float, None, int]:
        """What each step of the long run adds to a walk at least, by Karp's formula for the least mean."""
        values = np.append(np.full(len(arcs.tails), np.inf), -prices)
        # The checker takes a run's first step by itself.
        for step in steps:
            after = _hard_step(arcs, step, prices)
            if step.repeats > 1:
                values = after(values) if step.bonus is None else values
                break
            values = after(values)
            yield 4 * self._step_seconds(arcs)
        history = []
        for _ in range(RATE_STEPS):
            history.append(values)
            values = after(values)
            yield self._step_seconds(arcs)
        is_reached = np.isfinite(values)
        gains = values[is_reached] - np.array(history)[:, is_reached]
        return int((gains // np.arange(RATE_STEPS, 0, -1)[:, None]).max(axis=0).min())

    def _post(
        self, arcs: NearArcs, steps: list[_Step], paths: list[Int64s], prices: SoftPrices
    ) -> Iterator[float]:
        whole_prices = np.rint((prices.values - prices.values.mean()) * SCALE)
        runs: list[dict[str, Any]] = [{"paths": each.tolist(), "positions": 1} for each in paths]
        missing = self._lengths.jobs - len(runs)
        if missing:
            # The two ends of the step that repeats are the ends of one run.
            middle = len(runs) // 2 - 1
            del runs[middle]
            runs[middle]["positions"] = missing + 2
            if missing > 2 * RATE_STEPS:
                runs[middle]["rate"] = yield from self._rate(arcs, steps, whole_prices)
        certificate = {
            "kind": "neighbours",
            "grid": self._grid,
            "paths": PATHS,
            "runs": runs,
            "near": [np.flatnonzero(row).tolist() for row in arcs.is_near],
            "prices": whole_prices.astype(np.int64).tolist(),
        }
        self._run.derive("neighbour bound", certificate)
        yield len(steps) * self._lengths.machines * self._step_seconds(arcs)
