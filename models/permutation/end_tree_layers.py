"""Nodes of one depth of the two-ended tree, taken together: to follow a path, or to size the tree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schedcert.models.permutation import end_tree_kernels as kernels
from schedcert.models.permutation.end_tree import TimeTable, order_along
from schedcert.models.permutation.end_tree_kernels import WORD
from schedcert.numeric.lanes import Lanes, aligned_zeros
from schedcert.numeric.numbers import Int64s


class Layer:
    """`nodes`, `free` and `last_ends` have a row for each node. So have `ends`, where they branch, and
    `child_sets`."""

    def __init__(self, table: TimeTable, target: int, nodes: Lanes, free: Int64s, last_ends: Int64s) -> None:
        self._table = table
        self._target = target
        self.nodes = nodes
        self.free = free
        self.ends = last_ends.copy()
        self.child_sets = np.zeros_like(free)
        kernels.find_children(
            table.cells,
            self._with_room(nodes).ravel(),
            free.ravel(),
            self.ends,
            self.child_sets.ravel(),
            np.zeros(table.words, np.int64),
            np.zeros(2 * table.words, np.int64),
            target,
        )

    @classmethod
    def root(cls, table: TimeTable, target: int) -> "Layer":
        return cls(table, target, table.root(target)[None], table.all_jobs()[None], np.zeros(1, np.int64))

    @staticmethod
    def _with_room(nodes: Lanes) -> Lanes:
        pairs = aligned_zeros(2 * nodes.size, nodes.dtype).reshape(len(nodes), 2, -1)
        pairs[:, 0] = nodes
        return pairs

    def children(self) -> tuple[Int64s, Int64s]:
        """The parent and the job of each, in order."""
        set_bytes: NDArray[np.uint8] = self.child_sets.astype(f"<u{WORD // 8}").view(np.uint8)
        is_child = np.unpackbits(set_bytes, bitorder="little").view(bool)
        return np.divmod(np.flatnonzero(is_child), self._table.words * WORD)

    def below(self, parents: Int64s, jobs: Int64s) -> "Layer":
        """Of these children."""
        table = self._table
        pairs = self._with_room(self.nodes[parents])
        ends = self.ends[parents]
        kernels.place_jobs(table.cells, table.profiles, pairs.ravel(), jobs, ends)
        free = self.free[parents]
        free[np.arange(len(jobs)), jobs // WORD] ^= 1 << jobs % WORD
        return Layer(table, self._target, pairs[:, 1], free, ends)


@dataclass(frozen=True, eq=False)
class Sample:
    """The likely size of a tree, and an order that ends by its target, if the sample met one."""

    nodes: float
    order: Int64s | None = None


def sampled(table: TimeTable, target: int, width: int, enough: float, random: np.random.Generator) -> Sample:
    """Go down with at most `width` nodes of each depth, which stand for all of them (Rubinstein's stochastic
    enumeration). It stops once it has counted `enough`."""
    layer = Layer.root(table, target)
    nodes = 1.0
    weight = 1.0
    history = []
    while nodes < enough:
        parents, jobs = layer.children()
        if not len(jobs):
            break
        nodes += weight * len(jobs)
        if len(jobs) > width:
            # Evenly spaced children come from all over the tree.
            spacing = len(jobs) / width
            kept = np.minimum((np.arange(width) + random.random()) * spacing, len(jobs) - 1).astype(np.int64)
            parents = parents[kept]
            jobs = jobs[kept]
            weight *= spacing
        history.append((parents, 2 * jobs + layer.ends[parents]))
        if len(history) == table.job_count:
            return Sample(nodes, _first_order(history))
        layer = layer.below(parents, jobs)
    return Sample(nodes)


def _first_order(history: list[tuple[Int64s, Int64s]]) -> Int64s:
    """`history` has for each depth the parent of each node, and the step that led to it."""
    path = []
    node = 0
    for parents, steps in reversed(history):
        path.append(steps[node])
        node = parents[node]
    return order_along(np.array(path[::-1]))
