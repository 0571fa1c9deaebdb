"""The operations as trees: each keeps its link to one later operation, and all other links are dropped."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.numeric.numbers import Floats


class ParentLink(NamedTuple):
    """The parent starts from `least` to `most` after the operation's end, or else after its start.

    On a route, the transport between the two choices counts too.
    """

    parent: int
    is_from_end: bool
    least: int
    most: int | None
    is_on_route: bool


def _parent_link(windows: Narrowing, operation: int, place: list[int]) -> ParentLink | None:
    """The next on its route, or else the operation that it comes nearest to holding up."""
    network = windows.network
    links = [
        (node, later, length)
        for node in (2 * operation + 1, 2 * operation)
        for later, length in network.sinks[node]
        if later % 2 == 0 and place[later // 2] > place[operation]
    ]
    is_on_route = network.is_followed(operation) and place[operation + 1] > place[operation]
    if is_on_route:
        links = [link for link in links if link[:2] == (2 * operation + 1, 2 * operation + 2)]
    if not links:
        return None

    def slack(link: tuple[int, int, int]) -> int:
        node, later, length = link
        return windows.early[later] - windows.early[node] - length

    node, later, least = min(links, key=slack)
    most = min((-length for earlier, length in network.sources[node] if earlier == later), default=None)
    return ParentLink(later // 2, node % 2 == 1, least, most, is_on_route)


class Trees:
    """`order` lists one tree after another, each with its root last. Tree t is from `first[t]` on."""

    def __init__(self, windows: Narrowing) -> None:
        network = windows.network
        place = np.argsort(network.order).tolist()
        self.parent_links = [_parent_link(windows, operation, place) for operation in range(len(place))]
        self.parents = [
            -1 if parent_link is None else parent_link.parent for parent_link in self.parent_links
        ]
        root = list(range(len(place)))
        for operation in reversed(network.order):
            if self.parents[operation] >= 0:
                root[operation] = root[self.parents[operation]]
        self.order = np.lexsort((place, root))
        self.first = np.flatnonzero(np.diff(np.array(root)[self.order], prepend=-1, append=-1))


def sure_setups(operations: Operations) -> Floats:
    """By choice, the set-up that it needs after any other operation."""
    leads = np.zeros(len(operations.pool))
    job = operations.job[operations.owner]
    pools_at = defaultdict(list)
    for number, pool in enumerate(operations.pools):
        pools_at[pool.station].append(number)
    for numbers in pools_at.values():
        setups = operations.pools[numbers[0]].setups
        if setups is None:
            continue
        choices = np.flatnonzero(np.isin(operations.pool, numbers))
        visitors = operations.job[np.unique(operations.owner[choices])]
        if len(visitors) > 1:
            between = setups[visitors][:, visitors].astype(np.float64)
            np.fill_diagonal(between, np.inf)
            leads[choices] = between.min(axis=0)[np.searchsorted(visitors, job[choices])]
    return leads
