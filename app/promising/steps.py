"""The searches of a promise, and how they share one time limit."""

import math
from dataclasses import replace
from fractions import Fraction

from schedcert import calls
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.promising.instances import END_OF_THE_JOB
from schedcert.replanning.case import Case
from schedcert.replanning.former import former_plan, twin_for_search
from schedcert.replanning.planning import Replanning, _parts, _repair, _steadied
from schedcert.replanning.shortlist import Shortlist
from schedcert.replanning.situation import Situation
from schedcert.result import Result
from schedcert.solving.options import Options

# Of the time or the iterations that are left, the share for a step that comes before the last.
EARLIER_SHARE = 0.4
# The deadlines keep a plan near the previous one, so moving less needs a smaller share than in replanning.
STEADYING_SHARE = 0.15


class Step(Replanning):
    """Replanning in a situation that is ready made."""

    def __init__(self, situation: Situation, slack: Fraction = Fraction(0)) -> None:
        Case.__init__(self, situation.instance)
        self.situation = situation
        self.slack = slack

    def _warnings(self, result: Result, options: Options) -> tuple[str, ...]:
        return result.warnings


def earlier_and_rest(options: Options) -> tuple[Options, Options]:
    """The rest also gets whatever time the earlier step leaves."""
    now = clock()
    left = max(0.0, options.began + options.limit - now)
    earlier = replace(options, began=now, time_limit=EARLIER_SHARE * left if left < math.inf else None)
    if options.iterations is None:
        return earlier, options
    count = max(1, round(EARLIER_SHARE * options.iterations))
    return replace(earlier, iterations=count), replace(options, iterations=max(1, options.iterations - count))


def after(result: Result, options: Options) -> Options:
    """After Ctrl-C, the first answer and the quick bounds must do."""
    return replace(options, method="auto", params=None, time_limit=0) if result.interrupted else options


def earliest_end(promised: Situation, first: Schedule | None, options: Options, *, survey: bool) -> Result:
    """Among the plans with the earliest end that is found, the closest to the previous one."""
    options = replace(options, objective=END_OF_THE_JOB)
    step = Step(promised)
    if promised.previous is None:
        return step.solve(options, first, survey=survey)
    for_the_end, for_the_moves = _parts(options, 0 if survey else STEADYING_SHARE)
    result = calls.solve(promised.instance, for_the_end, first, survey=survey)
    if result._schedule is None or result.objective is None:
        return step.described(result, options)
    twin = twin_for_search(promised)
    shortlist = Shortlist(promised, twin, END_OF_THE_JOB, Fraction(0))
    if first is not None:
        shortlist.add_schedule(first, Fraction(calls.with_schedule(result, first).objective or 0))
    shortlist.add_schedule(result._schedule, Fraction(result.objective))
    only_adds = set(shortlist.chosen.comparison.changed.values()) <= {"added"}
    if not (survey or result.interrupted or only_adds):
        former = former_plan(promised, twin)
        repair = _repair(twin, former, shortlist, options)
        result = _steadied(result, twin, former, shortlist, repair, for_the_moves)
    return step.described(step._with_chosen(result, shortlist, options), options)
