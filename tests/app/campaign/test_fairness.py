"""Equal time for all methods. On a.json the orders 3 2 1 4, 1 2 3 4 and 1 4 2 3 take 17, 12 and 11."""

import csv
import json

import pytest

import schedcert
from schedcert import InputError
from schedcert.campaign.entries import read_methods
from schedcert.solving.own.improvements import Improvements
from schedcert.solving.own.method import Survey
from schedcert.solving.own.program import read_programs
from schedcert.solving.own.program_output import Printed, Rewritten
from schedcert.solving.schedule_reading import read_schedule

SHOP = schedcert.ShopInstance([[1, 4], [3, 3], [5, 1], [1, 2]])
POOR, GOOD, BEST = [3, 2, 1, 4], [1, 2, 3, 4], [1, 4, 2, 3]
METHODS = """
import time


def late(instance, *, seed, time_limit):
    yield [3, 2, 1, 4]
    time.sleep(time_limit + 0.02)
    yield [1, 4, 2, 3]


def late_fault(instance, *, seed, time_limit):
    yield [3, 2, 1, 4]
    time.sleep(time_limit + 0.02)
    raise KeyError


def punctual(instance, *, seed, time_limit):
    time.sleep(time_limit)
    return [1, 2, 3, 4]


def only_late(instance, *, seed, time_limit):
    time.sleep(time_limit + 0.4)
    return [1, 4, 2, 3]
"""


def improvements():
    return Improvements(SHOP, "makespan", 10, lambda answer: read_schedule(SHOP, answer), id, handover=1)


@pytest.mark.parametrize(
    ("answers", "counts"),
    [
        ([(POOR, 1), (GOOD, 10), (BEST, 10.1)], (12,)),
        # A program's output may all come at once, as it ends.
        ([(POOR, 10.5), (GOOD, 10.5), (BEST, 11.1)], (12,)),
        ([(BEST, 11.1)], ()),
    ],
)
def test_only_a_method_with_nothing_in_time_may_be_a_little_late(answers, counts):
    found = improvements()
    for order, moment in answers:
        found.take(order, moment)
    assert found.score == counts
    assert found.left_out.startswith("gave 11 after")


@pytest.mark.parametrize("follow", [Printed, Rewritten])
def test_what_a_program_writes_late_does_not_count(tmp_path, follow):
    follower = follow(tmp_path / "out.csv", improvements())
    follower.path.write_text("3 2 1 4\n")
    follower.look()
    follower.found._began -= 10
    follower.path.write_text("3 2 1 4\n" * (follow is Printed) + "1 4 2 3\n")
    follower.finish()
    assert follower.found.score == (17,)


def budgets(campaign):
    with (campaign.folder / "tables" / "budgets.csv").open() as file:
        return {row["method"]: row for row in csv.DictReader(file)}


def test_late_answers_count_neither_in_a_campaign_nor_in_solve(here):
    (here / "timed.py").write_text(METHODS)
    expected = {"late": 17, "late_fault": 17, "punctual": 12, "only_late": "timeout"}
    methods = [f"{name}=timed:{name}" for name in expected]
    campaign = schedcert.bench("a.json", methods, seeds=1, time_limit=0.5, output="out")
    assert {row["method"]: row["objective"] or row["status"] for row in campaign.runs} == expected
    assert [row["late"] for row in budgets(campaign).values()] == ["0", "0", "1", "0"]
    assert any(each.startswith("late: a message in 1 run") for each in campaign.warnings)
    result = schedcert.solve("a.json", method="timed:late", time_limit=1.5, start=POOR)
    assert result.objective == 17


def test_the_papers_methods_get_the_whole_time_only_when_asked(here):
    shop = schedcert.generate("single", jobs=40, seed=1)
    methods = ["pso[particles=2]", "edd"]
    options = {"seeds": 1, "time_limit": 2, "bound_time": 0}
    short = schedcert.bench(shop, methods, output="short", **options)
    whole = schedcert.bench(shop, methods, output="whole", whole_time=True, **options)
    had = [budgets(campaign)[methods[0]] for campaign in (short, whole)]
    assert [row["budget"] for row in had] == ["2 s or its paper's 1,000 iterations", "2 s"]
    assert [row["ended_early"] for row in had] == ["1", "0"]
    assert ["--whole-time" in " ".join(campaign.warnings) for campaign in (short, whole)] == [True, False]
    assert "its paper&#39;s 1,000 iterations" in short.report.read_text()

    # Folders from before this option do not mention it.
    manifest = json.loads((short.folder / "campaign.json").read_text())
    del manifest["plan"]["whole_time"]
    (short.folder / "campaign.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="--whole-time was not given"):
        schedcert.bench(shop, methods, output="short", whole_time=True, **options)
    assert schedcert.bench(shop, methods, output="short", **options).runs == short.runs
    with pytest.raises(InputError, match="cannot go with --iterations"):
        schedcert.bench(shop, methods, output="both", whole_time=True, iterations=5)


@pytest.mark.parametrize(
    ("methods", "labels"),
    [
        ("w=0.5=pso[w=0.5],pso[w=0.9]", ["w=0.5", "pso[w=0.9]"]),
        ("GA(p=0.5,n=9)=mine:ga[p=0.5], SA[t=1] = mine:sa", ["GA(p=0.5,n=9)", "SA[t=1]"]),
        ({"w=0.5": "pso[w=0.5]", "k=2": "mine:ga", "f=1": print}, ["w=0.5", "k=2", "f=1"]),
    ],
)
def test_a_label_may_hold_an_equals_sign(methods, labels):
    assert list(read_methods(methods, {}, {}, {"single"}, lambda _: Survey(frozenset(), {}))) == labels


def test_so_may_a_programs_name_and_its_path(here):
    (here / "lr=1").touch(0o755)
    programs = read_programs(["k=2=./lr=1 --k=2", "p=./lr=1"])
    assert programs == {"k=2": "./lr=1 --k=2", "p": "./lr=1"}
    assert list(read_methods("k=2", programs, {}, {"shop"}, lambda own: own.survey())) == ["k=2", "p"]


def test_what_was_assumed_in_reading_a_methods_schedule_is_passed_on():
    found = improvements()
    found.take([[1, 5], [4, 8], [9, 10], [10, 12]])
    (remark,) = found.remarks
    assert found.score == (12,)
    assert "ends" in remark and "--" not in remark
