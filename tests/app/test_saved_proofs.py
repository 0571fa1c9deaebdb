"""A saved result's proof serves a later call, and nothing that it only states does."""

import json
import threading
from pathlib import Path

import pytest

import schedcert
from schedcert import InputError
from schedcert.instances.files import read_json
from schedcert.instances.problems import instance_from_json
from schedcert.solving import board, driver
from schedcert.verify import check

SAMPLES = Path(__file__).parents[1] / "samples" / "result-1"
QUICK = {"iterations": 20, "workers": 1}
# The quick bounds fall short of this one's certificate.
CLAUSES = SAMPLES / "shop-clauses.json"


def instance_of(path, **changes):
    return instance_from_json(read_json(path)["instance"] | changes)


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(driver, "_prepare", lambda *_: pytest.fail("a method was begun"))


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_every_released_result_grounds_a_verdict(path, no_solving):
    saved = read_json(path)
    objective = saved["objective_name"]
    claim = 10**15
    result = schedcert.certify(instance_of(path, name="other"), value=claim, bound=path, objective=objective)
    assert not check(result, require="checked").failures
    if saved["status"] == "infeasible":
        assert (result.status, result.verdict) == ("infeasible", "impossible")
        return
    assert float(result.lower_bound) == pytest.approx(float(saved["checked_bound"]))
    assert result.verdict == ("suboptimal" if saved["status"] in ("optimal", "feasible") else "open")
    assert any("solver's word" in each for each in result.warnings) == (
        saved["lower_bound"] > saved["checked_bound"]
    )


def saved_as(tmp_path, path, **changes):
    copy = tmp_path / "saved.json"
    copy.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return copy


@pytest.mark.parametrize("form", ["path", "text", "parsed", "result"])
def test_a_schedule_is_judged_against_a_saved_proof(form, no_solving):
    shop = instance_of(CLAUSES)
    forms = {"path": CLAUSES, "text": str(CLAUSES), "parsed": json.loads(CLAUSES.read_text())}
    forms["result"] = schedcert.certify(shop, value=200, bound=CLAUSES)
    rows = [row | {"start": row["start"] + 3, "end": row["end"] + 3} for row in forms["parsed"]["schedule"]]
    result = schedcert.certify(shop, rows, bound=forms[form])
    assert (result.objective, result.lower_bound, result.best_known) == (112, 109, 109)
    assert (result.verdict, result.method) == ("suboptimal", "none")
    assert not check(result, require="checked").failures


@pytest.mark.parametrize("keyword", ["bound", "start"])
def test_solve_begins_from_the_saved_bound(keyword):
    shop = instance_of(CLAUSES)
    assert schedcert.solve(shop, method="search", **QUICK).lower_bound == 100
    result = schedcert.solve(shop, method="search", **QUICK, **{keyword: CLAUSES})
    assert (result.lower_bound, result.evidence) == (109, "checked")
    assert not check(result).failures


def test_a_result_that_is_certified_keeps_its_proof():
    assert schedcert.certify(instance_of(CLAUSES), CLAUSES, method="search", **QUICK).verdict == "optimal"


def test_a_start_of_another_problem_is_only_a_start():
    result = schedcert.solve(
        instance_of(CLAUSES), start=CLAUSES, objective="flow-time", method="search", **QUICK
    )
    assert not result.warnings
    assert not any("certificate" in each.source for each in result.bounds)


def test_a_stated_bound_is_not_believed(tmp_path):
    path = saved_as(tmp_path, CLAUSES, lower_bound=150, objective=150)
    result = schedcert.certify(instance_of(CLAUSES), value=120, bound=path)
    assert (result.lower_bound, result.objective, result.verdict) == (109, 109, "suboptimal")
    assert "only its checked bound of 109" in result.warnings[0]


def test_a_result_that_is_both_schedule_and_bound_warns_once(tmp_path):
    path = saved_as(tmp_path, CLAUSES, lower_bound=150)
    for schedule in (path, str(path), tmp_path / ".." / tmp_path.name / path.name, read_json(path)):
        (warning,) = schedcert.certify(instance_of(CLAUSES), schedule, bound=path).warnings
        assert "only its checked bound of 109" in warning


def test_a_saved_schedule_is_verified_again(tmp_path):
    rows = [row | {"start": 0} for row in json.loads(CLAUSES.read_text())["schedule"]]
    path = saved_as(tmp_path, CLAUSES, schedule=rows)
    result = schedcert.certify(instance_of(CLAUSES), value=109, bound=path)
    assert (result.lower_bound, result.verdict) == (109, "open")
    assert "its schedule is left out" in result.warnings[0]


