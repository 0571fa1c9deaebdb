"""However a saved result is altered, `check` gives a report or an InputError, and passes nothing false."""

import random
from decimal import Decimal
from fractions import Fraction
from functools import cache

import pytest

from schedcert import InputError
from schedcert.numeric import jsontext
from schedcert.numeric.numbers import exact
from schedcert.verify import check
from soak.damage import altered
from soak.results import MAKERS, optimum_of, saved

WORDS = "optimal feasible infeasible invalid unknown checked cross-checked solver impossible suboptimal open"
WORDS += " composite lex late-jobs total max zero terms chain shop single cyclic"
ADDED = ("verdict", "claimed_value", "claimed_gap", "best_known", "best_schedule", "checked_bound", "machine")
UNJUDGED = ("history", "notes", "warnings", "method", "seed", "runtime", "schedcert_version", "bound_source")
UNJUDGED += ("why_late",)


@cache
def alterations(name, count=250):
    draw = random.Random(name)
    data = {key: value for key, value in saved(name).items() if key not in UNJUDGED}
    return [altered(data, draw, WORDS.split(), ADDED) for _ in range(count)]


def value_of(fields, name):
    return exact(fields.get(f"{name}_exact") or fields[name])


def assert_true(data, report, optimum):
    assert (data["status"] == "infeasible") == (optimum is None)
    if optimum is None:
        return
    holders = data["terms"] if len(optimum) > 1 else [data]
    for name in ("checked_bound", *(() if report.not_checked else ("lower_bound",))):
        assert all(value_of(holder, name) <= least for holder, least in zip(holders, optimum, strict=True))
    if data["status"] in ("optimal", "feasible"):
        assert value_of(data, "objective") >= optimum[0]
    if data["status"] == "optimal" and not report.not_checked:
        assert value_of(data, "objective") == optimum[0]
    if data.get("verdict") in ("impossible", "optimal", "suboptimal") and not report.not_checked:
        claim = value_of(data, "claimed_value")
        assert (
            data["verdict"]
            == ("impossible", "optimal", "suboptimal")[(claim >= optimum[0]) + (claim > optimum[0])]
        )


@pytest.mark.parametrize("name", MAKERS)
def test_the_unaltered_result_passes(name):
    report = check(saved(name))
    assert report.failures == []
    assert bool(report.not_checked) == (name == "on trust")
    assert_true(saved(name), report, optimum_of(name))


@pytest.mark.parametrize("name", MAKERS)
def test_whatever_passes_is_true(name):
    original = saved(name)
    for data in alterations(name):
        try:
            report = check(data)
        except InputError:
            continue
        if report.ok and all(data[key] == original[key] for key in ("instance", "objective_name")):
            assert_true(data, report, optimum_of(name))


@pytest.mark.parametrize("name", ["shop", "lex beaten", "thirds"])
def test_a_damaged_file_gives_a_report_or_an_input_error(name, tmp_path):
    draw, whole, outcomes = random.Random(name), jsontext.dumps(saved(name)).encode(), set()
    for _ in range(100):
        at, other = draw.randrange(len(whole)), draw.randrange(len(whole))
        inserted = draw.choice(
            [b"", b"9" * 5000, b"e999", b"[" * 99, b"\\ud800", b"\xff", b"\0", whole[other:][:9]]
        )
        (tmp_path / "result.json").write_bytes(
            whole[:at] + inserted + whole[at + draw.choice([0, 1, 10**6]) :]
        )
        try:
            outcomes.add(type(check(tmp_path / "result.json")).__name__)
        except InputError:
            outcomes.add("InputError")
    assert outcomes == {"Report", "InputError"}


def test_a_later_term_of_lex_is_bounded_only_where_the_earlier_ones_are_met():
    data = saved("lex beaten")
    _, tardiness, earliness = data["terms"]
    assert earliness["value"] > optimum_of("lex beaten")[2]
    # With no tardiness allowed no order is left, so this proves any earliness at all.
    steps = [{"step": "prices", "prices": [0] * 4}]
    terms = {"order": [0, 1, 2, 3], "tardy": [], "early": []}
    branches = [{"steps": [{"step": "pairs"}, {"step": "once", "job": 2}, *steps]}]
    proof = {"kind": "paths", "bound": earliness["value"], "scale": 1, "block": 0}
    data["certificate"] = proof | {"terms": terms, "branches": branches}
    tardiness.update(lower_bound=0, checked_bound=0)
    earliness.update(lower_bound=0, checked_bound=0)
    assert check(data).failures == []
    earliness.update(checked_bound=earliness["value"])
    assert "is called checked" in check(data).failures[0]


