"""Pairing heaps of runs, for the minimum-cost flow."""

from typing import Any, NamedTuple

NONE = -1


class Heaps(NamedTuple):
    """A pairing heap for each block. A run's key is no more than the shift at which it next needs a look."""

    top: Any
    key: Any
    child: Any
    sibling: Any
    previous: Any


def meld(heaps: Heaps, one: int, other: int) -> int:
    if one == NONE or other == NONE:
        return max(one, other)
    if heaps.key[other] < heaps.key[one]:
        one, other = other, one
    heaps.sibling[other], heaps.previous[other] = heaps.child[one], one
    if heaps.child[one] != NONE:
        heaps.previous[heaps.child[one]] = other
    heaps.child[one] = other
    return one


def unfile(heaps: Heaps, block: int, run: int) -> None:
    """Take a run out of its block's heap."""
    rest = heaps.top[block]
    if rest == run:
        rest = NONE
    else:
        before, after = heaps.previous[run], heaps.sibling[run]
        (heaps.child if heaps.child[before] == run else heaps.sibling)[before] = after
        if after != NONE:
            heaps.previous[after] = before
    pairs, one = NONE, heaps.child[run]
    while one != NONE:
        other = heaps.sibling[one]
        following = NONE if other == NONE else heaps.sibling[other]
        pair = meld(heaps, one, other)
        heaps.sibling[pair], pairs, one = pairs, pair, following
    while pairs != NONE:
        following = heaps.sibling[pairs]
        one, pairs = meld(heaps, one, pairs), following
    heaps.child[run] = NONE
    heaps.top[block] = meld(heaps, rest, one)


def file(heaps: Heaps, block: int, run: int, key: int) -> None:
    heaps.key[run] = key
    heaps.top[block] = meld(heaps, heaps.top[block], run)
