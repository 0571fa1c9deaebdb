"""The linear relaxation of giving each operation one choice, under limits on sums of the choices."""

from typing import NamedTuple

import highspy
import numpy as np

from schedcert.models.highs import quiet_highs
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.numbers import Int64s

MAX_ITERATIONS = 20_000


class SumLimits(NamedTuple):
    """Sum `row[k]` holds `amount[k]` of the choice `choice[k]`. Sum r is at most `most[r]`."""

    row: Int64s
    choice: Int64s
    amount: Float64s
    most: Float64s


def multipliers_of(owner: Int64s, costs: Float64s, limits: SumLimits, penalty: float | None) -> Float64s:
    """The duals of the limits. Any that are not negative give a valid bound, so no status is checked.

    All limits may be passed by one amount, at the `penalty` for each unit. With no penalty, that amount is
    what is minimised, and it may be negative.
    """
    operation_count = int(owner[-1]) + 1
    choice_count = len(owner)
    limit_count = len(limits.most)
    rows = np.concatenate([owner, operation_count + limits.row, operation_count + np.arange(limit_count)])
    columns = np.concatenate([np.arange(choice_count), limits.choice, np.full(limit_count, choice_count)])
    values = np.concatenate([np.ones(choice_count), limits.amount, -np.ones(limit_count)])
    order = np.argsort(columns, kind="stable")

    program = highspy.HighsLp()
    program.num_col_ = choice_count + 1
    program.num_row_ = operation_count + limit_count
    program.col_cost_ = np.append(costs, penalty or 1.0)
    program.col_lower_ = np.append(np.zeros(choice_count), 0.0 if penalty else -np.inf)
    program.col_upper_ = np.full(choice_count + 1, np.inf)
    program.row_lower_ = np.append(np.ones(operation_count), np.full(limit_count, -np.inf))
    program.row_upper_ = np.append(np.ones(operation_count), limits.most)
    program.a_matrix_.start_ = np.searchsorted(columns[order], np.arange(choice_count + 2))
    program.a_matrix_.index_ = rows[order]
    program.a_matrix_.value_ = values[order]
    highs = quiet_highs(simplex_iteration_limit=MAX_ITERATIONS)
    highs.passModel(program)
    highs.run()
    duals = np.array(highs.getSolution().row_dual)[operation_count:]
    return np.nan_to_num(-duals).clip(0) if len(duals) else np.zeros(limit_count)
