"""`optimal` means equal, and a float is the twin of one value only."""

from fractions import Fraction

import pytest

import schedcert
from helpers.calls import solve_here
from schedcert import CyclicInstance, InputError, ShopInstance
from schedcert.instances.rows import exact_field
from schedcert.numeric import jsontext
from schedcert.verify import check
from soak.results import THIRDS

LARGE = 7 * 10**10
LATE = CyclicInstance([0], [[1]], [[LARGE]], [[LARGE + 5]], [[0]], [[0]])


def run_at(start):
    return [{"cycle": 1, "machine": 1, "start": start}]


@pytest.mark.parametrize(
    ("step", "due"), [(-1, "impossible"), (0, "optimal"), (1, "suboptimal"), (0.5, "suboptimal")]
)
def test_a_large_value_is_judged_exactly(step, due):
    result = schedcert.certify(LATE, value=LARGE + step, time_limit=100)
    assert (result.verdict, result.tolerance, check(result).ok) == (due, 0, True)
    audit = schedcert.audit([{"instance": "late", "value": LARGE + step}], {"late": LATE}, time_limit=100)
    assert audit.claims[0].verdict == due


def test_a_schedule_one_late_is_beaten_and_the_first_releases_verdict_verifies_with_its_tolerance():
    result = schedcert.certify(LATE, run_at(LARGE + 1), time_limit=100)
    assert (result.status, result.verdict, result.best_known) == ("feasible", "suboptimal", LARGE)
    data = jsontext.loads(result.to_json())
    data |= {"status": "optimal", "verdict": "optimal", "best_known": None, "best_schedule": None}
    assert not check(data)
    assert not check(data | {"status": "feasible", "tolerance": 1e-9})
    del data["tolerance"]
    report = check(data, require="checked")
    assert report.ok
    assert ["to within 1e-09" in line for line in report.derived if "optimal" in line] == [True, True]


@pytest.mark.parametrize(
    ("claim", "due"),
    [(4 / 3, "optimal"), ("1.333333333", "optimal"), ("1.333333334", "suboptimal"), ("1.333", "impossible")],
)
def test_a_rounded_float_has_a_tolerance_and_the_verdict_says_so(claim, due):
    result = schedcert.certify(THIRDS.instance(), value=claim, time_limit=100)
    assert result.verdict == due
    assert ("rounded float" in str(result)) == ("rounded float" in str(check(result))) == (due == "optimal")
    assert check(result)


def test_a_schedule_in_floats_is_optimal_only_within_their_rounding():
    start = solve_here(THIRDS.instance()).schedule[0]["start"]
    result = schedcert.certify(THIRDS.instance(), run_at(float(start)), time_limit=100)
    assert (result.status, result.verdict, result.tolerance) == ("feasible", "optimal", Fraction(1, 10**9))
    assert check(result)


def test_a_twin_cannot_hide_an_overlap():
    data = jsontext.loads(solve_here(ShopInstance([[10**13], [10**13]])).to_json())
    later = max(data["schedule"], key=lambda row: row["start"])
    later.update(start=10**13 - 9, start_exact=str(10**13))
    assert "twin" in check(data).failures[0]


def test_only_the_nearest_float_is_a_twin():
    for written in (0.1, "0.10000000000000001"):
        assert exact_field({"end": written, "end_exact": "1/10"}, "end") == Fraction(1, 10)
    for written, value in ((0.33333333333333337, "1/3"), (10**17 + 1, 10**17), (1, 10**350)):
        with pytest.raises(InputError, match="twin"):
            exact_field({"end": written, "end_exact": str(value)}, "end")
    assert exact_field({"end": 0.333333333333333, "end_exact": "1/3"}, "end", digits=15) == Fraction(1, 3)
