"""The ways of a shop: each is an operation on one machine."""

from dataclasses import dataclass

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.arrays import ranges
from schedcert.numeric.numbers import Int64s, Ints


def machines_tried(operations: Operations) -> Int64s:
    """On how many of its pool's machines each choice is tried. They are alike, so the k-th needs only k."""
    order = np.argsort(operations.pool, kind="stable")
    pools = operations.pool[order]
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(pools, pools)
    return np.minimum(rank + 1, operations.capacity[operations.pool])


@dataclass(frozen=True, eq=False)
class Ways:
    """A group holds ways that cannot overlap: a machine's, or in an open shop also a job's.

    Attributes
    ----------
    operation, choice
        Of each way.
    is_sure
        Whether it is its operation's only way.
    members, group_of_member
        The ways of one group after another, and the group of each.
    """

    operation: Int64s
    choice: Int64s
    is_sure: Ints
    members: Int64s
    group_of_member: Int64s
    group_sizes: Int64s

    @classmethod
    def of(cls, operations: Operations) -> "Ways":
        choice, machine_in_pool = ranges(np.zeros_like(operations.pool), machines_tried(operations))
        operation = operations.owner[choice]
        first_machine = np.cumsum(operations.capacity) - operations.capacity
        group = first_machine[operations.pool[choice]] + machine_in_pool
        if operations.routing == "open":
            group = np.append(group, operations.capacity.sum() + operations.job[operation])
        order = np.argsort(group, kind="stable")
        _, group_of_member, sizes = np.unique(group[order], return_inverse=True, return_counts=True)
        return cls(
            operation=operation,
            choice=choice,
            is_sure=np.bincount(operation)[operation] == 1,
            members=order % len(choice),
            group_of_member=group_of_member,
            group_sizes=sizes,
        )
