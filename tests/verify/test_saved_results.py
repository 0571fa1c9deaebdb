import json
import subprocess
import sys
from pathlib import Path

import pytest

import schedcert
from helpers.calls import solve_here
from schedcert import InputError, ShopInstance
from schedcert.verify import check

SAMPLES = Path(__file__).parents[1] / "samples"
SHOP = ShopInstance([[4, 7, 2], [5, 1, 6], [3, 3, 8], [6, 2, 2], [7, 7, 1]], [2, 1, 2])


def saved(result):
    return json.loads(result.to_json())


@pytest.fixture(scope="module", params=["cyclic", "single", "shop"])
def proven(request):
    result = solve_here(schedcert.read(f"example:{request.param}"), iterations=20_000)
    assert (result.status, result.evidence) == ("optimal", "checked")
    return result


@pytest.fixture(scope="module")
def on_trust():
    result = solve_here(ShopInstance([[5], [5], [6]], [2]), "cpsat")
    assert (result.lower_bound, result.checked_bound, result.evidence) == (10, 8, "solver")
    return result


def test_a_result_passes_as_an_object_a_file_and_parsed_json(proven, tmp_path):
    proven.save(tmp_path / "result.json")
    for form in (proven, tmp_path / "result.json", saved(proven)):
        report = check(form, require="checked")
        assert report.ok
        assert "the schedule is optimal" in report.derived


def raise_by_one(*names):
    return lambda data: data.update({name: data[name] + 1 for name in names})


DAMAGE = {
    "objective up": raise_by_one("objective"),
    "objective and bounds up": raise_by_one("objective", "lower_bound", "checked_bound"),
    "lower bound up": raise_by_one("lower_bound"),
    "checked bound up": raise_by_one("checked_bound"),
    "lower bound down, still optimal": lambda data: data.update(
        lower_bound=1, gap=1 - 1 / data["objective"], bounds=[]
    ),
    "a solver's bound above the schedule": lambda data: data.update(evidence="solver", lower_bound=10**6),
    "a listed bound up": lambda data: data["bounds"][0].update(value=10**6),
    "gap": lambda data: data.update(gap=0.01),
    "no gap": lambda data: data.pop("gap"),
    "status infeasible": lambda data: data.update(status="infeasible"),
    "status invalid": lambda data: data.update(status="invalid"),
    "status unknown": lambda data: data.update(status="unknown"),
    "status invented": lambda data: data.update(status="perfect"),
    "evidence invented": lambda data: data.update(evidence="trusted"),
    "row gone": lambda data: data["schedule"].pop(),
    "row twice": lambda data: data["schedule"].append(data["schedule"][0]),
    "row moved": lambda data: data["schedule"][0].update(start=-1),
    "twin differs": lambda data: data["schedule"][-1].update(
        start_exact=str(data["schedule"][-1]["start"]), start=-5
    ),
    "terms invented": lambda data: data.update(terms=[{"name": "luck", "value": 1}]),
    "no schedule": lambda data: data.update(schedule=[]),
    "no certificate": lambda data: data.pop("certificate"),
    "empty certificate": lambda data: data.update(certificate={"kind": "zero"}),
    "certificate of no kind": lambda data: data["certificate"].update(kind="magic"),
    "verdict invented": lambda data: data.update(verdict="impossible", claimed_value=data["objective"]),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_an_altered_claim_fails(proven, damage):
    data = saved(proven)
    DAMAGE[damage](data)
    assert check(data).failures


def test_an_altered_instance_fails():
    data = saved(solve_here(SHOP))
    data["instance"]["machines"] = [2, 5, 2]
    assert not check(data)


def test_a_solvers_bound_passes_only_in_plain_sight(on_trust):
    report = check(on_trust)
    assert report.ok
    assert report.not_checked == [
        "the lower bound 10 rests on the word of one solver",
        "that the schedule is optimal",
    ]
    assert "the schedule is optimal" not in report.derived
    assert not check(on_trust, require="checked")


@pytest.mark.parametrize("change", [{"evidence": "checked"}, {"checked_bound": 10}, {"checked_bound": 9}])
def test_a_solvers_bound_cannot_be_passed_off_as_checked(on_trust, change):
    assert not check(saved(on_trust) | change)


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(1400, "impossible"), (1461.5, "impossible"), (1462, "optimal"), (1505, "suboptimal")],
)
def test_a_claim_gets_its_verdict_and_no_other_verifies(value, verdict):
    result = schedcert.certify("example:single", value=value, time_limit=100)
    assert result.verdict == verdict
    for other in ("impossible", "optimal", "suboptimal", "open"):
        assert check(saved(result) | {"verdict": other}).ok == (other == verdict)


def test_a_claim_between_bound_and_schedule_is_open():
    result = schedcert.certify("example:single", value=1470, method="swpt")
    assert (result.verdict, check(result).ok) == ("open", True)


def test_a_beaten_schedule_comes_with_the_one_that_beats_it():
    result = schedcert.certify("example:single", list(range(1, 11)), time_limit=100)
    assert (result.status, result.verdict, result.best_known) == ("feasible", "suboptimal", 1462)
    assert [row["job"] for row in result.schedule] == list(range(1, 11))
    data = saved(result)
    assert check(data)
    assert not check(data | {"best_schedule": data["schedule"]})


def test_an_invalid_schedule_is_confirmed_as_invalid():
    result = schedcert.certify(SHOP, [{"job": 1, "stage": 1, "start": 0}])
    assert (result.status, result.gap, len(result.violations)) == ("invalid", None, 14)
    assert check(result)
    assert not check(saved(result) | {"status": "feasible"})


@pytest.mark.parametrize("data", [[], {"status": "optimal"}, {"format_version": 2}, {"format_version": 1}])
def test_what_is_no_result_is_bad_input(data):
    with pytest.raises(InputError):
        check(data)


def test_every_stored_sample_of_format_1_still_verifies_and_opens():
    paths = sorted(SAMPLES.glob("result-1/*.json"))
    assert len(paths) >= 16
    for path in paths:
        assert check(path).ok, path
        assert schedcert.read(path).problem == path.stem.partition("-")[0]


def test_verifying_loads_no_solver():
    script = (
        "import sys, schedcert\n"
        "assert all(schedcert.verify.check(path) for path in sys.argv[1:])\n"
        "print([name for name in sys.modules if name.startswith("
        "('ortools', 'pulp', 'highspy', 'schedcert.models', 'schedcert.heuristics'))])"
    )
    line = [sys.executable, "-c", script, *map(str, SAMPLES.glob("result-1/*.json"))]
    assert subprocess.run(line, capture_output=True, text=True, check=True).stdout == "[]\n"
