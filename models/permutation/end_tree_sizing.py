"""The highest target whose two-ended tree has a given size, found by sampling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.models.permutation.end_tree import TimeTable
from schedcert.models.permutation.end_tree_layers import sampled
from schedcert.numeric.numbers import Int64s

# No machines would get through a tree of this size.
HOPELESS_NODES = 1e16
# A sample takes one node in so many, within these limits on its nodes, its width and the cells of a layer.
SAMPLE_ONE_IN = 2000
LEAST_SAMPLE_NODES = 50_000
LEAST_WIDTH = 64
MOST_WIDTH = 2**16
MOST_CELLS = 2**23
# A tree of this share of the wanted size is near enough.
NEAR_ENOUGH = 0.85


@dataclass(frozen=True, eq=False)
class Sized:
    """A target and the likely size of its tree, or else an order that ends by the target."""

    target: int
    nodes: float
    order: Int64s | None = None


@dataclass(frozen=True, eq=False)
class Sizing:
    """The last target if its tree has at most `closing_nodes`. Otherwise the highest with at most
    `wanted_nodes`, or failing that the first. If it is stopped it returns None."""

    line: PlainLine
    targets: range
    wanted_nodes: float
    closing_nodes: float
    seed: int

    def _sized(self, table: TimeTable, target: int, enough: float) -> Sized:
        nodes = max(self.wanted_nodes / SAMPLE_ONE_IN, LEAST_SAMPLE_NODES)
        width = min(max(nodes / table.job_count, LEAST_WIDTH), MOST_WIDTH)
        width = min(width, 1 + MOST_CELLS / (8 * table.job_count + 4 * table.loads.size))
        sample = sampled(table, target, int(width), enough, np.random.default_rng([abs(self.seed), target]))
        return Sized(target, sample.nodes, sample.order)

    def __call__(self, stopped: Callable[[], bool]) -> Sized | None:
        table = TimeTable(self.line, self.targets[-1])
        closing = self._sized(table, self.targets[-1], self.closing_nodes)
        if closing.order is not None or closing.nodes < self.closing_nodes:
            return closing
        best = self._sized(table, self.targets[0], HOPELESS_NODES)
        too_high = closing.target
        while best.order is None and too_high - best.target > 1:
            if best.nodes >= NEAR_ENOUGH * self.wanted_nodes:
                break
            if stopped():
                return None
            middle = self._sized(table, (best.target + too_high) // 2, self.wanted_nodes)
            if middle.order is not None or middle.nodes < self.wanted_nodes:
                best = middle
            else:
                too_high = middle.target
        return best
