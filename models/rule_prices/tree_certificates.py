"""Prices on open time as a certificate, on a grid that the checker can afford."""

import math

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.models.rule_prices.narrowing import Narrowing
from schedcert.models.rule_prices.tree_grid import OpenPrices, open_lengths
from schedcert.models.rule_prices.tree_relaxation import TreeRelaxation

CHECK_SECONDS_PER_READ = 6e-9
CHECK_SECONDS_PER_PASS = 4e-5
# The grid keeps the reads of one check within this share of the run's time, and within these numbers.
SHARE_FOR_A_CHECK = 0.03
MAX_READS = 5e7
MAX_PRICES = 400_000
# A grid is not coarsened to save so few reads. Otherwise a mean operation needs no more cells than this.
CHEAP_READS = 5e6
CELLS_PER_OPERATION = 200
TOP_PRICE = 10**6
# No row's time is worth more than this in all, which keeps the checker within int64.
TOP_WORTH = 2.0**52


class TreeCertifier:
    """`seconds` is the run's whole time, to which the cost of a check is fitted."""

    def __init__(self, relaxation: TreeRelaxation, seconds: float) -> None:
        self._relaxation = relaxation
        affordable_reads = SHARE_FOR_A_CHECK * seconds / CHECK_SECONDS_PER_READ
        self._most_reads = min(MAX_READS, max(CHEAP_READS, affordable_reads))

    def _reads(self, until: int) -> float:
        """On a grid of 1."""
        return float(open_lengths(self._relaxation, until).mean()) * self._relaxation.reads_per_cell()

    def grid_for(self, until: int) -> int:
        reads = self._reads(until)
        enough = min(self._relaxation.mean_length / CELLS_PER_OPERATION, reads / CHEAP_READS)
        prices = open_lengths(self._relaxation, until).sum()
        return math.ceil(max(enough, reads / self._most_reads, prices / MAX_PRICES))

    def check_seconds(self, until: int) -> float:
        passes = self._relaxation.reads_per_cell() * CHECK_SECONDS_PER_PASS
        return passes + self._reads(until) / self.grid_for(until) * CHECK_SECONDS_PER_READ

    def certificate(self, prices: OpenPrices, until: int, windows: Narrowing) -> Certificate:
        """Under a maximum, it still lacks its target."""
        relaxation = self._relaxation
        grid = self.grid_for(until)
        cells = (open_lengths(relaxation, until) // grid).astype(np.int64).tolist()
        units = np.append(np.ones(len(relaxation.rules.closed)), relaxation.demand_units)
        rows = [
            prices.between(row, np.arange(count + 1.0) * grid) / units[row] for row, count in enumerate(cells)
        ]
        values = np.concatenate(rows)
        top = min(TOP_PRICE * units.max(), TOP_WORTH / until / units.max())
        factor = top / max(values.max(initial=0), 1e-30)
        certificate: dict[str, object] = {"kind": "open-time-prices", "until": until, "grid": grid}
        if not relaxation.goal.is_max:
            scale = int(min(max(factor / relaxation.price_unit, 1), 10**18))
            certificate["scale"] = scale
            factor = scale * relaxation.price_unit
        whole = np.minimum(np.rint(values * factor), min(top, 10**12)).astype(np.int64)
        return {**certificate, "visits": windows.visits, "parents": relaxation.trees.parents, "prices": whole}
