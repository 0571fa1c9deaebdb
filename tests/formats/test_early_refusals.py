"""Under shrunken limits, what is past one is refused before it is parsed, and what is within is read."""

import json

import numpy as np
import pytest

import schedcert
from helpers.format_files import lines, refusal
from schedcert.formats import early_sizes
from schedcert.formats.grids import documents, workbooks
from schedcert.instances import json_sizes, limits
from schedcert.instances.calendar import Calendar

TAIL = "never parsed"


@pytest.fixture
def small_limits(monkeypatch):
    for name, value in (("MAX_JOBS", 200), ("MAX_OPERATIONS", 600), ("MAX_SETUPS", 800)):
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(json_sizes, "MAX_JOBS", 1)
    monkeypatch.setattr(json_sizes, "_PIECE_BYTES", 50)
    monkeypatch.setattr(early_sizes, "_LEAST_CHARACTERS", 1)
    monkeypatch.setattr(workbooks, "_LEAST_SHEET_BYTES", 1)


ODD = 'a,[{"times": \\'
STEP = {ODD: 3, "Saw": 4, "Mill": None}
JSON = {
    "jobs": lambda more: {"problem": "single", "jobs": [{"p": 1}] * (200 + more)},
    "times": lambda more: {"problem": "shop", "name": ODD, "times": [[1, None, 2, 3]] * (150 + more)},
    "limit of 600 times": lambda more: {
        "routes": [[{ODD: 3, "M": 4}, STEP]] * (150 + more),
        "problem": "jobshop",
    },
    "longest route": lambda more: {"problem": "jobshop", "routes": [[STEP] * 30, *[[STEP]] * (19 + more)]},
    "set-up": lambda more: {
        "problem": "shop",
        "times": [[1, 1, 1]] * (20 + more),
        "setups": [None, *[[[1] * (20 + more)] * (20 + more)] * 2],
    },
}


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("what", JSON)
@pytest.mark.parametrize("indent", [None, 1])
def test_json(files, what, indent):
    assert files.read(json.dumps(JSON[what](0), indent=indent)).job_count
    past = JSON[what](1)
    assert what in files.refusal(json.dumps(past, indent=indent) + TAIL)
    result = json.dumps({"format_version": 1, "jobs": [], "instance": past}, indent=indent)
    assert what in refusal(schedcert.verify.check, files.text(result + TAIL))


def ruled(*constraints):
    return {"problem": "jobshop", "routes": [[{"spans": 3}, {"demands": 4}]] * 10, "constraints": constraints}


def crew(name, change_count=0):
    changes = [[time, 2] for time in range(change_count)]
    return {"type": "resource", "name": name, "capacity": 2, "demands": [[1, 0]] * 10, "changes": changes}


def closed(count):
    return {"spans": [[2 * at, 2 * at + 1] for at in range(count)], "type": "closed", "machine": "spans"}


RULES = {
    "constraints": lambda more: ruled(*[{"type": "window", "job": 1, "latest_end": 9}] * (30 + more)),
    "closed spans": lambda more: ruled(crew("A", 40), closed(40 + more)),
    "changes of a capacity": lambda more: ruled(closed(40), crew("A", 40 + more)),
    "resources x operations": lambda more: ruled(*(crew(name, 3) for name in range(5 + more))),
    "successors": lambda more: {
        "problem": "project",
        "jobs": [*[{"successors": list(range(11, 16 + more)), "time": 1}] * 10, *[{"time": 1}] * 10],
    },
}


@pytest.fixture
def small_rules(monkeypatch, small_limits):
    for name, value in {"CONSTRAINTS": 30, "SPANS": 40, "DEMANDS": 100, "SUCCESSORS": 50}.items():
        monkeypatch.setattr(limits, f"MAX_{name}", value)


@pytest.mark.usefixtures("small_rules")
@pytest.mark.parametrize("what", RULES)
def test_constraints_in_json_and_in_python(files, what):
    assert files.read(json.dumps(RULES[what](0))).job_count
    assert what in refusal(schedcert.read, RULES[what](1))
    # The successors are counted by their commas, and so only in part.
    past = RULES[what](2 if what == "successors" else 1)
    assert what in files.refusal(json.dumps(past) + TAIL)


@pytest.mark.usefixtures("small_rules")
@pytest.mark.parametrize(
    ("header", "row", "most", "what"),
    [
        ("job,p,hard deadline", "J{0},5,999", 30, "constraints"),
        ("activity,duration,predecessors\nJ,1,", "J{0},5,J+2", 30, "constraints"),
        ("job,machine,time,tool", "J{0},Saw,5,Die {0}", 10, "resources x operations"),
        ("activity,duration,predecessors,resources", "J{0},5,,Die{0}", 10, "resources x operations"),
    ],
)
def test_constraints_in_tables(files, header, row, most, what):
    rows = [header, *map(row.format, range(most + 1))]
    assert files.read("\n".join(rows[:-1])).all_constraints
    assert what in files.refusal("\n".join(rows))


