"""Many job orders, or sequences with or without their machines, read as `formats.decoding` reads one."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from schedcert.evaluating import timing
from schedcert.evaluating.stacks import FEWEST_SCHEDULES, alike
from schedcert.formats.decoding.sequences import MACHINE_KEYS, listed_operations, step_counts
from schedcert.formats.tables import job_labels
from schedcert.instances.errors import InputError
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s

# Rows of a stack that are feasible and get the same notes, and their timings.
TimedGroup = tuple[Int64s, timing.Timings]


def _with_same_labels(lists: np.ndarray) -> Iterator[tuple[Int64s, np.ndarray]]:
    """Rows that differ only in their order, and their labels, sorted. What a label means depends on these."""
    ordered = np.sort(lists, axis=1)
    for rows in alike(ordered):
        if len(rows) >= FEWEST_SCHEDULES:
            yield rows, ordered[rows[0]]


def _as_jobs(shop: Workshop, lists: np.ndarray, labels: np.ndarray, counts: Int64s) -> Int64s | None:
    """None unless each job stands there as often as `counts` says."""
    names = labels.tolist()
    if labels.dtype.kind == "U" and not set(names) <= set(shop.jobs):
        return None
    try:
        jobs, _ = job_labels.positions(names, shop.jobs, "job", str, from_python=True)
    except InputError:
        return None
    if (np.bincount(jobs, minlength=shop.job_count) != counts).any():
        return None
    return jobs[np.searchsorted(labels, lists)]


def _first_come_groups(shop: ShopInstance, rows: Int64s, orders: Int64s) -> Iterator[TimedGroup]:
    operations = shop.operations
    timings = timing.first_come(operations, orders)
    if max(shop.machines) == 1 or shop.stage_count == 1:
        yield rows, timings
        return
    # A note gives the makespan under the other rule for ties, where it differs.
    has_work = np.diff(operations.first) > 0
    own = timings.job_ends[:, has_work].max(axis=1)
    other = timing.first_come(operations, orders, keeps_turns=True).job_ends[:, has_work].max(axis=1)
    for same in alike(np.where(other == own, -1, other)):
        yield rows[same], timings.of_rows(same)


def job_order_groups(shop: Workshop, lists: np.ndarray) -> Iterator[TimedGroup]:
    """The only constraints may be those of a line."""
    for rows, labels in _with_same_labels(lists):
        orders = _as_jobs(shop, lists[rows], labels, np.ones(shop.job_count, dtype=np.int64))
        if orders is None:
            continue
        if shop.listed_constraints:
            yield rows, timing.along_line(shop.operations, orders, no_wait=shop.rules.no_wait)
        elif isinstance(shop, ShopInstance) and shop.routing != "permutation":
            yield from _first_come_groups(shop, rows, orders)
        else:
            yield rows, timing.job_by_job(shop.operations, orders)


def _places(shop: Workshop, lists: np.ndarray, owners: Int64s) -> Iterator[tuple[Int64s, Int64s]]:
    """Rows that are sequences, and in each the place of every listed operation."""
    count = lists.shape[1]
    for rows, labels in _with_same_labels(lists):
        is_numbered = labels.dtype.kind == "i" and count > shop.job_count and labels[0] <= 1
        if is_numbered and (np.diff(labels) == 1).all():
            places = lists[rows].argsort(axis=1)
            is_broken = ((np.diff(places, axis=1) < 0) & (np.diff(owners) == 0)).any(axis=1)
            is_kept = ~is_broken | (shop.operations.routing == "open")
            if is_kept.any():
                yield rows[is_kept], places[is_kept]
            continue
        jobs = _as_jobs(shop, lists[rows], labels, np.bincount(owners, minlength=shop.job_count))
        if jobs is not None:
            yield rows, jobs.argsort(axis=1, kind="stable")


def sequence_groups(shop: Workshop, lists: np.ndarray) -> Iterator[TimedGroup]:
    keys = listed_operations(shop, lists.shape[1])
    if keys is None:
        return
    listed = shop.operations.at(*keys)
    for rows, places in _places(shop, lists, keys[0]):
        yield rows, timing.of_sequences(shop.operations, listed[places.argsort(axis=1)])


def _countings(shop: Workshop, labels: np.ndarray) -> Iterator[tuple[Int64s, Int64s, str]]:
    """Rows, their machines from 0, and the name of that way of counting. A row's likelier ways come first."""
    if isinstance(shop, ShopInstance):
        if labels.dtype.kind != "i":
            return
        before = (np.cumsum(shop.machines) - shop.machines)[shop.operations.step]
        # From 1 or from 0 within each stage, or from 1 or from 0 across all stages.
        for at, shift in enumerate((1, 0, before + 1, before)):
            yield np.arange(len(labels)), labels - shift, str(at)
        return
    names = np.unique(labels)
    if len(names) > len(shop.machine_labels or ()) + 1:
        return
    if names.dtype.kind == "U" and not set(names.tolist()) <= set(shop.machine_labels or ()):
        return
    codes = np.searchsorted(names, labels)
    is_used = np.zeros((len(labels), len(names)), dtype=np.bool_)
    np.put_along_axis(is_used, codes, True, axis=1)
    for rows in alike(is_used):
        used = np.flatnonzero(is_used[rows[0]])
        with suppress(InputError):
            for machines, notes in job_labels.machine_countings(shop, names[used].tolist(), used):
                yield rows, machines[np.searchsorted(used, codes[rows])], "".join(notes)


