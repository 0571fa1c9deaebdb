"""The variables of a refutation, and their bounds before its first step.

Variable number x has two sides: side 2x is the variable itself, and side 2x + 1 is 1 minus it. So an upper
bound on one side is a lower bound on the other, and for a variable of 0 or 1 the other side is its negation.
Everywhere else a variable is named by its even side.
"""

from dataclasses import dataclass

import numpy as np

from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s
from schedcert.verify.clauses.ways import Pairs, Ways, on_grid


def opposites(sides: Int64s) -> Int64s:
    """The other side of each variable."""
    return sides ^ 1


@dataclass(frozen=True, eq=False)
class Variables:
    # The times: each operation's start, and each job's end.
    start: Int64s
    end: Int64s
    # The sides below this one are those of the times. All others are of variables that are 0 or 1.
    time_sides: int
    # The constant 1.
    always: int
    # By way, whether it is taken.
    taken: Int64s
    # By pair: both ways are taken, and that one runs before the other.
    first_precedes: Int64s
    second_precedes: Int64s
    side_count: int


def variables_of(operations: Operations, ways: Ways, pairs: Pairs) -> Variables:
    """They are numbered in the order in which they are made here."""
    side_count = 0

    def new_variables(count: int) -> Int64s:
        nonlocal side_count
        sides = side_count + 2 * np.arange(count)
        side_count += 2 * count
        return sides

    start = new_variables(len(operations))
    end = new_variables(operations.job_count)
    time_sides = side_count
    always = int(new_variables(1)[0])
    taken = new_variables(len(ways.operation))
    first_precedes = new_variables(len(pairs.first))
    # Of two ways that are both sure, one runs before the other. Only a loose pair needs a second variable.
    second_precedes = opposites(first_precedes)
    second_precedes[pairs.is_loose] = new_variables(int(pairs.is_loose.sum()))
    return Variables(start, end, time_sides, always, taken, first_precedes, second_precedes, side_count)


def first_bounds(
    operations: Operations, ways: Ways, variables: Variables, deadlines: list[int], grid: int
) -> Int64s:
    """By side, its lower bound. A job's times lie between its release date and its deadline."""
    release = on_grid(operations.release, grid)
    # Every deadline below 0 is as hopeless as -1, which fits the array.
    deadline = on_grid(np.array([max(each, -1) for each in deadlines], dtype=object), grid)
    lower = np.zeros(variables.side_count, dtype=np.int64)
    lower[variables.start] = release[operations.job]
    lower[variables.end] = release
    lower[opposites(variables.start)] = 1 - deadline[operations.job]
    lower[opposites(variables.end)] = 1 - deadline
    lower[variables.always] = 1
    lower[variables.taken[ways.is_sure]] = 1
    return lower
