"""The CP-SAT model. Its starts lie on a grid, so its optimum is a bound only after a margin is taken off."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from schedcert.engine.cyclic.penalty_shapes import Frame
from schedcert.engine.cyclic.windows import (
    binding_precedences,
    narrowed,
    offsets_of,
    repaired,
    require_feasible,
)
from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.errors import InputError
from schedcert.instances.penalties import Penalties
from schedcert.models.cpsat import MAX_PRESOLVED_VALUE, SOLVER, ValueOf, solve_model
from schedcert.models.cyclic.statement import convex_sections, exact_grid, objective_groups
from schedcert.models.solver_limits import MAX_CPSAT_VALUE
from schedcert.numeric.compiling import clock
from schedcert.numeric.numbers import magnitude, narrow

# Halves to sixths, in which most optima lie. A grid that closes the margin is tried afterwards.
FIRST_GRID = 60
CLOSING_SECONDS = 3.0


def solve(run: Run[CyclicInstance]) -> None:
    instance = run.instance
    objective = run.objective
    finest = _finest_grid(instance)
    exact = exact_grid(instance, objective)
    if exact is not None and exact <= finest:
        _solve_on(run, exact, 0)
        return
    margin = _margin(instance, objective)
    first = min(FIRST_GRID, finest)
    began = clock()
    least = _solve_on(run, first, margin)
    if not least:
        return
    # On a grid so many times as fine, the margin is well within the tolerance.
    wanted = 10 ** len(str(math.ceil(4 * margin / (least * instance.tolerance))))
    closing = min(wanted, finest // first)
    presolved = finest // first * MAX_PRESOLVED_VALUE // MAX_CPSAT_VALUE
    if 1 < presolved < closing:
        _solve_on(run, first * presolved, margin)
    if closing > 1:
        # With no presolve the solver either ends at once or creeps, so it does not get long.
        patience = CLOSING_SECONDS + 10 * (clock() - began) if run.iterations is None else math.inf
        _solve_on(run.part(patience), first * closing, margin, search_branching=cp_model.LP_SEARCH)


def export_model(instance: CyclicInstance, objective: str) -> Any:
    """The model on a grid that holds an optimum, if one is known. Its name says how to read the starts."""
    require_feasible(instance)
    finest = _finest_grid(instance)
    exact = exact_grid(instance, objective)
    grid = exact if exact is not None and exact <= finest else min(FIRST_GRID, finest)
    model = _Model(instance, objective, grid).model
    kind = "which holds an optimum" if grid == exact else "which may miss the optimum"
    model.name = f"each start is its offset in steps of {instance.unit / grid}, a grid {kind}, from a base"
    model.proto.objective.scaling_factor = float(instance.unit * instance.slope_unit / grid)
    return model


def _finest_grid(instance: CyclicInstance) -> int:
    """The finest on which no value is too large for CP-SAT."""
    frame = Frame.of(instance)
    worst = np.maximum(frame.penalties(0 * frame.width), frame.penalties(frame.width))
    steepest = max(magnitude(instance.early.slope), magnitude(instance.late.slope), 1)
    largest = int(narrow(worst).sum()) + 2 * steepest * (int(frame.width.sum()) + 1)
    if largest >= MAX_CPSAT_VALUE:
        raise InputError("the numbers have too many digits for CP-SAT: use auto")
    return MAX_CPSAT_VALUE // largest


def _margin(instance: CyclicInstance, objective: str) -> int:
    """Rounding every start down to the grid keeps a schedule feasible, and costs each run at most one step
    of the steepest early slope. This is what that adds up to, in the model's own units.
    """
    counted = sum(max(map(len, groups)) for groups in objective_groups(instance, objective))
    return counted * magnitude(instance.early.slope)


def _solve_on(run: Run[CyclicInstance], grid: int, margin: int, **parameters: Any) -> Fraction | None:
    """Gives the grid's optimum in `unit * slope_unit`, if it was proven."""
    if run.stopped():
        return None
    instance = run.instance
    built = _Model(instance, run.objective, grid)
    if run.best is not None:
        offsets = offsets_of(instance, run.best, grid).tolist()
        for variable, offset in zip(built.offsets, offsets, strict=True):
            built.model.add_hint(variable, offset)

    def offer(value_of: ValueOf) -> None:
        run.offer(repaired(instance, narrow([value_of(offset) for offset in built.offsets]), grid))

    # The newer propagator creeps through a fine grid step by step, and fills the memory within seconds.
    outcome = solve_model(
        built.model, run, offer, linearization_level=2, new_linear_propagation=False, **parameters
    )
    if outcome.bound is None:
        return None
    value = Fraction(max(outcome.bound - margin, 0), grid) * instance.unit * instance.slope_unit
    run.prove(Bound(value, "CP-SAT, less the grid's margin" if margin else "CP-SAT", solver=SOLVER))
    return Fraction(outcome.bound, grid) if outcome.optimal else None


