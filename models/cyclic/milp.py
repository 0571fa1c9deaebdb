"""The PuLP model: a linear program, with a binary wherever a curve gets flatter."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pulp

from schedcert.engine.cyclic.windows import narrowed, require_feasible
from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.rounding import schedules_near, simple_denominator
from schedcert.models.cyclic.statement import (
    StraightPiece,
    convex_sections,
    exact_grid,
    objective_groups,
    precedences,
)
from schedcert.models.milp import MAX_BIG_M, SOLVER, SOLVER_NAMES, solve_problem
from schedcert.numeric.numbers import Ints, magnitude

# How far off a solution's values may be, relative to the largest. CBC writes eight digits.
NOISE = {"highs": 1e-11, "cbc": 1e-7}
# What is taken off a solver's bound, relative to it: once it has finished, and while it has not.
FINISHED_MARGIN = {"highs": 4e-10, "cbc": 1e-6}
UNFINISHED_MARGIN = 1e-6
# A finished solver's bound that is this near its solution's exact value, relative to it, is that value.
AGREEMENT = 1e-13
# With numbers of many digits, a bound is lost in the tolerances if one run can cost this many times more.
MAX_SPREAD = 1000


def solve(run: Run[CyclicInstance], solver: str = "highs") -> None:
    instance = run.instance
    base, high = narrowed(instance)
    low = base
    if instance.convex and magnitude(instance.latest_starts - instance.earliest_starts) <= MAX_BIG_M:
        # The problem as it was stated, which owes nothing to our tightening and so tests it.
        low = instance.earliest_starts
        high = instance.latest_starts
    steepest = max(magnitude(instance.early.slope), magnitude(instance.late.slope), 1)
    widest = magnitude(high - low)
    time_step, slope_step = (Fraction(1, 10 ** max(0, len(str(size)) - 4)) for size in (widest, steepest))
    problem, starts = _build(instance, run.objective, (low, high), base, time_step, slope_step)
    outcome = solve_problem(problem, run, solver)
    denominator = None
    if outcome.found:
        offsets = np.array([start.varValue or 0.0 for start in starts]) / float(time_step)
        for schedule in schedules_near(instance, offsets, NOISE[solver]):
            run.offer(schedule)
        denominator = simple_denominator(offsets, NOISE[solver] * float(np.abs(offsets).max(initial=1)))
    if outcome.bound is None or outcome.bound <= 0:
        return
    value = Fraction(outcome.bound) / (time_step * slope_step)
    few_digits = max(widest, steepest) <= MAX_BIG_M
    if not few_digits and widest * steepest > MAX_SPREAD * value:
        run.warn("the numbers differ too much in size for a MILP solver's bound to be believed")
        return
    margin = FINISHED_MARGIN[solver] if outcome.optimal else UNFINISHED_MARGIN
    bound = Fraction(f"{outcome.bound * (1 - margin):.12g}") / (time_step * slope_step)
    if outcome.optimal and few_digits:
        bound = (
            _meant(float(value), NOISE[solver], steepest)
            or _solution_value(value, denominator, steepest)
            or bound
        )
    if grid := exact_grid(instance, run.objective):
        # Some optimum lies on that grid, where every value is a multiple of one step.
        bound = Fraction(math.ceil(bound * grid), grid)
    bound *= instance.unit * instance.slope_unit
    run.prove(Bound(bound, SOLVER_NAMES[solver], solver=SOLVER))


def _meant(value: float, noise: float, steepest: int) -> Fraction | None:
    """The simple fraction that a float stands for, if it is far too close to one for that to be chance.

    Steep slopes give optima with long denominators, which come closer to simple fractions.
    """
    denominator = simple_denominator(np.array([value]), noise * value)
    if denominator is None or noise * value * denominator**2 * steepest > 1e-3:
        return None
    return Fraction(round(value * denominator), denominator)


def _solution_value(value: Fraction, denominator: int | None, steepest: int) -> Fraction | None:
    """The exact value of a solution with starts of this denominator, if the solver's bound is just that."""
    if denominator is None or AGREEMENT * value * max(denominator, steepest**2) > 1e-2:
        return None
    meant = Fraction(round(value * denominator), denominator)
    return meant if abs(meant - value) <= AGREEMENT * value else None


