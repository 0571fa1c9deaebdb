"""The `workload` bound at its best: set-ups shared out, a weight for each pool, and work in lots."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.operations import windows
from schedcert.models.operations.holds import holds_of, least
from schedcert.models.operations.machine_weights import MachineWeights
from schedcert.models.operations.trails import find_trails
from schedcert.numeric.numbers import narrow

MAX_POOLS = 120
MAX_ENTRIES = 300_000
TOP_WEIGHT = 10**6
MAX_TARGETS_TRIED = 16
# Lots are tried where a machine has room for no more than this many.
MAX_LOTS = 40


def _needs_weights(run: WorkshopRun) -> bool:
    operations = run.instance.operations
    pools = len(operations.pools)
    is_small = pools <= MAX_POOLS and pools * len(operations) <= MAX_ENTRIES
    has_choices = operations.is_flexible or operations.capacity.max(initial=0) > 1
    return bool(is_small and has_choices and run.instance.goal(run.objective).is_max)


def suits(run: WorkshopRun) -> bool:
    operations = run.instance.operations
    goal = run.instance.goal(run.objective)
    shares_setups = operations.has_setups and (goal.is_max or goal.counts_jobs)
    return len(operations) > 1 and (shares_setups or _needs_weights(run))


class WeightedLoads(BounderInSteps):
    def __init__(self, run: WorkshopRun) -> None:
        super().__init__()
        self._run = run
        self._operations = run.instance.operations
        self._goal = run.instance.goal(run.objective)

    def _post(self, source: str, fields: dict[str, Any]) -> None:
        if not fields["windows"]:
            return
        certificate = {"kind": "workload", **fields}
        if (trails := self._run.kept.get("trails")) is not None:
            certificate["trails"] = trails
        self._run.derive(source, certificate)

    def _work(self) -> Iterator[float]:
        operations = self._operations
        goal = self._goal
        yield from find_trails(self._run)
        trails = self._run.kept.get("trails")
        holds = holds_of(operations, trails)
        self._holds = holds
        if trails is not None:
            find = windows.for_a_maximum if goal.is_max else windows.for_late_jobs
            self._post("the load on a bottleneck, with set-ups", find(operations, goal, holds))
        if not _needs_weights(self._run):
            return
        job = operations.job[operations.owner]
        self._counts = goal.weights[job] > 0
        self._margins = holds.after - goal.due[job]
        # By choice, the least value of a schedule that takes it.
        self._least_values = holds.begin + holds.length + self._margins
        yield from self._raise_bound(lot=1)
        # No machine does more operations than it has room for the shortest, and so for other small lots.
        lengths = np.sort(least(operations, holds.length))
        for lot in sorted({int(lengths[0]), int(lengths[len(lengths) // 2])}):
            if lot > 1 and self._proven() - int(self._margins.min()) <= MAX_LOTS * lot:
                yield from self._raise_bound(lot)

    def _proven(self) -> int:
        return int(self._run.checked_bound / self._goal.unit)

    def _raise_bound(self, lot: int) -> Iterator[float]:
        """A lower target rules out more choices, but caps the bound. The best is found by halving."""
        too_high = self._goal.ceiling(self._operations.horizon)
        target = too_high
        for _ in range(MAX_TARGETS_TRIED):
            before = self._proven()
            yield from self._refute(target, lot)
            proven = self._proven()
            if before < proven <= target:
                continue
            if proven == before:
                too_high = target
            # Only where a choice comes in does the problem change.
            values = self._least_values
            thresholds = np.unique(values[(values > proven) & (values <= too_high)])
            if not len(thresholds):
                return
            target = int(thresholds[len(thresholds) // 2 if proven > before else 0]) - 1

    def _refute(self, target: int, lot: int) -> Iterator[float]:
        """With the choices that fit the target, look for weights that pass the bound."""
        operations = self._operations
        allowed = np.flatnonzero(self._counts & (self._least_values <= target))
        if not len(allowed):
            return
        pools, column = np.unique(operations.pool[allowed], return_inverse=True)
        order = np.argsort(column, kind="stable")
        first_of_pool = np.searchsorted(column[order], np.arange(len(pools)))
        opens = np.minimum.reduceat(self._holds.begin[allowed[order]], first_of_pool)
        margins = np.minimum.reduceat(self._margins[allowed[order]], first_of_pool)
        lots_of_room = narrow(self._proven() - (opens + margins).astype(object)) // lot
        room = lots_of_room.astype(np.float64) * operations.capacity[pools]
        lots = (self._holds.length[allowed] // narrow([lot])).astype(np.float64)
        row = np.unique(operations.owner[allowed], return_inverse=True)[1]
        log_work = np.full((row.max() + 1, len(pools)), np.inf)
        log_work[row, column] = np.log(np.maximum(lots, 1e-9))
        search = MachineWeights(log_work, np.maximum(room, 1e-6))
        yield from search.slices()
        if search.overload <= 1:
            return
        weights = np.rint(search.weights * TOP_WEIGHT).astype(np.int64)
        columns = zip(pools.tolist(), weights.tolist(), opens.tolist(), margins.tolist(), strict=True)
        fields: dict[str, Any] = {"horizon": target}
        fields["windows"] = [
            {"pool": pool, "weight": weight, "from": since, "margin": margin}
            for pool, weight, since, margin in columns
            if weight
        ]
        if lot > 1:
            fields["lot"] = lot
        self._post("weights on the machines", fields)
