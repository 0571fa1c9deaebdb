"""The vertex at which a solver's simplex ended, computed again in fractions."""

import heapq
from collections.abc import Callable
from fractions import Fraction

# A square system: for each equation, its coefficients by unknown.
Equations = dict[int, dict[int, Fraction]]


def solved(
    equations: Equations, sides: dict[int, Fraction], stopped: Callable[[], bool]
) -> dict[int, Fraction] | None:
    """The unknowns, or None if the system is singular or time runs out. It uses up its arguments.

    This is sparse Gaussian elimination. A basis is nearly triangular, so taking the shortest equation first
    fills in little.
    """
    # By unknown, the equations in which it occurs.
    holders: dict[int, set[int]] = {}
    for number, equation in equations.items():
        for unknown in equation:
            holders.setdefault(unknown, set()).add(number)
    waiting = sorted((len(equation), number) for number, equation in equations.items())
    pivots = []
    while waiting:
        length, number = heapq.heappop(waiting)
        if number not in equations or len(equations[number]) != length:
            continue
        if not length or stopped():
            return None
        equation = equations.pop(number)
        for unknown in equation:
            holders[unknown].remove(number)
        pivot = min(equation, key=lambda unknown: len(holders[unknown]))
        lead = equation.pop(pivot)
        pivots.append((pivot, lead, equation, sides[number]))
        for other in holders.pop(pivot):
            changed = equations[other]
            factor = changed.pop(pivot) / lead
            sides[other] -= factor * sides[number]
            for unknown, coefficient in equation.items():
                if rest := changed.get(unknown, 0) - factor * coefficient:
                    changed[unknown] = rest
                    holders[unknown].add(other)
                else:
                    del changed[unknown]
                    holders[unknown].remove(other)
            heapq.heappush(waiting, (len(changed), other))
    found: dict[int, Fraction] = {}
    for pivot, lead, equation, side in reversed(pivots):
        known = sum(coefficient * found.get(unknown, 0) for unknown, coefficient in equation.items())
        found[pivot] = (side - known) / lead
    return found