class _Model:
    """Each run's offset from its earliest start, and its penalty, both in steps of 1 / `grid`."""

    def __init__(self, instance: CyclicInstance, objective: str, grid: int) -> None:
        self.model = cp_model.CpModel()
        self.offsets: list[Any] = []
        self._penalties: list[Any] = []
        self._grid = grid
        frame = Frame.of(instance)
        self._widths = frame.width.tolist()
        self._worst = np.maximum(frame.penalties(0 * frame.width), frame.penalties(frame.width)).tolist()
        on_time = zip(frame.early_until.tolist(), frame.late_from.tolist(), strict=True)
        for run, (early_until, late_from) in enumerate(on_time):
            self._add_run(run)
            self._add_curve(run, instance.early, early_until, sign=-1)
            self._add_curve(run, instance.late, -late_from, sign=1)
        binding = binding_precedences(instance, *narrowed(instance))
        for earlier, later, room in zip(*(column.tolist() for column in binding), strict=True):
            self.model.add(self.offsets[earlier] - self.offsets[later] <= room * grid)
        self._add_objective(objective_groups(instance, objective))

    def _add_run(self, run: int) -> None:
        width = self._widths[run] * self._grid
        worst = self._worst[run] * self._grid
        self.offsets.append(self.model.new_int_var(0, width, f"offset_{run}"))
        self._penalties.append(self.model.new_int_var(0 if width else worst, worst, f"penalty_{run}"))

    def _add_curve(self, run: int, side: Penalties, distance: int, sign: int) -> None:
        """The run sticks out on this side by `distance + sign * offset`, and pays by one convex section."""
        if not self._widths[run]:
            return
        grid = self._grid
        offset = self.offsets[run]
        paid = self._penalties[run]
        nearest, farthest = sorted((distance, distance + sign * self._widths[run]))
        sections = convex_sections(side, run, farthest)
        sections = [[piece for piece in section if piece.end > nearest] for section in sections]
        sections = [section for section in sections if section]
        choices = [self.model.new_bool_var("") for _ in sections] if len(sections) > 1 else []
        if choices:
            self.model.add_exactly_one(choices)
        for number, section in enumerate(sections):
            conditions = [paid >= section[0].height * grid] if number else []
            if section[-1].end < farthest:
                conditions.append(sign * offset <= (section[-1].end - distance) * grid)
            for piece in section:
                charged = (piece.height + piece.slope * (distance - piece.begin)) * grid
                conditions.append(paid - sign * piece.slope * offset >= charged)
            for condition in conditions:
                self.model.add(condition).only_enforce_if(choices[number : number + 1])

    def _add_objective(self, groups_by_term: list[list[range]]) -> None:
        terms: list[Any] = []
        for groups in groups_by_term:
            sums = [cp_model.LinearExpr.sum(self._penalties[group.start : group.stop]) for group in groups]
            if len(sums) > 1:
                most = max(sum(self._worst[group.start : group.stop]) for group in groups)
                largest = self.model.new_int_var(0, most * self._grid, f"largest_{len(terms)}")
                for each in sums:
                    self.model.add(largest >= each)
                sums = [largest]
            terms += sums
        self.model.minimize(cp_model.LinearExpr.sum(terms))
