"""Stretches of the walk through the two-ended tree, each of which can be walked by itself.

A node is named by its path, in which a step is twice a job plus its end. Paths sort as the walk meets them.
"""

import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.models.permutation import end_tree_kernels as kernels
from schedcert.models.permutation.end_tree import TimeTable, Walk, order_along
from schedcert.models.permutation.end_tree_kernels import WORD
from schedcert.models.permutation.end_tree_layers import Layer
from schedcert.numeric.numbers import Int64s

TreePath = tuple[int, ...]
ROOT: TreePath = ()
# This sorts after every node.
END: TreePath = (2**31,)
SLICE_SECONDS = 0.005


def _descent(table: TimeTable, target: int, path: TreePath) -> Iterator[Layer]:
    """Each node from the root to that of the path."""
    layer = Layer.root(table, target)
    yield layer
    for step in path:
        layer = layer.below(np.zeros(1, np.int64), np.array([step // 2]))
        yield layer


def _siblings_to_come(parent: Layer, depth: int, start: TreePath, stop: TreePath) -> list[int]:
    """The steps to those children of the start's ancestor at that depth which lie between start and stop."""
    steps = 2 * parent.children()[1] + parent.ends[0]
    steps = steps[steps > start[depth]]
    if start[:depth] == stop[:depth]:
        steps = steps[steps < stop[depth] + (len(stop) > depth + 1)]
    return list(steps.tolist())


def midpoint(table: TimeTable, target: int, start: TreePath, stop: TreePath) -> TreePath | None:
    """A node that parts the largest subtrees of the stretch evenly. None if it is a single subtree."""
    for depth, parent in zip(range(len(start)), _descent(table, target, start), strict=False):
        steps = _siblings_to_come(parent, depth, start, stop)
        if steps:
            return (*start[:depth], steps[(len(steps) - 1) // 2])
    return None


class _StretchWalk(Walk):
    """It begins at the node `start`, and leaves out those of its ancestors' children that are not before
    `stop`."""

    def __init__(self, table: TimeTable, target: int, start: TreePath, stop: TreePath) -> None:
        super().__init__(table, target, split=0, part=0, parts=1)
        self._stop = stop
        for depth, layer in enumerate(_descent(table, target, start)):
            self._rows[depth] = layer.nodes[0]
            self._free[:] = layer.free[0]
            if depth < len(start):
                for step in _siblings_to_come(layer, depth, start, stop):
                    word, bit = divmod(step // 2, WORD)
                    self._waiting[depth, word] |= 1 << bit
        self._path[: len(start)] = start
        self._state[kernels.DEPTH] = len(start)

    def next_node(self) -> TreePath:
        depth = int(self._state[kernels.DEPTH])
        path = self._path.tolist()
        if self._state[kernels.FRESH]:
            return tuple(path[:depth])
        depths, words = np.nonzero(self._waiting[: depth + 1])
        if not len(depths):
            return self._stop
        depth = int(depths[-1])
        word = int(words[depths == depth][0])
        children = int(self._waiting[depth, word])
        job = word * WORD + (children & -children).bit_length() - 1
        return (*path[:depth], 2 * job + path[depth] % 2)

    def part(self) -> bytes:
        """As docs/certificates-permutation.md has it. Bits hardly repeat, so no time goes on seeking that."""
        deflater = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
        pieces = [self.widths().astype("<u4").tobytes(), *map(self.level, range(len(self._path)))]
        return b"".join(map(deflater.compress, pieces)) + deflater.flush()


@dataclass(frozen=True, eq=False)
class Walked:
    """The part that holds the nodes before `reached`, or else an order that ends by the target."""

    seconds: float
    nodes: int
    reached: TreePath = ROOT
    part: bytes = b""
    order: Int64s | None = None


@dataclass(frozen=True, eq=False)
class StretchWork:
    """Walk from `start` towards `stop`, for at most so many nodes and seconds."""

    line: PlainLine
    target: int
    start: TreePath
    stop: TreePath
    most_nodes: int
    most_seconds: float

    def __call__(self, stopped: Callable[[], bool]) -> Walked:
        table = TimeTable(self.line, self.target)
        began = time.perf_counter()
        walk = _StretchWalk(table, self.target, self.start, self.stop)
        slice_nodes = 1 + int(SLICE_SECONDS / table.node_seconds)
        while walk.outcome == kernels.PAUSED and walk.nodes < self.most_nodes:
            walk.advance(min(slice_nodes, self.most_nodes - walk.nodes))
            if stopped() or time.perf_counter() - began > self.most_seconds:
                break
        reached = walk.next_node()
        if len(reached) == table.job_count and reached != END:
            return Walked(time.perf_counter() - began, walk.nodes, order=order_along(np.array(reached)))
        part = walk.part()
        return Walked(time.perf_counter() - began, walk.nodes, reached, part)
