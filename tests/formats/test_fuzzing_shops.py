"""Damaged job shops, set-ups and plans give an answer that holds together, or an input error."""

import copy
import json
import random
import re
from contextlib import suppress
from datetime import datetime

import pytest

import schedcert
from helpers.damage import damaged, repacked
from helpers.format_files import lines, read_claims
from schedcert.formats.writing import instance_text
from schedcert.instances.dispatching import job_by_job
from schedcert.instances.rows import schedule_rows
from schedcert.solving.schedule_reading import read_schedule
from schedcert.verify.checkers import evaluate

ROUNDS = 150
WEEK = {"origin": "2027-01-08 08:00", "calendar": "Mon-Fri 08:00-16:00, break 12:00-12:30; closed 2027-01-12"}


def samples(dice):
    """By format, instances whose times differ and have three digits, as nothing else in their files has."""
    times, jobs, stages = iter(dice.sample(range(200, 900), 600)), dice.randint(2, 4), dice.randint(2, 4)

    def matrix(rows, columns):
        return [[next(times) for _ in range(columns)] for _ in range(rows)]

    def setups():
        return [[next(times) * (a != b) for a in range(jobs)] for b in range(jobs)]

    def machines(count):
        return dice.sample(range(1, stages + 1), count)

    fixed = schedcert.JobShopInstance([[{at: next(times)} for at in machines(stages)] for _ in range(jobs)])
    routes = [[{at: next(times) for at in machines(2)} for _ in machines(2)] for _ in range(jobs)]
    flexible = schedcert.JobShopInstance(routes, machines=range(1, stages + 1))
    p, due, first = matrix(3, jobs)
    rows, squares = matrix(jobs, stages), [setups() for _ in range(stages)]
    return [
        ("jobshop", fixed),
        ("taillard-jobshop", fixed),
        ("fjs", flexible),
        ("flow-tardiness", schedcert.ShopInstance(rows, routing="permutation", due=due)),
        ("flow-setups", schedcert.ShopInstance(rows, routing="permutation", setups=squares)),
        ("unrelated", schedcert.ShopInstance([[row] for row in rows])),
        ("wt-sds", schedcert.SingleInstance(p, due, setups=setups(), first_setups=first)),
        ("table", fixed),
        ("table", flexible.replaced(due=due)),
        ("table", schedcert.ShopInstance([[row, each] for row, each in zip(rows, p, strict=True)], due=due)),
    ]


def as_json(instance):
    return instance_text(instance, "json")


def holds_together(instance):
    assert as_json(schedcert.read(json.loads(as_json(instance), parse_float=str))) == as_json(instance)
    if hasattr(instance, "operations"):
        schedule = instance.schedule_of(job_by_job(instance.operations, range(instance.job_count)))
        assert not evaluate(instance, "makespan", instance.completed(schedule)).violations
    return True


def answer(function, *arguments, **options):
    with suppress(schedcert.InputError):
        return function(*arguments, **options)


def slip(text, dice):
    """As a hand would: one word or line is lost, doubled or mistyped."""
    parts = re.split(dice.choice([r"(\d+[ ,]?)", r"(.*\n)"]), text)
    at = dice.randrange(1, len(parts), 2)
    part = parts[at]
    parts[at] = dice.choice(["", part * 2, f"{part[:1]}O{part[2:]}", f"{part[:1]} {part[1:]}", f"-{part}"])
    return "".join(parts)


def times_in(text):
    return set(re.findall(r"\b[2-8]\d\d\b", text))


