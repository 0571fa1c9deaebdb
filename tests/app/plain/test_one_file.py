"""The file that `schedcert checker` writes."""

import ast
import builtins
import dis
import json
import subprocess
import sys
from collections import Counter
from importlib.resources import files
from pathlib import Path
from types import CodeType

import pytest

from schedcert.cli import main
from schedcert.output.one_file import SECTIONS, needs_of, plain_checker
from schedcert.plain import command
from schedcert.plain.basics import Forecast

SAMPLES = Path(__file__).parents[2] / "samples"


def sample(name):
    return json.loads((SAMPLES / "result-1" / f"{name}.json").read_text())


def run_on(content, tmp_path, capsys):
    path = tmp_path / "result.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return command.main([str(path)]), capsys.readouterr().out


def test_it_checks_every_sample_on_its_own(tmp_path, capsys):
    assert main.run(["checker", "-o", str(tmp_path / "check.py")]) == 0
    capsys.readouterr()
    assert main.run(["checker"]) == 0
    assert capsys.readouterr().out == (tmp_path / "check.py").read_text()
    results = [*SAMPLES.glob("result-*/*.json"), *SAMPLES.glob("campaign-*/bounds/*.json")]
    line = [sys.executable, "-I", "check.py", *results]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr, done.stdout.count("HOLDS")) == (0, "", len(results))


def globals_loaded(code):
    inner = [globals_loaded(each) for each in code.co_consts if isinstance(each, CodeType)]
    return {each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL"}.union(*inner)


@pytest.fixture(scope="module")
def lines_in_all():
    return plain_checker().count("\n")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("result-*/*.json")), ids=lambda path: path.stem)
def test_a_checker_for_one_result_is_short_and_whole(path, lines_in_all):
    text = plain_checker(needs_of([path]))
    exec(code := compile(text, "check.py", "exec"), defined := {"__name__": "check"})
    assert defined["main"]([str(path)]) == 0
    assert globals_loaded(code) <= {*defined, *vars(builtins)}
    assert text.count("\n") < lines_in_all / 2


def test_a_checker_for_some_results_fails_on_other_problems_and_kinds(tmp_path):
    names = ("shop-job", "single-walks", "shop-clauses", "cyclic-chain", "shop-prefixes")
    results = [str(SAMPLES / "result-1" / f"{name}.json") for name in names]
    assert main.run(["checker", *results[:2], "-o", str(tmp_path / "check.py")]) == 0
    assert "knows only: job, shop, single, walks." in (tmp_path / "check.py").read_text()
    line = [sys.executable, "-I", "check.py", *results]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr, done.stdout.count("HOLDS")) == (1, "", 2)
    for words in ("kind 'clauses'", "problem 'cyclic'", "kind 'prefixes'"):
        assert f"FAILED: this checker does not know the {words}" in done.stdout


@pytest.mark.parametrize(
    ("change", "output", "cause"),
    [
        ({"certificate": None}, "check.py", "not a schedcert result"),
        ({"certificate": {"kind": "hunch"}}, "check.py", "does not know 'hunch'"),
        ({}, "result.json", "would replace this result"),
    ],
)
def test_nothing_is_written_for_a_file_that_is_no_result_nor_over_one(
    change, output, cause, tmp_path, capsys
):
    (path := tmp_path / "result.json").write_text(text := json.dumps(sample("shop-job") | change))
    assert main.run(["checker", str(path), "-o", str(tmp_path / output)]) == 2
    assert cause in capsys.readouterr().err
    assert [each.read_text() for each in tmp_path.iterdir()] == [text]


def test_it_imports_only_numpy_and_defines_each_name_once():
    tree = ast.parse(plain_checker())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    modules |= {each.name for node in ast.walk(tree) if isinstance(node, ast.Import) for each in node.names}
    assert {each.split(".")[0] for each in modules} - sys.stdlib_module_names == {"numpy"}
    names = Counter(node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef))
    names.update(node.targets[0].id for node in tree.body if isinstance(node, ast.Assign))
    assert max(names.values()) == 1
    sources = {each.name for each in files("schedcert.plain").iterdir() if each.name.endswith(".py")}
    assert sources == {f"{name}.py" for name in ("__init__", *SECTIONS)}


def test_a_solvers_word_is_named(tmp_path, capsys):
    status, printed = run_on(sample("shop-cross-checked"), tmp_path, capsys)
    assert status == 0
    assert "no schedule is below 8" in printed
    assert "NOT CHECKED: the bound 10 rests on the word of two solvers" in printed


def test_a_later_term_counts_only_if_the_earlier_ones_are_met(tmp_path, capsys):
    """No order has a tardiness of 0, so the paths rightly refute any earliness among those that do."""
    terms = {"order": [0, 1], "tardy": [], "early": []}
    branches = [{"steps": [{"step": "prices", "prices": [0, 0]}]}]
    values = {
        "weighted completion": (3, 3),
        "max weighted tardiness": (1, 0),
        "max weighted earliness": (0, 9),
    }
    result = {
        **{"format_version": 1, "status": "feasible", "objective_name": "lex", "evidence": "checked"},
        **{"objective": 3, "lower_bound": 3, "checked_bound": 3, "gap": 0},
        "instance": {"problem": "single", "jobs": [{"p": 1, "d": 1}, {"p": 1, "d": 1}]},
        "schedule": [{"job": 1, "start": 0}, {"job": 2, "start": 1}],
        "terms": [
            {"name": name, "value": value, "lower_bound": bound, "checked_bound": bound}
            for name, (value, bound) in values.items()
        ],
        "certificate": {
            "kind": "paths",
            "bound": 9,
            "scale": 1,
            "terms": terms,
            "block": 0,
            "branches": branches,
        },
    }
    status, printed = run_on(result, tmp_path, capsys)
    assert status == 1
    assert "3, 0, 9 is called checked, but the certificate gives 3, 0, 0" in printed


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"objective": 108}, "objective should be 109"),
        ({"certificate": {"kind": "zero"}}, "called checked, but the certificate gives 0"),
        ({"certificate": {"kind": "hunch"}}, "does not know the kind 'hunch'"),
        ({"certificate": {"kind": "clauses"}}, "'refuted' is missing"),
        ({"certificate": {"kind": "clauses", "refuted": 108, "grid": 1, "steps": "AAAA"}}, "malformed"),
        ({"instance": {"problem": "shop", "blocking": True}}, "does not know the keys ['blocking']"),
        ({"instance": 3}, "malformed"),
        ({"format_version": 2}, "reads format 1"),
    ],
)
def test_a_false_or_malformed_result_fails_with_its_cause(change, cause, tmp_path, capsys):
    status, printed = run_on(sample("shop-clauses") | change, tmp_path, capsys)
    assert status == 1
    assert cause in printed


@pytest.mark.parametrize("text", ["", "[]", "[" * 100_000, '{"gap": 0, "gap": 1}', "1" * 5000], ids=len)
def test_a_file_that_is_no_result_fails(text, tmp_path, capsys):
    status, printed = run_on(text, tmp_path, capsys)
    assert (status, printed.count("FAILED")) == (1, 1)


def test_one_failure_among_several_files_sets_the_status(tmp_path):
    assert command.main([str(tmp_path / "absent.json"), str(SAMPLES / "result-1" / "shop-job.json")]) == 1


def test_long_work_is_announced_once_and_beforehand(monkeypatch, capsys):
    monkeypatch.setattr(Forecast, "seconds", 0)
    Forecast.add(59)
    assert capsys.readouterr().err == ""
    Forecast.add(100)
    Forecast.add(100)
    assert capsys.readouterr().err.count("roughly 3 minutes") == 1
