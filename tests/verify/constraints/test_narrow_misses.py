"""Schedules on both sides of rules that random cases seldom put to the test, in both checkers."""

import pytest

from schedcert import JobShopInstance, ShopInstance
from schedcert.instances.rows import schedule_from_rows
from schedcert.plain.kinds import problem_of
from schedcert.plain.schedules import evaluate_shop
from schedcert.verify.checkers import evaluate
from soak.two_checkers import as_saved


def value_of(shop, rows, objective="makespan"):
    """None if the schedule breaks a rule."""
    ours = evaluate(shop, objective, schedule_from_rows(shop, rows))
    plain = evaluate_shop(problem_of(as_saved(shop.to_json()), objective), rows)
    assert (bool(ours.violations), ours.score) == (bool(plain.faults), plain.score)
    return None if ours.violations else ours.score[0]


def rows_from(*starts_by_job):
    return [
        {"job": job, "operation": step, "start": start}
        for job, starts in enumerate(starts_by_job, 1)
        for step, start in enumerate(starts, 1)
    ]


@pytest.mark.parametrize(("start", "value"), [(5, None), (6, 7)])
def test_a_set_up_begins_once_the_job_before_has_left(start, value):
    """Job 1 leaves the saw at 4, to be at the oven at 5."""
    rules = [{"type": "blocking"}, {"type": "transport", "times": {"Saw": {"Oven": 1}}}]
    routes = [[{"Saw": 1}, {"Oven": 1}], [{"Saw": 1}]]
    shop = JobShopInstance(routes, setups={"Saw": [[0, 2], [2, 0]]}, constraints=rules)
    assert value_of(shop, rows_from([0, 5], [start])) == value


@pytest.mark.parametrize(("start", "value"), [(2, None), (3, 4)])
def test_a_first_set_up_needs_open_time(start, value):
    closed = {"type": "closed", "machine": "Saw", "spans": [[1, 2]]}
    shop = JobShopInstance([[{"Saw": 1}]], first_setups={"Saw": [2]}, constraints=[closed])
    assert value_of(shop, rows_from([start])) == value


@pytest.mark.parametrize(("capacity", "value"), [(0.75, None), (1, 7)])
def test_a_resource_is_looked_at_whenever_any_machine_opens(capacity, value):
    """A and B work together only from 3 to 4. C pauses for longer, and A closes again before it opens."""
    spans = {"A": [[1, 3], [4, 6]], "B": [[0, 2]], "C": [[1, 5]]}
    rules = [{"type": "closed", "machine": name, "spans": each} for name, each in spans.items()]
    rules.append(
        {"type": "resource", "name": "Crew", "capacity": capacity, "demands": [[0.5], [0.5], [0.25]]}
    )
    shop = JobShopInstance([[{"A": 3}], [{"B": 3}], [{"C": 3}]], constraints=rules)
    assert value_of(shop, rows_from([0], [2], [0])) == value


@pytest.mark.parametrize(("machine", "value"), [(1, None), (2, 1)])
def test_a_window_may_fix_the_machine(machine, value):
    shop = ShopInstance([[1]], [2], constraints=[{"type": "window", "job": 1, "stage": 1, "machine": 2}])
    assert value_of(shop, [{"job": 1, "stage": 1, "machine": machine, "start": 0}]) == value


def test_the_total_set_up_counts_each_machine_from_its_first():
    setups = {"Saw": [[0, 2, 4], [6, 0, 8], [10, 12, 0]], "Oven": [[0, 14, 14]] * 3}
    first_setups = {"Saw": [16, 18, 20], "Oven": [22, 24, 26]}
    shop = JobShopInstance(
        [[{"Saw": 2}], [{"Saw": 2}], [{"Oven": 2}]], setups=setups, first_setups=first_setups
    )
    assert value_of(shop, rows_from([50], [30], [30]), "total-setup") == 18 + 6 + 26