def _allowed(shop: Workshop, labels: np.ndarray) -> tuple[Int64s, Int64s, np.ndarray]:
    """Each operation's machine by the first way of counting that fits its row, and that way, or -1.

    Then by row, whether another way fits too, and gives other machines.
    """
    machines = np.zeros(labels.shape, dtype=np.int64)
    counting = np.full(len(labels), -1)
    has_rival = np.zeros(len(labels), dtype=np.bool_)
    numbers: dict[str, int] = {}
    for rows, found, name in _countings(shop, labels):
        every = np.tile(np.arange(labels.shape[1]), len(rows))
        choices = shop.operations.choices_on(every, found.ravel()).reshape(found.shape)
        fits = (choices >= 0).all(axis=1)
        is_first = fits & (counting[rows] < 0)
        machines[rows[is_first]] = found[is_first]
        counting[rows[is_first]] = numbers.setdefault(name, len(numbers))
        has_rival[rows] |= fits & (found != machines[rows]).any(axis=1)
    return machines, counting, has_rival


def machine_groups(shop: Workshop, lists: np.ndarray, labels: np.ndarray, key: str) -> Iterator[TimedGroup]:
    """Sequences, with the machines that stand under `key`. The shop has no work of no length."""
    for rows, places in _places(shop, lists, shop.operations.job):
        ways = {"job by job": labels[rows], "along the sequence": np.take_along_axis(labels[rows], places, 1)}
        machines = np.zeros(places.shape, dtype=np.int64)
        # Each row's way of listing, its way of counting, and whether that has a rival.
        reading = np.full((len(rows), 3), -1)
        is_ambiguous = np.zeros(len(rows), dtype=np.bool_)
        for at, way in enumerate(MACHINE_KEYS[key]):
            found, counting, has_rival = _allowed(shop, ways[way])
            is_read = reading[:, 0] >= 0
            is_ambiguous |= is_read & (counting >= 0) & (found != machines).any(axis=1)
            is_new = ~is_read & (counting >= 0)
            machines[is_new] = found[is_new]
            reading[is_new, 0] = at
            reading[is_new, 1] = counting[is_new]
            reading[is_new, 2] = has_rival[is_new]
        clear = np.flatnonzero((reading[:, 0] >= 0) & ~is_ambiguous)
        for read_alike in alike(reading[clear]):
            same = clear[read_alike]
            sequences = places[same].argsort(axis=1)
            yield rows[same], timing.on_machines(shop.operations, sequences, machines[same])


def are_no_sequences(shop: Workshop, lists: np.ndarray) -> np.ndarray:
    """By row, whether it cannot be a sequence of operations.

    In one, either no label repeats, or the commonest stands as often as the longest job has steps.
    """
    ordered = np.sort(lists, axis=1)
    most = int(step_counts(shop).max())
    has_as_many = (ordered[:, most - 1 :] == ordered[:, : ordered.shape[1] - most + 1]).any(axis=1)
    has_more = (ordered[:, most:] == ordered[:, :-most]).any(axis=1)
    has_repeats = (ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
    are_none: np.ndarray = has_repeats & (has_more | ~has_as_many)
    return are_none
