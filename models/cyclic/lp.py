"""`cycle-max` and `worst-cycle` as sparse linear programs, whose duals are the certificate."""

import math
from typing import Any

import numpy as np

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.windows import binding_precedences, narrowed
from schedcert.engine.run import Run
from schedcert.instances.bound import Certificate
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.proof import Proof, priced
from schedcert.models.cyclic.rounding import denominators, numerators, schedules_near
from schedcert.numeric.numbers import Floats, Int64s, Ints, magnitude

SOURCE = "linear program"
NOISE = 1e-12
# It scales the duals, and so tightens their tolerance beyond the least that HiGHS offers.
COST = 100


def solve_lp(run: Run[CyclicInstance], outline: Outline) -> Proof:
    """Solve the run's objective for a convex outline."""
    instance = run.instance
    low, high = narrowed(instance)
    earlier, later, room = binding_precedences(instance, low, high)
    width = (high - low).ravel()
    time_scale, slope_scale = _scales(outline, width)
    value_scale = outline.grid * time_scale * slope_scale
    program = _Program()
    offset = program.variables(_over(width, time_scale))
    waits = program.rows(-_over(room, time_scale), (offset[later], 1.0), (offset[earlier], -1.0))
    slope = _over(outline.slope, slope_scale)
    intercept = _over(outline.height, value_scale) - slope * _over(outline.begin, outline.grid * time_scale)
    cycle_of = np.arange(instance.run_count) // instance.machine_count
    fixed = np.flatnonzero(width == 0)
    constant = _over(outline.opening[fixed], value_scale)
    if run.objective == "cycle-max":
        largest = program.variables(np.full(instance.cycle_count, math.inf), cost=COST)
        lines = program.rows(
            intercept, (largest[cycle_of[outline.owner]], 1.0), (offset[outline.owner], -slope)
        )
        floors = program.rows(constant, (largest[cycle_of[fixed]], 1.0))
        weighted, weighing = np.concatenate([outline.owner, fixed]), np.concatenate([lines, floors])
    else:
        penalty = program.variables(np.where(width > 0, math.inf, 0.0))
        program.rows(intercept, (penalty[outline.owner], 1.0), (offset[outline.owner], -slope))
        worst = program.variables(np.full(1, math.inf), cost=COST).repeat(instance.cycle_count)
        cycles = program.rows(np.bincount(cycle_of[fixed], constant, instance.cycle_count), (worst, 1.0))
        weighted, weighing = np.arange(instance.run_count), cycles[cycle_of]
        program.entries.append((weighing, penalty, np.full(instance.run_count, -1.0)))
    values, duals = program.solve(run)
    certificates: tuple[Certificate, ...] = ()
    if duals is not None:
        weights = np.bincount(weighted, duals[weighing], instance.run_count)
        amounts = np.concatenate([weights, duals[waits]], dtype=np.float64)
        price_unit = instance.slope_unit * slope_scale / outline.scale
        exact = [np.split(numerators(amounts, each), [len(weights)]) for each in denominators(amounts, NOISE)]
        certificates = tuple(
            priced(earlier, later, prices, price_unit, whole) for whole, prices in exact if whole.any()
        )
    schedules = () if values is None else schedules_near(instance, values[offset] * time_scale, NOISE)
    return Proof(SOURCE, certificates, schedules)


def _scales(outline: Outline, width: Ints) -> tuple[int, int]:
    """Divisors that bring times and slopes near 1, where the solver's tolerances are meant to work."""
    slope_scale = 2 ** max(0, magnitude(outline.slope).bit_length() - 4)
    usual = int(np.median(width[width > 0])) if width.any() else 1
    largest = max(magnitude(width), magnitude(outline.opening) // (outline.grid * slope_scale))
    return 2 ** max(0, usual.bit_length() - 4, largest.bit_length() - 20), slope_scale


def _over(values: Ints, divisor: int) -> Floats:
    return (values / float(divisor) if values.dtype != object else values / divisor).astype(np.float64)


class _Program:
    """Minimise over variables from 0 to an upper bound, with rows that each have a lower bound."""

    def __init__(self) -> None:
        self.upper = self.cost = self.least = np.zeros(0)
        self.entries: list[tuple[Int64s, Int64s, Floats]] = []

    def variables(self, upper: Floats, cost: float = 0) -> Int64s:
        self.upper, self.cost = np.append(self.upper, upper), np.append(self.cost, np.full(len(upper), cost))
        return np.arange(len(self.upper) - len(upper), len(self.upper))

    def rows(self, least: Any, *terms: tuple[Int64s, Floats | float]) -> Int64s:
        self.least = np.append(self.least, least)
        rows = np.arange(len(self.least) - len(least), len(self.least))
        self.entries += [(rows, columns, np.broadcast_to(factor, len(rows))) for columns, factor in terms]
        return rows

    def solve(self, run: Run[Any]) -> tuple[Floats | None, Floats | None]:
        """The variables and the rows' duals, as far as HiGHS got."""
        import highspy

        rows, columns, factors = (np.concatenate(part) for part in zip(*self.entries, strict=True))
        order = np.argsort(rows, kind="stable")
        order = order[factors[order] != 0]
        highs = highspy.Highs()
        options = {
            "output_flag": False,
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.addVars(len(self.upper), np.zeros_like(self.upper), self.upper)
        highs.changeColsCost(len(self.cost), np.arange(len(self.cost)), self.cost)
        first = np.searchsorted(rows[order], np.arange(len(self.least)))
        unbounded = np.full(len(self.least), math.inf)
        highs.addRows(
            len(self.least), self.least, unbounded, len(order), first, columns[order], factors[order]
        )

        def interrupt(event: Any) -> None:
            if run.stopped():
                event.interrupt()

        highs.cbSimplexInterrupt += interrupt
        highs.cbIpmInterrupt += interrupt
        highs.run()
        solution = highs.getSolution()
        values, duals = np.array(solution.col_value), np.maximum(np.array(solution.row_dual), 0)
        return (
            values if solution.value_valid and np.isfinite(values).all() else None,
            duals
            if solution.dual_valid and len(duals) == len(self.least) and np.isfinite(duals).all()
            else None,
        )
