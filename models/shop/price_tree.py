"""Refute one makespan of a flow shop by prices, splitting into cases where prices alone fall short."""

import base64
import math
import threading
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.instances.shop import ShopInstance
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.tables import BARRED, LANES
from schedcert.models.shop.tree_branching import choose_split, round_prices, strike_delays
from schedcert.models.shop.tree_pricing import Case, StagePrices, run_rounds
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Int64s

# A tree holds a table of operations x cells for each open case.
MAX_TABLE_SIZE = 10**6
MAX_CELLS = 2500
# Rounding down costs half a cell for each operation, which is too much unless each has this many.
LEAST_CELLS_PER_OPERATION = 20
WARM_UP_ROUNDS = 8
# A case gets a further pass while its slack is within this share of the supply.
NEARLY_REFUTED = 0.004
# The certificate is dropped once it would make a saved result too large.
MAX_CERTIFICATE_CHARACTERS = 18 * 10**6
MAX_OPEN_BYTES = 400 * 10**6


@dataclass(frozen=True)
class Passes:
    """A case gets up to one pass of `rounds` for each of the `rates`."""

    rounds: int
    rates: tuple[float, ...]


# More cells need finer prices.
FEW_CELLS = 200
FOR_FEW_CELLS = Passes(32, (0.2, 0.12, 0.07))
FOR_MANY_CELLS = Passes(64, (0.1, 0.05, 0.025, 0.012))