def export_model(instance: CyclicInstance, objective: str) -> Any:
    """The model in the user's units."""
    windows = instance.earliest_starts, instance.latest_starts
    if not instance.convex:
        require_feasible(instance)
        windows = narrowed(instance)
    base = 0 * instance.earliest_starts
    problem, _ = _build(instance, objective, windows, base, instance.unit, instance.slope_unit)
    return problem


def _build(
    instance: CyclicInstance,
    objective: str,
    windows: tuple[Ints, Ints],
    base: Ints,
    time_step: Fraction,
    slope_step: Fraction,
) -> tuple[Any, list[Any]]:
    """The problem, and its variables for the starts. These count from `base`, with `time_step` to a unit."""
    problem = pulp.LpProblem("cyclic", pulp.LpMinimize)
    units = _Units(time_step, slope_step)
    moments = (*windows, instance.window_starts, instance.window_ends - instance.durations)
    columns = [(moment - base).ravel().tolist() for moment in moments]
    starts = []
    penalties = []
    for run, (low, high, early_until, late_from) in enumerate(zip(*columns, strict=True)):
        label = "_".join(str(position + 1) for position in divmod(run, instance.machine_count))
        start = problem.add_variable(f"start_{label}", units.time(low), units.time(high))
        paid = problem.add_variable(f"penalty_{label}", 0)
        starts.append(start)
        penalties.append(paid)
        early = convex_sections(instance.early, run, early_until - low)
        _add_curve(problem, units, f"early_{label}", early, units.time(early_until) - start, paid)
        late = convex_sections(instance.late, run, high - late_from)
        _add_curve(problem, units, f"late_{label}", late, start - units.time(late_from), paid)
    origin = base.ravel().tolist()
    for earlier, later, length in precedences(instance):
        difference = pulp.LpAffineExpression([(starts[later], 1), (starts[earlier], -1)])
        problem += difference >= units.time(length + origin[earlier] - origin[later])
    # A variable in no row and not in the objective would be left out of the model.
    terms = [pulp.LpAffineExpression([(start, 0) for start in starts])]
    for groups in objective_groups(instance, objective):
        sums = [pulp.lpSum(penalties[group.start : group.stop]) for group in groups]
        if len(sums) > 1:
            largest = problem.add_variable(f"largest_{len(terms)}", 0)
            for each in sums:
                problem += largest >= each
            sums = [largest]
        terms += sums
    objective_terms = [pair for term in terms for pair in pulp.LpAffineExpression(term).items()]
    problem.setObjective(pulp.LpAffineExpression(objective_terms))
    return problem, starts


class _Units:
    """Whole numbers as the nearest floats in the model's units."""

    def __init__(self, time: Fraction, slope: Fraction) -> None:
        self._time = time
        self._slope = slope
        self._value = time * slope

    def time(self, count: int) -> float:
        return count * self._time.numerator / self._time.denominator

    def slope(self, count: int) -> float:
        return count * self._slope.numerator / self._slope.denominator

    def value(self, count: int) -> float:
        return count * self._value.numerator / self._value.denominator


def _add_curve(
    problem: Any, units: _Units, name: str, sections: list[list[StraightPiece]], distance: Any, paid: Any
) -> None:
    """Make `paid` at least the curve's value at the distance."""
    if len(sections) == 1:
        for piece in sections[0]:
            intercept = units.value(piece.height - piece.slope * piece.begin)
            problem += paid >= intercept + units.slope(piece.slope) * distance
    if len(sections) <= 1:
        return
    # The distance fills the pieces, and may enter a flatter section only once the one before is full.
    filled: list[list[Any]] = []
    charges = []
    for number, section in enumerate(sections):
        parts = [
            problem.add_variable(f"{name}_part_{number}_{at}", 0, units.time(piece.end - piece.begin))
            for at, piece in enumerate(section)
        ]
        if filled:
            entered = problem.add_variable(f"{name}_enters_{number}", cat=pulp.LpBinary)
            for part in filled[-1]:
                problem += part >= part.upBound * entered
            for part in parts:
                problem += part <= part.upBound * entered
        filled.append(parts)
        charges += [units.slope(piece.slope) * part for piece, part in zip(section, parts, strict=True)]
    problem += pulp.lpSum(filled) >= distance
    problem += paid >= pulp.lpSum(charges)
