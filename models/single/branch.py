"""One branch of the proof: a box of the two maxima, what is left of its network, and the steps taken."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.models.single import network as nets
from schedcert.models.single.ascent import cheapest
from schedcert.models.single.network import BARRED, GREATEST, LEAST, Network, VertexCosts
from schedcert.numeric.numbers import Floats, Int64s

# No network is made from more pairs of neighbours, or grows beyond this size.
MAX_PAIRS = 50_000_000
MAX_SIZE = 24_000_000
# What checking any step costs, in the units of `Network.size`.
STEP_OVERHEAD = 100_000


@dataclass(frozen=True, eq=False)
class PathProblem:
    """What all branches share. Multipliers count in 1 / `scale`, and no price passes `max_price`."""

    table: Int64s
    # The moments at which a job can end.
    times: Int64s
    scale: int
    max_price: int

    @classmethod
    def of(cls, costs: Costs) -> "PathProblem | None":
        """None if the horizon is too long for a pass over time, or a path's cost could overflow."""
        weights = sum(each.astype(object) for each in (costs.slope, costs.tardy, costs.early))
        weights = weights + costs.max_tardy + costs.max_early
        span = int(costs.p.sum()) + int(max(np.abs(costs.d).max(), np.abs(costs.tardy_due).max()))
        max_charge = (weights.max() + 1) * span
        max_price = 3 * (max_charge + int(costs.p.max()) * weights.sum())
        if max_price >= 2**58:
            return None
        times = nets.possible_times(costs.p.astype(np.int64))
        if times is None:
            return None
        longest_path = min(len(times), int(times[-1]) // int(costs.p.min()))
        max_sum = (max_charge + max_price) * (longest_path + len(costs) + 2)
        scale = min(2**59 // max_sum, max(2**12, 8 * max_charge))
        return cls(nets.job_table(costs), times, scale, max_price * scale) if scale else None


@dataclass(frozen=True, eq=False)
class ProofStep:
    """A line of the certificate, the bound that held before it, and the work of checking it."""

    content: dict[str, Any]
    before: int
    work: int

    @cached_property
    def bytes(self) -> int:
        """At least as much as it adds to a saved result."""
        lists = [value for value in self.content.values() if isinstance(value, np.ndarray)]
        return 80 + sum(
            2 * len(each) + int(np.count_nonzero(each)) * len(str(np.abs(each).max())) for each in lists
        )


@dataclass(eq=False)
class Branch:
    """`box` has a row for each maximum and `windows` for each job's end: the least value and the greatest."""

    problem: PathProblem
    network: Network
    box: Int64s
    windows: Int64s
    # The prices, tardy shares and early shares, each with a last place for the hubs.
    multipliers: Int64s
    # Where the two maxima are thought to lie.
    estimates: Floats
    bound: int
    # Whether the hubs are gone, so that each arc joins two jobs.
    paired: bool = False
    # The size of the networks that a checker must hold to come back to the branches above.
    held: int = 0
    steps: list[ProofStep] = field(default_factory=list)
    split: ProofStep | None = None
    children: tuple["Branch", ...] = ()

    @property
    def step_work(self) -> int:
        """The work of checking one step on the present network."""
        return 6 * self.network.size + STEP_OVERHEAD

    def costs(self) -> VertexCosts:
        return nets.vertex_costs(self.problem.table, self.network, self.box, self.windows, self.problem.scale)

    def goal(self, cutoff: int) -> int:
        """The scaled value that a path must pass to show that nothing here is below `cutoff`."""
        return (cutoff - 1 - int(self.box[:, LEAST].sum())) * self.problem.scale

    def bound_from(self, value: int) -> int:
        return -(-value // self.problem.scale) + int(self.box[:, LEAST].sum())

    def note_prices(self, bound: int) -> None:
        """Add the present multipliers, which prove this bound, to the certificate."""
        prices, *shares = self.multipliers.reshape(3, -1)[:, :-1].copy()
        sides = {name: side for name, side in zip(("tardy", "early"), shares, strict=True) if side.any()}
        self.steps.append(
            ProofStep({"step": "prices", "prices": prices, **sides}, self.bound, self.step_work)
        )
        self.bound = max(self.bound, bound)

    def eliminate(self, cutoff: int) -> int:
        """Drop what only schedules of `cutoff` or more can use. Returns the multipliers' scaled value."""
        reach, charges = np.empty((2, len(self.network.job)), dtype=np.int64)
        cheapest(self.network, self.costs(), self.multipliers, reach, charges)
        refund = int(self.multipliers[: len(self.windows)].sum())
        value = int(reach[-1]) + refund
        self.note_prices(cutoff if reach[-1] == BARRED else min(cutoff, self.bound_from(value)))
        if self.bound < cutoff:
            limit = self.goal(cutoff) - refund
            self.network = nets.without_dear_arcs(self.network, reach, charges, limit).trimmed()
        return value

    def pair_count(self) -> int:
        """How many arcs `pair` would try."""
        net = self.network
        if self.paired:
            return len(net.sources)
        hubs = net.job == len(self.windows) - 1
        uses = np.bincount(net.sources, minlength=len(hubs))
        return int(np.maximum(np.diff(net.first)[hubs], 1) @ np.maximum(uses[hubs], 1))

    def pair(self) -> None:
        """Drop the hubs, and the arcs between neighbours that are better swapped."""
        room = self.pair_count()
        self.steps.append(ProofStep({"step": "pairs"}, self.bound, 6 * room + self.step_work // 3))
        self.network = nets.in_pairs(self.network, self.problem.table, self.box, room).trimmed()
        self.paired = True

    def run_once(self, job: int) -> None:
        self.steps.append(ProofStep({"step": "once", "job": job}, self.bound, self.step_work))
        self.network = nets.with_job_once(self.network, job).trimmed()

    def _child(self, box: Int64s, windows: Int64s) -> "Branch":
        multipliers = self.multipliers.reshape(3, -1).copy()
        prices = multipliers[0]
        # What a job's shares charged below the new least values is now paid outright.
        prices -= (box[:, LEAST] - self.box[:, LEAST]) @ multipliers[1:]
        np.clip(prices, -self.problem.max_price, self.problem.max_price, out=prices)
        return Branch(
            problem=self.problem,
            network=self.network,
            box=box,
            windows=windows,
            multipliers=multipliers.ravel(),
            estimates=np.clip(self.estimates, box[:, LEAST], box[:, GREATEST]),
            bound=self.bound,
            paired=self.paired,
            held=self.held + self.network.size,
        )

    def divide(self, row: int, at: int, *, on_job: bool = False) -> None:
        """Split a maximum, or a job's end, into at most `at` and more."""
        children = []
        for column, value in ((GREATEST, at), (LEAST, at + 1)):
            box = self.box.copy()
            windows = self.windows.copy()
            limits = windows if on_job else box
            limits[row, column] = value
            children.append(self._child(box, windows))
        what = {"on": "end", "job": row} if on_job else {"on": ("tardiness", "earliness")[row]}
        self.children = tuple(children)
        self.split = ProofStep({**what, "at": at}, self.bound, 0)
