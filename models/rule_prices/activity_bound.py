"""Refute one target of a project after another, by LPs on ever more spans of time."""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.rule_prices.activity_lp import ActivityPrices, ActivityProgram, Flags, UsedSet
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.quick import plain_windows, refute_caps
from schedcert.numeric.numbers import Int64s

if TYPE_CHECKING:
    import schedcert.models.rule_prices.feasible_sets
    from schedcert.models.rule_prices.feasible_sets import FeasibleSets, FoundSets
else:
    from schedcert.numeric.late_imports import schedcert

SOURCE = "prices on activities"
SLICE_SECONDS = 0.03
# The number of spans in each LP: first those that only weigh resources, and then those with feasible sets.
SPANS_WITHOUT_SETS = (1, 7)
SPANS_WITH_SETS = (1, 5, 9, 15, 25, 41)
MAX_MODES_FOR_SETS = 400
# What a price of 1 is in the certificate.
SCALE = 10**9
# A set must pass its span's price by this share, or the LP may not take it.
LEAST_GAIN = 2e-5
LEAST_EXTRA_TIME = 1e-4
QUICK_STEPS = 600
EXACT_STEPS = 4 * 10**6
NEW_SETS = 40
FEWEST_NEW_SETS_A_SPAN = 6
# The exact search is tried once the quick one leaves this share of the extra time.
SHARE_FOR_A_PROOF = 0.5
# The next target is higher by this share of the extra time, but by at most this share of itself.
STEP_SHARE = 0.7
LONGEST_STEP = 0.1
SECONDS_PER_VISIT = 2e-5
SECONDS_PER_CORNER = 4e-6
# Each LP is reckoned to gain this share of the bound, in this many times the time of all before it.
USUAL_GAIN = 0.006
GROWTH = 1.5


def _edges(end: int, spans: int) -> Int64s:
    """Spans are short at both ends, where few activities can run."""
    shares = (1 - np.cos(np.linspace(0, math.pi, spans + 1))) / 2
    return np.unique(np.rint(shares * max(end, 1)).astype(np.int64))


def _whole(prices: ActivityPrices) -> ActivityPrices:
    return ActivityPrices(*(np.floor(np.minimum(part, 1e6) * SCALE) for part in prices))


