"""Tabu search for the makespan or the largest tardiness, where routes are fixed and there are no set-ups."""

import numpy as np

from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.tabu_graph import SLOT, node_type
from schedcert.heuristics.operations.tabu_moves import MOVE, NEVER
from schedcert.heuristics.operations.tabu_steps import BAN_COUNT, TALLY, take_steps
from schedcert.numeric.numbers import Int64s

SECONDS_PER_WORK = 2.5e-9
MOST_MACHINE_MOVES = 100_000
TENURE, SPREAD, A, B = 4, 6, 0, 0


class TabuSearch:
    """A job's due date becomes a tail after its last operation, so that the longest path is the value."""

    def __init__(self, layout: Layout, state: RandomState) -> None:
        self._layout, self._state, size = layout, state, layout.size
        self._rings = size + len(layout.jobs) + np.arange(layout.machine_count)
        nodes = int(self._rings[-1]) + 1
        self._graph = np.zeros((2, nodes), node_type(layout.horizon))
        self._slots = np.zeros(nodes, SLOT)
        self._slots["machine"][size:] = layout.machine_count
        self._slots["machine"][self._rings] = np.arange(layout.machine_count)
        self._lists = np.zeros((3, size), dtype=np.uint32)
        self._moves = np.zeros(4 * size + MOST_MACHINE_MOVES * layout.has_choices, MOVE)
        self._bans, self._tally = np.zeros(BAN_COUNT, dtype=np.int64), np.zeros(1, TALLY)
        self._best = np.zeros((3, size), dtype=np.int64)
        self._last_due = int(layout.jobs["due"].max())
        job_rings = size + np.arange(len(layout.jobs))
        self._graph["reach"][:, job_rings] = layout.jobs["release"], self._last_due - layout.jobs["due"]
        self._link("job", np.arange(size), layout.job, job_rings)

    def _link(self, field: str, order: Int64s, owner: Int64s, rings: Int64s) -> None:
        """Close a ring through the operations of each owner, in that order."""
        owners = np.concatenate([np.arange(len(rings)), owner[order]])
        nodes = np.concatenate([rings, order])[np.argsort(owners, kind="stable")]
        following = np.roll(nodes, -1)
        following[np.cumsum(np.bincount(owners)) - 1] = rings
        self._graph[field][1, nodes], self._graph[field][0, following] = following, nodes

    def begin(self, order: Int64s, choice: Int64s, machine: Int64s, patience: int) -> None:
        """It ends after `patience` steps that found nothing better."""
        size, tally = self._layout.size, self._tally
        self._link("machine", order, machine, self._rings)
        self._graph["time"][:, :size] = self._layout.ways["time"][choice]
        self._lists[0], self._slots["place"][order] = order, np.arange(size)
        self._slots["machine"][:size], self._slots["choice"][:size] = machine, choice
        self._cursors = self._rings.astype(np.uint32)
        self._bans[:] = 0
        tally["best"], tally["patience"] = NEVER, patience
        tally["tenure"], tally["spread"], tally["a"], tally["b"] = TENURE, SPREAD, A, B

    def advance(self, seconds: float) -> float:
        """Returns the nominal seconds that it took."""
        layout = self._layout
        graph = self._graph, self._slots, self._lists, self._cursors, layout.ways, layout.first_choice
        memory = self._moves, self._bans, self._tally, self._best, self._state
        return SECONDS_PER_WORK * take_steps(
            *graph, *memory, layout.has_choices, int(seconds / SECONDS_PER_WORK)
        )

    @property
    def ended(self) -> bool:
        return bool(self._tally["left"][0] <= 0)

    @property
    def value(self) -> float:
        return float(self._tally["best"][0] - self._last_due)

    def best(self) -> Solution:
        choice, machine, start = self._best.copy()
        return Solution(self.value, np.argsort(start, kind="stable"), choice, machine, start)
