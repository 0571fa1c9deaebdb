"""The command among signals, pipes, inherited settings and programs that fail."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pulp
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib import font_manager

import schedcert
from helpers.calls import solve_here
from schedcert.cli import main, terminal
from schedcert.engine.run import SolverDied

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")
QUICK = ["--method", "swpt"]


@pytest.mark.parametrize(
    ("line", "files"),
    [
        (["solve", "example:single", *QUICK], ["r.json", "r.csv"]),
        (["certify", "example:single", "--value", "1500", *QUICK], ["r.json", "r.xlsx"]),
        (["audit", "claims.csv", "--instances", ".", *QUICK], ["r.json", "r.tex"]),
        (["pareto", "small.csv"], ["r.json", "r.csv"]),
        (["generate", "shop"], ["r.json", "r.csv"]),
        (["export", "example:single"], ["r.json", "r.lp"]),
    ],
)
def test_each_output_that_is_named_is_written(here, line, files):
    (here / "claims.csv").write_text("instance,value\nexample:single,1500\n")
    (here / "small.csv").write_text("p,d\n1,2\n3,3\n")
    assert main.run([*line, *(word for name in files for word in ("-o", name))]) == 0
    assert all((here / name).stat().st_size for name in files)


def test_a_missing_argument_and_a_second_folder_are_bad_usage(here):
    assert main.run(["solve"]) == main.run(["export", "a.json"]) == 2
    assert main.run(["bench", "a.json", "--methods", "neh", "-o", "one", "-o", "two"]) == 2


@posix
def test_sigterm_saves_the_best_result(here, gate, tools):
    (here / "order.txt").write_text("1 2 3 4")
    line = ["solve", "a.json", "--method", "own:gated", "--seed", 2, "--start", "order.txt"]
    process = tools.start("schedcert", *line, "--time-limit", 600, "-o", "r.json")
    tools.wait(lambda: list(gate.iterdir()))
    process.terminate()
    assert process.wait() == 130
    assert json.loads((here / "r.json").read_text())["interrupted"]
    assert schedcert.verify.check(here / "r.json")


@posix
@pytest.mark.parametrize("library", ["typer", "numpy"])
def test_ctrl_c_while_loading_prints_nothing(library):
    script = (
        "import os, sys\n"
        f"sys.addaudithook(lambda event, about: event == 'import' and about[0] == {library!r}"
        f" and os.kill(os.getpid(), {signal.SIGINT.value}))\n"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from schedcert.cli.main import main; main()"
    )
    ended = subprocess.run([sys.executable, "-c", script, "solve", "example:shop"], capture_output=True)
    assert (ended.returncode, ended.stderr.strip()) == (130, b"")


def test_a_pipe_that_closes_as_on_windows_is_no_error(tmp_path, monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb")) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        terminal.say(["lost"])
        assert os.path.samestat(os.fstat(pipe.fileno()), Path(os.devnull).stat())


def test_a_notebooks_backend_does_not_stop_a_plot(tmp_path):
    line = [sys.executable, "-m", "schedcert", "solve", "example:single", *QUICK, "--plot", "a.png"]
    environment = os.environ | {"MPLBACKEND": "no such backend"}
    subprocess.run([*line, "--plot", "a.svg"], cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "a.svg"]


def test_a_font_with_postscript_outlines_is_not_embedded_as_truetype(tmp_path, monkeypatch):
    pen, font, letter = T2CharStringPen(600, None), FontBuilder(1000, isTTF=False), "\u0870"
    pen.moveTo((0, 0)), pen.lineTo((500, 0)), pen.lineTo((250, 700)), pen.closePath()
    font.setupGlyphOrder([".notdef", "peak"])
    font.setupCharacterMap({ord(letter): "peak"})
    font.setupCFF("Peak", {}, dict.fromkeys((".notdef", "peak"), pen.getCharString()), {})
    font.setupHorizontalMetrics(dict.fromkeys((".notdef", "peak"), (600, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "A Peak Sans", "styleName": "Regular"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "peak.otf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    font_manager.fontManager.addfont(tmp_path / "peak.otf")
    for name, is_type_3 in ((letter, True), ("plain", False)):
        solve_here(schedcert.ShopInstance([[3]], jobs=[name]), "neh").plot(tmp_path / "chart.pdf")
        content = (tmp_path / "chart.pdf").read_bytes()
        assert (b"/Type3" in content, b"/FontFile2" in content) == (is_type_3, not is_type_3)


@posix
def test_cbc_gets_a_node_limit_that_it_can_hold_and_may_fail_to_start(tmp_path, monkeypatch):
    stand_in, shop = tmp_path / "cbc", schedcert.ShopInstance([[5], [5], [6]], [2])
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(stand_in))
    for script, cause in (
        (f'#!/bin/sh\necho "$@" > "{tmp_path}/line"\nexit 1\n', "failed"),
        ("\0", "be run"),
    ):
        stand_in.write_text(script)
        stand_in.chmod(0o700)
        with pytest.raises(SolverDied, match=cause):
            solve_here(shop, "milp[solver=cbc]", iterations=2**31 + 5)
    assert f"maxNodes {2**31 - 1}" in (tmp_path / "line").read_text()
