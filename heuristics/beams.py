"""What beam searches share."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.numbers import Int64s

# So many times the beam's width are listed before the worst are dropped.
LISTED_PER_NODE = 2

_Reals = NDArray[np.float32]
# From a node on, it lists the children whose guide beats a threshold. It is given the threshold, that node,
# how many are listed already, the list's guides and children, and room to work in. It returns the next node
# and the new count, once the list may be full.
ListChildren = Callable[[float, int, int, _Reals, Int64s, _Reals], tuple[int, int]]


def best_children(
    list_children: ListChildren, node_count: int, column_count: int, width: int, spare: _Reals
) -> Int64s:
    """At most `width` of them, the best first. A node has at most one child for each column."""
    capacity = LISTED_PER_NODE * width + 4 * column_count
    values = np.empty(capacity, np.float32)
    children = np.empty(capacity, np.int64)
    node = count = 0
    threshold = math.inf
    while node < node_count:
        node, count = list_children(threshold, node, count, values, children, spare)
        if count > width:
            kept = np.argpartition(values[:count], width - 1)[:width]
            values[:width] = values[kept]
            children[:width] = children[kept]
            count = width
            threshold = float(values[width - 1])
    return children[np.argsort(values[:count])]
