"""`cycle-max` and `worst-cycle` as sparse linear programs, whose duals are the certificate."""

from fractions import Fraction
from typing import Any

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
NOISE = 1e-12
# It scales the duals, and so tightens their tolerance beyond the least that HiGHS offers.
COST = 100


def solve_lp(run: Run[CyclicInstance], outline: Outline, *, exactly: bool = False) -> Proof:
    """Solve the run's objective for a convex outline. `exactly` computes the last basis in fractions."""
    instance = run.instance
    low, high = narrowed(instance)
    earlier, later, room = binding_precedences(instance, low, high)
    width = (high - low).ravel()
    time_scale, slope_scale = _scales(outline, width)
    program = LinearProgram()
    offset = program.variables(Ratios(width, time_scale))
    waits = program.rows(Ratios(-room, time_scale), (offset[later], 1), (offset[earlier], -1))
    weighted, weighing = _charge(program, run, outline, offset, (time_scale, slope_scale))
    price_unit = instance.slope_unit * slope_scale / outline.scale

    def amounts(duals: Any) -> Any:
        """Each run's weight, and then each precedence's price."""
        return np.concatenate([_sums(weighted, duals[weighing], instance.run_count), duals[waits]])

    values, duals = program.solve(run)
    rounded: list[Ints] = []
    schedules: tuple[Schedule, ...] = ()
    if exactly and (vertex := program.vertex(run)):
        if starts := over_one_denominator([vertex[0][at] * time_scale for at in offset]):
            schedules = (repaired(instance, *starts),)
        if whole := over_one_denominator(list(map(Fraction, amounts(np.array(vertex[1], dtype=object))))):
            rounded = [whole[0]]
    else:
        if duals is not None:
            floats = amounts(duals)
            rounded = [numerators(floats, each) for each in denominators(floats, NOISE)]
        if values is not None:
            schedules = schedules_near(instance, values[offset] * time_scale, NOISE)
    certificates: tuple[Certificate, ...] = tuple(
        priced(earlier, later, prices, price_unit, weights)
        for weights, prices in (np.split(each, [instance.run_count]) for each in rounded)
        if weights.any()
    )
    return Proof(SOURCE, certificates, schedules)


def _charge(
    program: LinearProgram,
    run: Run[CyclicInstance],
    outline: Outline,
    offset: Int64s,
    scales: tuple[int, int],
) -> tuple[Int64s, Int64s]:
    """Add the objective. Returns runs, and for each a row whose dual adds to that run's weight."""
    instance, owner = run.instance, outline.owner
    value_scale = outline.grid * scales[0] * scales[1]
    intercept = Ratios(outline.height - product(outline.slope, outline.begin), value_scale)
    slope = offset[owner], Ratios(-outline.slope, scales[1])
    cycle_of = np.arange(instance.run_count) // instance.machine_count
    is_fixed = np.diff(outline.first) == 0
    fixed, free = np.flatnonzero(is_fixed), np.flatnonzero(~is_fixed)
    if run.objective == "cycle-max":
        largest = program.variables(instance.cycle_count, cost=COST)
        lines = program.rows(intercept, (largest[cycle_of[owner]], 1), slope)
        floors = program.rows(Ratios(outline.opening[fixed], value_scale), (largest[cycle_of[fixed]], 1))
        return np.concatenate([owner, fixed]), np.concatenate([lines, floors])
    penalty = program.variables(len(free))
    program.rows(intercept, (penalty[np.searchsorted(free, owner)], 1), slope)
    worst = program.variables(1, cost=COST).repeat(instance.cycle_count)
    constants = _sums(cycle_of[fixed], narrow(outline.opening[fixed]), instance.cycle_count)
    cycles = program.rows(Ratios(constants, value_scale), (worst, 1))
    program.enter(cycles[cycle_of[free]], penalty, -1)
    return np.arange(instance.run_count), cycles[cycle_of]


def _sums(groups: Int64s, values: Any, count: int) -> Any:
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, groups, values)
    return sums


def _scales(outline: Outline, width: Ints) -> tuple[int, int]:
    """Divisors that bring times and slopes near 1, where the solver's tolerances are meant to work."""
    slope_scale = 2 ** max(0, magnitude(outline.slope).bit_length() - 4)
    usual = int(np.median(width[width > 0])) if width.any() else 1
    largest = max(magnitude(width), magnitude(outline.opening) // (outline.grid * slope_scale))
    return 2 ** max(0, usual.bit_length() - 4, largest.bit_length() - 20), slope_scale
