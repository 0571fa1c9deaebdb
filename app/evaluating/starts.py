"""Many matrices of starts or ends. Only those that are feasible and allow no other reading are valued."""

import re
from collections.abc import Iterator

import numpy as np

from schedcert.evaluating.lists import TimedGroup
from schedcert.evaluating.timing import without_choices
from schedcert.evaluating.values import latest_safe_end
from schedcert.instances.operations import Operations, Pool
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

# Rows of operations are tried on a bare matrix that is no wider than this.
WIDEST_ROW = 6


def _fit_on(count: int, starts: Int64s, ends: Int64s) -> np.ndarray:
    """By row, whether no more than `count` of these operations ever run at once."""
    is_free: np.ndarray = np.sort(starts, axis=1)[:, count:] >= np.sort(ends, axis=1)[:, :-count]
    return np.asarray(is_free.all(axis=1))


def _leave_setups(pool: Pool, jobs: Int64s, starts: Int64s, ends: Int64s) -> np.ndarray:
    """The columns are in the order of the starts."""
    assert pool.setups is not None
    assert pool.first_setups is not None
    gaps = starts[:, 1:] - ends[:, :-1]
    is_first_ready = starts[:, 0] >= pool.first_setups[jobs[:, 0]]
    are_ready: np.ndarray = is_first_ready & (gaps >= pool.setups[jobs[:, :-1], jobs[:, 1:]]).all(axis=1)
    return are_ready


def _keep_routes(operations: Operations, starts: Int64s, ends: Int64s) -> np.ndarray:
    are_kept = np.asarray((starts >= operations.release[operations.job]).all(axis=1))
    if operations.routing != "open":
        is_last = np.diff(operations.job) != 0
        are_kept &= ((starts[:, 1:] >= ends[:, :-1]) | is_last).all(axis=1)
        return are_kept
    for job in range(operations.job_count):
        own = operations.job == job
        are_kept &= _fit_on(1, starts[:, own], ends[:, own])
    return are_kept


def _are_feasible(operations: Operations, starts: Int64s, ends: Int64s) -> np.ndarray:
    """Each operation has one choice, and takes some time."""
    are_feasible = _keep_routes(operations, starts, ends)
    first_order = None
    for at in np.unique(operations.pool).tolist():
        pool = operations.pools[at]
        here = np.flatnonzero(operations.pool == at)
        turns = here[starts[:, here].argsort(axis=1)]
        jobs = operations.job[turns]
        own_starts = np.take_along_axis(starts, turns, axis=1)
        own_ends = np.take_along_axis(ends, turns, axis=1)
        are_feasible &= _fit_on(pool.capacity, own_starts, own_ends)
        if pool.setups is not None:
            are_feasible &= _leave_setups(pool, jobs, own_starts, own_ends)
        if operations.routing == "permutation":
            first_order = jobs if first_order is None else first_order
            are_feasible &= (jobs == first_order).all(axis=1)
    return are_feasible


def _have_one_reading(shop: Workshop, matrices: Int64s, starts: Int64s) -> np.ndarray:
    """Whether a job starts at once, and some number is too large for the lists to be orders or rows."""
    operations = shop.operations
    setup = max((int(each.max()) for each in shop.job_data.first_setups.values()), default=0)
    begin_at_once = (starts <= operations.release[operations.job] + setup).any(axis=1)
    numbers = [int(digits) for job in shop.jobs for digits in re.findall(r"[0-9]{1,18}", str(job))]
    could_be_jobs = matrices[:, :, :1] if matrices.shape[2] <= WIDEST_ROW else matrices
    have_one: np.ndarray = begin_at_once & (could_be_jobs.max(axis=(1, 2)) > max([shop.job_count, *numbers]))
    return have_one


def matrix_groups(shop: Workshop, matrices: Int64s, form: str, *, is_outright: bool) -> Iterator[TimedGroup]:
    """`matrices` have a row for each job. `form` is "starts" or "ends"."""
    operations = shop.operations
    given = matrices[:, operations.job, operations.step]
    if max(int(given.max()), 1) * shop.unit.denominator > latest_safe_end(shop) // 2:
        return
    moments, rests = np.divmod(given * shop.unit.denominator, shop.unit.numerator)
    starts = moments if form == "starts" else moments - operations.time
    ends = starts + operations.time
    are_valued = ~rests.any(axis=1) & _are_feasible(operations, starts, ends)
    if not is_outright:
        are_valued &= _have_one_reading(shop, matrices, starts)
    rows = np.flatnonzero(are_valued)
    job_ends = np.tile(operations.release, (len(rows), 1))
    with_work = np.flatnonzero(np.diff(operations.first))
    job_ends[:, with_work] = np.maximum.reduceat(ends, operations.first[with_work], axis=1)[rows]
    yield rows, without_choices(operations, job_ends)