@pytest.mark.parametrize("seed", range(1))
def test_no_slip_loses_a_time_or_changes_the_problem_in_silence(files, seed):
    dice, read = random.Random(seed), 0
    for format, sound in (each for _ in range(ROUNDS // 10) for each in samples(dice)):
        text = slip(instance_text(sound, format), dice)
        found = answer(files.read, text, **dice.choice([{}, {"format": format}]))
        if found and holds_together(found) and not found.warnings and "ignored" not in found.notes[0]:
            read += 1
            assert times_in(text) <= times_in(as_json(found)), text
            # A lost line can leave a flawless file of Tanaka's, and equal routes are a flow shop's.
            if not found.notes[0].startswith(("read as tanaka", "read as orlib-flow")):
                assert (found.problem, found.features) == (sound.problem, sound.features), text
    assert read > 5


TABLES = [
    "Times\njob,Op1,Op2,due\nA,3,4,9\nB,5,6,8\n\nMachines\njob,Op1,Op2\nA,Saw,Mill\nB,Mill,Saw\n",
    "job;operation;Saw (min);Mill (min);w\nA;1;3;;2\n;2;1,5;6;\nB;10;x;2;1\n",
    'Order,Step,Machine,Time,Due\nA,O11,"M1, M2",1:30,13/01/2027\n'
    "A,O12,M2,1h 5m,\nB,O21,M1,0:20,14 Jan 2027 2pm\n",
    " +++\n instance a\n2 2\n0 3 1 4\n1 5 0 6\n +++\n instance b\n2 2\n1 3 0 4\n0 5 1 6\n",
]
OPTIONS = [{}, {}, WEEK, WEEK, {"routing": "open"}, {"routing": "parallel"}, {"machines": 2}, {"index": 1}]


@pytest.mark.parametrize("seed", range(1))
def test_damaged_layouts_and_tables(files, seed):
    dice = random.Random(seed)
    texts = [*(instance_text(each, format) for format, each in samples(dice)), *TABLES * 2]
    found = (
        answer(files.read, damaged(dice.choice(texts), dice), **dice.choice(OPTIONS)) for _ in range(ROUNDS)
    )
    assert sum(map(holds_together, filter(None, found))) > 1


ODD = [None, True, 0, -1, 2, 1.5, 10**18, 10**30, "", "x", "1", "2027-01-08", [], [[]], [1, 2], {}, {"1": 2}]


def altered(value, dice):
    """One part of nested lists and dicts is replaced, lost or doubled."""
    if not value or not isinstance(value, list | dict) or dice.random() < 0.1:
        return dice.choice(ODD)
    value = copy.copy(value)
    at, roll = dice.choice(list(value) if isinstance(value, dict) else range(len(value))), dice.random()
    if roll < 0.1:
        del value[at]
    elif roll < 0.2 and isinstance(value, list):
        value.append(value[at])
    else:
        value[at] = altered(value[at], dice)
    return value


@pytest.mark.parametrize("seed", range(1))
def test_altered_json(seed):
    dice = random.Random(seed)
    forms = [json.loads(as_json(each)) | WEEK | {"time_unit": "hours"} for _, each in samples(dice)]
    found = (answer(schedcert.read, altered(dice.choice(forms), dice)) for _ in range(ROUNDS))
    assert sum(map(holds_together, filter(None, found))) > 5


def plans(shop):
    """One schedule in the forms in which tools hold it."""
    schedule = shop.completed(shop.schedule_of(job_by_job(shop.operations, range(shop.job_count))))
    rows = schedule_rows(shop, schedule)
    jobs, machines = [row["job"] for row in rows], [row.get("machine", 1) for row in rows]
    orders = {str(each): [row["job"] for row in rows if row.get("machine") == each] for each in set(machines)}
    starts = [[row["start"] for row in rows if row["job"] == job] for job in shop.jobs]
    table = [list(rows[0]), *(list(row.values()) for row in rows)]
    keyed = [
        {"sequence": jobs, "machines": machines},
        {"orders": orders},
        {"starts": starts, "machines": machines},
    ]
    return [rows, table, [row[:5] for row in table[1:]], jobs, [jobs, machines], starts, orders, *keyed]


@pytest.mark.parametrize("seed", range(1))
def test_damaged_schedules(files, seed):
    dice, read = random.Random(seed), 0
    shops = [schedcert.read(each, **dice.choice([{}, WEEK])) for _, each in samples(dice)]
    forms = [(shop, plan) for shop in shops for plan in plans(shop)]
    for shop, plan in dice.choices(forms, k=ROUNDS):
        is_table = isinstance(plan, list) and isinstance(plan[0], list)
        text = dice.choice([slip, damaged])(lines(plan) if is_table else json.dumps(plan) + "\n", dice)
        for source in (altered(plan, dice), files.text(text)):
            if schedule := answer(read_schedule, shop, source):
                read += bool(answer(evaluate, shop, "makespan", schedule))
    assert read > 5


@pytest.mark.parametrize("seed", range(1))
def test_damaged_parts_of_a_workbook(files, seed):
    dice = random.Random(seed)
    orders = [["job", "p (min)", "family", "due"], ["A", 5, "x", datetime(2027, 1, 9)], ["B", 6, "y", None]]
    content = files.xlsx(
        {"Jobs": orders, "Setups": [[None, "x", "y"], ["x", 0, 3], ["y", 2, 0]]}
    ).read_bytes()
    parts = [
        "worksheets/sheet1.xml",
        "worksheets/sheet2.xml",
        "sharedStrings.xml",
        "styles.xml",
        "workbook.xml",
    ]

    def change(xml):
        pieces = re.split(r'((?<=")[\w:]+(?=")|(?<=>)[^<]+)', xml.decode())
        at = dice.randrange(1, len(pieces), 2)
        pieces[at] = dice.choice(
            ["", "-1", "0", "1e400", "9" * 30, "A0", "ZZZ9", "b", "d", *pieces[1::2][:20]]
        )
        return "".join(pieces).encode()

    books = (repacked(content, f"xl/{dice.choice(parts)}", change) for _ in range(ROUNDS // 5))
    assert sum(map(holds_together, filter(None, (answer(files.read, each, **WEEK) for each in books)))) > 5


@pytest.mark.parametrize("seed", range(1))
def test_no_slip_moves_a_claim_to_another_instance(files, seed):
    dice, read = random.Random(seed), 0
    text = 'instance,n x m,LB,GA,GA order,TS\nft06,6x6,55,255,"1 2 3",257*\n'
    text += "mk01,10x6,36,340,-,342\nla01,10x5,66,666,,-\n"
    rightly = {"255": "ft06", "257": "ft06", "340": "mk01", "342": "mk01", "666": "la01"}
    for _ in range(ROUNDS // 3):
        answer(read_claims, files.text(damaged(text, dice)))
        for claim in answer(read_claims, files.text(slip(text, dice))) or ():
            read += 1
            assert claim.instance not in rightly.values() or rightly.get(str(claim.value)) in (
                None,
                claim.instance,
            )
    assert read > 5
