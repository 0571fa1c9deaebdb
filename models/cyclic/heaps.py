"""Pairing heaps of runs, for the minimum-cost flow."""

from typing import Any, NamedTuple

NONE = -1


class Heaps(NamedTuple):
    """A pairing heap for each block. A run's key is no more than the shift at which it next needs a look."""

    # By block.
    top: Any
    # By run. `previous` is the sibling before it, or the parent of a first child.
    key: Any
    child: Any
    sibling: Any
    previous: Any


def meld(heaps: Heaps, one: int, other: int) -> int:
    """Make one heap of the two with these tops, and return its top."""
    if one == NONE or other == NONE:
        return max(one, other)
    if heaps.key[other] < heaps.key[one]:
        one, other = other, one
    heaps.sibling[other] = heaps.child[one]
    heaps.previous[other] = one
    if heaps.child[one] != NONE:
        heaps.previous[heaps.child[one]] = other
    heaps.child[one] = other
    return one


def heap_remove(heaps: Heaps, block: int, run: int) -> None:
    """Take a run out of its block's heap."""
    rest = heaps.top[block]
    if rest == run:
        rest = NONE
    else:
        before = heaps.previous[run]
        after = heaps.sibling[run]
        if heaps.child[before] == run:
            heaps.child[before] = after
        else:
            heaps.sibling[before] = after
        if after != NONE:
            heaps.previous[after] = before
    # Its children are melded in pairs from the left, and then the pairs from the right.
    pairs = NONE
    one = heaps.child[run]
    while one != NONE:
        other = heaps.sibling[one]
        following = NONE if other == NONE else heaps.sibling[other]
        pair = meld(heaps, one, other)
        heaps.sibling[pair] = pairs
        pairs = pair
        one = following
    while pairs != NONE:
        following = heaps.sibling[pairs]
        one = meld(heaps, one, pairs)
        pairs = following
    heaps.child[run] = NONE
    heaps.top[block] = meld(heaps, rest, one)


def heap_insert(heaps: Heaps, block: int, run: int, key: int) -> None:
    heaps.key[run] = key
    heaps.top[block] = meld(heaps, heaps.top[block], run)