JOBS = [["job", "machine", "time"], ["A", "Saw", 3], ["A", "Mill", 4], ["B", "Saw", 5]]
SHEETS = {
    "30 constraints": lambda more: [
        ["constraint", "type", "job", "latest_end"],
        *([at // 2, "window", "A", 9] for at in range(2 * (30 + more))),
    ],
    "limit of 30": lambda more: [["type", "job", "latest_end"], *[["Window", "A", 9]] * (30 + more)],
    "closed spans": lambda more: [
        ["constraint", "type", "machine", "start", "end"],
        *([1, "closed", "Saw", 2 * at, 2 * at + 1] for at in range(40 + more)),
    ],
}


@pytest.mark.usefixtures("small_rules")
@pytest.mark.parametrize("what", SHEETS)
def test_a_sheet_of_constraints_is_counted_before_it_is_parsed(files, monkeypatch, what):
    assert schedcert.read(files.xlsx({"jobs": JOBS, "constraints": SHEETS[what](0)})).constraints
    monkeypatch.delattr(documents, "workbook_grids")
    assert what in refusal(schedcert.read, files.xlsx({"jobs": JOBS, "constraints": SHEETS[what](1)}))


@pytest.mark.usefixtures("small_rules")
def test_down_times_are_counted_by_machine_before_they_are_parsed():
    spans = [[machine, f"{2 * at}-{2 * at + 1}"] for machine in ("Saw", "Mill") for at in range(40)]
    rows = [["machine", "down"], *spans, ["Saw", "no"]]
    assert len(schedcert.read(JOBS, machine_hours=rows).constraints) == 2
    assert "closed spans" in refusal(schedcert.read, JOBS, machine_hours=[*rows, ["Saw", TAIL]])


def test_periods_that_multiply_name_their_machine():
    periods = [closed(1) | {"every": every} for every in (999_983, 1_000_003)]
    assert "machine spans: this has more than the limit" in refusal(schedcert.read, ruled(*periods))


def shop(count):
    return [["job", "S1M1", "S1M2", "S2M1", "S3M1"], *([f"J{job}", 14, 15, 16, 17] for job in range(count))]


def operations(count):
    return [["job", "machine", "time"], *([f"J{at // 5}", f"M{at % 5}", 7] for at in range(count))]


def jobs(count):
    return [["Week 3"], ["job", "M1", "M2"], ["machines", 2, 2], *([job, 14, 15] for job in range(count))]


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize(
    ("rows", "most", "what"),
    [(shop, 150, "600 times"), (operations, 600, "600 times"), (jobs, 200, "200 jobs")],
)
def test_tables(files, monkeypatch, rows, most, what):
    monkeypatch.setattr(early_sizes, "MOST_PAIRED_ROWS", 100)
    within = [*rows(most), ["Total", None, 99]]
    assert files.read(within).job_count == schedcert.read(files.xlsx(within)).job_count > 100
    assert what in files.refusal(lines(rows(most + 1)) + f'"{TAIL}')
    assert what in refusal(schedcert.read, files.xlsx([*rows(most + 4), [TAIL] * 3]))


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("header", ["61 10", "61\n10", "number of jobs\n61 10 1 1 1\ntimes", "61 10 1.5"])
def test_a_layouts_header(files, header):
    assert "610 operations" in files.refusal(f"{header}\n{'1 ' * 10}\n1 2 {TAIL} 3 4\n")


@pytest.mark.usefixtures("small_limits")
def test_a_flexible_layouts_times(files):
    job = "2 2 1 3 2 4 2 1 5 2 6\n"
    assert files.read("150 2 2\n" + job * 150).job_count == 150
    assert "600 times" in files.refusal("151 2 2\n" + job * 150 + job.replace("6", "x"))


def test_parallel_machines_may_be_many_beside_many_jobs(files):
    assert files.read("2000 3000\n" + "5\n" * 3000, format="parallel").machines == (2000,)


@pytest.mark.parametrize("text", ["1 5000000\n0 3\n", "1 5000000 1\n1 1 1 3\n"])
def test_a_header_cannot_call_up_millions_of_machines(files, text):
    assert "machines that no operation uses" in files.refusal(text)


@pytest.mark.parametrize(
    "build",
    [
        lambda: schedcert.SingleInstance(range(1, 10**30)),
        lambda: schedcert.ShopInstance(np.broadcast_to(1, (10**5, 10**6))),
        lambda: schedcert.ShopInstance([[1] * 10**5] * 10**5),
        lambda: schedcert.JobShopInstance([[{"Saw": 1}] * 10**5] * 10**5),
        lambda: schedcert.read([[1] * 10**5] * 10**5),
        lambda: schedcert.read({"p": [1, 2]}, setups=np.broadcast_to(1, (10**5, 10**5))),
        lambda: schedcert.read(
            {"p": [1] * 4473, "family": ["x"] * 4473}, setups=[["", "x", "y"], ["x", 0, 1], ["y", 1, 0]]
        ),
        lambda: Calendar("Mon-Fri 8-16; closed 2027-01-01..2327-01-01"),
        lambda: Calendar("Mon-Fri 8-16" + "; closed 2027-01-01..2050-01-01" * 600),
        lambda: Calendar("daily" + " 8:00-9:00" * 900 + "; closed 2027-01-01..2050-01-01"),
        lambda: Calendar("Mon-Fri 8-16" + "; closed 2027-01-06" * 1100),
    ],
)
def test_little_that_stands_for_much_is_never_spread_out(build):
    assert "more than the limit" in refusal(build)