@dataclass(frozen=True)
class RoundedShop:
    """The shop with its times divided by `grid` and rounded down. `cell` is in the user's units."""

    grid: int
    work_before: Int64s
    machines: Int64s
    cell: Fraction

    @classmethod
    def of(cls, shop: ShopInstance, makespan: Fraction) -> "RoundedShop | None":
        """On the finest grid within the limits. None if even that is too coarse to be of use."""
        most_cells = max(1, min(MAX_CELLS, MAX_TABLE_SIZE // shop.durations.size))
        grid = max(1, math.ceil(makespan / shop.unit / most_cells))
        operation_count = int(np.count_nonzero(shop.durations))
        if grid > 1 and shop.durations.sum() < LEAST_CELLS_PER_OPERATION * grid * operation_count:
            return None
        work_before = np.zeros((shop.job_count, shop.stage_count + 1), dtype=np.int64)
        work_before[:, 1:] = np.cumsum(shop.durations // grid, axis=1)
        return cls(grid, work_before, shop.capacities.copy(), grid * shop.unit)


@dataclass
class _Node:
    """A case that is still open. Its steps go into `steps`, where each child later gets a list of its own."""

    barred: Floats
    windows: Int64s
    prices: Floats
    depth: int = 0
    steps: list[Any] = field(default_factory=list)


class _Workspace:
    """The tables in which one worker settles a case."""

    def __init__(self, shop: RoundedShop, target: int, width: int, seeds: tuple[int, ...]) -> None:
        jobs = len(shop.work_before)
        stages = len(shop.machines)
        self.tables = StagePrices.of(shop.work_before, shop.machines, target)
        self.random = random_state(*seeds)
        self.chosen = np.zeros(jobs * stages * width, dtype=np.int32)
        self.prices = np.zeros((stages, target), dtype=np.uint8)
        self.paid = np.zeros((stages, target + 1), dtype=np.int64)
        self.cost_before = np.zeros((jobs, stages + 1, width), dtype=np.int64)
        self.cost_after = np.zeros(width, dtype=np.int64)


def _encoded(table: Any) -> str:
    return base64.b64encode(table.tobytes()).decode()


class PriceTree:
    """A depth-first search that any number of workers may advance together. Its `target` counts in cells.

    Attributes
    ----------
    seconds
        The nominal seconds spent.
    progress
        The share of the tree that is refuted, if every split is an even one.
    starts
        On the grid, if a case came down to one schedule.
    """

    def __init__(self, shop: RoundedShop, target: int, profile: PriceProfile, seed: int) -> None:
        self.shop = shop
        self.target = target
        self.seconds = 0.0
        self.progress = 0.0
        self.starts: Int64s | None = None
        self._seed = seed
        self._passes = FOR_FEW_CELLS if target <= FEW_CELLS else FOR_MANY_CELLS
        spare = target - shop.work_before[:, -1]
        self._width = (int(spare.max()) // LANES + 2) * LANES
        barred = np.zeros((len(spare), len(shop.machines), self._width), dtype=np.float32)
        barred += np.float32(BARRED) * (np.arange(self._width) > spare[:, None, None])
        windows = np.stack([np.zeros_like(spare), spare], axis=1)
        tables = StagePrices.of(shop.work_before, shop.machines, target)
        tables.start_from(profile.stretched(shop.grid, target, target * shop.grid, profile.span) + 1e-9)
        self._root_steps: list[Any] = []
        self._open = [_Node(barred, windows, tables.prices, steps=self._root_steps)]
        self._unsettled = 1
        self._case_bytes = barred.nbytes
        self._characters = 0
        self._free_workspaces: list[_Workspace] = []
        self._workspace_count = 0
        self._lock = threading.Lock()

    @property
    def refuted(self) -> bool:
        return not self._unsettled

    @property
    def overgrown(self) -> bool:
        """Whether the open cases fill their memory, which only a tree far too deep to finish does."""
        return self._unsettled * self._case_bytes > MAX_OPEN_BYTES

    def _take_workspace(self) -> _Workspace:
        if self._free_workspaces:
            return self._free_workspaces.pop()
        self._workspace_count += 1
        return _Workspace(self.shop, self.target, self._width, (self._seed, self._workspace_count, 2))

    def advance(self) -> float:
        """Settle or split one case. Returns the nominal seconds: 0 if others hold all the open cases."""
        with self._lock:
            if not self._open:
                return 0.0
            space = self._take_workspace()
            node = self._open.pop()
        case = Case(self._width, node.barred.reshape(-1), node.windows, space.chosen)
        steps, is_refuted = self._price(space, node, case)
        seconds = len(steps) * (self._passes.rounds + WARM_UP_ROUNDS) * space.tables.round_seconds()
        children = [] if is_refuted else self._split(space, node, case, steps)
        if not is_refuted and not children:
            is_refuted = self._is_overloaded(node, steps)
        with self._lock:
            self._free_workspaces.append(space)
            self._characters += len(steps) * (len(steps[0]) + 30)
            if self._characters <= MAX_CERTIFICATE_CHARACTERS:
                node.steps += steps + [child.steps for child in reversed(children)]
            self._open += children
            if is_refuted:
                self._unsettled -= 1
                self.progress += 0.5**node.depth
            elif children:
                self._unsettled += 1
            self.seconds += seconds
        return seconds

    def _price(self, space: _Workspace, node: _Node, case: Case) -> tuple[list[Any], bool]:
        """The tables of prices that were tried, as steps, and whether the last refutes the case."""
        tables = space.tables
        tables.prices[:] = node.prices
        run_rounds(tables, case, WARM_UP_ROUNDS, self._passes.rates[0], space.random)
        steps = []
        for rate in self._passes.rates:
            tables.total.fill(0)
            space.chosen.fill(0)
            run_rounds(tables, case, self._passes.rounds, rate, space.random)
            supply = round_prices(tables, space.prices, space.paid)
            slack = strike_delays(
                tables.work_before, case, space.paid, supply, space.cost_before, space.cost_after
            )
            steps.append(_encoded(space.prices))
            if slack < 0 or slack > NEARLY_REFUTED * supply:
                break
        return steps, slack < 0

    def _split(self, space: _Workspace, node: _Node, case: Case, steps: list[Any]) -> list[_Node]:
        """The late case and the early one; or none, if every start is fixed."""
        job, stage, delay = choose_split(self.shop.work_before, case, space.paid)
        if job < 0:
            return []
        steps.append({"job": job, "stage": stage, "delay": delay})
        prices = space.tables.prices.copy()
        early = _Node(node.barred.copy(), node.windows.copy(), prices, node.depth + 1)
        early.barred[job, stage, delay + 1 :] = BARRED
        late = _Node(node.barred, node.windows, prices, node.depth + 1)
        late.barred[job, stage, : delay + 1] = BARRED
        return [late, early]

    def _is_overloaded(self, node: _Node, steps: list[Any]) -> bool:
        """With every start fixed, the case is a schedule, or a price on its overloaded cells refutes it."""
        machines = self.shop.machines
        delays = node.barred.argmin(axis=2)
        starts = self.shop.work_before[:, :-1] + delays
        ends = self.shop.work_before[:, 1:] + delays
        changes = np.zeros((len(machines), self.target + 1), dtype=np.int64)
        stages = np.arange(len(machines))
        np.add.at(changes, (stages, starts), 1)
        np.add.at(changes, (stages, ends), -1)
        overloaded = changes.cumsum(axis=1)[:, :-1] > machines[:, None]
        if not overloaded.any():
            self.starts = starts
            return False
        steps.append(_encoded(overloaded))
        return True

    def certificate(self) -> Certificate | None:
        """The steps in the order in which they are checked; None if they were too many to keep."""
        if self._characters > MAX_CERTIFICATE_CHARACTERS:
            return None
        steps: list[Any] = []
        pending = [self._root_steps]
        while pending:
            item = pending.pop()
            if isinstance(item, list):
                pending += reversed(item)
            else:
                steps.append(item)
        return {"kind": "price-tree", "grid": self.shop.grid, "horizon": self.target, "steps": steps}
