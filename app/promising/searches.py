"""The searches of a promise, and how they share one time limit."""

import math
from dataclasses import replace
from fractions import Fraction

from schedcert import calls
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.promising.instances import END_OF_THE_JOB
from schedcert.replanning.planning import Replanning
from schedcert.replanning.situation import Situation
from schedcert.replanning.steadying import Steadying
from schedcert.result import Result
from schedcert.solving.options import Options

# Of the time or the iterations that are left, the share for a search that comes before the last.
EARLIER_SHARE = 0.4
# The deadlines keep a plan near the previous one, so moving less needs a smaller share than in replanning.
STEADYING_SHARE = 0.15


def earlier_and_rest(options: Options) -> tuple[Options, Options]:
    """The options of an earlier search, and those of the rest, which also gets the time that it leaves."""
    left = options.seconds_left()
    earlier = replace(options, began=clock(), time_limit=EARLIER_SHARE * left if left < math.inf else None)
    rest = options.with_share_of_iterations(1 - EARLIER_SHARE)
    return earlier.with_share_of_iterations(EARLIER_SHARE), rest


def options_after(result: Result, options: Options) -> Options:
    """After Ctrl-C, the first answer and the quick bounds must do."""
    return replace(options.without_search(), cross_check=False) if result.interrupted else options


def _moves_only_new_work(result: Result) -> bool:
    return all(row["change"] in ("added", "dropped") for row in result.changes or ())


def earliest_end(promised: Situation, first: Schedule | None, options: Options, *, survey: bool) -> Result:
    """Among the plans with the earliest end that is found, the closest to the previous one."""
    options = replace(options, objective=END_OF_THE_JOB)
    replanning = Replanning(promised)
    if promised.previous is None:
        return replanning.solve(options, first, survey=survey)
    share = 0.0 if survey else STEADYING_SHARE
    left = options.seconds_left()
    kept_back = share * left if left < math.inf else 0.0
    for_the_end = replace(options.with_share_of_iterations(1 - share), kept_back=kept_back)
    result = calls.solve(promised.instance, for_the_end, first, survey=survey)
    described = replanning.described(result, options)
    if result._schedule is None or survey or result.interrupted or _moves_only_new_work(described):
        return described
    # Steadying spends half of the iterations that it is told of.
    steadying = Steadying(promised, END_OF_THE_JOB, Fraction(0), options.with_share_of_iterations(2 * share))
    steadying.shortlist.add_schedule(result._schedule, Fraction(result.objective or 0))
    steadying.mend()
    steadying.steady()
    warnings = (*result.warnings, *steadying.warnings)
    result = replace(result, interrupted=steadying.is_interrupted, warnings=warnings)
    return replanning.described(replanning.with_chosen(result, steadying.shortlist, options), options)
