"""What a `paths` or `tails` certificate is about: the instance, a coarser copy, or a block under lex."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import field, integer, integers, require, require_objective
from schedcert.verify.rounding import divided_up
from schedcert.verify.single.smith import columns, value_unit
from schedcert.verify.single.terms import least_terms, tie_blocks

# The columns of a table of jobs. An order costs a sum over its jobs, plus two maxima.
JOB_COLUMNS = 8
TIME, TARDY_AFTER, EARLY_BEFORE = range(3)
# The weights of a job's end, tardiness and earliness in the sum.
END_WEIGHT, TARDY_WEIGHT, EARLY_WEIGHT = range(3, 6)
# The weights of its tardiness in one maximum, and of its earliness in the other.
MAX_TARDY_WEIGHT, MAX_EARLY_WEIGHT = range(6, JOB_COLUMNS)


@dataclass(frozen=True, eq=False)
class Relaxed:
    """If no order of these jobs costs less than the certificate's bound, `proves` holds for the instance."""

    jobs: Ints
    proves: Score
    # Bounds on the two maxima.
    least_tardiness: int = 0
    least_earliness: int = 0


def relaxed(instance: SingleInstance, objective: str, certificate: Any, bound: int) -> Relaxed:
    if objective == "lex":
        return _block(instance, certificate, bound)
    return _coarse(instance, objective, certificate, bound)


def _coarse(instance: SingleInstance, objective: str, certificate: Any, bound: int) -> Relaxed:
    """Times and weights are rounded down to their grids, so a job truly ends no earlier than it does here,
    and no later than that plus all the time that was cut. Due dates move so as to forgive both."""
    times, due, weights, earliness_weights = columns(instance)
    grid = integer(certificate, "grid", 1, 10**MAX_DIGITS)
    weight_grid = integer(certificate, "weight_grid", 1, 10**MAX_DIGITS)
    require_objective(objective, "composite", "weighted-tardiness", "earliness-tardiness")
    cut = (times % grid).sum()
    jobs = np.zeros((len(times), JOB_COLUMNS), dtype=object)
    jobs[:, TIME] = times // grid
    jobs[:, TARDY_AFTER] = divided_up(due, grid)
    jobs[:, EARLY_BEFORE] = (due - cut) // grid
    if objective == "composite":
        jobs[:, END_WEIGHT] = weights // weight_grid
        jobs[:, MAX_TARDY_WEIGHT] = weights // weight_grid
        jobs[:, MAX_EARLY_WEIGHT] = earliness_weights // weight_grid
    else:
        jobs[:, TARDY_WEIGHT] = weights // weight_grid
    if objective == "earliness-tardiness":
        jobs[:, EARLY_WEIGHT] = earliness_weights // weight_grid
    jobs = jobs[times >= grid]
    require(len(jobs), "'grid' is longer than every job")

    proves = (bound * grid * weight_grid * value_unit(instance),)
    if "terms" not in certificate:
        return Relaxed(jobs, proves)
    require(objective == "composite" and grid == weight_grid == 1, "'terms' do not apply here")
    terms = least_terms(instance, certificate["terms"], in_blocks=False)
    return Relaxed(jobs, proves, terms.tardiness, terms.earliness)


def _block(instance: SingleInstance, certificate: Any, bound: int) -> Relaxed:
    """A schedule that meets the first two bounds runs each block of tied jobs in its place, and within the
    deadlines that the second bound sets. Missing one is made to cost the whole of `bound`."""
    every = columns(instance)
    given_terms = field(certificate, "terms")
    terms = least_terms(instance, given_terms, in_blocks=True)
    blocks = tie_blocks(every.times, every.weights, integers(given_terms, "order", 0, len(every.times)))
    number = integer(certificate, "block", 0, len(blocks) - 1)
    block = blocks[number]
    start = sum(every.times[earlier].sum() for earlier in blocks[:number])
    length = every.times[block].sum()
    due = every.due[block] - start
    weights = every.weights[block]
    deadlines = np.minimum(due + terms.tardiness // np.maximum(weights, 1), length)

    jobs = np.zeros((len(block), JOB_COLUMNS), dtype=object)
    jobs[:, TIME] = every.times[block]
    jobs[:, TARDY_AFTER] = np.where(weights > 0, deadlines, length)
    jobs[:, EARLY_BEFORE] = np.maximum(due, 0)
    jobs[:, MAX_TARDY_WEIGHT] = bound
    jobs[:, MAX_EARLY_WEIGHT] = every.earliness_weights[block]
    unit = value_unit(instance)
    return Relaxed(jobs, proves=(terms.completion * unit, terms.tardiness * unit, bound * unit))
