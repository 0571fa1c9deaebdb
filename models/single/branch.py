"""One branch of the proof: a box of the two maxima, what is left of its network, and the steps taken."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from schedcert.engine.single.job_costs import Costs
from schedcert.models.single import network as nets
from schedcert.models.single.ascent import cheapest
from schedcert.models.single.network import BARRED, Network
from schedcert.numeric.numbers import Floats, Int64s

# No network is made from more pairs of neighbours, or grows beyond this size.
MAX_PAIRS = 50_000_000
MAX_SIZE = 24_000_000
# What checking any step costs, in the units of `Network.size`.
STEP_OVERHEAD = 100_000


@dataclass(frozen=True, eq=False)
class Pricing:
    """What all branches share. Multipliers count in 1 / `scale`, and no price passes `dearest`."""

    table: Int64s
    times: Int64s
    scale: int
    dearest: int

    @classmethod
    def of(cls, costs: Costs) -> "Pricing | None":
        """None if the horizon is too long for a pass over time, or a path's cost could overflow."""
        weights = sum(each.astype(object) for each in (costs.slope, costs.tardy, costs.early))
        weights = weights + costs.max_tardy + costs.max_early
        span = int(costs.p.sum()) + int(max(np.abs(costs.d).max(), np.abs(costs.tardy_due).max()))
        charge = (weights.max() + 1) * span
        dearest = 3 * (charge + int(costs.p.max()) * weights.sum())
        if dearest >= 2**58 or (times := nets.possible_times(costs.p.astype(np.int64))) is None:
            return None
        longest = min(len(times), int(times[-1]) // int(costs.p.min()))
        scale = min(2**59 // ((charge + dearest) * (longest + len(costs) + 2)), max(2**12, 8 * charge))
        return cls(nets.job_table(costs), times, scale, dearest * scale) if scale else None


@dataclass(frozen=True, eq=False)
class Step:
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

    pricing: Pricing
    network: Network
    box: Int64s
    windows: Int64s
    # The prices, tardy shares and early shares, each with a last place for the hubs.
    multipliers: Int64s
    # Where the two maxima are thought to lie.
    estimates: Floats
    bound: int
    paired: bool = False
    # The size of the networks that a checker must hold to come back to the branches above.
    held: int = 0
    steps: list[Step] = field(default_factory=list)
    split: Step | None = None
    children: tuple["Branch", ...] = ()

    @property
    def step_work(self) -> int:
        return 6 * self.network.size + STEP_OVERHEAD

    def costs(self) -> tuple[Any, ...]:
        table, scale = self.pricing.table, self.pricing.scale
        return nets.vertex_costs(table, self.network.job, self.network.end, self.box, self.windows, scale)

    def goal(self, cutoff: int) -> int:
        """The scaled value that a path must pass to show that nothing here is below `cutoff`."""
        return (cutoff - 1 - int(self.box[:, 0].sum())) * self.pricing.scale

    def bound_from(self, value: int) -> int:
        return -(-value // self.pricing.scale) + int(self.box[:, 0].sum())

    def note_prices(self, bound: int) -> None:
        prices, *shares = self.multipliers.reshape(3, -1)[:, :-1].copy()
        sides = {name: side for name, side in zip(("tardy", "early"), shares, strict=True) if side.any()}
        self.steps.append(Step({"step": "prices", "prices": prices, **sides}, self.bound, self.step_work))
        self.bound = max(self.bound, bound)

    def eliminate(self, cutoff: int) -> int:
        """Drop what only schedules of `cutoff` or more can use. Returns the multipliers' scaled value."""
        reach, charges = np.empty((2, len(self.network.job)), dtype=np.int64)
        cheapest(self.network.arrays, self.costs(), self.multipliers, reach, charges)
        refund = int(self.multipliers[: len(self.windows)].sum())
        value = int(reach[-1]) + refund
        self.note_prices(cutoff if reach[-1] == BARRED else min(cutoff, self.bound_from(value)))
        if self.bound < cutoff:
            limit = self.goal(cutoff) - refund
            self.network = Network.trimmed(nets.without_dear_arcs(self.network.arrays, reach, charges, limit))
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
        room = self.pair_count()
        self.steps.append(Step({"step": "pairs"}, self.bound, 6 * room + self.step_work // 3))
        self.network = Network.trimmed(nets.in_pairs(self.network.arrays, self.pricing.table, self.box, room))
        self.paired = True

    def run_once(self, job: int) -> None:
        self.steps.append(Step({"step": "once", "job": job}, self.bound, self.step_work))
        self.network = Network.trimmed(nets.with_job_once(self.network.arrays, job))

    def divide(self, row: int, at: int, *, on_job: bool = False) -> None:
        """Split a maximum, or a job's end, into at most `at` and more."""
        children = []
        for column, value in ((1, at), (0, at + 1)):
            box, windows = self.box.copy(), self.windows.copy()
            (windows if on_job else box)[row, column] = value
            estimates = np.clip(self.estimates, box[:, 0], box[:, 1])
            multipliers = self.multipliers.reshape(3, -1).copy()
            # What a job's shares charged below the new floor is now paid outright.
            multipliers[0] -= (box[:, 0] - self.box[:, 0]) @ multipliers[1:]
            np.clip(multipliers[0], -self.pricing.dearest, self.pricing.dearest, out=multipliers[0])
            held = self.held + self.network.size
            children.append(
                Branch(
                    self.pricing,
                    self.network,
                    box,
                    windows,
                    multipliers.ravel(),
                    estimates,
                    self.bound,
                    self.paired,
                    held,
                )
            )
        what = {"on": "end", "job": row} if on_job else {"on": ("tardiness", "earliness")[row]}
        self.children = tuple(children)
        self.split = Step({**what, "at": at}, self.bound, 0)
