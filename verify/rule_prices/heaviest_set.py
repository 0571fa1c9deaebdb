"""The greatest weight of any set of choices that can run at one time, by branch and bound."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.numbers import Int64s
from schedcert.verify.fields import TooCostly, afford, require
from schedcert.verify.rule_prices.arcs import end_point, start_point
from schedcert.verify.rule_prices.windows import Windows

MAX_CHOICES = 600
MAX_ROOM = 10**6
MAX_AMOUNT = 2**40
MAX_STEPS = 10**9
OUT_OF_STEPS = -1
# A longer path counts as this long, and one below its negative as none.
MAX_LENGTH = 2**50
NO_PATH = -(2**62)
# The columns of an item, which end with its demand of each resource. Those of the totals are alike: the
# weight that is taken, and then the room that is left.
WEIGHT, SIZE, FIRST_DEMAND = range(3)
# The columns of a list: the place of the next candidate, the place after the last, and then the candidates.
NEXT, END, FIRST_CANDIDATE = range(3)


def _ordered_pairs(windows: Windows) -> NDArray[np.bool_]:
    """By two operations, whether the arcs make one end before the other starts (Floyd and Warshall)."""
    arcs = [arc[:3] for arc in windows.arcs]
    for operation in range(len(windows.shop.operations)):
        times = [windows.time[choice] for choice in windows.choices(operation)]
        arcs.append((start_point(operation), end_point(operation), min(times)))
        arcs.append((end_point(operation), start_point(operation), -max(times)))
    points = len(windows.early)
    longest = np.full((points, points), NO_PATH)
    for earlier, later, length in arcs:
        if length >= -MAX_LENGTH:
            longest[earlier, later] = max(longest[earlier, later], min(length, MAX_LENGTH))
    for point in range(points):
        (rows,) = np.nonzero(longest[:, point] >= -MAX_LENGTH)
        (columns,) = np.nonzero(longest[point] >= -MAX_LENGTH)
        through = np.minimum(longest[rows, point, None] + longest[point, columns], MAX_LENGTH)
        longest[np.ix_(rows, columns)] = np.maximum(longest[np.ix_(rows, columns)], through)
    return longest[1::2, 0::2] >= 0


@lean_kernel
def _search(items: Int64s, clashes: NDArray[np.bool_], lists: Int64s, totals: Int64s, best: int) -> int:
    """The heaviest set's weight if it is above `best`, else `best`, or `OUT_OF_STEPS`.

    The items come by falling weight for each unit of size. `totals` and `lists` have a row for each depth.
    """
    depth = 0
    steps = 0
    while depth >= 0:
        best = max(best, totals[depth, WEIGHT])
        # The most that the candidates could add, if only the size counted and one could be split.
        most = totals[depth, WEIGHT]
        room = totals[depth, SIZE]
        for place in range(lists[depth, NEXT], lists[depth, END]):
            item = lists[depth, place]
            if items[item, SIZE] > room:
                most += items[item, WEIGHT] * room // items[item, SIZE]
                break
            most += items[item, WEIGHT]
            room -= items[item, SIZE]
        if most <= best:
            depth -= 1
            continue
        taken = lists[depth, lists[depth, NEXT]]
        lists[depth, NEXT] += 1
        totals[depth + 1, WEIGHT] = totals[depth, WEIGHT] + items[taken, WEIGHT]
        for column in range(SIZE, items.shape[1]):
            totals[depth + 1, column] = totals[depth, column] - items[taken, column]
        end = FIRST_CANDIDATE
        for place in range(lists[depth, NEXT], lists[depth, END]):
            item = lists[depth, place]
            can_join = not clashes[taken, item]
            for column in range(FIRST_DEMAND, items.shape[1]):
                can_join &= items[item, column] <= totals[depth + 1, column]
            lists[depth + 1, end] = item
            end += can_join
        steps += 1 + lists[depth, END] - lists[depth, NEXT]
        if steps > MAX_STEPS:
            return OUT_OF_STEPS
        depth += 1
        lists[depth, NEXT] = FIRST_CANDIDATE
        lists[depth, END] = end
    return best


class RunningSets:
    """`sizing` weighs the resources into one size. Any weights give the same answers, but not as fast."""

    def __init__(self, windows: Windows, sizing: list[int]) -> None:
        resources = windows.rules.resources
        owner = windows.shop.operations.owner
        afford(len(owner), MAX_CHOICES)
        capacities = [max(resource.capacities) for resource in resources]
        require(max(capacities, default=0) <= MAX_AMOUNT, "a capacity is too large")
        room = sum(weight * capacity for weight, capacity in zip(sizing, capacities, strict=True))
        require(room <= MAX_ROOM, "'sizing' is too large")
        self._room = [room, *capacities]
        # By each choice that can ever work, its size and its demands.
        self._needs = {}
        for choice, time in enumerate(windows.time):
            if time and choice not in windows.ruled_out:
                demands = [int(resource.demand[choice]) for resource in resources]
                size = sum(weight * demand for weight, demand in zip(sizing, demands, strict=True))
                self._needs[choice] = [size, *demands]
        ordered = _ordered_pairs(windows)
        self._clashes = (ordered | ordered.T | np.eye(len(ordered), dtype=np.bool_))[np.ix_(owner, owner)]

    def heaviest(self, weights: list[int], at_least: int) -> int:
        """`weights` are by choice."""
        choices = [choice for choice in self._needs if weights[choice]]
        if not choices:
            return at_least
        choices.sort(key=lambda choice: Fraction(self._needs[choice][0], weights[choice]))
        count = len(choices)
        items = np.array([[weights[choice], *self._needs[choice]] for choice in choices], dtype=np.int64)
        end = FIRST_CANDIDATE + count
        lists = np.zeros((count + 1, end + 1), dtype=np.int64)
        lists[0, :end] = [FIRST_CANDIDATE, end, *range(count)]
        totals = np.zeros((count + 1, items.shape[1]), dtype=np.int64)
        totals[0, SIZE:] = self._room
        clashes = np.ascontiguousarray(self._clashes[np.ix_(choices, choices)])
        found = int(_search(items, clashes, lists, totals, at_least))
        if found == OUT_OF_STEPS:
            raise TooCostly("it would take too long to check")
        return found
