"""Lists of operations as rings, each closed by a node of its own."""

import numpy as np

from schedcert.heuristics.operations.kernels import Indices
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.numbers import Int64s


def link_rings(links: Indices, order: Int64s, owner: Int64s, rings: Int64s) -> None:
    """Close a ring through each owner's operations, in that order. Row 0 links back, and row 1 forward."""
    owners = np.concatenate([np.arange(len(rings)), owner[order]])
    nodes = np.concatenate([rings, order])[np.argsort(owners, kind="stable")]
    following = np.roll(nodes, -1)
    following[np.cumsum(np.bincount(owners)) - 1] = rings
    links[1, nodes] = following
    links[0, following] = nodes


@inner_kernel
def splice(links: Indices, first: int, last: int, previous: int) -> None:
    """Move the run from `first` to `last` to right after `previous`, which is `last` or outside it."""
    if previous == last:
        return
    left = links[0, first]
    right = links[1, last]
    links[1, left] = right
    links[0, right] = left
    following = links[1, previous]
    links[1, previous] = first
    links[0, first] = previous
    links[1, last] = following
    links[0, following] = last
