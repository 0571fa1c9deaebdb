"""Tabu search for the makespan or the largest tardiness, where routes are fixed and there are no set-ups."""

import numpy as np

from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.layout import Layout, Solution
from schedcert.heuristics.operations.relinking import Descent
from schedcert.heuristics.operations.rings import link_rings
from schedcert.heuristics.operations.tabu_graph import SLOT, node_type
from schedcert.heuristics.operations.tabu_moves import MOVE, NEVER
from schedcert.heuristics.operations.tabu_steps import BAN_COUNT, TALLY, take_steps
from schedcert.heuristics.operations.team import Team

SECONDS_PER_WORK, WORK_PER_SLICE = 2.5e-9, 3_000_000
# Shops that are short of machine time want a high thrift, and others none, so each slice draws its own.
THRIFTS = (0, 1, 2, 6)
MOST_MACHINE_MOVES = 100_000


class TabuSearch:
    """A job's due date becomes a tail after its last operation, so that the longest path is the value."""

    def __init__(self, layout: Layout, state: RandomState) -> None:
        self._layout, self._state, size = layout, state, layout.size
        self._rings = size + len(layout.jobs) + np.arange(layout.machine_count)
        self._generator = np.random.default_rng(state)
        self.step_seconds = (4e-7 + 4e-9 * size) * (1 + layout.has_choices)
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
        link_rings(self._graph["job"], np.arange(size), layout.job, job_rings)

    def _load(self, solution: Solution) -> None:
        size, order = self._layout.size, solution.order
        link_rings(self._graph["machine"], order, solution.machine, self._rings)
        self._graph["time"][:, :size] = self._layout.ways["time"][solution.choice]
        self._lists[0], self._slots["place"][order] = order, np.arange(size)
        self._slots["machine"][:size], self._slots["choice"][:size] = solution.machine, solution.choice
        self._cursors = self._rings.astype(np.uint32)
        self._bans[:] = 0

    def improve(self, team: Team, patience: int, start: Solution) -> Descent:
        """It ends after `patience` steps that found nothing better."""
        layout, tally = self._layout, self._tally[0]
        self._load(start)
        tally["best"], tally["patience"], tally["left"] = NEVER, patience, patience
        tally["bans_all"] = self._generator.integers(2)
        graph = self._graph, self._slots, self._lists, self._cursors, layout.ways, layout.first_choice
        memory = self._moves, self._bans, self._tally, self._best, self._state
        while tally["left"] > 0:
            tally["thrift"] = self._generator.choice(THRIFTS)
            work = take_steps(*graph, *memory, layout.has_choices, WORK_PER_SLICE)
            if tally["best"] - self._last_due < team.best.value:
                team.keep(self._solution())
            yield work * SECONDS_PER_WORK
        return self._solution()

    def _solution(self) -> Solution:
        return Solution(float(self._tally["best"][0] - self._last_due), *self._best.copy())
