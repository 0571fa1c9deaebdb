"""Whatever is done to a planner's files, the answer is an instance, a schedule or an input error."""

import contextlib
import random

import pytest

import schedcert
from schedcert.solving.schedule_reading import read_schedule

ORDERS = [
    ["Order", "Cut M1", "Cut M2", "Weld (h)", "Family", "Release", "Ship by", "w"],
    ["machines", 2, None, 1],
    ["A", "1:30", None, 0.8333333333333334, "red", "2027-01-08", "13/01/2027", 2],
    ["B", "0:20", "0:25", 2, "white", None, "2027-01-11 14:00", 1],
]
SETUPS = [["Weld", "red", "white"], ["start", 1, 2], ["red", None, "0:10"], ["white", 3, 0]]
PLAN = [
    ["job", "stage", "machine", "start", "end", "start_at", "end_at", "saved_start"],
    ["A", "Cut", 1, 0, 90, "2027-01-08T09:00:00", "2027-01-08T09:30:00", 0],
    ["B", "Cut", 2, 0, 25, "2027-01-08T08:00:00", "2027-01-08T08:25:00", 0],
]
PIECES = [
    *(
        None,
        None,
        0,
        -1,
        2,
        "-",
        "x",
        "A",
        "red",
        "1e400",
        "1e999999999",
        "9" * 30,
        "1,200",
        "²",
        "999999:59",
        "3 h",
    ),
    *(
        "46400",
        "20270113",
        "99999999",
        "8999-12-31 24:00",
        "1901-01-01",
        "1/2/27",
        "2027-01-08T08:00Z",
        "p (days)",
    ),
    *(
        "machines",
        "routing",
        "parallel",
        "due",
        "p",
        "job",
        "Total",
        "S1M1",
        "M2",
        "Stage 7",
        "0.3333333333333333",
    ),
]
WEEK = {"origin": "2027-01-08 08:00", "calendar": "Mon-Fri 08:00-16:00"}
OPTIONS = [
    WEEK,
    WEEK,
    {},
    WEEK | {"routing": "parallel"},
    WEEK | {"machines": "2,1"},
    WEEK | {"time_unit": "days"},
]


def damaged(rows, dice):
    rows = [list(row) for row in rows]
    for _ in range(dice.randrange(4)):
        row, roll = dice.choice(rows), dice.random()
        at = dice.randrange(max(len(row), 1))
        if roll < 0.7:
            row[at : at + 1] = [dice.choice(PIECES)]
        elif roll < 0.9:
            rows = [each[:at] + each[at + 1 :] for each in rows]
        elif len(rows) > 1:
            rows.remove(row)
    return rows


@pytest.mark.parametrize("seed", range(2))
def test_damage_gives_only_input_errors(seed):
    dice, read = random.Random(seed), 0
    sound = schedcert.read(ORDERS, setups=SETUPS, **WEEK)
    for _ in range(200):
        with contextlib.suppress(schedcert.InputError):
            read += bool(
                schedcert.read(damaged(ORDERS, dice), setups=damaged(SETUPS, dice), **dice.choice(OPTIONS))
            )
        with contextlib.suppress(schedcert.InputError):
            read_schedule(sound, damaged(PLAN, dice))
    assert read > 5
