"""Raise a flow shop's bound on the makespan: by prices alone, and then by one price tree after another."""

import math
import threading

import numpy as np

from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import schedule_from_ranks
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.models.ladder import Ladder, LadderTuning
from schedcert.models.prices import ascent
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.shop.price_tree import PriceTree, RoundedShop

SOURCE = "prices with branching"
SLICE_SECONDS = 0.02
CLIMBING = LadderTuning(growth=3, first_seconds=0.03, first_share=0, last_share=0.4)
# Until it is measured, a tree is taken to double with each cell.
USUAL_DOUBLING = 1
# The schedule may not be optimal, so a tree goes at most half way up a gap of more cells than this.
CELLS_CLOSED_AT_ONCE = 3
# The ascent gives way to the trees when it promises less than this share of the makespan in the whole run.
LEAST_ASCENT_GAIN = 0.002


class PriceTreeBound:
    """A `Bounder` that any number of workers may advance together. It counts on `share` of their time."""

    def __init__(self, run: Run[ShopInstance], pace: Pace, share: float) -> None:
        self.finished = not ascent.suits(run)
        self._run = run
        self._pace = pace
        self._share = share
        self._ascent = ascent.PriceAscent(run, pace)
        self._shop: RoundedShop | None = None
        self._tree: PriceTree | None = None
        self._ladder = Ladder(CLIMBING, USUAL_DOUBLING)
        # The least target at which a tree found a schedule on its grid, or outgrew its memory.
        self._unrefutable = math.inf
        self._is_past_proofs = False
        self._lock = threading.Lock()

    def seconds_to_close(self) -> float:
        tree = self._tree
        if tree is None or not tree.progress or (tree.target + 1) * tree.shop.cell != self._run.value:
            return math.inf
        return tree.seconds * (1 - tree.progress) / tree.progress

    def gain_per_second(self) -> float:
        """What the present tree would add to the bound, over its likely time in all."""
        tree = self._tree
        if tree is None:
            return math.inf
        gain = tree.target + 1 - float(self._run.checked_bound / tree.shop.cell)
        seconds = max(tree.seconds / max(tree.progress, 0.3), self._ladder.last_seconds, 1e-9)
        return gain / (tree.target + 1) / seconds

    def advance(self) -> float:
        """Returns 0 if there was nothing for this worker to do."""
        seconds = 0.0
        if self._lock.acquire(blocking=False):
            try:
                seconds = self._advance_alone()
            finally:
                self._lock.release()
        tree = self._tree
        while tree is not None and tree.starts is None and seconds < SLICE_SECONDS:
            spent = tree.advance()
            if not spent:
                break
            seconds += spent
        return seconds

    def conclude(self) -> None:
        with self._lock:
            self._ascent.conclude()
            self._settle_tree()

    def _advance_alone(self) -> float:
        """What only one worker may do at a time: the ascent, and going from one tree to the next."""
        if not self._ascent.finished:
            seconds = self._ascent.advance()
            if self._ascent.gain_per_second() * self._pace.total < LEAST_ASCENT_GAIN:
                self._ascent.conclude()
            return seconds
        self._settle_tree()
        if self._tree is None and not self.finished:
            self._tree = self._next_tree()
            self.finished = self._tree is None
        return 0.0

    def _settle_tree(self) -> None:
        """Post what the present tree has come to, and drop it unless it should go on."""
        tree = self._tree
        if tree is None:
            return
        useful = self._useful_targets(tree.shop)
        if tree.refuted:
            self._tree = None
            self._ladder.record_refutation(tree.target, tree.seconds, useful.start)
            self._post(tree)
        elif tree.starts is not None or tree.overgrown:
            self._tree = None
            self._unrefutable = tree.target
            if tree.starts is not None:
                self._run.offer(schedule_from_ranks(self._run.instance, tree.starts))
        elif tree.target not in useful:
            self._tree = None

    def _post(self, tree: PriceTree) -> None:
        value = (tree.target + 1) * tree.shop.cell
        certificate = tree.certificate()
        if certificate is None:
            self._is_past_proofs = True
            self._run.prove(Bound(value, f"{SOURCE}, too long a proof to keep", solver="price-tree"))
        else:
            self._run.prove(Bound(value, SOURCE, certificate))

    def _useful_targets(self, shop: RoundedShop) -> range:
        """Those whose refutation would raise the bound, and that no known schedule fits."""
        run = self._run
        assert run.value is not None
        longest_job = int(shop.work_before.max())
        lowest = max(int(run.bound / shop.cell), longest_job)
        return range(lowest, int(min(int(run.value / shop.cell), self._unrefutable)))

    def _next_tree(self) -> PriceTree | None:
        run = self._run
        assert run.value is not None
        self._shop = self._shop or RoundedShop.of(run.instance, run.value)
        if self._shop is None or (self._is_past_proofs and run.is_checking):
            return None
        targets = self._useful_targets(self._shop)
        if not targets:
            return None
        if len(targets) > CELLS_CLOSED_AT_ONCE:
            targets = targets[: (len(targets) + 1) // 2]
        available = self._share * run.workers * self._pace.left()
        target = self._ladder.next_rung(targets, available).target
        even_prices = PriceProfile(np.ones((run.instance.stage_count, 1)), target * self._shop.grid)
        return PriceTree(self._shop, target, self._ascent.profile or even_prices, run.seed)
