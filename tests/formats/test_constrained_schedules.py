"""Every form of schedule under constraints."""

import random
from contextlib import suppress

import pytest

import schedcert
from helpers.constraint_cases import random_constrained
from helpers.factory_orders import plan_of_factory_orders
from schedcert.instances.errors import InputError
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import schedule_rows
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify.checkers import evaluate

# Later starts can keep each of these, so a timed order never breaks one.
DELAYING = ("precedence", "transport", "no-wait", "blocking", "closed", "resource")
SHOPS = ("flow", "open", "permutation", "jobshop", "single", "factories")
SEEDS = range(60)
NIGHTS = {"type": "closed", "machine": "Saw", "spans": [[2, 5]], "every": 10}
CROSSING = [[{"Saw": 3}, {"Oven": 4}], [{"Oven": 2}, {"Saw": 1}]]


def faults(shop, schedule):
    return [each.message for each in evaluate(shop, "makespan", schedule).violations]


def rows_of(shop, source):
    schedule = read_schedule(shop, source)
    assert not faults(shop, schedule)
    return schedule_rows(shop, shop.completed(schedule))


def starts_of(shop, rows):
    return {tuple(row[field] for field in shop.key_fields): row["start"] for row in rows}


def timed_cases(kinds=SHOPS, types=DELAYING):
    """Random shops, each with the rows of a random job order."""
    for seed in SEEDS:
        draw = random.Random(seed)
        chosen = draw.sample(types, draw.randint(1, min(3, len(types))))
        data, _ = random_constrained(seed, draw.choice(kinds), "makespan", chosen, jobs=4)
        shop = instance_from_json(data)
        order = draw.sample(list(shop.jobs), shop.job_count)
        with suppress(InputError):
            if rows := rows_of(shop, {"order": order}):
                yield shop, order, rows


@pytest.fixture(scope="module")
def cases():
    found = list(timed_cases())
    assert len(found) > len(SEEDS) // 2
    return found


def test_rows_read_back_with_any_of_their_times(cases):
    for shop, _, rows in cases:
        schedule = read_schedule(shop, rows)
        work = [time * shop.unit for time in shop.durations_of(schedule.keys, schedule.machine).tolist()]
        full = [row | {"duration": time} for row, time in zip(rows, work, strict=True)]
        for dropped in ((), ("end",), ("start",), ("start", "duration"), ("end", "duration")):
            given = [{name: cell for name, cell in row.items() if name not in dropped} for row in full]
            assert starts_of(shop, rows_of(shop, given)) == starts_of(shop, rows)


def test_a_job_shops_machine_orders_start_nothing_later():
    count = 0
    for shop, _, rows in timed_cases(["jobshop"], DELAYING[:-1]):
        orders = {machine: [] for machine in shop.machines}
        for row in sorted(rows, key=lambda row: row["start"]):
            if row["end"] > row["start"]:
                orders[row["machine"]].append((row["job"], row["operation"]))
        found = rows_of(shop, {"orders": orders})
        before = starts_of(shop, rows)
        assert all(row["start"] <= before[row["job"], row["operation"]] for row in found)
        count += 1
    assert count > len(SEEDS) // 2


def test_a_line_times_an_order_as_the_general_placing_does():
    for shop, order, rows in timed_cases(["permutation"], ("transport", "no-wait", "blocking")):
        plan = plan_of_factory_orders(shop, [[shop.jobs.index(job) for job in order]])
        assert starts_of(shop, schedule_rows(shop, shop.schedule_of(plan))) == starts_of(shop, rows)


def test_a_no_wait_order_has_its_published_makespan(tmp_path):
    path = tmp_path / "order.txt"
    path.write_text("3-17-9-8-16-11-15-14-1-19-13-4-2-6-10-5-18-7-20-12")
    rows = rows_of(schedcert.read("benchmark:ta001", no_wait=True), path)
    assert max(row["end"] for row in rows) == 1492


def test_an_end_that_leaves_out_a_pause_is_invalid():
    shop = schedcert.JobShopInstance([[{"Saw": 3}]], constraints=[NIGHTS])
    assert faults(shop, read_schedule(shop, [{"job": 1, "start": 0, "end": 3}]))
    assert faults(shop, read_schedule(shop, [{"job": 1, "start": 0, "end": 6, "duration": 4}]))
    assert rows_of(shop, [{"job": 1, "start": 0, "duration": 6}])[0]["end"] == 6
    assert not read_schedule(shop, {"makespan": 6, "starts": [0]}).warnings


def test_under_blocking_an_end_may_be_the_departure():
    shop = schedcert.ShopInstance(
        [[1, 5], [1, 1], [3, 1]], routing="permutation", constraints=[{"type": "blocking"}]
    )
    rows = rows_of(shop, [1, 2, 3])
    left = [row | {"end": 6} if (row["job"], row["stage"]) == (2, 1) else row for row in rows]
    assert "leave their machines" in read_schedule(shop, left).notes[-1]
    assert rows_of(shop, left) == rows
    between = [row | {"end": 4} if row["end"] == 2 else row for row in rows]
    assert faults(shop, read_schedule(shop, between))


