"""Raise a flow shop's bound a slice at a time: by prices alone, and then by one tree after another."""

import math
import threading
from collections.abc import Iterator

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.models.shop.price_tree import PriceTree
from schedcert.models.shop.prices import MAX_CELLS, MAX_HORIZON, SLICE_SECONDS, Grid, PriceAscent, Profile

SOURCE = "prices with branching"
# A tree holds a table of operations x horizon for each open case.
MAX_TREE_CELLS, MAX_TREE_HORIZON = 10**6, 2500
# The next horizon is twice as far on while trees grow by less than this, and else half as far.
MODEST_GROWTH = 3
QUICK_TREE_SECONDS = 0.03


class Bounding:
    """Workers may call `advance` together. `patience` is as in `PriceAscent.slices`."""

    def __init__(self, run: Run[ShopInstance], patience: float) -> None:
        assert run.value is not None
        self._run = run
        self._grid = Grid.of(run.instance, run.value, MAX_CELLS, MAX_HORIZON)
        self._ascent = None if self._grid is None else PriceAscent(run, self._grid)
        self._slices: Iterator[float] | None = None if self._ascent is None else self._ascent.slices(patience)
        self._tree_grid: Grid | None = None
        self._tree: PriceTree | None = None
        self._stride, self._last_seconds, self._too_long = 1, 0.0, math.inf
        self._lock = threading.Lock()
        self.finished = self._grid is None

    @property
    def can_close(self) -> bool:
        """Whether it would prove the optimum, given the time. On a coarser grid than the shop's it cannot."""
        return not self.finished and (self._tree_grid is None or self._tree_grid.size == 1)

    def seconds_to_close(self) -> float:
        """The likely time that the present tree still needs, if it would close the gap."""
        tree = self._tree
        if tree is None or not tree.progress or (tree.horizon + 1) * tree.grid.cell != self._run.value:
            return math.inf
        return tree.seconds * (1 - tree.progress) / tree.progress

    def gain_per_second(self) -> float:
        """What the present tree would add to the bound, as a share of it, over its likely time in all."""
        tree = self._tree
        if tree is None:
            return math.inf
        gain = tree.horizon + 1 - float(self._run.checked_bound / tree.grid.cell)
        return (
            gain / (tree.horizon + 1) / max(tree.seconds / max(tree.progress, 0.3), self._last_seconds, 1e-9)
        )

    def advance(self, worker: int) -> float:
        """Returns the nominal seconds: 0 if there was nothing for this worker to do."""
        seconds = 0.0
        if self._lock.acquire(blocking=False):
            try:
                seconds = self._take_stock()
            finally:
                self._lock.release()
        tree = self._tree
        while tree is not None and seconds < SLICE_SECONDS and tree.schedule is None:
            if not (spent := tree.advance(worker)):
                break
            seconds += spent
        return seconds

    def conclude(self) -> None:
        """Post the present tree's proof, if it has one."""
        with self._lock:
            self._conclude()

    def _take_stock(self) -> float:
        if self._slices is not None:
            if seconds := next(self._slices, 0.0):
                return seconds
            assert self._run.value is not None
            self._tree_grid = Grid.of(self._run.instance, self._run.value, MAX_TREE_CELLS, MAX_TREE_HORIZON)
            self._slices = None
        self._conclude()
        if self._tree is None and not self.finished:
            self._tree = self._plant()
            self.finished = self._tree is None
        return 0.0

    def _conclude(self) -> None:
        run, tree = self._run, self._tree
        if tree is None:
            return
        if tree.refuted:
            self._tree = None
            certificate = tree.certificate()
            value = (tree.horizon + 1) * tree.grid.cell
            if certificate is None:
                run.prove(Bound(value, f"{SOURCE}, too long a proof to keep", solver="price-tree"))
            else:
                run.prove(Bound(value, SOURCE, certificate))
            modest = tree.seconds < max(MODEST_GROWTH * self._last_seconds, QUICK_TREE_SECONDS)
            self._stride = self._stride * 2 if modest else max(1, self._stride // 2)
            self._last_seconds = tree.seconds
        elif tree.schedule is not None:
            self._tree, self._too_long = None, tree.horizon
            run.offer(schedule_from_ranks(run.instance, tree.schedule))
        elif tree.overgrown:
            self._tree, self._too_long = None, tree.horizon
        elif tree.horizon not in self._horizons(tree.grid):
            self._tree = None

    def _horizons(self, grid: Grid) -> range:
        useful = grid.useful_horizons(self._run)
        return range(
            max(useful.start, int(self._run.bound / grid.cell)), int(min(useful.stop, self._too_long))
        )

    def _plant(self) -> PriceTree | None:
        grid = self._tree_grid
        if (
            grid is None
            or self._grid is None
            or self._ascent is None
            or not (horizons := self._horizons(grid))
        ):
            return None
        # Half the gap at most, since the schedule may not be optimal; but the last few cells at once.
        self._stride = min(self._stride, len(horizons) if len(horizons) <= 3 else (len(horizons) + 1) // 2)
        found = self._ascent.profile
        profile = Profile(found.prices, found.horizon * self._grid.size / grid.size)
        return PriceTree(grid, horizons[self._stride - 1], profile, self._run.seed)
