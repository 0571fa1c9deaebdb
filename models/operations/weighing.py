"""The `workload` bound at its best: with shares of the set-ups, a weight for each pool, and work counted in
lots."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.models.operations import windows
from schedcert.models.operations.holds import holds_of, least
from schedcert.models.operations.machine_weights import Balance
from schedcert.models.operations.trails import find_trails
from schedcert.numeric.numbers import narrow

MAX_POOLS, MAX_ENTRIES = 120, 300_000
TOP_WEIGHT = 10**6
MAX_HORIZONS_TRIED = 16
# Lots are tried where a machine has room for no more than this many.
MAX_LOTS = 40


def _has_weights(run: WorkshopRun) -> bool:
    operations = run.instance.operations
    is_small = len(operations.pools) <= MAX_POOLS and len(operations.pools) * len(operations) <= MAX_ENTRIES
    is_shared = operations.is_flexible or operations.capacity.max(initial=0) > 1
    return bool(is_small and is_shared and run.instance.goal(run.objective).is_max)


def applies(run: WorkshopRun) -> bool:
    goal, operations = run.instance.goal(run.objective), run.instance.operations
    return len(operations) > 1 and (
        _has_weights(run) or (operations.has_setups and (goal.is_max or goal.counts_jobs))
    )


class Weighing:
    def __init__(self, run: WorkshopRun) -> None:
        self._run, self._operations, self._goal = (
            run,
            run.instance.operations,
            run.instance.goal(run.objective),
        )
        self._slices, self.finished = self._work(), False

    def advance(self) -> float:
        seconds = None if self._run.stopped() else next(self._slices, None)
        self.finished = seconds is None
        return seconds or 0.0

    def conclude(self) -> None:
        """Nothing is held back."""

    def gain_per_second(self) -> float:
        return 0.0 if self.finished else math.inf

    def _post(self, source: str, fields: dict[str, Any]) -> None:
        trails = self._run.kept.get("trails")
        if fields["windows"]:
            self._run.derive(
                source, {"kind": "workload", **fields, **({} if trails is None else {"trails": trails})}
            )

    def _work(self) -> Iterator[float]:
        run, operations, goal = self._run, self._operations, self._goal
        yield from find_trails(run)
        self._holds = holds = holds_of(operations, run.kept.get("trails"))
        if run.kept.get("trails") is not None:
            find = windows.for_a_maximum if goal.is_max else windows.for_late_jobs
            self._post("the load on a bottleneck, with set-ups", find(operations, goal, holds))
        if _has_weights(run):
            job = operations.job[operations.owner]
            self._after, self._counts = holds.after - goal.due[job], goal.weights[job] > 0
            self._needs = holds.begin + holds.length + self._after
            yield from self._raise(1)
            # No machine does more operations than it has room for the shortest, and so for other small lots.
            lengths = least(operations, holds.length)
            for lot in sorted(
                {int(np.sort(lengths)[at]) for at in (0, len(lengths) // 2)} | {int(holds.length.min())}
            ):
                if lot > 1 and self._reached() - int(self._after.min()) <= MAX_LOTS * lot:
                    yield from self._raise(lot)

    def _reached(self) -> int:
        return int(self._run.checked_bound / self._goal.unit)

    def _raise(self, lot: int) -> Iterator[float]:
        """A shorter horizon rules out more choices, but caps the bound. The best is found by halving."""
        horizon = too_long = self._goal.ceiling(self._operations.horizon)
        for _ in range(MAX_HORIZONS_TRIED):
            before = self._reached()
            yield from self._refute(horizon, lot)
            reached = self._reached()
            if before < reached <= horizon:
                continue
            too_long = horizon if reached == before else too_long
            # Only where a choice comes in does the problem change.
            steps = np.unique(self._needs[(self._needs > reached) & (self._needs <= too_long)])
            if not len(steps):
                return
            horizon = int(steps[len(steps) // 2 if reached > before else 0]) - 1

    def _refute(self, horizon: int, lot: int) -> Iterator[float]:
        """With the choices that fit the horizon, look for weights that pass the bound."""
        operations, holds = self._operations, self._holds
        allowed = np.flatnonzero(self._counts & (self._needs <= horizon))
        pools, pool = np.unique(operations.pool[allowed], return_inverse=True)
        if not len(allowed):
            return
        order = np.argsort(pool, kind="stable")
        firsts = np.searchsorted(pool[order], np.arange(len(pools)))
        opens, margins = (
            np.minimum.reduceat(each[allowed[order]], firsts) for each in (holds.begin, self._after)
        )
        room = (narrow(self._reached() - (opens + margins).astype(object)) // lot).astype(
            np.float64
        ) * operations.capacity[pools]
        rows = np.unique(operations.owner[allowed], return_inverse=True)[1]
        logs = np.full((rows.max() + 1, len(pools)), np.inf)
        logs[rows, pool] = np.log(
            np.maximum((holds.length[allowed] // narrow([lot])).astype(np.float64), 1e-9)
        )
        balance = Balance(logs, np.maximum(room, 1e-6))
        yield from balance.slices()
        if balance.overload <= 1:
            return
        weights = np.rint(balance.weights * TOP_WEIGHT).astype(np.int64)
        columns = zip(pools.tolist(), weights.tolist(), opens.tolist(), margins.tolist(), strict=True)
        found = [
            {"pool": at, "weight": weight, "from": since, "margin": margin}
            for at, weight, since, margin in columns
            if weight
        ]
        self._post(
            "weights on the machines",
            {"horizon": horizon, "windows": found, **({"lot": lot} if lot > 1 else {})},
        )
