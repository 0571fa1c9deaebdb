"""The minimum-cost flow behind `total`, by shortest paths that add one run at a time.

The flow on a precedence is its price. A run is at rest when its inflow less its outflow lies between the
slopes of its penalty to the left and to the right of its start. A new run that is pushed past its best start
draws flow from the nearest run that can spare some, and all the runs nearer than that move earlier.
"""

import functools
import heapq
from typing import Any

import numpy as np

from schedcert.instances.compiling import kernel
from schedcert.instances.numbers import Int64s, Ints
from schedcert.instances.penalty_outlines import Outline
from schedcert.instances.wide import ROOM, magnitude

# Below this many precedences, plain Python is done before numba has been loaded.
COMPILE_FROM = 5_000


def _add_runs(network: Any, state: Any, cursor: Any, budget: int) -> int:
    """Bring runs to rest, from `cursor[0]` on, until the budget of steps is spent. Gives the steps taken."""
    earlier, later, room, first_in, first_out, arcs_out, first_segment, end, slope, best = network
    start, flow, inflow, segment, distance, seen, via, settled = state
    steps = 0
    while cursor[0] < len(best) and steps < budget:
        run = cursor[0]
        steps += 1
        if seen[run] < 0:
            seen[run], start[run], segment[run] = 0, best[run], first_segment[run]
            for arc in range(first_in[run], first_in[run + 1]):
                start[run] = max(start[run], start[earlier[arc]] - room[arc])
            while start[run] > 0 and end[segment[run]] < start[run]:
                segment[run] += 1
        if start[run] == 0 or inflow[run] >= slope[segment[run]]:
            cursor[0] += 1
            continue
        cursor[1] += 1
        search, count, giver, shift = cursor[1], 0, run, start[run]
        seen[run], distance[run] = search, 0
        heap = [(distance[run], run)]
        while heap and heap[0][0] < shift:
            far, node = heapq.heappop(heap)
            if far > distance[node]:
                continue
            settled[count] = node
            count += 1
            free = start[node] - (end[segment[node] - 1] if segment[node] > first_segment[node] else 0)
            if start[node] == 0 or (node != run and inflow[node] > slope[segment[node]]):
                free = 0
            if far + free < shift:
                giver, shift = node, far + free
            incoming = first_in[node + 1] - first_in[node]
            for turn in range(incoming + first_out[node + 1] - first_out[node] if free else 0):
                if turn < incoming:
                    arc = first_in[node] + turn
                    other = earlier[arc]
                    reach = far + start[node] + room[arc] - start[other]
                else:
                    arc = arcs_out[first_out[node] + turn - incoming]
                    other, reach = later[arc], (far if flow[arc] else shift)
                steps += 1
                if reach < shift and (seen[other] != search or reach < distance[other]):
                    seen[other], distance[other], via[other] = search, reach, arc
                    heapq.heappush(heap, (reach, other))
        for at in range(count):
            node = settled[at]
            start[node] -= shift - distance[node]
            if segment[node] > first_segment[node] and start[node] == end[segment[node] - 1]:
                segment[node] -= 1
        if giver == run or start[run] == 0:
            continue
        amount = slope[segment[run]] - inflow[run]
        if start[giver] > 0:
            amount = min(amount, inflow[giver] - slope[segment[giver]])
        for applying in range(2):
            node = giver
            while node != run:
                arc = via[node]
                along = earlier[arc] == node
                if applying:
                    flow[arc] += amount if along else -amount
                elif not along:
                    amount = min(amount, flow[arc])
                node = later[arc] if along else earlier[arc]
        inflow[run] += amount
        inflow[giver] -= amount
    return steps


@functools.cache
def _compiled() -> Any:
    return kernel(_add_runs)


class Augmenter:
    """Solves in short stretches. Stopped early, it still holds valid prices, and starts for the first runs.

    The outline must be convex. Numbers beyond int64 are handled exactly, in plain Python.
    """

    def __init__(self, outline: Outline, earlier: Int64s, later: Int64s, room: Ints) -> None:
        runs = len(outline.best)
        fits = max(magnitude(outline.end) * 4, magnitude(room), magnitude(outline.slope) * runs) < ROOM
        self.compiled = fits and len(earlier) >= COMPILE_FROM
        arcs_out = np.argsort(earlier, kind="stable")
        first_in, first_out = (
            np.searchsorted(ends, np.arange(runs + 1)) for ends in (later, earlier[arcs_out])
        )
        network = (earlier, later, room, first_in, first_out, arcs_out)
        shape = (outline.first, outline.end, outline.slope, outline.best)
        self._network = tuple(map(self._held, (*network, *shape)))
        blank = np.zeros(runs, dtype=np.int64)
        state = (outline.best, np.zeros_like(earlier), blank, blank, blank, blank - 1, blank, blank)
        self._state = tuple(map(self._held, state))
        self._cursor = self._held(np.zeros(2, dtype=np.int64))
        self.run_count, self.steps = runs, 0

    def _held(self, values: Ints) -> Any:
        return values.astype(np.int64) if self.compiled else values.tolist()

    @property
    def runs_added(self) -> int:
        return int(self._cursor[0])

    @property
    def done(self) -> bool:
        return self.runs_added == self.run_count

    def advance(self) -> None:
        """Work for some hundredths of a second."""
        add_runs, budget = (_compiled(), 2_000_000) if self.compiled else (_add_runs, 40_000)
        self.steps += add_runs(self._network, self._state, self._cursor, budget)

    def solution(self) -> tuple[Ints, Ints]:
        """The offsets of the runs, and the prices of the precedences."""
        offsets, prices = (
            np.array(part, dtype=np.int64 if self.compiled else object) for part in self._state[:2]
        )
        return offsets, prices
