"""Try every choice of a convex section from each curve, and solve each linear program in fractions.

It uses no tightening, no grid and no solver, which makes it the yardstick for the other methods.
"""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.models.cyclic.simplex import CONSTANT, Row, Stopped, minimise
from schedcert.models.cyclic.statement import convex_sections, objective_groups, precedences
from schedcert.numeric.numbers import scaled

MAX_RUNS = 100
# The number of linear programs times the square of the runs: some tens of seconds.
MAX_WORK = 2_000_000


def solve(run: Run[CyclicInstance]) -> None:
    least = None
    with contextlib.suppress(Stopped):
        for least, schedule in improvements(run.instance, run.objective, run.stopped):  # noqa: B007
            run.offer(schedule)
        if least is not None:
            run.prove(Bound(least, "enumeration", solver="enumerate"))


def improvements(
    instance: CyclicInstance, objective: str, stopped: Callable[[], bool] = lambda: False
) -> Iterator[tuple[Fraction, Schedule]]:
    """Ever better values and schedules, the last of which is optimal. None if the instance is infeasible."""
    count = instance.run_count
    if count > MAX_RUNS:
        raise InputError(
            f"enumerate takes at most {MAX_RUNS} runs, and this instance has {count:,}: use auto"
        )
    earliest = instance.earliest_starts.ravel().tolist()
    choices = list(_penalty_rows(instance, earliest))
    programs = math.prod(map(len, choices))
    if programs * count**2 > MAX_WORK:
        raise InputError(
            f"enumerate would have to solve {programs:,} linear programs of {count} runs: use auto"
        )
    # The variables are each start less its earliest, each penalty, and each term of the objective.
    rows = [
        _row(latest - earliest[run], {run: -1})
        for run, latest in enumerate(instance.latest_starts.ravel().tolist())
    ]
    for earlier, later, length in precedences(instance):
        rows.append(_row(earliest[later] - earliest[earlier] - length, {later: 1, earlier: -1}))
    terms = dict(enumerate(objective_groups(instance, objective), 2 * count))
    for term, groups in terms.items():
        rows += [_row(0, {term: 1} | {count + run: -1 for run in group}) for group in groups]
    least = None
    for choice in itertools.product(*choices):
        if stopped():
            raise Stopped
        chosen = [row for section in choice for row in section]
        found = minimise(dict.fromkeys(terms, Fraction(1)), rows + chosen, 2 * count + len(terms), stopped)
        if found is None:
            continue
        cost, offsets = found
        if least is None or cost < least:
            least = cost
            starts = scaled([base + offset for base, offset in zip(earliest, offsets, strict=False)], str)
            schedule = instance.schedule_from_starts(starts.ints, starts.unit * instance.unit)
            yield least * instance.unit * instance.slope_unit, schedule


def _row(constant: int, coefficients: dict[int, int]) -> Row:
    return {key: Fraction(value) for key, value in (coefficients | {CONSTANT: constant}).items()}


def _penalty_rows(instance: CyclicInstance, earliest: list[int]) -> Iterator[list[list[Row]]]:
    """For each curve, the rows of each section: the run sticks out no further, and pays what it charges."""
    for run, base in enumerate(earliest):
        paid = instance.run_count + run
        width = int(instance.latest_starts.flat[run]) - base
        early = int(instance.window_starts.flat[run]) - base
        late = base + int(instance.durations.flat[run]) - int(instance.window_ends.flat[run])
        # The run sticks out by `distance + sign * offset`.
        for side, distance, sign, farthest in (
            (instance.early, early, -1, early),
            (instance.late, late, 1, late + width),
        ):
            options = []
            for section in convex_sections(side, run, farthest):
                rows = [_row(section[-1].end - distance, {run: -sign}), _row(-section[0].height, {paid: 1})]
                for piece in section:
                    charged = piece.height + piece.slope * (distance - piece.begin)
                    rows.append(_row(-charged, {paid: 1, run: -sign * piece.slope}))
                options.append(rows)
            if options:
                yield options
