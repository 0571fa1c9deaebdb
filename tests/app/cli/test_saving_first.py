"""Neither a failure to print nor a signal costs a result."""

import errno
import io
import json
import os
import signal
import sys
from pathlib import Path

import pytest

from schedcert.cli import main, signals

QUICK = ["--method", "swpt"]
PRINTING = {
    "solve": ["solve", "example:single", *QUICK],
    "bound": ["bound", "example:single", *QUICK],
    "certify": ["certify", "example:single", "--value", "1500", *QUICK],
    "audit": ["audit", "claims.csv", "--instances", ".", *QUICK],
    "pareto": ["pareto", "small.csv"],
    "export": ["export", "example:single"],
}
SAVING = {**PRINTING, "generate": ["generate", "shop"]}
TWO_FILES = ["-o", "one.json", "-o", "two.json"]


@pytest.fixture(autouse=True)
def inputs(here):
    (here / "claims.csv").write_text("instance,value\nexample:single,1500\n")
    (here / "small.csv").write_text("p,d\n1,2\n3,3\n")


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, _):
        raise OSError(self.number, os.strerror(self.number))


def both_are_whole():
    return json.loads(Path("one.json").read_text()) and json.loads(Path("two.json").read_text())


@pytest.mark.parametrize("command", PRINTING)
def test_a_full_standard_output_is_a_plain_error_after_the_saving(command, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert main.run([*PRINTING[command], *TWO_FILES]) == 2
    assert both_are_whole()
    assert "error: standard output: cannot be written (No space left" in capsys.readouterr().err


def test_a_reader_that_leaves_early_is_mentioned_and_changes_no_status(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.EPIPE))
    assert main.run([*PRINTING["solve"], *TWO_FILES]) == 0
    assert both_are_whole()
    assert "standard output was closed before everything was printed" in capsys.readouterr().err


def test_no_standard_output_at_all_is_a_plain_error(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert main.run([*PRINTING["solve"], *TWO_FILES]) == 2
    assert both_are_whole()
    assert "error: standard output: cannot be written (it is closed)" in capsys.readouterr().err


@pytest.mark.parametrize("stream", [None, Failing(errno.ENOSPC)])
def test_messages_that_cannot_be_shown_cost_nothing(stream, capsys, monkeypatch):
    Path("odd.csv").write_text("p,d,Status\n1,2,done\n3,3,open\n")
    monkeypatch.setattr(sys, "stderr", stream)
    assert main.run(["solve", "odd.csv", *QUICK, *TWO_FILES]) == 0
    assert both_are_whole()


def test_a_file_that_fails_costs_neither_the_other_nor_the_printing(capsys, monkeypatch):
    replace = Path.replace

    def full_for_one(scratch, target):
        if target.name == "one.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", full_for_one)
    assert main.run([*PRINTING["solve"], "--json", *TWO_FILES]) == 2
    printed = capsys.readouterr()
    assert printed.out == Path("two.json").read_text()
    assert "error: one.json: cannot be written (No space left" in printed.err


@pytest.fixture(params=[signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def signalled_while_writing(request, monkeypatch):
    """The command's handlers are in place, and the signal comes just before each file is finished."""
    monkeypatch.setattr(signals, "_state", signals._State())
    before = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    signals.interrupt_the_work()
    replace = Path.replace

    def signalled(scratch, target):
        if scratch.name.startswith(".schedcert"):
            signal.raise_signal(request.param)
        return replace(scratch, target)

    monkeypatch.setattr(Path, "replace", signalled)
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("command", SAVING)
def test_a_signal_lets_the_files_finish(command, signalled_while_writing, capfd):
    assert main.run([*SAVING[command], *TWO_FILES]) == 130
    assert both_are_whole()
    printed = capfd.readouterr()
    assert printed.err.count("Finishing the files first") == 1
    assert bool(printed.out) == (command in PRINTING)


def test_a_signal_lets_the_checker_be_saved(signalled_while_writing):
    assert main.run(["checker", "-o", "check.py"]) == 130
    assert "def main" in Path("check.py").read_text()
