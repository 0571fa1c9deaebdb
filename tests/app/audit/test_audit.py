import csv
import json
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcert
from schedcert import Interrupted
from schedcert.audit.verdicts import judged
from schedcert.cli.main import run
from schedcert.formats.tables.claims import Claim


def verdicts(audit):
    return [claim.verdict for claim in audit.claims]


def test_a_table_as_papers_print_it(here, capfd):
    (here / "claims.csv").write_text("instance,LB,Ours,Theirs\na,9,10,11\nlost,1,2,\nB.json,9,28,21\n")
    line = ["audit", "claims.csv", "--instances", ".", "--iterations", "50", "--proofs", "proofs"]
    assert run([*line, "--json", "-o", "audit.csv"]) == 1
    claims = json.loads(capfd.readouterr().out)["claims"]
    assert [
        (each["instance"], each["method"], each["value"], each["verdict"], each["gap"]) for each in claims
    ] == [
        ("a", "Ours", 10, "impossible", None),
        ("a", "Theirs", 11, "optimal", 0),
        ("lost", "Ours", 2, "missing", None),
        ("B.json", "Ours", 28, "suboptimal", 0.25),
        ("B.json", "Theirs", 21, "optimal", 0),
    ]
    assert (claims[0]["lower_bound"], claims[0]["evidence"]) == (11, "checked")
    assert schedcert.verify.check(here / "proofs" / "a.json", require="checked").ok
    with (here / "audit.csv").open() as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == [each["verdict"] for each in claims]


def test_with_nothing_impossible_it_exits_0(here, capfd):
    (here / "claims.csv").write_text("instance,method,value\na,mine,12\nlost,mine,3\n")
    assert run(["audit", "claims.csv", "--instances", ".", "--iterations", "50", "-o", "audit.tex"]) == 0
    assert "2 claims of makespan: 1 suboptimal, 1 missing" in capfd.readouterr().out
    assert "a & mine & 12 & suboptimal & 11" in (here / "audit.tex").read_text()
    for wrong in (["--instances", "absent"], ["--instances", ".", "-o", "audit.doc"]):
        assert run(["audit", "claims.csv", *wrong]) == 2


def test_a_name_must_stand_for_one_instance_among_those_given(here):
    inner = here / "set"
    (inner / "deep").mkdir(parents=True)
    shutil.copy("a.json", inner / "twin.json")
    shutil.copy("b.json", inner / "deep" / "twin.json")
    (inner / "broken.txt").write_text("3 3\n1")
    (inner / "many.txt").write_text("2 2\n0 1 1 2\n0 3 1 4\n2 2\n0 5 1 5\n0 5 1 5\n")
    names = ["twin", "deep/twin", "broken", "../a", "many", "many#2", "many#3"]
    claims = [{"instance": name, "method": "m", "value": 15} for name in names]
    audit = schedcert.audit(claims, inner, iterations=50)
    assert verdicts(audit) == ["missing", "impossible", "missing", "missing", "missing", "optimal", "missing"]
    assert "different instances" in audit.claims[0].note
    assert "many#K" in audit.claims[4].note


def test_a_verdict_says_what_it_rests_on(here):
    solved = schedcert.solve("a.json", iterations=50)
    result = replace(solved, checked_bound=8, lower_bound=Fraction(28, 3), evidence="solver")
    found = [judged(Claim("a", "m", Fraction(value)), result) for value in ("7", "9.1", "9.33", "10", "11")]
    assert [(each.verdict, each.evidence, each.note[:16]) for each in found] == [
        ("impossible", "checked", ""),
        ("impossible", "solver", ""),
        ("impossible", "solver", "the bound rounds"),
        ("open", "solver", "better than any "),
        ("open", "solver", ""),
    ]
    assert found[0].fields()["lower_bound_exact"] == "28/3"


def test_ctrl_c_keeps_the_verdicts_so_far(here):
    def interrupt(done, total, name, seconds_left):
        if name == "b":
            raise KeyboardInterrupt

    claims = [{"instance": name, "method": "m", "value": 5} for name in ("a", "b", "example:shop")]
    with pytest.raises(Interrupted) as caught:
        schedcert.audit(claims, ".", method="own:listed", on_progress=interrupt)
    assert [(each.instance, each.verdict) for each in caught.value.result.claims] == [
        ("a", "impossible"),
        ("b", "impossible"),
    ]
