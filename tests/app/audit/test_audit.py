import csv
import json
import re
import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcert
from schedcert import Interrupted
from schedcert.audit.instance_index import InstanceIndex
from schedcert.audit.verdicts import judged
from schedcert.cli.main import run
from schedcert.formats.tables.claims.reading import Claim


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

    claims = [{"instance": name, "method": "m", "value": 10} for name in ("a", "b", "example:shop")]
    with pytest.raises(Interrupted) as caught:
        schedcert.audit(claims, ".", method="own:listed", on_progress=interrupt)
    assert [(each.instance, each.verdict) for each in caught.value.result.claims] == [
        ("a", "impossible"),
        ("b", "impossible"),
    ]


PAIRS = "2 2\n0 1 1 2\n0 3 1 4\n", "2 2\n0 5 1 5\n0 5 1 5\n"


def test_an_instance_is_found_by_the_name_inside_its_file(here):
    (here / "set.txt").write_text(" ++++\n instance kiln\n ++++\n{} instance Press\n{}".format(*PAIRS))
    (here / "c.json").write_text('{"problem": "shop", "name": "lathe", "times": [[4], [3]]}')
    claims = [{"instance": name, "value": 8} for name in ("kiln", "press", "lathe", "mill")]
    audit = schedcert.audit(claims, ".", method="enumerate")
    assert [claim.lower_bound for claim in audit.claims] == [8, 15, 7, None]


def test_an_instance_that_cannot_be_read_is_warned_of_and_strict_fails(here, capfd):
    (here / "two.txt").write_text("2 2\n1 1\n5 3\n4 6\n")
    (here / "claims.csv").write_text("instance,value\ntwo,12\n")
    line = ["audit", "claims.csv", "--instances", ".", "--method", "neh"]
    assert run(line) == 0
    assert re.search("warning: two is not judged: .*--format hfs", capfd.readouterr().err)
    assert run([*line, "--strict", "-o", "audit.json"]) == 2
    assert (here / "audit.json").exists()
    assert run([*line, "--strict", "--format", "hfs"]) == 1


@pytest.fixture
def crossing(here):
    """Its best permutation takes 14, and 12 can be reached if the jobs change places half way."""
    (here / "cross.txt").write_text("2 4\n0 1 1 4 2 4 3 1\n0 4 1 1 2 1 3 4\n")
    return "cross.txt"


@pytest.mark.parametrize(
    ("value", "given", "due"),
    [
        (14, None, ("optimal", "permutation")),
        (13, None, ("suboptimal", "flow")),
        (12, None, ("optimal", "flow")),
        (11, None, ("impossible", "flow")),
        (14, "flow", ("suboptimal", "flow")),
        (12, "permutation", ("impossible", "permutation")),
    ],
)
def test_a_bare_value_on_a_permutation_benchmark(crossing, value, given, due):
    audit = schedcert.audit([{"instance": "cross", "value": value}], ".", routing=given, method="enumerate")
    assert (audit.claims[0].verdict, audit.claims[0].routing) == due
    assert due[1] in str(audit)
    result = schedcert.certify(schedcert.read(crossing, routing=given), value=value, method="enumerate")
    saved = json.loads(result.to_json())
    assert (saved["verdict"], saved["routing"]) == due
    assert f"(routing: {due[1]})" in str(result)
    assert schedcert.verify.check(saved) and not schedcert.verify.check(saved | {"routing": "open"})


def test_all_else_reads_such_a_file_as_a_flow_shop_and_says_so(crossing):
    for result in (
        schedcert.solve(crossing, method="neh"),
        schedcert.certify(crossing, [1, 2], method="neh"),
    ):
        assert result.routing == "flow" and "--routing permutation" in str(result)
    assert "--routing" not in str(schedcert.solve(schedcert.read(crossing, routing="flow"), method="neh"))


def test_taillards_instances_need_no_files():
    def found(*names):
        index = InstanceIndex(None, {}, names)
        return [index.instance(name).name for name in names]

    assert found("ta051", "Ta051", "tai50_20_1", "tai20_5#10") == ["ta051", "ta051", "ta051", "ta010"]
    assert found("tai20_5_0", "tai20_5_1") == ["ta001", "ta002"]
    audit = schedcert.audit([{"instance": name, "value": 2000} for name in ("ta001", "ta01")], time_limit=0)
    assert [(each.verdict, each.routing) for each in audit.claims] == [
        ("suboptimal", "permutation"),
        ("missing", None),
    ]


def test_orders_are_held_against_their_values(here, capfd):
    rows = "a,right,11,1-4-2-3\na,wrong,11,1 2 3 4\na,from 0,12,0 1 2 3\na,short,11,1 2 3\na,bare,11,\n"
    (here / "claims.csv").write_text("instance,method,value,order\n" + rows.replace("wrong", "<wrong>"))
    assert run(["audit", "claims.csv", "--instances", ".", "--method", "neh", "--json", "-o", "a.html"]) == 1
    out, err = capfd.readouterr()
    found = [(each["order"], each["order_value"]) for each in json.loads(out)["claims"]]
    assert found == [("confirms", 11), ("contradicts", 12), ("confirms", 12), ("unread", None), (None, None)]
    assert "its order gives 12, not 11" in err
    assert '<tr class="bad"><td>a</td><td>&lt;wrong&gt;</td>' in (here / "a.html").read_text()


def test_a_time_of_zero_keeps_its_place_only_in_the_permutation(here):
    (here / "zero.txt").write_text("3 3\n0 2 1 0 2 5\n0 1 1 6 2 1\n0 4 1 0 2 3\n")
    result = schedcert.certify("zero.txt", value=1, method="enumerate")
    assert (result.verdict, result.routing, schedcert.verify.check(result).ok) == ("impossible", "flow", True)


def test_a_job_shop_is_audited_and_certified():
    shop = schedcert.JobShopInstance([[{"Saw": 3}, {"Mill": 4}], [{"Mill": 2}, {"Saw": 5}]], name="works")
    claims = [{"instance": "works", "value": value} for value in (7, 8, 9)]
    audit = schedcert.audit(claims, shop, method="enumerate")
    assert verdicts(audit) == ["impossible", "optimal", "suboptimal"]
    assert schedcert.certify(shop, value=8, method="enumerate").verdict == "optimal"
