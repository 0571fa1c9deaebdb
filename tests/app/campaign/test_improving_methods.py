"""A user's method that gives one schedule after another. On a.json these orders take 17, 12 and 11."""

import json
import sys

import pytest

import schedcert
from schedcert.solving.own.improvements import Improvements, MethodFailed
from schedcert.solving.own.program_output import Printed, Rewritten
from schedcert.solving.schedule_reading import read_schedule

SHOP = schedcert.ShopInstance([[1, 4], [3, 3], [5, 1], [1, 2]])
METHODS = """
import time


def endless(instance, *, seed, time_limit):
    yield [3, 2, 1, 4]
    while True:
        time.sleep(0.05)
        yield [1, 2, 3, 4]


def stuck(instance, *, seed, time_limit):
    yield [1, 2, 3, 4]
    time.sleep(300)


def returns(instance, *, seed, time_limit):
    order = [1, 2, 3, 4]
    yield order
    order.reverse()
    return [1, 4, 2, 3]


def job_by_job(instance, *, seed, time_limit):
    yield from [1, 2, 3, 4]


def row_by_row(instance, *, seed, time_limit):
    for job in range(4):
        yield from ({"job": job + 1, "stage": stage + 1, "start": 10 * job + 5 * stage} for stage in (0, 1))


def slips(instance, *, seed, time_limit):
    yield [1, 2, 3, 4]
    yield [1, 1, 3, 4]


def never_right(instance, *, seed, time_limit):
    while True:
        yield [1, 2, 9, 4]


def raises(instance, *, seed, time_limit):
    yield [1, 2, 3, 4]
    raise KeyError
"""
PROGRAM = """
import sys, time
for order in ("3 2 1 4", "1 2 3 4"):
    print(order, file=open(sys.argv[1], "w") if sys.argv[1:] else sys.stdout, flush=True)
    time.sleep(0.2)
time.sleep(300)
"""


def test_the_best_so_far_counts_and_leaves_a_trace(here):
    (here / "steps.py").write_text(METHODS)
    (here / "program.py").write_text(PROGRAM)
    expected = {"endless": 12, "stuck": 12, "returns": 11, "job_by_job": 12, "row_by_row": 37}
    expected |= {"slips": "invalid", "never_right": "invalid", "raises": "crashed"}
    command = [sys.executable, "-S", "program.py"]
    campaign = schedcert.bench(
        "a.json",
        [f"{name}=steps:{name}" for name in expected],
        programs={"prints": command, "rewrites": [*command, "{output}"]},
        seeds=1,
        time_limit=1.5,
        output="out",
    )
    found = {row["method"]: row["objective"] or row["status"] for row in campaign.runs}
    assert found == expected | {"prints": 12, "rewrites": 12}
    traces = map(json.loads, (here / "out" / "traces.jsonl").read_text().splitlines())
    values = {each["method"]: [value for _, value in each["trace"]] for each in traces}
    assert values["endless"] == [17, 12]
    assert schedcert.certify("a.json", "out/schedules/a@stuck.json", time_limit=0).objective == 12


def test_solve_takes_each_schedule_and_stops_at_the_bound(here):
    def improving(instance, *, seed, time_limit):
        import time

        yield from ([3, 2, 1, 4], [1, 2, 3, 4], [1, 4, 2, 3])
        time.sleep(3000)

    result = schedcert.solve("a.json", method=improving, time_limit=3000)
    assert (result.status, result.warnings) == ("optimal", ())
    assert [step.objective for step in result.history if step.objective] == [17, 12, 11]


def improvements():
    return Improvements(SHOP, "makespan", 100, lambda path: read_schedule(SHOP, path), lambda _: None)


def rows(order):
    return schedcert.certify(SHOP, order, time_limit=0).schedule


def as_csv(order):
    return "job,stage,machine,start\n" + "".join(
        "{job},{stage},1,{start}\n".format(**row) for row in rows(order)
    )


@pytest.mark.parametrize(
    "form",
    [
        lambda order: " ".join(map(str, order)) + "\n",
        lambda order: f"generation done\n{json.dumps(rows(order))}\n",
        lambda order: json.dumps({"schedule": rows(order)}, indent=1) + "\n",
        lambda order: "\r\n".join(map(str, order)) + "\r\n\r\n",
        as_csv,
    ],
)
@pytest.mark.parametrize("step", [7, 10**6])
def test_printed_schedules_are_told_apart_however_they_arrive(tmp_path, form, step):
    content = "".join(map(form, ([3, 2, 1, 4], [1, 2, 3, 4], [4, 3, 2, 1]))).encode()
    follower = Printed(tmp_path / "out.csv", improvements())
    for end in range(step, len(content) + step, step):
        follower.path.write_bytes(content[:end])
        follower.look()
        follower.look()
    follower.finish()
    assert [step.objective for step in follower.found.steps] == [17, 12]


def test_a_file_may_be_caught_half_written_but_must_end_whole(tmp_path):
    follower = Rewritten(tmp_path / "out.csv", improvements())
    for content in ("3 2 1 4\n", "", "1 2", "1 2 3 4", "1 4"):
        follower.path.write_text(content)
        follower.look()
    assert [step.objective for step in follower.found.steps] == [17, 12]
    with pytest.raises(MethodFailed):
        follower.finish()


def test_printed_orders_that_do_not_improve_may_be_one_for_each_stage(tmp_path):
    follower = Printed(tmp_path / "out.csv", improvements())
    follower.path.write_text("1 2 3 4\n4 3 2 1\n")
    follower.finish()
    assert follower.found.score == (20,)
