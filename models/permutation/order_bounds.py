"""The checked bounds for one job order, in turn: job prices, then the tree of prefixes that they guide."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.pace import Pace
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.models.ladder import Ladder, LadderTuning
from schedcert.models.permutation import prefix_tree
from schedcert.models.permutation.position_costs import SCALE
from schedcert.models.permutation.prefix_tree import Guide, PrefixTree, TooWide

WALKS = "walks through time"
POSITIONS = "jobs in positions"
PREFIXES = "the tree of prefixes"
# Up to so many jobs the tree needs no guide, and may take this share of the time without one.
FEW_JOBS = 10
SHARE_FOR_FEW_JOBS = 0.4
# With more jobs than this, a first tree that fails is the last.
MANY_JOBS = 30
MAX_FAILURES = 3
FIRST_STEPS = 120
MAX_ROUNDS = 4
STEPS_FOR_A_CHECK = 30
# Prices are improved while a round closes this share of the gap.
LEAST_GAIN = 0.02
# Of the time that is left, the most that one round of the prices or one tree may take.
SHARE_FOR_A_ROUND = 0.6
SHARE_FOR_A_TREE = 0.45
CLIMBING = LadderTuning(growth=4, first_seconds=0.02, first_share=0.5, last_share=0.75, trust=1)
# What the checker allows is far more.
MAX_TREE_SECONDS = 60


class _TreeOutcome(NamedTuple):
    is_refuted: bool
    seconds: float


class Ascent(Protocol):
    seconds_per_step: float

    def climb(self, steps: int) -> Iterator[float]: ...
    def guide(self) -> Guide: ...


def needs_time_prices(line: FlowLine) -> bool:
    """Whether prices on machine time may prove more than the bounds here."""
    from schedcert.models.permutation import position_ascent, walk_ascent

    jobs_differ = any(each.min() < each.max() for each in (line.release, line.due, line.weights))
    return not walk_ascent.finest_tick(line) and (jobs_differ or not position_ascent.suits(line))


class OrderBounds(BounderInSteps):
    """Prices on the jobs, and then the tree of prefixes that they guide."""

    def __init__(self, incumbent: Incumbent, pace: Pace) -> None:
        super().__init__()
        self._incumbent = incumbent
        self._line = incumbent.line
        self._pace = pace
        self._guide: Guide | None = None
        # How many seconds a nominal one has taken, with whatever else the worker does.
        self._slowness = 1.0

    def _work(self) -> Iterator[float]:
        line = self._line
        if line.job_count <= FEW_JOBS:
            yield from self._refute(PrefixTree(line, None), math.inf, SHARE_FOR_FEW_JOBS * self._pace.left())
        yield from self._price()
        if line.job_count <= prefix_tree.MAX_JOBS:
            guide = self._guide if line.leaves_room(4 * SCALE) else None
            yield from self._climb(PrefixTree(line, guide))

    def _affordable(self, share: float) -> float:
        """The nominal seconds that fit in this share of the time left."""
        return share * self._pace.left() / self._slowness

    def _round(self, source: str, ascent: Ascent, steps: int) -> Iterator[float]:
        """Improve the prices for up to so many steps, and post their bound."""
        began = self._pace.now()
        check_seconds = STEPS_FOR_A_CHECK * ascent.seconds_per_step
        affordable_steps = self._affordable(SHARE_FOR_A_ROUND) / ascent.seconds_per_step
        spent = 0.0
        for seconds in ascent.climb(max(3, int(min(steps, affordable_steps)))):
            spent += seconds
            yield seconds
            if self._pace.left() < check_seconds:
                break
        self._slowness = float(np.clip((self._pace.now() - began) / spent, 0.5, 4))
        self._guide = ascent.guide()
        self._incumbent.run.derive(source, self._guide.certificate())
        yield check_seconds

    def _rounds(self, source: str, ascent: Ascent) -> Iterator[float]:
        """Rounds of growing length, while they pay."""
        incumbent = self._incumbent
        for done in range(MAX_ROUNDS):
            steps = FIRST_STEPS * 3**done
            if done and self._affordable(SHARE_FOR_A_ROUND) < steps / 3 * ascent.seconds_per_step:
                return
            before = incumbent.proven
            yield from self._round(source, ascent, steps)
            if done and incumbent.proven - before < LEAST_GAIN * (incumbent.value - before):
                return

    def _price(self) -> Iterator[float]:
        from schedcert.models.permutation import position_ascent, walk_ascent

        line = self._line
        if tick := walk_ascent.finest_tick(line):
            yield from self._rounds(WALKS, walk_ascent.WalkAscent(line, tick, self._incumbent))
        elif position_ascent.suits(line):
            ascent = position_ascent.PositionAscent(line, 0)
            yield from self._round(POSITIONS, ascent, 2 * FIRST_STEPS)
            step_seconds = self._affordable(0.3) / FIRST_STEPS
            spans = position_ascent.spans_within(line, step_seconds)
            if not spans and line.has_setups:
                # Even a few steps that see the set-ups beat many that do not.
                spans = min(1, position_ascent.spans_within(line, 6 * step_seconds))
            if spans:
                # Flows that ignore the pairs are a poor start where set-ups decide.
                earlier = None if line.has_setups and line.is_max else ascent
                ascent = position_ascent.PositionAscent(line, spans, earlier)
            yield from self._rounds(POSITIONS, ascent)

    def _refute(self, tree: PrefixTree, bound: float, seconds: float) -> Generator[float, None, _TreeOutcome]:
        """Prove that no order costs less than `bound`, or than the best order, within so many seconds."""
        incumbent = self._incumbent
        until = self._pace.now() + seconds
        while True:
            value = int(min(bound, incumbent.value))
            spent = 0.0
            try:
                for slice_seconds in tree.search(value):
                    spent += slice_seconds
                    yield slice_seconds
                    if self._pace.now() > until or spent > MAX_TREE_SECONDS:
                        return _TreeOutcome(False, spent)
            except TooWide:
                return _TreeOutcome(False, spent)
            if tree.found is None:
                break
            incumbent.offer(tree.found)
        guide = None if tree.guide is None else tree.guide.certificate()
        incumbent.run.derive(PREFIXES, {"kind": "prefixes", "value": value, "guide": guide})
        # The check takes about as long as the search.
        yield spent
        return _TreeOutcome(True, spent)

    def _climb(self, tree: PrefixTree) -> Iterator[float]:
        """Refute ever higher targets, so that a run cut short keeps a proof."""
        incumbent = self._incumbent
        # The more jobs there are, the more steeply the tree grows.
        first_share = 1 / max(2, (self._line.job_count - 12) / 2)
        tuning = replace(CLIMBING, first_share=first_share)
        first_rise = first_share * (incumbent.value - incumbent.proven)
        ladder = Ladder(tuning, usual_doubling=first_rise / math.log2(tuning.growth))
        proven = incumbent.proven
        failures = 0
        while proven < incumbent.value and failures < MAX_FAILURES:
            available = self._affordable(SHARE_FOR_A_TREE)
            target = ladder.next_rung(range(proven, incumbent.value), available).target
            began = self._pace.now()
            outcome = yield from self._refute(tree, target + 1, SHARE_FOR_A_TREE * self._pace.left())
            if not outcome.is_refuted:
                ladder.record_estimate(target, 3 * outcome.seconds)
                failures += 1
                if target == proven or (self._line.job_count > MANY_JOBS and not ladder.last_seconds):
                    return
                continue
            ladder.record_refutation(target, outcome.seconds, proven)
            proven = max(target + 1, incumbent.proven)
            self._slowness = float(np.clip((self._pace.now() - began) / (2 * outcome.seconds), 0.5, 4))
            if self._affordable(SHARE_FOR_A_TREE) < 1.5 * outcome.seconds:
                return
