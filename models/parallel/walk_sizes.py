"""Which runs the prices on jobs can serve, and on how fine a grid. Asking loads no compiler."""

from collections import defaultdict

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.instances.operations import Operations
from schedcert.numeric.numbers import Int64s

MAX_JOBS = 1000
# Of all machines that differ.
MAX_PAIRS = 10**7
MAX_CELLS = 4000
# Rounding loses half a cell for each job on a machine, so a job should have many cells.
FEWEST_CELLS_PER_JOB = 10
USUAL_CELLS_PER_JOB = 50
MOST_CELLS_PER_JOB = 200
# A step is a pair of jobs in one cell. For each second of the run, one search for all the best walks may
# have so many steps with ease, and at most.
EASY_STEPS_PER_SECOND = 6e6
MOST_STEPS_PER_SECOND = 6e7
# One machine's search cannot be interrupted.
MOST_STEPS_OF_A_MACHINE = 1e9
MOST_STEPS = 1e10


def equal_pools(operations: Operations) -> list[list[Int64s]]:
    """Groups of pools that differ in nothing. Each pool is given as its choices."""
    groups = defaultdict(list)
    for number, pool in enumerate(operations.pools):
        choices = np.flatnonzero(operations.pool == number)
        if len(choices):
            likeness = (pool.station, *operations.owner[choices].tolist(), *operations.time[choices].tolist())
            groups[likeness].append(choices)
    return list(groups.values())


def affordable_cells(run: WorkshopRun, pace: Pace) -> int:
    """Into how many cells time may be cut. It is 0 unless the shop is parallel machines with set-ups."""
    operations = run.instance.operations
    size = len(operations)
    if not (operations.has_setups and 1 < size <= operations.job_count <= MAX_JOBS):
        return 0
    if np.diff(operations.first).max() > 1:
        return 0
    pairs = size**2 * len(equal_pools(operations))
    if pairs > MAX_PAIRS:
        return 0
    jobs_per_machine = max(1.0, size / int(operations.capacity.sum()))
    easy = EASY_STEPS_PER_SECOND * pace.left() / pairs
    wanted = min(max(easy, USUAL_CELLS_PER_JOB * jobs_per_machine), MOST_CELLS_PER_JOB * jobs_per_machine)
    most_steps = min(MOST_STEPS_PER_SECOND * pace.left(), MOST_STEPS)
    cells = min(wanted, MAX_CELLS, most_steps / pairs, MOST_STEPS_OF_A_MACHINE / size**2)
    return int(cells) if cells >= FEWEST_CELLS_PER_JOB * jobs_per_machine else 0
