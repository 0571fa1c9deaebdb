"""The checked bounds for one job order, in turn: job prices, then the tree of prefixes that they guide."""

import math
from collections.abc import Generator, Iterator
from typing import Protocol

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.engine.permutation.incumbent import Incumbent
from schedcert.models.permutation import prefix_tree
from schedcert.models.permutation.position_costs import SCALE
from schedcert.models.permutation.prefix_tree import Guide, PrefixTree, TooWide

WALKS, POSITIONS, PREFIXES = "walks through time", "jobs in positions", "the tree of prefixes"
# Up to so many jobs the tree needs no guide, and may take this share of the time without one.
FEW_JOBS, SHARE_FOR_FEW_JOBS = 10, 0.4
FIRST_STEPS, MAX_ROUNDS = 120, 4
# Prices are improved while a round closes this share of the gap.
LEAST_GAIN = 0.02
# Each target of the tree is meant to take so many times the work of the last.
GROWTH = 4
# What the checker allows is far more.
MAX_TREE_SECONDS = 60


class Ascent(Protocol):
    seconds_per_step: float

    def climb(self, steps: int) -> Iterator[float]: ...
    def guide(self) -> Guide: ...


def needs_time_prices(line: FlowLine) -> bool:
    """Whether prices on machine time may prove more than the bounds here."""
    from schedcert.models.permutation import position_ascent, walk_ascent

    jobs_differ = any(each.min() < each.max() for each in (line.release, line.due, line.weights))
    return not walk_ascent.finest_tick(line) and (jobs_differ or not position_ascent.suits(line))


class OrderBounds:
    """An `Effort`."""

    def __init__(self, incumbent: Incumbent, pace: Pace) -> None:
        self._incumbent, self._line, self._pace = incumbent, incumbent.line, pace
        self._guide: Guide | None = None
        self._slices, self.finished = self._stages(), False
        # How many seconds a nominal one has taken, with whatever else the worker does.
        self._slowness = 1.0

    def advance(self) -> float:
        seconds = next(self._slices, None)
        self.finished = seconds is None
        return seconds or 0.0

    def conclude(self) -> None:
        """Each bound is posted as soon as it is found."""

    def _stages(self) -> Iterator[float]:
        line = self._line
        if line.job_count <= FEW_JOBS:
            yield from self._refute(PrefixTree(line, None), math.inf, SHARE_FOR_FEW_JOBS * self._pace.left())
        yield from self._price()
        if line.job_count <= prefix_tree.MAX_JOBS:
            yield from self._climb(PrefixTree(line, self._guide if line.leaves_room(4 * SCALE) else None))

    def _round(self, source: str, ascent: Ascent, steps: int) -> Iterator[float]:
        pace, began, work = self._pace, self._pace.now(), 0.0
        check_seconds = 30 * ascent.seconds_per_step
        for seconds in ascent.climb(max(3, int(min(steps, self._affordable(0.6) / ascent.seconds_per_step)))):
            work += seconds
            yield seconds
            if pace.left() < check_seconds:
                break
        self._slowness = float(np.clip((pace.now() - began) / work, 0.5, 4))
        self._guide = ascent.guide()
        self._incumbent.run.derive(source, self._guide.certificate())
        yield check_seconds

    def _affordable(self, share: float) -> float:
        """The nominal seconds that fit in this share of the time left."""
        return share * self._pace.left() / self._slowness

    def _rounds(self, source: str, ascent: Ascent) -> Iterator[float]:
        incumbent = self._incumbent
        for done in range(MAX_ROUNDS):
            steps, before = FIRST_STEPS * 3**done, incumbent.proven
            if done and self._affordable(0.6) < steps / 3 * ascent.seconds_per_step:
                return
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
            seconds = self._affordable(0.3) / FIRST_STEPS
            spans = position_ascent.spans_within(line, seconds)
            # Even a few steps that see the set-ups beat many that do not.
            if spans := spans or (
                line.has_setups and min(1, position_ascent.spans_within(line, 6 * seconds))
            ):
                # Flows that ignore the pairs are a poor start where set-ups decide.
                earlier = None if line.has_setups and line.is_max else ascent
                ascent = position_ascent.PositionAscent(line, spans, earlier)
            yield from self._rounds(POSITIONS, ascent)

    def _refute(
        self, tree: PrefixTree, target: float, seconds: float
    ) -> Generator[float, None, float | None]:
        """Prove that no order costs less than the target or the best one. Returns the work, if it could."""
        incumbent, until = self._incumbent, self._pace.now() + seconds
        while True:
            value, work = int(min(target, incumbent.value)), 0.0
            try:
                for spent in tree.search(value):
                    work += spent
                    yield spent
                    if self._pace.now() > until or work > MAX_TREE_SECONDS:
                        return None
            except TooWide:
                return None
            if tree.found is None:
                break
            incumbent.offer(tree.found)
        guide = None if tree.guide is None else tree.guide.certificate()
        incumbent.run.derive(PREFIXES, {"kind": "prefixes", "value": value, "guide": guide})
        yield work
        return work

    def _climb(self, tree: PrefixTree) -> Iterator[float]:
        """Refute ever higher targets, so that a run cut short keeps a proof."""
        incumbent, pace = self._incumbent, self._pace
        proven, last_work, failures = incumbent.proven, 0.0, 0
        step = (incumbent.value - proven) / max(2, (self._line.job_count - 12) / 2)
        while proven < incumbent.value and failures < 3:
            is_near = 1.3 * step >= incumbent.value - proven
            target, began = incumbent.value if is_near else proven + math.ceil(step), pace.now()
            work = yield from self._refute(tree, target, 0.45 * pace.left())
            if work is None:
                step, failures = (target - proven) / 2, failures + 1
                if step < 0.5 or (self._line.job_count > 30 and not last_work):
                    return
                continue
            growth = min(GROWTH, 0.7 * pace.left() / max(pace.now() - began, 1e-6))
            if growth < 1.3:
                return
            rate = math.log(max(work / last_work, 1.01)) if last_work else math.log(GROWTH)
            step = (target - proven) * float(np.clip(math.log(growth) / rate, 0.1, 0.5 if failures else 2))
            proven, last_work = max(target, incumbent.proven), work
