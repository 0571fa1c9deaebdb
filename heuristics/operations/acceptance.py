"""Kernels that every annealing here shares: what the jobs' ends cost, and which moves are taken."""

import math

import numpy as np

from schedcert.heuristics.operations.kernels import RandomState, Records
from schedcert.heuristics.operations.packed_shop import COUNT, LARGEST
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# The figures of a chain. `acceptance` is the share of worsening moves that it should take, and `scale` a
# typical time. The `energy` is the value of the present solution, smoothed so that it guides the search.
CHAIN = np.dtype(
    [
        ("kind", np.int64),
        *((name, np.float64) for name in ("scale", "acceptance", "temperature", "energy", "best")),
    ]
)
# How fast the temperature follows the acceptance.
STEERING_GAIN = 0.03
# Rises below this share of a typical time are free, or they would use up the acceptance.
NEGLIGIBLE = 1e-7
# What the mean of the jobs' ends counts beside the largest lateness.
TIGHTNESS = 0.3


@inner_kernel
def job_cost(jobs: Records, job: int, end: int, chain: Records) -> tuple[float, float]:
    """The job's term of a sum, and its energy. In a count of late jobs, a later job has more energy."""
    late = max(end - jobs[job].due, 0)
    weight = jobs[job].weight
    if chain[0].kind != COUNT:
        return weight * late, weight * late
    if late == 0:
        return 0.0, 0.0
    return weight, weight * chain[0].scale * (1 + late / (late + chain[0].scale))


@inner_kernel
def value_and_energy(jobs: Records, ends: Int64s, chain: Records) -> tuple[float, float]:
    """The value and the energy. Of two schedules with one largest lateness, the tighter has less energy."""
    value = energy = 0.0
    if chain[0].kind == LARGEST:
        largest = -(2**62)
        total = 0.0
        for job in range(len(jobs)):
            largest = max(largest, ends[job] - jobs[job].due)
            total += ends[job]
        return float(largest), largest + TIGHTNESS * total / len(jobs)
    for job in range(len(jobs)):
        term, guide = job_cost(jobs, job, ends[job], chain)
        value += term
        energy += guide
    return value, energy


@inner_kernel
def accepts(chain: Records, rise: float, state: RandomState) -> bool:
    """Metropolis's rule, at a temperature that steers itself to meet the chain's acceptance."""
    this = chain[0]
    if rise <= NEGLIGIBLE * this.scale:
        return True
    is_taken = rise < 20 * this.temperature and uniform(state) < math.exp(-rise / this.temperature)
    this.temperature *= 1 + STEERING_GAIN * (this.acceptance - is_taken)
    return is_taken