@pytest.mark.parametrize(
    "damage",
    [
        {"certificate": {"kind": "clauses"}},
        {"certificate": {"kind": "zero"}},
        {"certificate": None},
        {"status": "infeasible"},
    ],
)
def test_a_damaged_certificate_is_refused_as_a_bound_and_left_out_of_a_start(tmp_path, damage):
    shop = instance_of(CLAUSES)
    path = saved_as(tmp_path, CLAUSES, **damage)
    with pytest.raises(InputError, match=r"saved\.json: the certificate does not hold"):
        schedcert.certify(shop, value=109, bound=path)
    with pytest.raises(InputError, match=r"saved\.json: the certificate does not hold"):
        schedcert.solve(shop, bound=path, **QUICK)
    started = schedcert.solve(shop, start=path, method="search", **QUICK)
    assert (started.objective, started.lower_bound) == (109, 100)
    assert "Only its schedule is used" in started.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"times": [[1, 4], [3, 4]]}, "differs in the times$"),
        ({"times": [[1, 4]]}, "the size"),
        ({"due": [5, 6]}, r"the due dates \(only here\)"),
        ({"constraints": [{"type": "no-wait"}]}, "the constraints"),
        ({"routing": "open"}, "give --routing permutation"),
        ({"factories": 2}, r"the factories \(1 there, 2 here\)"),
    ],
)
def test_another_instance_is_refused_with_what_differs(changes, words):
    fields = {"problem": "shop", "times": [[1, 4], [3, 3]], "routing": "permutation"}
    saved = schedcert.solve(instance_from_json(fields), time_limit=0)
    with pytest.raises(InputError, match=words):
        schedcert.certify(instance_from_json(fields | changes), value=9, bound=saved)


def test_a_job_that_differs_is_named():
    saved = schedcert.solve(schedcert.SingleInstance(p=[1, 2], d=[2, 2]), time_limit=0)
    with pytest.raises(InputError, match=r"the due dates \(first at job 2\)"):
        schedcert.solve(schedcert.SingleInstance(p=[1, 2], d=[2, 3]), bound=saved)


def test_another_objective_is_refused():
    path = SAMPLES / "shop-positions.json"
    with pytest.raises(InputError, match="give --objective weighted-completion"):
        schedcert.certify(instance_of(path), value=103, bound=path)


def test_a_value_on_a_benchmark_file_takes_a_proof_of_either_routing(tmp_path):
    path = tmp_path / "flow.txt"
    path.write_text("3 2\n0 1 1 4\n0 3 1 3\n0 5 1 1\n")
    shop = schedcert.read(path, format="orlib-flow")
    flow = schedcert.solve(shop, **QUICK)
    one_order = schedcert.solve(shop.replaced(routing="permutation"), **QUICK)
    as_published = schedcert.certify(shop, value=10, bound=one_order)
    assert (as_published.routing, as_published.verdict, as_published.warnings) == (
        "permutation",
        "optimal",
        (),
    )
    as_flow = schedcert.certify(shop, value=10, bound=flow)
    assert as_flow.routing == "flow"
    assert "judged as a flow shop" in as_flow.warnings[-1]
    refuted = schedcert.certify(shop, value=9, bound=one_order)
    assert refuted.routing == "flow"
    assert "only quick bounds" in refuted.warnings[-1]
    with pytest.raises(InputError, match="give --routing permutation"):
        schedcert.certify(shop, [1, 2, 3], bound=one_order)


@pytest.mark.parametrize("call", [schedcert.solve, schedcert.certify])
def test_a_check_that_does_not_end_keeps_the_limit(call, monkeypatch):
    may_end = threading.Event()
    monkeypatch.setattr(board.VerifyingBoard, "accept_bound", _held(may_end))
    claim = {"value": 109} if call is schedcert.certify else {"method": "search"}
    try:
        result = call(instance_of(CLAUSES), bound=CLAUSES, time_limit=0, **claim)
    finally:
        may_end.set()
    assert result.lower_bound == 100
    assert any("give a longer time limit" in warning for warning in result.warnings)


def _held(may_end):
    accept = board.VerifyingBoard.accept_bound

    def held(self, source, certificate):
        if CLAUSES.name in source:
            may_end.wait()
        return accept(self, source, certificate)

    return held


def test_a_machine_is_the_same_as_a_number_and_as_text():
    times = [[3, 2, 9], [2, 5, 4]]
    machines = [[0, 1, 2], [0, 2, 1]]
    proof = schedcert.solve((times, machines), **QUICK)
    judged = schedcert.certify({"times": times, "machines": machines}, [1, 2], bound=proof)
    assert (judged.method, judged.lower_bound) == ("none", 16)
