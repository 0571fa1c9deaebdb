import json
import os
import subprocess
import sys

import pytest

from helpers.calls import command
from schedcert.cli import main, start_time
from schedcert.version import VERSION


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """The command line in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        monkeypatch.setattr(start_time, "BEGAN", start_time.clock())
        status = main.run(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return invoke


@pytest.mark.parametrize(("example", "value"), [("single", 1462), ("cyclic", 32.5)])
def test_solve_save_and_verify(run, tmp_path, example, value):
    status, out, _ = run("solve", f"example:{example}", "--json", "-o", "a result.json", "--time-limit", 100)
    result = json.loads(out)
    assert (status, result["status"], result["objective"], result["gap"]) == (0, "optimal", value, 0)
    assert (tmp_path / "a result.json").read_text() == out
    assert run("verify", "a result.json", "--require", "checked")[0] == 0
    (tmp_path / "lie.json").write_text(json.dumps(result | {"objective": value - 1}))
    status, out, _ = run("verify", "lie.json")
    assert (status, out.splitlines()[-1]) == (1, "verification failed")


def test_bound_lists_the_best_first(run):
    status, out, _ = run("bound", "example:shop", "--iterations", 300)
    values = [int(line.split()[0]) for line in out.split("\n\n")[0].splitlines()[1:]]
    assert (status, values) == (0, sorted(values, reverse=True))
    assert len(values) >= 4


def test_an_impossible_claim_exits_1(run):
    status, out, _ = run("certify", "example:single", "--value", 1400, "--time-limit", 100)
    assert status == 1
    assert "impossible: 1400 is below the lower bound 1462" in out


def test_a_start_is_never_made_worse(run, tmp_path):
    (tmp_path / "best.csv").write_text("job\n" + "\n".join(map(str, [6, 10, 1, 2, 8, 3, 4, 5, 7, 9])))
    _, out, _ = run("solve", "example:single", "--method", "edd", "--start", "best.csv", "--json")
    assert json.loads(out)["objective"] == 1462


FILES = {
    "negative.json": '{"problem": "shop", "times": [[1, -2]]}',
    "misspelt.json": '{"problem": "shop", "times": [[1]], "machine": [2]}',
    "twice.csv": "job\n1\n1\n",
}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve nowhere.json", "nowhere.json: no such file"),
        ("solve negative.json", "negative.json: job 1, stage 2: the time -2 is negative"),
        ("solve misspelt.json", "did you mean 'machines'"),
        ("solve example:shop --method cpsta", "did you mean 'cpsat'"),
        ("solve example:shop --method milp[solver=x]", "highs, cbc"),
        ("solve example:shop --param speed=3", "unknown auto setting 'speed'"),
        ("solve example:shop --objective lex", "makespan"),
        ("solve example:shop --time-limit -1", "at least 0"),
        ("solve example:shop --time-limit nan", "at least 0"),
        ("solve example:shop --workers 0", "workers"),
        ("solve example:shop --method enumerate", "would not end"),
        ("solve example:shop -o no/folder/x.json", "cannot be written"),
        ("certify example:single twice.csv", "twice.csv"),
        ("certify example:single", "either"),
        ("certify example:single --value many", "--value: 'many' is not a number"),
        ("verify negative.json", "not a schedcert result"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, tmp_path, line, words):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    status, out, err = run(*line.split())
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert words in err


def test_a_fault_of_ours_exits_3_and_leaves_the_old_output(run, monkeypatch, tmp_path):
    (tmp_path / "kept.json").write_text("precious")
    monkeypatch.setattr("schedcert.models.shop.loads._stage_value", lambda *_: 10**6)
    status, out, err = run("solve", "example:shop", "-o", "kept.json")
    assert (status, out, (tmp_path / "kept.json").read_text()) == (3, "", "precious")
    assert err.startswith("internal error")


def test_names_cannot_steer_the_terminal(run, tmp_path):
    jobs = [{"id": "[bold]\x1b[2J", "p": 1, "d": 1}]
    (tmp_path / "odd.json").write_text(json.dumps({"problem": "single", "jobs": jobs}))
    assert r"[bold]\x1b[2J" in run("solve", "odd.json")[1]


def test_methods_lists_settings_with_their_source(run):
    listing = json.loads(run("methods", "--json")[1])
    for problem in listing.values():
        assert {"auto", "cpsat", "milp", "enumerate", "search"} <= {
            method["name"] for method in problem["methods"]
        }
    assert "particles=40" in run("methods", "cyclic")[1]


def test_help_and_version_import_nothing_heavy():
    shown = command("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "certify" in shown.stdout
    assert "typer" in shown.stderr
    assert "numpy" not in shown.stderr
    assert command("--version").stdout == f"schedcert {VERSION}\n"


def test_a_closed_pipe_is_no_error_and_the_result_is_saved(tmp_path):
    line = [sys.executable, "-m", "schedcert", "solve", "example:single", "--method", "edd", "-o", "r.json"]
    with subprocess.Popen(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0
    assert (tmp_path / "r.json").exists()