def test_a_matrix_of_departures_is_read_where_ends_do_not_fit():
    shop = schedcert.ShopInstance([[1, 1, 9], [1, 1, 1], [1, 1, 1]], constraints=[{"type": "blocking"}])
    departures = {"ends": [[1, 2, 11], [2, 11, 12], [11, 12, 13]]}
    assert max(row["end"] for row in rows_of(shop, departures)) == 13
    assert not faults(shop, read_schedule(shop, {"ends": [[1, 2, 11], [2, 3, 12], [3, 12, 13]]}))


def test_orders_that_deadlock_name_the_constraint():
    line = [[{"Saw": 1}, {"Oven": 1}]] * 2
    overtaking = {"Saw": [1, 2], "Oven": [2, 1]}
    assert rows_of(schedcert.JobShopInstance(line), overtaking)
    for rule in ("blocking", "no-wait"):
        with pytest.raises(InputError, match=f"deadlocks under {rule}"):
            read_schedule(schedcert.JobShopInstance(line, constraints=[{"type": rule}]), overtaking)
    first = {"type": "precedence", "before": {"job": 2}, "after": {"job": 1}}
    with pytest.raises(InputError, match="under constraint 1"):
        read_schedule(schedcert.SingleInstance([2, 3], constraints=[first]), [1, 2])


def test_blocked_jobs_may_swap_machines():
    shop = schedcert.JobShopInstance(CROSSING, constraints=[{"type": "blocking"}])
    for source in ({"Saw": [1, 2], "Oven": [2, 1]}, {"sequence": [1, 2, 1, 2]}):
        assert starts_of(shop, rows_of(shop, source)) == {(1, 1): 0, (1, 2): 3, (2, 1): 0, (2, 2): 3}


def test_two_jobs_on_one_of_several_machines_take_turns():
    closed = {"type": "closed", "stage": 1, "spans": [[0, 5]]}
    shop = schedcert.ShopInstance([[2], [2]], [2], constraints=[closed])
    rows = rows_of(shop, {"sequence": [1, 2], "machines_by_job": [1, 1]})
    assert [row["start"] for row in rows] == [5, 7]


def test_a_harmless_constraint_leaves_a_job_order_as_it_was():
    times = [[9, 1], [1, 5], [1, 5]]
    late = {"type": "window", "job": 1, "latest_end": 99}
    plain, held = (schedcert.ShopInstance(times, [2, 1], constraints=each) for each in (None, [late]))
    assert starts_of(held, rows_of(held, [1, 2, 3])) == starts_of(plain, rows_of(plain, [1, 2, 3]))


def test_a_missed_deadline_is_doubted_only_where_the_order_leaves_choices():
    deadline = [{"type": "window", "job": 2, "latest_end": 6}]
    shop = schedcert.JobShopInstance(CROSSING, constraints=deadline)
    assert "our timing of the order" in read_schedule(shop, [1, 2]).warnings[0]
    fixed = read_schedule(shop, {"Saw": [1, 2], "Oven": [1, 2]})
    assert faults(shop, fixed)
    assert not fixed.warnings


def test_rows_need_their_machine_where_a_constraint_tells_machines_apart():
    closed = {"type": "closed", "stage": 1, "machine": 1, "spans": [[0, 5]]}
    shop = schedcert.ShopInstance([[2], [2]], [2], constraints=[closed])
    with pytest.raises(InputError, match="names no machine"):
        read_schedule(shop, [{"job": job, "stage": 1, "start": 2 * job} for job in (1, 2)])


def test_bare_starts_draw_no_doubt_where_nothing_can_start_at_once():
    night = [{"type": "closed", "stage": stage, "spans": [[0, 8]]} for stage in (1, 2)]
    late = [{"type": "window", "job": job, "earliest_start": 8} for job in (1, 2)]
    for constraints in (night, late):
        shop = schedcert.ShopInstance([[3, 2], [1, 4]], constraints=constraints)
        assert not read_schedule(shop, [[8, 11], [11, 13]]).warnings


@pytest.mark.parametrize(("hour", "end"), [(1, 7), (5, 8)])
def test_an_edited_date_takes_its_paused_end_along(hour, end):
    shop = schedcert.JobShopInstance([[{"Saw": 3}]], constraints=[NIGHTS])
    shop = shop.replaced(time_unit="hours", origin="2027-01-04T00:00")
    (row,) = rows_of(shop, [1])
    (moved,) = rows_of(shop, [row | {"start_at": f"2027-01-04T0{hour}:00", "saved_start": 0}])
    assert (row["end"], moved["start"], moved["end"]) == (6, hour, end)
