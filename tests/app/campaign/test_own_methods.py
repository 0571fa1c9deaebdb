import json
import sys
import threading

import pytest

import schedcert
from schedcert import InputError
from schedcert.cli.main import run
from schedcert.solving.own.program import OwnProgram

PROGRAM = """
import subprocess, sys, time
mode, instance, output, *rest = sys.argv[1:]
if mode == "fails":
    sys.exit("out of luck")
if mode == "hangs":
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    open("child.pid", "w").write(str(child.pid))
    time.sleep(300)
if mode == "works":
    assert rest == ["0", "1", "$HOME;", ">x"] and open(instance).read().split()[:2] == ["4", "2"]
if mode != "silent":
    open(output, "w").write("1 4 2 3" if mode == "works" else "what,ever\\nno,jobs\\n")
"""


def test_each_failure_is_a_row_and_the_campaign_goes_on(here, tools):
    (here / "program.py").write_text(PROGRAM)
    command = [
        sys.executable,
        "-S",
        "program.py",
        "{mode}",
        "{instance:hfs}",
        "{output}",
        "{seed}",
        "{time_limit}",
    ]
    expected = {
        "own:raises": ("crashed", "raised KeyError: 'no\\nluck' (own.py, line"),
        "own:dies": ("crashed", "exit status 7"),
        "own:hangs": ("timeout", "time limit"),
        "own:overlaps": ("invalid", "infeasible schedule"),
        "own:cheats": ("invalid", "infeasible schedule"),
        "own:forgets": ("invalid", "returned None"),
        "own:listed": ("feasible", ""),
        "p[mode=fails]": ("crashed", "out of luck"),
        "p[mode=hangs]": ("timeout", "time limit"),
        "p[mode=works]": ("optimal", ""),
        "p[mode=silent]": ("invalid", "wrote nothing"),
        "p[mode=garbles]": ("invalid", "no schedule that can be read"),
    }
    programs = {"p": [*command, "$HOME;", ">x"]}
    campaign = schedcert.bench(
        "a.json", list(expected), programs=programs, seeds=1, time_limit=1, output="out"
    )
    rows = {row["method"]: row for row in tools.rows(here / "out")}
    assert rows.keys() == expected.keys()
    for method, (status, words) in expected.items():
        assert rows[method]["status"] == status, rows[method]
        assert words in rows[method]["message"]
        assert (rows[method]["objective"] == "") == (rows[method]["gap"] == "") == bool(words)
    assert [rows[method]["objective"] for method in ("own:listed", "p[mode=works]")] == ["12", "11"]
    assert len(campaign.warnings) == 10
    assert not (here / "x").exists()
    if sys.platform != "win32" and (here / "child.pid").exists():
        tools.wait(lambda: tools.is_gone((here / "child.pid").read_text()))


def test_solve_takes_a_closure_with_settings(here):
    order = [1, 4, 2, 3]
    result = schedcert.solve(
        "a.json", method=lambda _, *, seed, time_limit, step: order[::step], params={"step": 1}
    )
    assert (result.status, result.objective, result.method) == ("optimal", 11, "lambda[step=1]")
    assert schedcert.verify.check(result).ok


def test_solve_takes_a_program_that_prints_its_schedule(here, capfd):
    program = f'mine="{sys.executable}" -c "print(1, 2, 3, {{last}})"'
    assert (
        run(["solve", "a.json", "--program", program, "--param", "last=4", "--json", "--iterations", "1"])
        == 0
    )
    result = json.loads(capfd.readouterr().out)
    assert (result["method"], result["objective"], result["lower_bound"]) == ("mine[last=4]", 12, 11)


@pytest.mark.parametrize(
    ("method", "status", "words"),
    [
        ("own:raises", 2, "the method own:raises raised KeyError"),
        ("own:dies", 2, "the method own:dies died (exit status 7)"),
        ("own:overlaps", 1, "the method own:overlaps gave an infeasible schedule: "),
        ("own:absent", 2, "has no attribute 'absent'"),
        ("own:listed[tern=1]", 2, "unexpected keyword argument 'tern'"),
    ],
)
def test_solve_says_what_went_wrong(here, capfd, method, status, words):
    assert run(["solve", "a.json", "--method", method, "--iterations", "1"]) == status
    out, err = capfd.readouterr()
    assert words in err
    assert not out
    assert "internal" not in err and "Traceback" not in err


def test_solve_stops_a_method_that_hangs(here):
    with pytest.raises(InputError, match="own:hangs gave no schedule within the time limit"):
        schedcert.solve("a.json", method="own:hangs", time_limit=0.3)


def test_a_failure_does_not_lose_the_schedule_to_start_from(here):
    result = schedcert.solve("a.json", method="own:dies", start=[1, 2, 3, 4], time_limit=60)
    assert result.objective == 12
    assert "own:dies died" in result.warnings[0]


def test_a_callable_that_cannot_be_sent_is_refused(here):
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a process of its own"):
        schedcert.solve("a.json", method=lambda *_, **__: lock)


@pytest.mark.parametrize(
    ("name", "command", "words"),
    [
        ("p", "", "empty"),
        ("p", "run 'open", "cannot be split"),
        ("p", "run {instnace}", "did you mean 'instance'"),
        ("p", "run {instance:hsf}", "unknown format"),
        ("p,q", "run", "a name cannot hold"),
    ],
)
def test_bad_commands_are_refused(name, command, words):
    with pytest.raises(InputError, match=words):
        OwnProgram.of(name, command)