NEGATIVE = {"lower_bound": -5, "gap": 1.5, "bounds": [], "status": "feasible", "evidence": "checked"}
FALSE_CLAIMS = [
    ("single", {"gap": 10**399}),
    ("claim", {"claimed_gap": 10**399}),
    ("claim", {"claimed_gap": 0.01}),
    ("claim", {"claimed_value": -1, "verdict": "impossible", "claimed_gap": 0}),
    ("single", {"claimed_gap": 0}),
    ("on trust", NEGATIVE),
    ("on trust", {"checked_bound": Fraction(8) + Fraction(1, 10**20), "checked_bound_exact": "8"}),
    ("thirds", {"lower_bound": 1.333333333334}),
    ("single", {"violations": ["job 1 is missing"]}),
    ("single", {"best_known_exact": "1"}),
    ("single", {"best_schedule": [{"job": 1, "start": 0}]}),
    ("unknown", {"terms": [{"name": "luck", "value": 1}]}),
    ("unknown", {"objective": 1}),
    ("unknown", {"verdict": "optimal", "claimed_value": 10**6}),
    ("invalid", {"objective": 1}),
    ("invalid", {"gap": 0}),
    ("infeasible", {"objective": 3}),
    ("infeasible", {"verdict": "open"}),
    ("beaten", {"best_known": 1}),
    ("beaten", {"verdict": "optimal"}),
    ("beaten", {"status": "optimal"}),
    ("lex beaten", {"status": "optimal"}),
]


@pytest.mark.parametrize(("name", "change"), FALSE_CLAIMS)
def test_a_false_claim_fails(name, change):
    assert check(saved(name) | change).failures


def test_the_terms_of_a_sum_cannot_state_bounds():
    data = saved("single")
    data["terms"][0]["checked_bound"] = 10**6
    assert check(data).failures


def single_changes(data):
    """Each field of the result gone, or set to each of many values, among them every other result's."""
    others = [saved(name) for name in MAKERS]
    for name in sorted({name for each in others for name in each} - {"instance", "certificate", *UNJUDGED}):
        yield name, {key: value for key, value in data.items() if key != name}
        values = [each[name] for each in others if name in each]
        values += [*WORDS.split()[:11], "any text", ["any text"], None, 0, Fraction(1, 10**9), 10**9]
        if type(data.get(name)) in (int, Decimal):
            values += [Fraction(data[name]) + step for step in (-1, 1, Fraction(1, 10**11))]
        yield from ((name, data | {name: value}) for value in values if value != data.get(name))


def says_nothing_false(name, new, old):
    """Whether a field of a true result is still true with another value, as far as a checker can know."""
    value = new.get(name)
    if value in (None, []):
        return True
    return {
        "status": lambda: (old["status"], value) == ("optimal", "feasible"),
        "evidence": lambda: value != "checked",
        "checked_bound": lambda: 0 <= value_of(new, name) <= value_of(old, name),
        "lower_bound": lambda: 0 <= value_of(new, name) <= value_of(old, name),
        "bounds": lambda: all(value_of(each, "value") <= value_of(old, "lower_bound") for each in value),
        # `assert_true` holds the verdict against the optimum.
        "claimed_value": lambda: True,
        "verdict": lambda: old.get("claimed_value") is not None,
        "tolerance": lambda: old["instance"]["problem"] == "cyclic",
        # With one run, or with no schedule at all, the cyclic objectives agree.
        "objective_name": lambda: old["instance"]["problem"] == "cyclic" or old["status"] == "unknown",
    }.get(name, lambda: name.endswith("_exact") and exact(value) == value_of(old, name[:-6]))()


@pytest.mark.parametrize("result", MAKERS)
def test_no_change_to_one_field_leaves_a_false_statement_verified(result):
    original = saved(result)
    for name, data in single_changes(original):
        try:
            report = check(data)
        except InputError:
            continue
        if report.ok:
            assert says_nothing_false(name, data, original), (name, data.get(name))
            assert_true(data, report, optimum_of(result))


def test_words_of_another_release_and_unknown_fields_are_named():
    report = check(saved("invalid") | {"violations": ["all is well"], "schedcert_version": "0.0", "proud": 1})
    assert report.not_checked == ["'violations' says 'all is well', in the words of another release"]
    assert {"history", "proud"} <= set(report.not_judged)
    assert "\nnot judged: " in str(report)


def test_a_verdict_on_another_value_is_not_taken_for_the_schedules():
    data = saved("beaten")
    forged = data | {"verdict": "optimal", "claimed_value": data["best_known"], "claimed_gap": 0}
    assert "not on the schedule" in check(forged).failures[0]
    bare = saved("single") | {"verdict": "impossible", "claimed_value": 1}
    assert check(bare).derived[-1].endswith("a bare value, and not the schedule's")
    worse = {"best_known": data["objective"], "best_schedule": data["schedule"]}
    assert "no better" in check(saved("single") | worse).failures[0]


def test_a_reason_keeps_its_lines():
    first, second, *_ = check(saved("infeasible")).lines()
    assert first.endswith("its earliest start") and second.startswith("    it takes 4")
