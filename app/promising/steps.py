"""The searches of a promise, and how they share one time limit."""

import math
from dataclasses import replace
from fractions import Fraction

from schedcert import calls
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.promising.instances import END_OF_THE_JOB
from schedcert.replanning.case import Case
from schedcert.replanning.planning import Replanning
from schedcert.replanning.situation import Situation
from schedcert.replanning.steadying import Steadying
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


def _seconds_left(options: Options) -> float | None:
    """None if there is no limit."""
    return max(0.0, options.began + options.limit - clock()) if options.limit < math.inf else None


def _with_iterations(options: Options, share: float) -> Options:
    return replace(options, iterations=options.iterations and max(1, round(share * options.iterations)))


def earlier_and_rest(options: Options) -> tuple[Options, Options]:
    """The rest also gets whatever time the earlier step leaves."""
    left = _seconds_left(options)
    earlier = replace(options, began=clock(), time_limit=None if left is None else EARLIER_SHARE * left)
    return _with_iterations(earlier, EARLIER_SHARE), _with_iterations(options, 1 - EARLIER_SHARE)


def after(result: Result, options: Options) -> Options:
    """After Ctrl-C, the first answer and the quick bounds must do."""
    return (
        replace(options, method="auto", params=None, time_limit=0, cross_check=False)
        if result.interrupted
        else options
    )


def _moves_only_new_work(result: Result) -> bool:
    return all(row["change"] in ("added", "dropped") for row in result.changes or ())


def earliest_end(promised: Situation, first: Schedule | None, options: Options, *, survey: bool) -> Result:
    """Among the plans with the earliest end that is found, the closest to the previous one."""
    options = replace(options, objective=END_OF_THE_JOB)
    step = Step(promised)
    if promised.previous is None:
        return step.solve(options, first, survey=survey)
    share = 0.0 if survey else STEADYING_SHARE
    for_the_end = replace(options, kept_back=share * (_seconds_left(options) or 0.0))
    result = calls.solve(promised.instance, _with_iterations(for_the_end, 1 - share), first, survey=survey)
    described = step.described(result, options)
    if result._schedule is None or survey or result.interrupted or _moves_only_new_work(described):
        return described
    # Steadying spends half of the iterations that it is told of.
    steadying = Steadying(promised, END_OF_THE_JOB, Fraction(0), _with_iterations(options, 2 * share))
    steadying.shortlist.add_schedule(result._schedule, Fraction(result.objective or 0))
    steadying.mend()
    steadying.steady()
    warnings = (*result.warnings, *steadying.warnings)
    result = replace(result, interrupted=steadying.is_interrupted, warnings=warnings)
    return step.described(step._with_chosen(result, steadying.shortlist, options), options)
