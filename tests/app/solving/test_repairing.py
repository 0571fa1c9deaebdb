import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import schedcert
from helpers.format_files import refusal
from helpers.workshop_cases import random_workshop
from schedcert.cli.main import run
from schedcert.solving.repairing import repaired
from schedcert.verify.checkers import evaluate
from schedcert.verify.results import check

SHOP = schedcert.ShopInstance([[4, 7], [5, 2], [9, 6]], jobs=list("ABC"))
CLASH = {"starts": [[0, 4], [3, 12], [9, 30]]}


def mended(instance, schedule, **options):
    return schedcert.certify(instance, schedule, repair=True, method="enumerate", workers=1, **options)


def starts(result):
    return [row["start"] for row in sorted(result.schedule, key=lambda row: list(row.values())[:2])]


def test_only_what_must_move_does_and_the_outcome_is_certified():
    result = mended(SHOP, CLASH)
    assert (starts(result), result.objective, result.verdict) == ([0, 4, 4, 12, 9, 30], 36, "suboptimal")
    assert result.notes[-1] == "moved job B, stage 1 from 3 to 4 (1 later)"
    assert result.warnings == ("the schedule had 1 violation and was repaired: 1 operation moved",)
    assert check(result).ok and not mended(SHOP, result).warnings


def test_a_start_is_repaired_with_a_warning():
    result = schedcert.solve(SHOP, start=CLASH, method="enumerate", workers=1)
    assert result.status == "optimal" and "was repaired" in result.warnings[0]
    assert "job C, stage 1 is missing" in refusal(schedcert.solve, SHOP, start=["A", "B"])


def test_the_command(tmp_path, capsys):
    (tmp_path / "shop.csv").write_text("job,M1,M2\nA,4,7\nB,5,2\n")
    (tmp_path / "plan.csv").write_text("job,stage,start,end\nA,M1,0,4\nA,M2,4,11\nB,M1,4,9\nB,M2,9,13\n")
    line = ["certify", str(tmp_path / "shop.csv"), "--method", "enumerate", "--repair"]
    assert run([*line, str(tmp_path / "plan.csv")]) == 0
    assert "moved job B, stage M2 from 9 to 11" in capsys.readouterr().out
    assert run([*line, "--value", "13"]) == 2


def test_what_moving_cannot_mend_stays_invalid():
    shop = schedcert.JobShopInstance([[{"Saw": 3}, {"Mill": 4}]])
    result = mended(shop, [(1, 1, "Mill", 0, 3), (1, 2, "Mill", 3, 7)])
    assert result.status == "invalid" and "needs a machine that can do it" in result.warnings[0]


def test_a_deadlock_is_broken_and_named():
    shop = schedcert.JobShopInstance([[{"Saw": 3}, {"Mill": 4}], [{"Mill": 2}, {"Saw": 5}]])
    result = mended(shop, {"starts": [[6, 0], [1, 2]]})
    assert starts(result) == [8, 11, 1, 3]
    assert any("job 2, operation 1 went ahead of job 1, operation 2" in note for note in result.notes)


def test_a_machine_that_may_not_be_idle_has_its_gaps_closed():
    single, plan = schedcert.SingleInstance([3, 9, 8], [15, 9, 14]), {"starts": [20, 1, 5]}
    assert starts(mended(single, plan)) == [17, 0, 9]
    assert starts(mended(single, plan, objective="max-tardiness")) == [20, 1, 10]


def test_cyclic_runs_move_as_far_as_their_latest_starts():
    cyclic = schedcert.CyclicInstance([2], [[1]], [[1], [0]], [[9], [5]], [[1], [2]], [[3], [4]])
    assert starts(mended(cyclic, [[0], [0.5]])) == [1, 3]
    assert starts(mended(cyclic, [[1.5], [2]])) == [1.5, 3.5]
    result = mended(cyclic, [[4], [5]])
    assert result.status == "invalid" and "after its latest start" in result.warnings[0]


@pytest.mark.parametrize("seed", range(120))
def test_any_starts_are_mended_and_none_could_have_moved_less(seed):
    shop, draw = schedcert.read(random_workshop(seed, objective="makespan", jobs=4)[0]), random.Random(seed)
    plan = shop.schedule_from_order(range(4))
    plan = shop.completed(plan) if draw.random() < 0.7 else plan
    halves = np.array([draw.randint(-4, 80) for _ in plan.start], dtype=np.int64)
    given = replace(plan, start=halves, unit=Fraction(1, 2))
    outcome = repaired(shop, "makespan", given)
    assert not evaluate(shop, "makespan", outcome).violations
    old = dict(zip(zip(*given.keys, strict=True), halves, strict=True))
    for row, key in enumerate(zip(*outcome.keys, strict=True)):
        assert outcome.start[row] * outcome.unit >= old[key] * given.unit
        if outcome.start[row] * outcome.unit > old[key] * given.unit:
            sooner = outcome.start - (np.arange(len(outcome)) == row)
            assert evaluate(shop, "makespan", replace(outcome, start=sooner)).violations
