"""Refute one horizon by prices, splitting into cases where prices alone fall short."""

import base64
import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.models.shop.branching_kernels import choose_split, round_prices, strike
from schedcert.models.shop.price_kernels import BARRED, LANES, Case, Market, ascend
from schedcert.models.shop.prices import Grid, Profile, load_prices
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Floats, Int64s

# Rounds in a pass, and the rate of each pass. A long horizon needs finer prices.
SHORT_HORIZON = 200
SHORT_PASSES, LONG_PASSES = (32, [0.2, 0.12, 0.07]), (64, [0.1, 0.05, 0.025, 0.012])
WARM_UP_ROUNDS = 8
# A case gets a further pass while its slack is within this share of the supply.
NEAR = 0.004
# The certificate is dropped once it would make a saved result too large.
MAX_CERTIFICATE_CHARACTERS = 18 * 10**6
MAX_OPEN_BYTES = 400 * 10**6


@dataclass
class _Node:
    """A case that is still open. Its steps go into `steps`, where each child later gets a list of its own."""

    barred: Floats
    windows: Int64s
    prices: Floats
    depth: int = 0
    steps: list[Any] = field(default_factory=list)


class _Desk:
    """One worker's tables."""

    def __init__(self, grid: Grid, horizon: int, width: int, seeds: tuple[int, ...]) -> None:
        jobs, stages = len(grid.done), len(grid.machines)
        self.market = Market.of(grid.done, grid.machines, horizon)
        self.state = random_state(*seeds)
        self.bought = np.zeros(jobs * stages * width, dtype=np.int32)
        self.prices = np.zeros((stages, horizon), dtype=np.uint8)
        self.paid = np.zeros((stages, horizon + 1), dtype=np.int64)
        self.reach = np.zeros((jobs, stages + 1, width), dtype=np.int64)
        self.rest = np.zeros(width, dtype=np.int64)


class PriceTree:
    """A depth-first search that any number of workers may advance together."""

    def __init__(self, grid: Grid, horizon: int, profile: Profile, seed: int) -> None:
        self.grid, self.horizon, self._seed = grid, horizon, seed
        self._rounds, self._rates = SHORT_PASSES if horizon <= SHORT_HORIZON else LONG_PASSES
        spare = horizon - grid.done[:, -1]
        self._width = (int(spare.max()) // LANES + 2) * LANES
        barred = np.zeros((len(spare), len(grid.machines), self._width), dtype=np.float32)
        barred += np.float32(BARRED) * (np.arange(self._width) > spare[:, None, None])
        market = Market.of(grid.done, grid.machines, horizon)
        load_prices(market, profile.fitted(horizon, horizon))
        self._root: list[Any] = []
        self._open = [_Node(barred, np.stack([0 * spare, spare], axis=1), market.prices, steps=self._root)]
        self._desks: dict[int, _Desk] = {}
        self._lock = threading.Lock()
        self._unsettled, self._characters, self._case_bytes = 1, 0, barred.nbytes
        # The nominal seconds spent, and the share of the tree that is refuted if every split is an even one.
        self.seconds = self.progress = 0.0
        # Starts on the grid, if a case came down to one schedule.
        self.schedule: Int64s | None = None

    @property
    def refuted(self) -> bool:
        return not self._unsettled

    @property
    def overgrown(self) -> bool:
        """Whether the open cases fill their memory, which only a tree far too deep to finish does."""
        return self._unsettled * self._case_bytes > MAX_OPEN_BYTES

    def advance(self, worker: int) -> float:
        """Settle or split one case. Returns the nominal seconds: 0 if others hold all the open cases."""
        with self._lock:
            if not self._open:
                return 0.0
            node = self._open.pop()
        if worker not in self._desks:
            self._desks[worker] = _Desk(self.grid, self.horizon, self._width, (self._seed, worker, 2))
        desk = self._desks[worker]
        case = Case(self._width, node.barred.reshape(-1), node.windows, desk.bought)
        tables, refuted = self._price(desk, node, case)
        seconds = len(tables) * (self._rounds + WARM_UP_ROUNDS) * desk.market.round_seconds()
        children = [] if refuted else self._split(desk, node, case, tables)
        if not refuted and not children:
            refuted = self._overloaded(node, tables)
        with self._lock:
            self._characters += len(tables) * (len(tables[0]) + 30)
            if self._characters <= MAX_CERTIFICATE_CHARACTERS:
                node.steps += tables + [child.steps for child in reversed(children)]
            self._open += children
            self._unsettled += -1 if refuted else len(children) // 2
            self.progress += refuted * 0.5**node.depth
            self.seconds += seconds
        return seconds

    def _price(self, desk: _Desk, node: _Node, case: Case) -> tuple[list[Any], bool]:
        market, tables = desk.market, []
        market.prices[:] = node.prices
        ascend(market, case, WARM_UP_ROUNDS, self._rates[0], desk.state)
        for rate in self._rates:
            market.total.fill(0)
            desk.bought.fill(0)
            ascend(market, case, self._rounds, rate, desk.state)
            supply = round_prices(market, desk.prices, desk.paid)
            slack = strike(market.done, case, desk.paid, supply, desk.reach, desk.rest)
            tables.append(base64.b64encode(desk.prices.tobytes()).decode())
            if slack < 0 or slack > NEAR * supply:
                break
        return tables, slack < 0

    def _split(self, desk: _Desk, node: _Node, case: Case, steps: list[Any]) -> list[_Node]:
        """The late case and the early one; or none, if every start is fixed."""
        job, stage, delay = choose_split(self.grid.done, case, desk.paid)
        if job < 0:
            return []
        steps.append({"job": job, "stage": stage, "delay": delay})
        early, prices = node.barred.copy(), desk.market.prices.copy()
        early[job, stage, delay + 1 :] = BARRED
        node.barred[job, stage, : delay + 1] = BARRED
        return [
            _Node(node.barred, node.windows, prices, node.depth + 1),
            _Node(early, node.windows.copy(), prices, node.depth + 1),
        ]

    def _overloaded(self, node: _Node, steps: list[Any]) -> bool:
        """With every start fixed, the case is a schedule, or a price on its overloaded cells refutes it."""
        done, machines = self.grid.done, self.grid.machines
        delays = node.barred.argmin(axis=2)
        changes = np.zeros((len(machines), self.horizon + 1), dtype=np.int64)
        stages = np.arange(len(machines))
        np.add.at(changes, (stages, done[:, :-1] + delays), 1)
        np.add.at(changes, (stages, done[:, 1:] + delays), -1)
        overloaded = changes.cumsum(axis=1)[:, :-1] > machines[:, None]
        if overloaded.any():
            steps.append(base64.b64encode(overloaded.tobytes()).decode())
        else:
            self.schedule = done[:, :-1] + delays
        return bool(overloaded.any())

    def certificate(self) -> Certificate | None:
        """The steps in the order in which they are checked; None if they were too many to keep."""
        if self._characters > MAX_CERTIFICATE_CHARACTERS:
            return None
        steps: list[Any] = []
        pending = [self._root]
        while pending:
            item = pending.pop()
            if isinstance(item, list):
                pending += reversed(item)
            else:
                steps.append(item)
        return {"kind": "price-tree", "grid": self.grid.size, "horizon": self.horizon, "steps": steps}
