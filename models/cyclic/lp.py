"""`cycle-max` and `worst-cycle` as sparse linear programs, whose duals are the certificate."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.windows import binding_precedences, narrowed, repaired
from schedcert.engine.run import Run
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.schedule import Schedule
from schedcert.models.cyclic.linear_program import LinearProgram, Ratios
from schedcert.models.cyclic.proof import Proof, priced
from schedcert.models.cyclic.rounding import denominators, numerators, over_one_denominator, schedules_near
from schedcert.numeric.numbers import Int64s, Ints, magnitude, narrow, product

SOURCE = "linear program"
# How far off HiGHS's values may be, relative to the largest.
NOISE = 1e-12
# It scales the duals, and so tightens their tolerance beyond the least that HiGHS offers.
COST = 100


class _Scales(NamedTuple):
    """Divisors that bring times and slopes near 1, where the solver's tolerances are meant to work."""

    time: int
    slope: int


class _WeightRows(NamedTuple):
    """The dual of each of these rows adds to the weight of the run beside it."""

    runs: Int64s
    rows: Int64s


def solve_lp(run: Run[CyclicInstance], outline: Outline, *, exactly: bool = False) -> Proof:
    """Solve the run's objective for a convex outline. `exactly` computes the last basis in fractions."""
    instance = run.instance
    low, high = narrowed(instance)
    earlier, later, room = binding_precedences(instance, low, high)
    width = (high - low).ravel()
    scales = _scales(outline, width)
    program = LinearProgram()
    offset = program.variables(Ratios(width, scales.time))
    precedence_rows = program.rows(Ratios(-room, scales.time), (offset[later], 1), (offset[earlier], -1))
    weight_rows = _add_objective(program, run, outline, offset, scales)
    price_unit = instance.slope_unit * scales.slope / outline.scale

    def multipliers(duals: Any) -> Any:
        """Each run's weight, and then each precedence's price."""
        weights = _sums(weight_rows.runs, duals[weight_rows.rows], instance.run_count)
        return np.concatenate([weights, duals[precedence_rows]])

    values, duals = program.solve(run)
    rounded: list[Ints] = []
    schedules: tuple[Schedule, ...] = ()
    if exactly and (vertex := program.vertex(run)):
        if starts := over_one_denominator([vertex.values[at] * scales.time for at in offset]):
            schedules = (repaired(instance, *starts),)
        fractions = [Fraction(amount) for amount in multipliers(np.array(vertex.duals, dtype=object))]
        if whole := over_one_denominator(fractions):
            rounded = [whole[0]]
    else:
        if duals is not None:
            floats = multipliers(duals)
            rounded = [numerators(floats, each) for each in denominators(floats, NOISE)]
        if values is not None:
            schedules = schedules_near(instance, values[offset] * scales.time, NOISE)
    certificates: tuple[Certificate, ...] = tuple(
        priced(earlier, later, prices, price_unit, weights)
        for weights, prices in (np.split(each, [instance.run_count]) for each in rounded)
        if weights.any()
    )
    return Proof(SOURCE, certificates, schedules)


def _add_objective(
    program: LinearProgram,
    run: Run[CyclicInstance],
    outline: Outline,
    offset: Int64s,
    scales: _Scales,
) -> _WeightRows:
    instance = run.instance
    owner = outline.owner
    value_scale = outline.grid * scales.time * scales.slope
    intercept = Ratios(outline.height - product(outline.slope, outline.begin), value_scale)
    slope = offset[owner], Ratios(-outline.slope, scales.slope)
    cycle_of = np.arange(instance.run_count) // instance.machine_count
    is_fixed = np.diff(outline.first) == 0
    fixed = np.flatnonzero(is_fixed)
    free = np.flatnonzero(~is_fixed)
    if run.objective == "cycle-max":
        largest = program.variables(instance.cycle_count, cost=COST)
        lines = program.rows(intercept, (largest[cycle_of[owner]], 1), slope)
        floors = program.rows(Ratios(outline.opening[fixed], value_scale), (largest[cycle_of[fixed]], 1))
        return _WeightRows(np.concatenate([owner, fixed]), np.concatenate([lines, floors]))
    penalty = program.variables(len(free))
    program.rows(intercept, (penalty[np.searchsorted(free, owner)], 1), slope)
    worst = program.variables(1, cost=COST).repeat(instance.cycle_count)
    constants = _sums(cycle_of[fixed], narrow(outline.opening[fixed]), instance.cycle_count)
    cycles = program.rows(Ratios(constants, value_scale), (worst, 1))
    program.enter(cycles[cycle_of[free]], penalty, -1)
    return _WeightRows(np.arange(instance.run_count), cycles[cycle_of])


def _sums(groups: Int64s, values: Any, count: int) -> Any:
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, groups, values)
    return sums


def _scales(outline: Outline, width: Ints) -> _Scales:
    slope_scale = 2 ** max(0, magnitude(outline.slope).bit_length() - 4)
    usual = int(np.median(width[width > 0])) if width.any() else 1
    largest = max(magnitude(width), magnitude(outline.opening) // (outline.grid * slope_scale))
    time_scale = 2 ** max(0, usual.bit_length() - 4, largest.bit_length() - 20)
    return _Scales(time_scale, slope_scale)
