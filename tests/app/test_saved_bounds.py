"""Audits and campaigns that rest on saved results. The optima of a.json and b.json are 11 and 21."""

import json

import pytest

import schedcert
from schedcert import InputError
from schedcert.cli.main import run
from schedcert.solving import driver

CLAIMS = [["instance", "variant", "IG"], ["a", "plain", 12], ["b", "plain", 20], ["a", "no-wait", 12]]
QUICK = {"iterations": 5, "workers": 1}
BENCH = {"methods": "own:listed", "seeds": 1, "bound_time": 0, "workers": 1, "output": "out"}


def test_an_audit_is_repeated_from_its_proofs_with_nothing_solved(here, monkeypatch, capfd):
    first = schedcert.audit(CLAIMS, here, proofs="proofs", **QUICK)
    # Only their content says which instance they are of.
    for number, path in enumerate(sorted((here / "proofs").iterdir())):
        path.rename(path.with_name(f"{9 - number}.json"))
    monkeypatch.setattr(driver, "_prepare", lambda *_: pytest.fail("a method was begun"))
    again = schedcert.audit(CLAIMS, here, bound="proofs")
    assert [each.verdict for each in again.claims[:2]] == ["suboptimal", "impossible"]
    assert [(each.verdict, each.lower_bound) for each in again.claims] == [
        (each.verdict, each.lower_bound) for each in first.claims
    ]
    (here / "claims.csv").write_text("instance,IG\nb,21\n")
    assert run(["audit", "claims.csv", "--instances", ".", "--bound", "proofs/7.json", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["claims"][0]["bound_source"] == "the certificate of 7.json"


def test_an_instance_with_no_saved_result_is_solved(here):
    found = schedcert.audit(CLAIMS[:3], here, bound=[schedcert.solve("b.json", **QUICK)], **QUICK)
    assert [each.lower_bound for each in found.claims] == [11, 21]
    assert ["certificate of" in each.bound_source for each in found.claims] == [False, True]


@pytest.mark.parametrize(
    ("file", "objective", "words"),
    [
        ("b.json", None, "For a, .* differs in the times"),
        ("a.json", "flow-time", "For a, it bounds weighted"),
    ],
)
def test_a_result_that_fits_no_instance_is_refused(here, file, objective, words):
    schedcert.solve(file, objective=objective, time_limit=0).save("saved.json")
    with pytest.raises(InputError, match=f"saved.json fits none of the instances. {words}"):
        schedcert.audit(CLAIMS[:2], {"a": "a.json"}, bound="saved.json")
    with pytest.raises(InputError, match=f"saved.json fits none of the instances. {words}"):
        schedcert.bench(["a.json"], bound="saved.json", **BENCH)
    assert not (here / "out").exists()


def test_a_campaign_is_measured_against_saved_bounds_and_stays_consistent(here):
    shop = schedcert.read("a.json")
    strong = schedcert.solve(shop, **QUICK)
    weak = json.loads(strong.to_json()) | {"certificate": {"kind": "zero"}, "checked_bound": 0}
    campaign = schedcert.bench([shop], bound=weak, **BENCH)
    assert {row["lower_bound"] for row in campaign.runs} == {0}
    assert "only its checked bound of 0" in campaign.warnings[0]
    assert "saved results, checked again, for 1 instance" in campaign.report.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="measured against a bound of 0, and --bound gives 11"):
        schedcert.bench([shop], bound=strong, **BENCH)


def test_the_runs_never_see_the_saved_schedule(here):
    shop = schedcert.generate("jobshop", jobs=6, machines=6, seed=1)
    saved = schedcert.solve(shop, **QUICK)
    options = BENCH | {"methods": "pso[particles=2]", "iterations": 1}
    (row,) = schedcert.bench([shop], bound=saved, **options).runs
    alone = schedcert.solve(shop, method="pso[particles=2]", iterations=1, workers=1)
    assert row["objective"] == alone.objective > saved.objective
    assert row["lower_bound"] == saved.checked_bound
    assert schedcert.verify.check(next((here / "out" / "bounds").iterdir()), require="checked").ok
