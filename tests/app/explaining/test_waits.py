"""What the operations of a valid schedule waited for."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.every_start import Oracle, TooManyTries, rows_of
from schedcert.api import as_schedule
from schedcert.explaining.comparison import Comparison
from schedcert.explaining.critical_path import critical_path
from schedcert.explaining.late_jobs import pieces_in_words
from schedcert.explaining.waiting.pieces import Cause
from schedcert.explaining.waiting.waits import Waits
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import schedule_from_rows
from schedcert.verify.checkers import evaluate

CASES = 250


def some_schedules(seed):
    """An instance, its objective, and the oracle's slots and our form of up to three of its schedules."""
    data, objective = random_constrained(seed)
    shop = instance_from_json(data)
    found = []
    try:
        for slots in islice(Oracle(data, 300).completions({}, 14), 40):
            found.append(dict(slots))
    except TooManyTries:
        pass
    for slots in random.Random(seed).sample(found, min(3, len(found))):
        rows = rows_of(data, {key: (slot.way, slot.start) for key, slot in slots.items()})
        if rows:
            yield shop, objective, slots, schedule_from_rows(shop, rows)


def test_the_pieces_add_up_for_each_job_and_along_the_critical_path():
    causes = set()
    for seed in range(CASES):
        for shop, objective, slots, schedule in some_schedules(seed):
            waits = Waits(shop, schedule, now=seed % 3 * 2)
            unit = waits.table.unit
            for job in range(shop.job_count):
                own = [slot for key, slot in slots.items() if key[0] == job]
                release = shop.job_data.release[job] * shop.unit
                pieces = waits.of_job(job)
                assert all(piece.time > 0 for piece in pieces), seed
                end = max((slot.end for slot in own), default=release)
                assert sum(piece.time for piece in pieces) * unit == end - release, seed
                work = sum(piece.time for piece in pieces if piece.cause is Cause.WORK)
                assert work * unit == sum(len(slot.ticks) for slot in own), seed
                assert all(job not in piece.jobs for piece in pieces), seed
                causes |= {piece.cause for piece in pieces}
            path = critical_path(waits)
            assert min(path.times.values(), default=0) >= 0, seed
            assert sum(path.times.values()) * unit == evaluate(shop, "makespan", schedule).score[0], seed
            assert all(waits.table.start[a] <= waits.table.start[b] for a, b in pairwise(path.operations))
            assert Comparison(waits, waits, objective).in_words(is_brief=True)
    assert causes >= set(Cause) - {Cause.RELEASE, Cause.FIXED}


def test_a_machine_is_called_idle_only_where_the_operation_could_have_started():
    seen = Counter()
    for seed in range(CASES):
        for shop, objective, _, schedule in some_schedules(seed):
            waits = Waits(shop, schedule)
            table = waits.table
            for operation, row in enumerate(table.row):
                hours = table.closed[operation]
                for stretch in waits.log(operation).standstills.get(operation, ()):
                    for tick in {stretch.first, stretch.last - 1}:
                        starts = table._timed.start.copy()
                        starts[row] = hours.end_of(0, tick + 1) - 1 if hours else tick
                        moved = replace(table._timed.schedule, start=starts, unit=table.unit)
                        is_valid = not evaluate(shop, objective, moved).violations
                        assert is_valid == (stretch.cause is Cause.IDLE), (seed, operation, stretch)
                        seen[stretch.cause] += 1
    assert all(seen[cause] for cause in (Cause.IDLE, Cause.RESOURCE, Cause.CLOSING, Cause.HELD))


def test_the_pieces_add_up_where_starts_are_finer_than_the_instance():
    checked = 0
    for seed in range(40):
        for shop, objective, _, schedule in some_schedules(seed):
            scale = int(schedule.unit * 3)
            later = replace(schedule, start=schedule.start * scale + 1, unit=Fraction(1, 3))
            if not evaluate(shop, objective, later).violations:
                waits = Waits(shop, later)
                for job, (release, end) in enumerate(zip(waits.release, waits.job_ends, strict=True)):
                    assert sum(piece.time for piece in waits.of_job(job)) == end - release, seed
                assert sum(critical_path(waits).times.values()) == max(waits.job_ends), seed
                checked += 1
    assert checked > 20


