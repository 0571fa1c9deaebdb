"""A shop's limits on its machines' work, as sums over the choices that are taken."""

from collections.abc import Iterator

from schedcert.instances.base import frozen
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Ints


def work_on(operations: Operations, pool: int) -> Ints:
    """By choice, its time if it is on that pool."""
    return frozen(operations.time * (operations.pool == pool))


def rooms_within(operations: Operations, makespan: int) -> Iterator[tuple[int, int]]:
    """Each pool that has a choice, and the most work that its machines can do by then."""
    heads, tails = operations.heads_and_tails()
    for pool, capacity in enumerate(operations.capacity.tolist()):
        visitors = operations.owner[operations.pool == pool]
        if len(visitors):
            span = makespan - int(heads[visitors].min()) - int(tails[visitors].min())
            yield pool, capacity * max(span, 0)
