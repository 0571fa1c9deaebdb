"""Solve, bound and certify given the past. Against a previous plan, as little as possible then moves."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from schedcert import calls
from schedcert.assembling import with_schedule
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.instances.base import Instance
from schedcert.instances.constraints.naming import Work
from schedcert.instances.dispatching import Plan
from schedcert.instances.errors import InputError, shown
from schedcert.instances.former_plan import NONE, FormerPlan
from schedcert.instances.objectives import OBJECTIVES
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES
from schedcert.instances.workshop import Workshop
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import exact, plain, text
from schedcert.replanning.case import Case
from schedcert.replanning.changes import change_rows, compared
from schedcert.replanning.former import former_plan, repaired, twin_for_search
from schedcert.replanning.shortlist import Shortlist, in_begun_modes
from schedcert.replanning.situation import Situation, situation_of
from schedcert.result import Result
from schedcert.solving.driver import new_run, supervise
from schedcert.solving.options import Options

if TYPE_CHECKING:
    import schedcert.heuristics.constrained.packed_rules
    import schedcert.heuristics.constrained.steady.search
else:
    from schedcert.numeric.late_imports import schedcert

# Of the time or the iterations, the share for moving less. The rest goes to the objective and the bound.
STEADYING_SHARE = 0.45
_NO_SEARCH = (
    "no search for fewer moves takes this instance and objective, so only the repaired plan was compared"
)


def _share_of(slack: Any) -> Fraction:
    try:
        percent = exact(slack.strip().removesuffix("%") if isinstance(slack, str) else slack)
    except InputError:
        percent = Fraction(-1)
    if percent < 0:
        raise InputError(f"--slack is a percentage of at least 0, as in 5 or 5%, not {shown(slack)}")
    return percent / 100


class Replanning(Case):
    """The options --now, --previous and --slack, applied to an instance. `instance` is given the past."""

    def __init__(self, instance: Instance, now: Any, previous: Any = None, slack: Any = None) -> None:
        if now is None:
            raise InputError("--previous and --slack need --now, the moment from which to plan again")
        if slack is not None and previous is None:
            raise InputError("--slack needs --previous, the plan to keep close to")
        self.slack = Fraction(0) if slack is None else _share_of(slack)
        self.situation = situation_of(instance, now, previous)
        super().__init__(self.situation.instance)
        self._usual_objective = instance.default_objective

    def _objective(self, options: Options) -> str:
        if options.objective in TIGHT_OBJECTIVES and self.instance.problem == "single":
            raise InputError(
                f"the objective {options.objective} allows no idle time, so it does not go with --now: try "
                f"{self.instance.default_objective}"
            )
        return self.instance.objective_named(options.objective)

    def _warnings(self, result: Result, options: Options) -> tuple[str, ...]:
        former = self.situation.former_objective or self._usual_objective
        if options.objective is not None or former == result.objective_name:
            return result.warnings
        hint = "allows no idle time" if former in TIGHT_OBJECTIVES else "can be kept with --objective"
        return (*result.warnings, f"the objective is now {result.objective_name}; {former} {hint}")

    def described(self, result: Result, options: Options) -> Result:
        """The result with its `now`, and what its schedule changes."""
        result = replace(result, now=plain(self.situation.now), warnings=self._warnings(result, options))
        if result._schedule is None or result.violations:
            return result
        schedule = in_begun_modes(self.situation, result._schedule)
        if self.situation.previous is None:
            return replace(result, _schedule=schedule)
        return replace(
            result, _schedule=schedule, changes=list(change_rows(compared(self.situation, schedule)))
        )

    def solve(self, options: Options, start: Schedule | None = None, *, survey: bool = False) -> Result:
        objective = self._objective(options)
        if self.situation.previous is None:
            return self.described(calls.solve(self.instance, options, start, survey=survey), options)
        twin = twin_for_search(self.situation)
        former = former_plan(self.situation, twin)
        shortlist = Shortlist(self.situation, twin, objective, self.slack)
        repair = _repair(twin, former, shortlist, options)
        if start is None and shortlist.best:
            start = shortlist.best.schedule
        first, second = _parts(options, 0 if survey else STEADYING_SHARE)
        result = calls.solve(self.instance, first, start, survey=survey)
        if result._schedule is None or result.objective is None:
            return self.described(result, options)
        shortlist.add_schedule(result._schedule, Fraction(result.objective))
        if not (survey or result.interrupted or former.is_fixed.all() or _is_unchanged(shortlist)):
            result = _steadied(result, twin, former, shortlist, repair, second)
        return self.described(self._with_chosen(result, shortlist, options), options)

    def _with_chosen(self, result: Result, shortlist: Shortlist, options: Options) -> Result:
        chosen = shortlist.chosen
        best = shortlist.best
        assert best is not None
        result = with_schedule(result, _in_former_order(self.situation, chosen.schedule))
        notes = result.notes
        if chosen.value > best.value:
            notes += (
                f"so that less moves, this plan takes up some of the slack of {text(100 * self.slack)}%: the "
                f"best that was found reaches {text(best.value)}",
            )
        return replace(result, notes=notes, runtime=round(clock() - options.began, 3))


def _parts(options: Options, share: float) -> tuple[Options, Options]:
    """For the objective, and for the moves. The second also gets whatever time the first leaves."""
    left = max(0.0, options.began + options.limit - clock())
    first = replace(options, kept_back=share * left if left < math.inf else 0.0)
    if options.iterations is None:
        return first, options
    later = max(1, round(share * options.iterations))
    return replace(first, iterations=max(1, options.iterations - later)), replace(options, iterations=later)


def _repair(twin: Workshop, former: FormerPlan, shortlist: Shortlist, options: Options) -> Plan | None:
    """Shortlist the previous plan as repaired. Returns the form in which new operations come early."""
    has_new = ((former.start == NONE) & ~former.is_fixed).any()
    plan = None
    for new_first in (False, True) if has_new else (False,):
        found = repaired(twin, former, bool, new_first=new_first)
        if found is not None:
            shortlist.add(found)
            plan = found
    return plan


def _is_unchanged(shortlist: Shortlist) -> bool:
    return not shortlist.chosen.comparison.changed


def _steadied(
    result: Result,
    twin: Workshop,
    former: FormerPlan,
    shortlist: Shortlist,
    repair: Plan | None,
    options: Options,
) -> Result:
    """Add plans that move less to the shortlist."""
    plain_run, board = new_run(twin, replace(options, objective=result.objective_name))
    run: WorkshopRun = plain_run

    def work() -> None:
        constrained = schedcert.heuristics.constrained
        packed = constrained.packed_rules.packed(twin, run.objective) if run.objective in OBJECTIVES else None
        if packed is None or former.start.dtype == object:
            run.warn(_NO_SEARCH)
        else:
            constrained.steady.search.steady(run, packed, former, shortlist, repair)

    # The board only lets the caller leave at the time limit, for which it must hold some schedule.
    board.best = result._schedule
    interrupted = supervise(work, board, replace(options, watch=None))
    return replace(result, interrupted=interrupted, warnings=(*result.warnings, *board.warnings))


def _in_former_order(situation: Situation, schedule: Schedule) -> Schedule:
    """If no start has changed, the rows come as they did."""
    assert situation.previous is not None
    planned = situation.previous.planned
    steps = schedule.keys[1].tolist() if len(schedule.keys) > 1 else [0] * len(schedule)
    rows = [planned.get(Work(job, step)) for job, step in zip(schedule.keys[0].tolist(), steps, strict=True)]
    pairs = zip(rows, schedule.start.tolist(), strict=True)
    numbers = [row.number for row, start in pairs if row and row.start == start * schedule.unit]
    if len(numbers) < len(rows):
        return schedule
    order = np.argsort(numbers)
    machine = None if schedule.machine is None else schedule.machine[order]
    return Schedule(
        tuple(keys[order] for keys in schedule.keys), schedule.start[order], schedule.unit, None, machine
    )
