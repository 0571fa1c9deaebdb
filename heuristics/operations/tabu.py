"""Tabu search for the makespan or the largest tardiness, where routes are fixed and there are no set-ups."""

import numpy as np

from schedcert.heuristics.operations.kernels import RandomState
from schedcert.heuristics.operations.packed_shop import PackedShop, Solution
from schedcert.heuristics.operations.relinking import LocalSearch
from schedcert.heuristics.operations.rings import link_rings
from schedcert.heuristics.operations.tabu_graph import SLOT, node_type
from schedcert.heuristics.operations.tabu_moves import MOVE, NEVER
from schedcert.heuristics.operations.tabu_steps import BAN_COUNT, COUNTERS, take_steps
from schedcert.heuristics.operations.team import Team

SECONDS_PER_WORK = 2.5e-9
WORK_PER_SLICE = 3_000_000
# How much a move gains by a shorter processing time. Shops that are short of machine time want a high weight,
# and others none, so each slice draws its own.
WORKLOAD_WEIGHTS = (0, 1, 2, 6)
MAX_MACHINE_MOVES = 100_000


class TabuGraph:
    """A job's due date becomes a tail after its last operation, so that the longest path is the value."""

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        self._packed = packed
        self._state = state
        size = packed.size
        self._rings = size + len(packed.jobs) + np.arange(packed.machine_count)
        nodes = int(self._rings[-1]) + 1
        self._graph = np.zeros((2, nodes), node_type(packed.horizon))
        self._slots = np.zeros(nodes, SLOT)
        self._slots["machine"][size:] = packed.machine_count
        self._slots["machine"][self._rings] = np.arange(packed.machine_count)
        self._lists = np.zeros((3, size), dtype=np.uint32)
        self._moves = np.zeros(4 * size + MAX_MACHINE_MOVES * packed.has_choices, MOVE)
        self._bans = np.zeros(BAN_COUNT, dtype=np.int64)
        self._counters = np.zeros(1, COUNTERS)
        self._last_due = int(packed.jobs["due"].max())
        job_rings = size + np.arange(len(packed.jobs))
        self._graph["reach"][:, job_rings] = packed.jobs["release"], self._last_due - packed.jobs["due"]
        link_rings(self._graph["job"], np.arange(size), packed.job, job_rings)

    def _load(self, solution: Solution) -> None:
        size = self._packed.size
        order = solution.order
        link_rings(self._graph["machine"], order, solution.machine, self._rings)
        self._graph["time"][:, :size] = self._packed.choices["time"][solution.choice]
        self._lists[0] = order
        self._slots["place"][order] = np.arange(size)
        self._slots["machine"][:size] = solution.machine
        self._slots["choice"][:size] = solution.choice
        self._cursors = self._rings.astype(np.uint32)
        self._bans[:] = 0


class TabuSearch(TabuGraph):
    """Seeks the shortest longest path."""

    def __init__(self, packed: PackedShop, state: RandomState) -> None:
        super().__init__(packed, state)
        self._generator = np.random.default_rng(state)
        self.step_seconds = (4e-7 + 4e-9 * packed.size) * (1 + packed.has_choices)
        self._best = np.zeros((3, packed.size), dtype=np.int64)

    def improve(self, team: Team, patience: int, start: Solution) -> LocalSearch:
        """It ends after `patience` steps that found nothing better."""
        packed = self._packed
        counters = self._counters[0]
        self._load(start)
        counters["best"] = NEVER
        counters["patience"] = patience
        counters["left"] = patience
        counters["bans_all"] = self._generator.integers(2)
        graph = self._graph, self._slots, self._lists, self._cursors, packed.choices, packed.first_choice
        memory = self._moves, self._bans, self._counters, self._best, self._state
        while counters["left"] > 0:
            counters["workload_weight"] = self._generator.choice(WORKLOAD_WEIGHTS)
            work = take_steps(*graph, *memory, packed.has_choices, WORK_PER_SLICE)
            if counters["best"] - self._last_due < team.best.value:
                team.keep(self._solution())
            yield work * SECONDS_PER_WORK
        return self._solution()

    def _solution(self) -> Solution:
        return Solution(float(self._counters["best"][0] - self._last_due), *self._best.copy())
