"""A report says what was derived and what was not, and a verdict changes exactly where it should."""

from fractions import Fraction

import pytest

from schedcert.verify import check
from schedcert.verify.gap import deviation, gap, verdict
from soak.results import saved


def test_what_rests_on_a_solver_is_never_called_derived():
    data = saved("on trust") | {"verdict": "optimal", "claimed_value": 10}
    assert check(data).lines() == [
        "derived again: the schedule is feasible, with value 10",
        "derived again: no schedule is below 8",
        "derived again: the gap is at most 20.0000%",
        "not checked: the lower bound 10 rests on the word of one solver",
        "not checked: that the schedule is optimal",
        "not checked: the claim of 10 is optimal",
        "verified, except for what is not checked",
    ]
    assert not check(data, require="checked")


def test_what_is_checked_is_called_so():
    report = check(saved("claim"), require="checked")
    assert (report.ok, report.not_checked) == (True, [])
    assert report.derived[-2] == "the schedule is optimal"
    assert check(saved("infeasible")).derived[0].startswith("the instance has no schedule")


def test_a_solvers_word_on_the_last_term_of_lex_alone_is_not_checked():
    data = saved("lex beaten") | {"evidence": "solver"}
    data["terms"][2]["lower_bound"] += 1
    assert len(check(data).not_checked) == 1
    assert not check(data | {"evidence": "checked"})


@pytest.mark.parametrize("term", range(3))
def test_a_claim_under_lex_is_judged_by_the_first_term(term):
    data = saved("lex")
    claim = data["terms"][term]["value"]
    report = check(data | {"verdict": "impossible" if term else "optimal", "claimed_value": claim})
    assert (report.ok, report.not_checked) == (True, [])


def test_a_solvers_bound_may_pass_neither_schedule():
    data = saved("beaten") | {"evidence": "solver", "verdict": None, "claimed_gap": None}
    for bound, holds in ((data["best_known"], True), (data["best_known"] + 1, False)):
        changes = {"lower_bound": bound, "gap": gap(Fraction(data["objective"]), Fraction(bound))}
        assert check(data | changes).ok == holds
    data = saved("lex beaten") | {"evidence": "solver"}
    data["terms"][1]["lower_bound"] -= 1
    data["terms"][2]["lower_bound"] = data["terms"][2]["value"] + 1
    assert not check(data)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("on trust", {"evidence": "trusted"}),
        ("on trust", {"bounds": [{"value": 11, "evidence": "solver"}]}),
        ("on trust", {"bounds": [{"value": 9, "evidence": "checked"}]}),
        ("on trust", {"status": "invalid", "gap": None}),
        ("on trust", {"checked_bound": -0.5}),
        ("lex", {"checked_bound": 10**6}),
    ],
)
def test_a_false_claim_fails(name, change):
    assert check(saved(name) | change).failures


def test_an_infeasible_schedule_is_not_called_feasible_on_the_way_to_failing():
    data = saved("invalid") | {"status": "feasible"}
    assert check(data).derived == []


@pytest.mark.parametrize(
    ("claim", "best", "due"),
    [
        (89, 100, "impossible"),
        (90, 100, "optimal"),
        (Fraction(1000, 9), Fraction(1000, 9), "optimal"),
        (100, 112, "open"),
        (100, None, "open"),
        (200, 180, "open"),
        (200, 179, "suboptimal"),
    ],
)
def test_verdicts_on_a_bound_of_100_within_a_tenth(claim, best, due):
    assert verdict(claim, 100, best, Fraction(1, 10)) == due


def test_gaps_and_deviations():
    assert [gap(*pair) for pair in ((10, 8), (0, 0))] == [Fraction(1, 5), 0]
    assert [deviation(*pair) for pair in ((10, 8), (0, 0), (1, 0))] == [Fraction(1, 4), 0, None]


def test_at_most_is_rounded_upwards():
    rows = [{"job": job, "stage": 1, "start": start} for job, start in ((1, 0), (2, 0), (3, 6))]
    changes = {"status": "feasible", "schedule": rows, "objective": 12, "gap": Fraction(1, 6)}
    assert check(saved("on trust") | changes).derived[-1] == "the gap is at most 33.3334%"


def test_under_lex_the_figures_at_the_top_are_those_of_the_first_term():
    data = saved("lex beaten")
    first, _, last = (term["value"] for term in data["terms"])
    for holder in (data, *data["terms"]):
        holder.update(lower_bound=0, checked_bound=0)
    data |= {"certificate": {"kind": "zero"}, "bounds": [], "gap": 1, "claimed_value": first}
    assert check(data | {"verdict": "open"})
    assert not check(data | {"verdict": "suboptimal"})
    assert check(saved("lex beaten")).derived[-1] == "the gap is at most 0.0000%"
    data["schedule"][0]["end"] += 1
    data |= {"status": "invalid", "gap": None, "terms": [], "jobs": []}
    assert [check(data | {"objective": value}).ok for value in (first, last)] == [True, False]
