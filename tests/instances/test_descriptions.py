"""The user's own columns travel with a job shop, and change nothing else."""

from decimal import Decimal

import pytest

import schedcert
from schedcert.plain.command import check_file

SHOP = {
    "problem": "jobshop",
    "jobs": ["A", 7],
    "routes": [[{"Saw": 3}, {"Plater (A)": 4}], [{"Saw": 2}]],
    "steps": [[10, 20], [10]],
}
WORDS = {
    "jobs": {"Item": {"A": "Bracket", "7": "Pin"}, "Quantity": {"A": 2.5, "7": 40}},
    "steps": {"Task": {"A": {"20": "zinc"}}},
    "work_centres": {"Saw": "Cutting"},
    "outside": {"Plater (A)": "Plater"},
}


def test_they_survive_a_saved_result_which_both_checkers_accept(tmp_path):
    result = schedcert.certify(schedcert.read({**SHOP, "descriptions": WORDS}), ["A", 7], time_limit=0)
    result.save(tmp_path / "plan.json")
    words = schedcert.read(tmp_path / "plan.json").descriptions
    assert words.of_job("A") == {"Item": "Bracket", "Quantity": Decimal("2.5")}
    assert [words.of_step("A", step) for step in (10, 20)] == [{"Task": None}, {"Task": "zinc"}]
    assert (words.work_centre("Saw"), words.machine_shown("Plater (A)")) == ("Cutting", "Plater")
    assert schedcert.verify.check(tmp_path / "plan.json").ok
    assert check_file(str(tmp_path / "plan.json"))


def test_they_follow_the_jobs_that_remain():
    shop = schedcert.read({**SHOP, "descriptions": WORDS})
    rest = shop.replaced(jobs=[7], routes=[[{"Saw": 2}]], steps=[[10]], machines=["Saw"], release=None)
    assert rest.descriptions.jobs == {"Item": {"7": "Pin"}, "Quantity": {"7": 40}}
    assert not rest.descriptions.outside


def test_a_shop_without_them_has_no_such_key():
    assert "descriptions" not in schedcert.read({**SHOP, "descriptions": {}}).to_json()


@pytest.mark.parametrize(
    "words", [[], {"job": {}}, {"jobs": {"Item": ["x"]}}, {"jobs": {"Item": {"A": [1]}}}]
)
def test_other_shapes_are_refused(words):
    with pytest.raises(schedcert.InputError, match="descriptions: "):
        schedcert.read({**SHOP, "descriptions": words})