class ActivityBound:
    """A `Bounder`."""

    def __init__(self, run: WorkshopRun) -> None:
        self.finished = False
        self._run = run
        self._goal = run.instance.goal(run.objective)
        self._network = plain_windows(run).network
        self._sets: FeasibleSets | None = None
        self._used_sets: list[UsedSet] = []
        self._are_sets_too_many = False
        self._seconds = 0.0
        # Until it has, it claims time whatever it gains.
        self._has_had_its_chance = False
        self._slices = self._work()

    def advance(self) -> float:
        seconds = 0.0
        for more in self._slices:
            seconds += more
            if seconds > SLICE_SECONDS / 2:
                break
        else:
            self.finished = True
        self._seconds += seconds
        return seconds

    def conclude(self) -> None:
        """Nothing is held back."""

    def gain_per_second(self) -> float:
        if self.finished:
            return 0.0
        return USUAL_GAIN / (GROWTH * self._seconds) if self._has_had_its_chance else math.inf

    def seconds_to_close(self) -> float:
        return math.inf

    def _open_targets(self) -> range:
        run = self._run
        goal = self._goal
        reached = goal.ceiling(run.instance.horizon) if run.value is None else run.value / goal.unit
        return range(math.ceil(run.checked_bound / goal.unit), math.ceil(reached))

    def _work(self) -> Iterator[float]:
        for spans in SPANS_WITHOUT_SETS:
            yield from self._climb(spans)
        if not self._network.rules.resources or len(self._network.pool) > MAX_MODES_FOR_SETS:
            return
        if self._open_targets():
            self._sets = schedcert.models.rule_prices.feasible_sets.FeasibleSets(self._network)
        for number, spans in enumerate(SPANS_WITH_SETS):
            # Activities with several modes can nearly always fill the resources, so sets add little there.
            self._has_had_its_chance = number > 2 or self._network.operations.is_flexible
            is_finer = number == 0 or SPANS_WITH_SETS[number - 1] < self._open_targets().start
            if is_finer and not self._are_sets_too_many:
                yield from self._climb(spans)

    def _climb(self, spans: int) -> Iterator[float]:
        """Until LPs of that many spans refute no more."""
        program = None
        unrefuted: float = math.inf
        target = 0
        while True:
            targets = self._open_targets()
            highest = min(targets.stop, unrefuted) - 1
            if targets.start > highest:
                return
            target = max(targets.start, min(target, int(targets.start + highest) // 2))
            windows = Narrowing(self._network, (self._goal, target))
            yield len(windows.visits) * SECONDS_PER_VISIT
            proof: tuple[float, dict[str, Any]] | None = (0, {"kind": "time-windows"})
            if not windows.is_refuted:
                if max(windows.late) == math.inf:
                    return
                program = self._aimed(program, windows, spans)
                yield len(program.choices) * SECONDS_PER_CORNER
                proof = yield from self._refutation(program)
                self._used_sets = program.used_sets()
            if proof is None:
                # Its columns are for wider windows than a lower target has.
                program = None
                unrefuted = target
                continue
            extra_time, fields = proof
            certificate = {**fields, "target": target, "visits": windows.visits}
            self._run.derive(SOURCE, certificate)
            yield len(windows.visits) * SECONDS_PER_VISIT
            is_posted = self._open_targets().start > target
            if not is_posted or refute_caps(self._run, self._goal, target + 1, certificate):
                return
            target += max(1, int(min(STEP_SHARE * extra_time, LONGEST_STEP * target)))

    def _aimed(self, program: ActivityProgram | None, windows: Narrowing, spans: int) -> ActivityProgram:
        if program is not None:
            program.aim_at(windows)
            return program
        edges = _edges(max(windows.late), spans)
        program = ActivityProgram(self._network, edges, has_sets=self._sets is not None)
        program.aim_at(windows)
        if self._sets is not None:
            inherited = [self._sets_used_between(first, last) for first, last in pairwise(edges)]
            program.add_sets(inherited, len(self._network.pool))
        return program

    def _sets_used_between(self, first: int, last: int) -> Flags:
        """Those to which the last LP gave time there, as rows of flags by choice."""
        sets = [used.members for used in self._used_sets if used.first < last and first < used.last]
        return np.array(sets, dtype=np.bool_).reshape(-1, len(self._network.pool))

    def _refutation(
        self, program: ActivityProgram
    ) -> Generator[float, None, tuple[float, dict[str, Any]] | None]:
        """By column generation: the extra time that is proven, and the fields of the certificate."""
        while True:
            needs_more = True
            while needs_more:
                needs_more, seconds = program.solve_for(SLICE_SECONDS)
                yield seconds
            if program.extra_time < LEAST_EXTRA_TIME:
                return None
            prices = _whole(program.prices())
            surplus = self._surplus(program, prices)
            lengths = np.diff(program.edges)
            found: list[FoundSets] = []
            if self._sets is not None:
                weights = prices.of_choices.astype(np.int64)
                for row, price in zip(weights, prices.of_sets, strict=True):
                    least = int(price + LEAST_GAIN * SCALE)
                    found.append(self._sets.heavier_than(row, least, steps_for_each=QUICK_STEPS))
                    yield found[-1].seconds
                likely_surplus = surplus - lengths @ [float(each.heaviest) for each in found]
                is_converged = not any(len(each.sets) for each in found)
                if is_converged or likely_surplus > SHARE_FOR_A_PROOF * SCALE * program.extra_time:
                    yield from self._complete(self._sets, weights, found)
            if self._are_sets_too_many:
                return None
            heaviest = [each.heaviest for each in found] or [0] * len(lengths)
            proven = (surplus - lengths @ np.array(heaviest, dtype=np.float64)) / SCALE
            if proven > LEAST_EXTRA_TIME and all(each.is_complete for each in found):
                return proven, self._fields(program, prices, heaviest)
            most = max(FEWEST_NEW_SETS_A_SPAN, NEW_SETS // len(lengths))
            if not program.add_sets([each.sets for each in found], most):
                return None

    def _complete(self, sets: "FeasibleSets", weights: Int64s, found: "list[FoundSets]") -> Iterator[float]:
        """Replace each quick search by an exact one."""
        for span, quick in enumerate(found):
            exact = sets.heavier_than(weights[span], quick.heaviest, most_steps=EXACT_STEPS)
            found[span] = exact._replace(sets=np.vstack([exact.sets, quick.sets]))
            yield exact.seconds
            if not exact.is_complete:
                self._are_sets_too_many = True
                return

    def _surplus(self, program: ActivityProgram, prices: ActivityPrices) -> float:
        """What the activities pay at least, less the worth of the resources and the budgets."""
        operations = self._network.operations
        choices = program.choices
        owners = operations.owner[choices]
        earlier, later, length = program.links.T
        slope = np.zeros(2 * len(operations))
        np.add.at(slope, earlier, prices.of_links)
        np.add.at(slope, later, -prices.of_links)
        rates = prices.of_choices.T + program.demand @ prices.of_resources.T
        paid = (rates[choices] * program.work).sum(axis=1) + (program.cost @ prices.of_budgets)[choices]
        paid += slope[2 * owners] * program.starts
        paid += slope[2 * owners + 1] * (program.starts + operations.time[choices])
        demand = np.minimum.reduceat(paid, np.flatnonzero(np.diff(owners, prepend=-1))).sum()
        worth = (program.supplies() * prices.of_resources).sum() + program.most @ prices.of_budgets
        return float(demand + length @ prices.of_links - worth)

    def _fields(
        self, program: ActivityProgram, prices: ActivityPrices, heaviest: list[int]
    ) -> dict[str, Any]:
        priced = np.flatnonzero(prices.of_links)
        lags = np.column_stack([program.links[priced, :2], prices.of_links[priced].astype(np.int64)])
        fields = {
            "kind": "activity-prices",
            "edges": program.edges.copy(),
            "resources": prices.of_resources.astype(np.int64).ravel(),
            "budgets": prices.of_budgets.astype(np.int64),
            "lags": lags.ravel(),
        }
        if self._sets is not None:
            weights = prices.of_choices.astype(np.int64).ravel()
            fields["sets"] = {"prices": weights, "heaviest": heaviest, "sizing": self._sets.sizing}
        return fields
