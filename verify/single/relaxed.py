"""What a `paths` or `tails` certificate is about: the instance, a coarser copy, or a block under lex."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from schedcert.instances.bound import Score
from schedcert.instances.single import SingleInstance
from schedcert.numeric.limits import MAX_DIGITS
from schedcert.numeric.numbers import Ints
from schedcert.verify.fields import field, integer, integers, require, require_objective
from schedcert.verify.single.smith import columns, value_unit
from schedcert.verify.single.terms import least_terms, tie_blocks


@dataclass(frozen=True, eq=False)
class Relaxed:
    """If no order of these jobs costs less than the certificate's bound, `proves` holds for the instance.

    `jobs` has a row for each: p; the due dates for tardiness and for earliness; the weights of its end, its
    tardiness and its earliness in the sum; and its weights in the two maxima. `floors` bound those maxima.
    """

    jobs: Ints
    floors: tuple[int, int]
    proves: Score


def relaxed(instance: SingleInstance, objective: str, certificate: Any, bound: int) -> Relaxed:
    return (_block if objective == "lex" else _coarse)(instance, objective, certificate, bound)


def _coarse(instance: SingleInstance, objective: str, certificate: Any, bound: int) -> Relaxed:
    """Times and weights are rounded down to their grids, so a job truly ends no earlier than it does here,
    and no later than that plus all the time that was cut. Due dates move so as to forgive both."""
    p, d, w, h = columns(instance)
    grid, weight_grid = (integer(certificate, name, 1, 10**MAX_DIGITS) for name in ("grid", "weight_grid"))
    cut, w, h, zero = (p % grid).sum(), w // weight_grid, h // weight_grid, 0 * p
    weights = {
        "composite": (w, zero, zero, w, h),
        "weighted-tardiness": (zero, w, zero, zero, zero),
        "earliness-tardiness": (zero, w, h, zero, zero),
    }
    require_objective(objective, *weights)
    jobs = np.column_stack([p // grid, -(-d // grid), (d - cut) // grid, *weights[objective]])[p >= grid]
    require(len(jobs), "'grid' is longer than every job")
    floors = (0, 0)
    if "terms" in certificate:
        require(objective == "composite" and grid == weight_grid == 1, "'terms' do not apply here")
        floors = least_terms(instance, certificate["terms"], in_blocks=False)[1:]
    return Relaxed(jobs, floors, (bound * grid * weight_grid * value_unit(instance),))


def _block(instance: SingleInstance, objective: str, certificate: Any, bound: int) -> Relaxed:
    """A schedule that meets the first two bounds runs each block of tied jobs in its place, and within the
    deadlines that the second bound sets. Missing one is made to cost the whole of `bound`."""
    p, d, w, h = columns(instance)
    terms = field(certificate, "terms")
    completion, tardiness, _ = least_terms(instance, terms, in_blocks=True)
    blocks = tie_blocks(p, w, integers(terms, "order", 0, len(p)))
    number = integer(certificate, "block", 0, len(blocks) - 1)
    start = sum(p[block].sum() for block in blocks[:number])
    p, d, w, h = (column[blocks[number]] for column in (p, d - start, w, h))
    deadlines = np.where(w > 0, np.minimum(d + tardiness // np.maximum(w, 1), p.sum()), p.sum())
    jobs = np.column_stack([p, deadlines, np.maximum(d, 0), 0 * p, 0 * p, 0 * p, 0 * p + bound, h])
    unit: Fraction = value_unit(instance)
    return Relaxed(jobs, (0, 0), (completion * unit, tardiness * unit, bound * unit))
