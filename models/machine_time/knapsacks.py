"""Lagrangian relaxation of the generalised assignment problem, with a knapsack for each machine."""

import numpy as np

from schedcert.models.machine_time.rooms import Rooms
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s


@kernel
def best_knapsacks(
    first_of_pool: Int64s,
    owner: Int64s,
    time: Int64s,
    room: Int64s,
    capacity: Int64s,
    profit: Float64s,
    table: Float64s,
    taken: Float64s,
) -> float:
    """What all machines can earn. Choices go by pool. `taken` gets how many machines take each operation.

    `table` has room for a row of each pool's loads for each of its choices, and one more.
    """
    for operation in range(len(taken)):
        taken[operation] = 0.0
    earnings = 0.0
    for pool in range(len(room)):
        width = room[pool] + 1
        for load in range(width):
            table[load] = 0.0
        row = 0
        for choice in range(first_of_pool[pool], first_of_pool[pool + 1]):
            if profit[choice] > 0:
                length = time[choice]
                before = table[row : row + width]
                after = table[row + width : row + 2 * width]
                for load in range(length):
                    after[load] = before[load]
                without = before[length:]
                rest = after[length:]
                for load in range(width - length):
                    rest[load] = max(without[load], before[load] + profit[choice])
                row += width
        load = width - 1
        earnings += capacity[pool] * table[row + load]
        for choice in range(first_of_pool[pool + 1] - 1, first_of_pool[pool] - 1, -1):
            if profit[choice] > 0:
                row -= width
                if table[row + width + load] > table[row + load]:
                    taken[owner[choice]] += capacity[pool]
                    load -= time[choice]
    return earnings


class Knapsacks:
    """For any prices on the operations, a lower bound on the total workload of what fits the rooms."""

    def __init__(self, rooms: Rooms) -> None:
        order = np.argsort(rooms.pool, kind="stable")
        self._first_of_pool = np.searchsorted(rooms.pool[order], np.arange(len(rooms.room) + 1))
        self._owner = rooms.owner[order]
        self._time = rooms.time[order].astype(np.int64)
        self._room = rooms.room.astype(np.int64)
        self._capacity = rooms.capacity.astype(np.int64)
        self._table = np.zeros(int(((np.diff(self._first_of_pool) + 1) * (self._room + 1)).max()))
        # By operation, in the last bound.
        self.taken = np.zeros(rooms.operation_count)

    def bound(self, prices: Float64s, scale: int) -> float:
        """On the total workload times the `scale`. With whole prices it is exact."""
        profit = prices[self._owner] - scale * self._time
        pools = (self._first_of_pool, self._owner, self._time, self._room, self._capacity)
        return float(prices.sum()) - best_knapsacks(*pools, profit, self._table, self.taken)