def waits_of(routes, starts, **keys):
    shop = schedcert.JobShopInstance(routes, **keys)
    rows = [
        {"job": job, "operation": step, "start": start}
        for job, own in enumerate(starts, 1)
        for step, start in enumerate(own, 1)
    ]
    schedule = as_schedule(shop, rows)
    assert not evaluate(shop, "makespan", schedule).violations
    return Waits(shop, schedule)


def rule(kind, **keys):
    return {"constraints": [{"type": kind, **keys}]}


ONE = [[{"A": 2}]]
TWO_STEPS = [[{"A": 2}, {"B": 2}]]
SHARED = [[{"A": 2}], [{"A": 3}]]
APART = [[{"A": 2}], [{"B": 3}]]
STEPS = {"before": {"job": 1, "operation": 1}, "after": {"job": 1, "operation": 2}}


@pytest.mark.parametrize(
    ("routes", "starts", "keys", "words"),
    [
        (ONE, [[4]], {"release": [1]}, ["3 idle, with nothing in the way"]),
        (SHARED, [[3], [0]], {}, ["3 waiting for machine A, busy with job 2"]),
        (
            SHARED,
            [[9], [4]],
            {"release": [0, 4], "setups": {"A": [[0, 9], [2, 0]]}},
            [
                "4 while machine A was kept free for job 2",
                "3 waiting for machine A, busy with job 2",
                "2 of set-ups on machine A",
            ],
        ),
        (ONE, [[0]], rule("closed", machine="A", spans=[[1, 4]]), ["3 while machine A was closed or down"]),
        (
            ONE,
            [[4]],
            rule("closed", machine="A", spans=[[1, 4]], pauses=False),
            [
                "3 while machine A was closed or down",
                "1 when too little time was left before machine A closed",
            ],
        ),
        (
            APART,
            [[4], [1]],
            rule("resource", name="Crew", capacity=1, demands=[1, 1]),
            ["4 waiting for resource Crew"],
        ),
        (
            APART,
            [[4], [0]],
            rule("precedence", before={"job": 2}, after={"job": 1}, min=1),
            ["3 waiting for job 2, which must come first", "1 of required waiting after job 2"],
        ),
        (
            TWO_STEPS,
            [[0, 5]],
            rule("precedence", **STEPS, min=3),
            ["3 of required waiting after its step before"],
        ),
        (TWO_STEPS, [[0, 3]], rule("transport", times={"A": {"B": 1}}), ["1 of transport to machine B"]),
        (
            ONE,
            [[4]],
            rule("window", job=1, earliest_start=4),
            ["4 waiting until 4, before which it may not start"],
        ),
        (
            ONE,
            [[4]],
            rule("window", job=1, earliest_start=4, latest_start=4),
            ["4 before a start that is past or fixed"],
        ),
        (
            [*TWO_STEPS, [{"B": 7}]],
            [[5, 7], [0]],
            rule("no-wait"),
            ["5 held back, so as not to wait too long at a later step"],
        ),
        (
            [*TWO_STEPS, [{"B": 7}]],
            [[4, 7], [0]],
            rule("precedence", **STEPS, max=1),
            [
                "4 held back, so as not to wait too long at a later step",
                "1 waiting for machine B, busy with job 2",
            ],
        ),
        (
            [*ONE, *TWO_STEPS, [{"B": 7}]],
            [[7], [0, 7], [0]],
            rule("blocking"),
            ["5 waiting for machine A, blocked by job 2", "2 waiting for machine A, busy with job 2"],
        ),
    ],
)
def test_each_cause_of_the_first_job_s_wait(routes, starts, keys, words):
    assert pieces_in_words(waits_of(routes, starts, **keys), 0)[1:] == words


def test_a_critical_path_follows_routes_machines_and_resources():
    routes = [[{"A": 2}, {"B": 3}], [{"B": 4}], [{"C": 1}], [{"D": 1}]]
    crew = rule("resource", name="Crew", capacity=1, demands=[[0, 1], 1, 1, 0])
    waits = waits_of(routes, [[0, 2], [5], [9], [0]], release=[0, 0, 0, 0], **crew)
    path = critical_path(waits)
    assert (path.operations, Counter(path.times)) == ([0, 1, 2, 3], {Cause.WORK: 10})
