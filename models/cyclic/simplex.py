"""The dual simplex method in fractions, for tiny linear programs."""

from collections.abc import Callable
from fractions import Fraction

# A linear expression: the coefficient of each variable, and under CONSTANT its constant.
Row = dict[int, Fraction]
CONSTANT = -1


class Stopped(Exception):
    """The time ran out."""


def minimise(
    cost: Row, rows: list[Row], count: int, stopped: Callable[[], bool]
) -> tuple[Fraction, list[Fraction]] | None:
    """The least cost and a solution, or None if there is none.

    The `count` variables and every row must be at least zero, and no cost may be negative. Taking the
    lowest-numbered variable at each choice rules out cycling (Bland's rule).
    """
    cost = dict(cost)
    basis = {count + at: {key: value for key, value in row.items() if value} for at, row in enumerate(rows)}
    while negative := [key for key, row in basis.items() if row.get(CONSTANT, 0) < 0]:
        leaving = min(negative)
        if stopped():
            raise Stopped
        row = basis.pop(leaving)
        ratios = [
            (cost.get(key, 0) / value, key) for key, value in row.items() if key != CONSTANT and value > 0
        ]
        if not ratios:
            return None
        _, entering = min(ratios)
        pivot = row.pop(entering)
        solved = {key: -value / pivot for key, value in row.items()} | {leaving: 1 / pivot}
        for other in (cost, *basis.values()):
            if factor := other.pop(entering, 0):
                for key, value in solved.items():
                    if updated := other.get(key, 0) + factor * value:
                        other[key] = updated
                    else:
                        del other[key]
        basis[entering] = solved
    values = [basis.get(key, {}).get(CONSTANT, Fraction(0)) for key in range(count)]
    return cost.get(CONSTANT, Fraction(0)), values
