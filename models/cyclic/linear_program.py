"""A sparse linear program with exact data, which HiGHS solves in floats."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.run import Run
from schedcert.models.cyclic.vertex import Equations, solved
from schedcert.numeric.numbers import Floats, Int64s, Ints

REFINEMENTS = 6
# In a magnified program, a bound that is further away or a cost that is higher than this cannot matter.
FAR = Fraction(10**6)

# A row, a column and their coefficient.
Entry = tuple[int, int, Fraction]


@dataclass(frozen=True, eq=False)
class Ratios:
    """Whole numbers over one divisor."""

    numerators: Ints
    divisor: int = 1

    def floats(self) -> Floats:
        divisor = self.divisor if self.numerators.dtype == object else float(self.divisor)
        return (self.numerators / divisor).astype(np.float64)

    def fractions(self) -> list[Fraction]:
        return [Fraction(numerator, self.divisor) for numerator in self.numerators.tolist()]


class FloatSolution(NamedTuple):
    """The variables and the rows' duals, as far as HiGHS got."""

    values: Floats | None
    duals: Floats | None


class Vertex(NamedTuple):
    """The variables and the rows' duals at one basis, exactly."""

    values: list[Fraction]
    duals: list[Fraction]


class LinearProgram:
    """Minimise over variables from 0 to an upper bound, with rows that each have a lower bound."""

    def __init__(self) -> None:
        self._upper = np.zeros(0)
        self._cost = np.zeros(0, dtype=np.int64)
        # The finite upper bounds, after the first variable that they apply to.
        self._limits: list[tuple[int, Ratios]] = []
        self._least: list[Ratios] = []
        self._entries: list[tuple[Int64s, Int64s, Ratios]] = []

    def variables(self, upper: Ratios | int, cost: int = 0) -> Int64s:
        """One for each upper bound, or so many with none."""
        first = len(self._upper)
        if isinstance(upper, Ratios):
            self._limits.append((first, upper))
        limits = upper.floats() if isinstance(upper, Ratios) else np.full(upper, math.inf)
        self._upper = np.append(self._upper, limits)
        self._cost = np.append(self._cost, np.full(len(limits), cost))
        return np.arange(first, len(self._upper))

    def rows(self, least: Ratios, *terms: tuple[Int64s, Ratios | int]) -> Int64s:
        """One for each lower bound. A term gives each of them a variable and its coefficient."""
        rows = np.arange(len(least.numerators)) + sum(len(each.numerators) for each in self._least)
        self._least.append(least)
        for columns, factors in terms:
            self.enter(rows, columns, factors)
        return rows

    def enter(self, rows: Int64s, columns: Int64s, factors: Ratios | int) -> None:
        """Add one more term to each of these rows."""
        each = factors if isinstance(factors, Ratios) else Ratios(np.full(len(rows), factors))
        self._entries.append((rows, columns, each))

    def solve(self, run: Run[Any]) -> FloatSolution:
        from schedcert.models.highs import quiet_highs

        entries = [(rows, columns, factors.floats()) for rows, columns, factors in self._entries]
        rows, columns, factors = (np.concatenate(part) for part in zip(*entries, strict=True))
        least = np.concatenate([each.floats() for each in self._least])
        order = np.argsort(rows, kind="stable")
        order = order[factors[order] != 0]
        highs = quiet_highs(
            presolve="choose", primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10
        )
        self._highs = highs
        highs.addVars(len(self._upper), np.zeros_like(self._upper), self._upper)
        highs.changeColsCost(len(self._cost), np.arange(len(self._cost)), self._cost.astype(np.float64))
        first = np.searchsorted(rows[order], np.arange(len(least)))
        unbounded = np.full(len(least), math.inf)
        highs.addRows(len(least), least, unbounded, len(order), first, columns[order], factors[order])

        def interrupt(event: Any) -> None:
            if run.stopped():
                event.interrupt()

        highs.cbSimplexInterrupt += interrupt
        highs.cbIpmInterrupt += interrupt
        highs.run()
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        duals = np.maximum(np.array(solution.row_dual), 0)
        has_values = solution.value_valid and np.isfinite(values).all()
        has_duals = solution.dual_valid and len(duals) == len(least) and np.isfinite(duals).all()
        return FloatSolution(values if has_values else None, duals if has_duals else None)

    def vertex(self, run: Run[Any]) -> Vertex | None:
        """After `solve`: the variables and the duals of its last basis, in fractions.

        A basis may break a row, or miss a gain, by less than floats can tell. The program is then magnified
        around that vertex and solved on from there (iterative refinement, after Gleixner, Steffy and Wolter).
        """
        least = [each for block in self._least for each in block.fractions()]
        upper = {at: each for first, some in self._limits for at, each in enumerate(some.fractions(), first)}
        entries = [
            entry
            for rows, columns, factors in self._entries
            for entry in zip(rows.tolist(), columns.tolist(), factors.fractions(), strict=True)
            if entry[2]
        ]
        found = None
        for _ in range(REFINEMENTS):
            found = self._of_basis(entries, least, upper, run)
            if found is None:
                return None
            values, duals = found
            # By row, how far it falls short of its bound. By variable, its reduced cost.
            short = least.copy()
            reduced = list(map(Fraction, self._cost.tolist()))
            for row, column, factor in entries:
                short[row] -= factor * values[column]
                if duals[row]:
                    reduced[column] -= factor * duals[row]
            excess = max(*short, -min(values), *(values[at] - limit for at, limit in upper.items()))
            gains = (
                abs(cost)
                for at, cost in enumerate(reduced)
                if values[at] != (0 if cost > 0 else upper.get(at))
            )
            gain = max(Fraction(0), -min(duals), *gains)
            if excess <= 0 and not gain:
                break
            held = self._magnify_costs(reduced, duals, entries, gain)
            self._magnify_bounds(values, short, upper, excess if excess > 0 else Fraction(1), held)
            self._highs.run()
        return found and Vertex(found.values, [max(Fraction(0), dual) for dual in found.duals])

    def _magnify_costs(
        self, reduced: list[Fraction], duals: list[Fraction], entries: list[Entry], step: Fraction
    ) -> set[int]:
        """Returns the rows that must stay tight, since their large duals are taken out of the costs."""
        costs: Floats = self._cost.astype(np.float64)
        held = set()
        if step:
            costs = _magnified(reduced, step)
            prices = _magnified(duals, step)
            held = set(np.flatnonzero(prices >= float(FAR)).tolist())
            for row, column, factor in entries:
                if prices[row] and row not in held:
                    costs[column] += float(factor) * prices[row]
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        return held

    def _magnify_bounds(
        self,
        values: list[Fraction],
        short: list[Fraction],
        upper: dict[int, Fraction],
        step: Fraction,
        held: set[int],
    ) -> None:
        above = np.full(len(values), math.inf)
        above[list(upper)] = _magnified([limit - values[at] for at, limit in upper.items()], step)
        self._highs.changeColsBounds(len(values), np.arange(len(values)), -_magnified(values, step), above)
        for row, least in enumerate(_magnified(short, step).tolist()):
            self._highs.changeRowBounds(row, least, least if row in held else math.inf)

    def _of_basis(
        self,
        entries: list[Entry],
        least: list[Fraction],
        upper: dict[int, Fraction],
        run: Run[Any],
    ) -> Vertex | None:
        from highspy import HighsBasisStatus as Status

        basis = self._highs.getBasis()
        zero = Fraction(0)
        if not basis.valid:
            return None
        of_column = basis.col_status
        sides = dict(enumerate(least))
        values = [upper[at] if status == Status.kUpper else zero for at, status in enumerate(of_column)]
        tight: Equations = {row: {} for row, status in enumerate(basis.row_status) if status != Status.kBasic}
        basic: Equations = {at: {} for at, status in enumerate(of_column) if status == Status.kBasic}
        for row, column, factor in entries:
            if row in tight and column in basic:
                tight[row][column] = factor
                basic[column][row] = factor
            elif row in tight:
                sides[row] -= factor * values[column]
        costs = {column: Fraction(int(self._cost[column])) for column in basic}
        primal = solved(tight, sides, run.stopped)
        dual = solved(basic, costs, run.stopped)
        if primal is None or dual is None:
            return None
        return Vertex(
            [primal.get(column, value) for column, value in enumerate(values)],
            [dual.get(row, zero) for row in range(len(least))],
        )


def _magnified(amounts: list[Fraction], step: Fraction) -> Floats:
    return np.array([float(max(-FAR, min(FAR, each / step))) if each else 0.0 for each in amounts])
