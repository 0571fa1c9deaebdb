"""The shop as intervals for CP-SAT: minimise the makespan, or ask whether one can be met."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from schedcert.engine.run import Run
from schedcert.engine.shop.list_scheduling import makespan_of, schedule_from_ranks, starts_of
from schedcert.instances.bound import Bound
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.models.cpsat import SOLVER, Outcome, ValueOf, solve_model
from schedcert.models.shop.loads import fits_cpsat, heads_and_tails
from schedcert.numeric.numbers import Ints

SOURCE = "CP-SAT"
# The linear relaxation says little of a makespan, and these two rules of propagation say much.
PARAMETERS: dict[str, Any] = {
    "linearization_level": 0,
    "use_overload_checker_in_cumulative": True,
    "use_timetable_edge_finding_in_cumulative": True,
}


@dataclass(frozen=True)
class _Model:
    shop: ShopInstance
    model: Any
    starts: dict[tuple[int, int], Any]
    makespan: Any

    def ranks(self, value_of: ValueOf) -> Ints:
        ranks = np.zeros(self.shop.durations.shape, dtype=np.int64)
        for operation, start in self.starts.items():
            ranks[operation] = value_of(start)
        return ranks


def _build(shop: ShopInstance, horizon: int, least: int = 0) -> _Model:
    if not fits_cpsat(shop):
        raise InputError("the times are too large or too finely divided for CP-SAT. Use --method auto")
    model = cp_model.CpModel()
    makespan = model.new_int_var(least, horizon, "makespan")
    lengths = shop.durations.tolist()
    heads, tails = (matrix.tolist() for matrix in heads_and_tails(shop))
    starts = {}
    at_stage: list[list[Any]] = [[] for _ in shop.stages]
    for job, row in enumerate(lengths):
        # A skipped stage gets no interval: constraints differ in how they treat one of no length.
        visited = [stage for stage, length in enumerate(row) if length]
        for stage in visited:
            latest = horizon - tails[job][stage] - row[stage]
            starts[job, stage] = model.new_int_var(heads[job][stage], latest, f"start_{job + 1}_{stage + 1}")
            at_stage[stage].append(model.new_fixed_size_interval_var(starts[job, stage], row[stage], ""))
        if shop.routing == "flow":
            for before, after in pairwise(visited):
                model.add(starts[job, after] >= starts[job, before] + row[before])
        else:
            model.add_no_overlap([at_stage[stage][-1] for stage in visited])
        for stage in visited[-1:] if shop.routing == "flow" else visited:
            model.add(makespan >= starts[job, stage] + row[stage])
    for intervals, machines in zip(at_stage, shop.capacities.tolist(), strict=True):
        if machines == 1:
            model.add_no_overlap(intervals)
        elif machines < len(intervals):
            model.add_cumulative(intervals, [1] * len(intervals), machines)
    return _Model(shop, model, starts, makespan)


def export_model(shop: ShopInstance, objective: str) -> Any:
    built = _build(shop, int(shop.durations.sum()))
    built.model.minimize(built.makespan)
    return built.model


def _solve(built: _Model, run: Run[ShopInstance], **options: Any) -> Outcome:
    def offer(value_of: ValueOf) -> None:
        run.offer(schedule_from_ranks(built.shop, built.ranks(value_of)))

    return solve_model(built.model, run, offer, **PARAMETERS, **options)


def solve(run: Run[ShopInstance]) -> None:
    """Minimise the makespan, from the best schedule and the checked bound."""
    shop = run.instance
    assert run.best is not None
    hint = starts_of(shop, run.best)
    horizon = makespan_of(shop, hint)
    built = _build(shop, horizon, int(run.checked_bound / shop.unit))
    built.model.minimize(built.makespan)
    built.model.add_hint(built.makespan, horizon)
    for operation, start in built.starts.items():
        built.model.add_hint(start, int(hint[operation]))
    outcome = _solve(built, run)
    if outcome.bound is not None:
        run.prove(Bound(outcome.bound * shop.unit, SOURCE, solver=SOLVER))


def decide(run: Run[ShopInstance]) -> None:
    """Ask "is there a schedule of at most U?" for one U after another, halving the gap with each answer."""
    shop = run.instance
    assert run.best is not None
    best, least = makespan_of(shop, starts_of(shop, run.best)), int(run.bound / shop.unit)
    while least < best and not run.stopped():
        target = (least + best - 1) // 2

        def overtaken(target: int = target) -> bool:
            return run.value is not None and not run.bound <= target * shop.unit < run.value

        outcome = _solve(_build(shop, target, target), run, abandon=overtaken)
        if outcome.infeasible:
            least = target + 1
            run.prove(Bound(least * shop.unit, SOURCE, solver=SOLVER))
        elif outcome.found:
            best = target
        elif not overtaken():
            return
        best = min(best, makespan_of(shop, starts_of(shop, run.best)))
        least = max(least, int(run.bound / shop.unit))
