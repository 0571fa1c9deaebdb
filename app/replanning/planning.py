"""Solve, bound and certify given the past. Against a previous plan, as little as possible then moves."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert import calls
from schedcert.assembling import with_schedule
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, shown
from schedcert.instances.schedule import Schedule
from schedcert.instances.single import TIGHT_OBJECTIVES
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import exact, plain, text
from schedcert.replanning.change_rows import change_rows
from schedcert.replanning.changes import works_of
from schedcert.replanning.scenario import Scenario
from schedcert.replanning.shortlist import Shortlist, in_begun_modes
from schedcert.replanning.situation import Situation, situation_of
from schedcert.replanning.steadying import Steadying
from schedcert.result import Result
from schedcert.solving.options import Options


def slack_share(slack: Any, previous: Any) -> Fraction:
    """The option --slack, which is a percentage, as a share of 1."""
    if slack is None:
        return Fraction(0)
    if previous is None:
        raise InputError("--slack needs --previous, the plan to keep close to")
    try:
        percent = exact(slack.strip().removesuffix("%") if isinstance(slack, str) else slack)
    except InputError:
        percent = None
    if percent is None or percent < 0:
        raise InputError(f"--slack is a percentage of at least 0, as in 5 or 5%, not {shown(slack)}")
    return percent / 100


class Replanning(Scenario):
    """A new plan in a situation. `instance` is given the past.

    Parameters
    ----------
    former_objective
        The user is warned if a call that names no objective gets another one than this.
    """

    def __init__(
        self, situation: Situation, slack: Fraction = Fraction(0), former_objective: str | None = None
    ) -> None:
        super().__init__(situation.instance)
        self.situation = situation
        self._slack = slack
        self._former_objective = former_objective

    def _objective(self, options: Options) -> str:
        if options.objective in TIGHT_OBJECTIVES and self.instance.problem == "single":
            raise InputError(
                f"the objective {options.objective} allows no idle time, so it does not go with --now: try "
                f"{self.instance.default_objective}"
            )
        return self.instance.objective_named(options.objective)

    def _warnings(self, result: Result, options: Options) -> tuple[str, ...]:
        former = self._former_objective
        if options.objective is not None or former in (None, result.objective_name):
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
        return replace(result, _schedule=schedule, changes=list(change_rows(self.situation, schedule)))

    def solve(self, options: Options, start: Schedule | None = None, *, survey: bool = False) -> Result:
        objective = self._objective(options)
        if self.situation.previous is None:
            return self.described(calls.solve(self.instance, options, start, survey=survey), options)
        steadying = Steadying(self.situation, objective, self._slack, options)
        steadying.mend()
        best = steadying.shortlist.best
        if start is None and best is not None:
            start = best.schedule
        for_objective = steadying.options_for_objective(survey=survey)
        result = calls.solve(self.instance, for_objective, start, survey=survey)
        if result._schedule is not None and result.objective is not None:
            steadying.shortlist.add_schedule(result._schedule, Fraction(result.objective))
        if steadying.shortlist.best is not None:
            if not (survey or result.interrupted):
                steadying.steady()
            result = self.with_chosen(result, steadying.shortlist, options)
        interrupted = result.interrupted or steadying.is_interrupted
        result = replace(result, interrupted=interrupted, warnings=(*result.warnings, *steadying.warnings))
        return self.described(result, options)

    def with_chosen(self, result: Result, shortlist: Shortlist, options: Options) -> Result:
        """The result's bounds, beside the shortlist's plan that moves least."""
        chosen = shortlist.chosen
        best = shortlist.best
        assert best is not None
        result = with_schedule(result, _in_former_order(self.situation, chosen.schedule))
        notes = result.notes
        if chosen.value > best.value:
            notes += (
                f"so that less moves, this plan takes up some of the slack of {text(100 * self._slack)}%: "
                f"the best that was found reaches {text(best.value)}",
            )
        return replace(result, notes=notes, runtime=round(clock() - options.began, 3))


def replanning_of(instance: Instance, now: Any, previous: Any = None, slack: Any = None) -> Replanning:
    """From the options --now, --previous and --slack."""
    if now is None:
        raise InputError("--previous and --slack need --now, the moment from which to plan again")
    share = slack_share(slack, previous)
    situation = situation_of(instance, now, previous)
    return Replanning(situation, share, situation.former_objective or instance.default_objective)


def _in_former_order(situation: Situation, schedule: Schedule) -> Schedule:
    """If no start has changed, the rows come as they did."""
    assert situation.previous is not None
    planned = situation.previous.planned
    rows = [planned.get(work) for work in works_of(schedule)]
    pairs = zip(rows, schedule.start.tolist(), strict=True)
    numbers = [row.number for row, start in pairs if row and row.start == start * schedule.unit]
    if len(numbers) < len(rows):
        return schedule
    order = np.argsort(numbers)
    machine = None if schedule.machine is None else schedule.machine[order]
    keys = tuple(column[order] for column in schedule.keys)
    return Schedule(keys, schedule.start[order], schedule.unit, machine=machine)
