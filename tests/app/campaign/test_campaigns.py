import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import schedcert
from schedcert import InputError
from schedcert.campaign import records
from schedcert.campaign.entries import read_entries, read_grid, read_methods
from schedcert.campaign.reference import Reference
from schedcert.campaign.tasks import TaskOutcome
from schedcert.cli.main import run
from schedcert.instances.errors import InternalError
from schedcert.output.file_names import file_names

SAMPLE = Path(__file__).parents[2] / "samples" / "campaign-1"
SAMPLE_OPTIONS = {"methods": "hpso,search", "seeds": 3, "iterations": 5, "output": "out"}
MANUAL = Path(__file__).parents[3] / "docs" / "campaigns.md"


def keys(rows):
    return sorted((row["instance"], row["method"], int(row["seed"])) for row in rows)


@pytest.fixture
def sample(here):
    """A folder of format 1 on a.json and b.json, cut off in the middle of a row."""
    return Path(shutil.copytree(SAMPLE, here / "out"))


def test_a_stored_campaign_is_resumed_and_reported_on(sample, tools):
    before = (sample / "runs.csv").read_text()
    bound = (sample / "bounds" / "a.json").read_bytes()
    assert not before.endswith("\n")
    campaign = schedcert.bench(["b.json", "a.json"], workers=1000, **SAMPLE_OPTIONS)
    planned = [(name, method, seed) for name in "ab" for method in ("hpso", "search") for seed in range(3)]
    assert (sample / "runs.csv").read_text().startswith(before[: before.rindex("\n")])
    assert keys(tools.rows(sample)) == planned
    assert keys(map(json.loads, (sample / "traces.jsonl").read_text().splitlines())) == planned
    assert (sample / "bounds" / "a.json").read_bytes() == bound
    assert all(schedcert.verify.check(sample / "bounds" / f"{name}.json", require="checked") for name in "ab")
    assert {(row["instance"], row["lower_bound"]) for row in campaign.runs} == {("a", 11), ("b", 21)}
    assert [row["runs"] for row in campaign.summary] == [6, 6]
    assert "is cut to" in campaign.warnings[0]
    assert "Wilcoxon" in campaign.report.read_text(encoding="utf-8")


def test_a_released_folder_takes_more_seeds_methods_and_instances(sample, here, tools):
    before = tools.rows(sample)[:-1]
    (here / "c.txt").write_text("2 2\n0 1 1 2\n0 3 1 4\n")
    options = SAMPLE_OPTIONS | {"methods": "Mine=own:listed[turn=1],hpso,search", "seeds": 4}
    campaign = schedcert.bench(["c.txt", "a.json", "b.json"], **options)
    assert tools.rows(sample)[: len(before)] == before
    methods = ("Mine", "hpso", "search")
    assert keys(campaign.runs) == [
        (name, each, seed) for name in "abc" for each in methods for seed in range(4)
    ]
    best = min(row["objective"] for row in campaign.runs if (row["instance"], row["method"]) == ("b", "Mine"))
    assert schedcert.certify("b.json", sample / "schedules" / "b@Mine.json", time_limit=0).objective == best
    assert "--routing permutation" in str(campaign)
    assert "first come, first served" in campaign.report.read_text(encoding="utf-8")
    figures = {path.name: path.read_bytes()[:5] for path in (sample / "figures").iterdir()}
    assert (len(figures), figures["convergence.pdf"], figures["convergence.svg"]) == (6, b"%PDF-", b"<?xml")
    with pytest.raises(InputError, match="the command of Mine has changed"):
        schedcert.bench(["c.txt", "a.json", "b.json"], **options | {"methods": "Mine=own:listed,hpso,search"})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seeds": 2}, "the seeds were 0 to 2 and are now 0 to 1"),
        ({"seed": 1}, "are now 1 to 3"),
        ({"time_limit": 2}, "--time-limit was not given and is now 2"),
        ({"bound_time": 1}, "--bound-time was 10 and is now 1"),
        ({"methods": "hpso,auto"}, "the methods no longer include search"),
        ({"machines": "2,1"}, "the content of a, b has changed"),
    ],
)
def test_other_settings_are_refused_and_named(sample, change, words):
    before = (sample / "runs.csv").read_bytes()
    with pytest.raises(InputError, match=words):
        schedcert.bench(["a.json", "b.json"], **(SAMPLE_OPTIONS | change))
    assert (sample / "runs.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("campaign.json", '"format_version": 1', '"format_version": 2', "needs a later release"),
        ("campaign.json", '"plan"', '"plot"', "not as a campaign wrote it"),
        ("runs.csv", "a,hpso,1,", "a,hpso,0,", "there twice"),
        ("runs.csv", "a,hpso,1,", "a,hpso,one,", "line 4"),
        ("bounds/a.json", '"instance"', '"thing"', "not a result"),
    ],
)
def test_a_damaged_folder_is_refused(sample, name, old, new, words):
    (sample / name).write_text((sample / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        schedcert.bench(["a.json", "b.json"], **SAMPLE_OPTIONS)


def test_someone_elses_files_are_not_overwritten(sample):
    (sample / "campaign.json").unlink()
    with pytest.raises(InputError, match=r"holds runs\.csv but no campaign\.json"):
        schedcert.bench(["a.json", "b.json"], **SAMPLE_OPTIONS)


def test_a_killed_campaign_goes_on_where_it_stopped(here, gate, tools, capfd):
    line = [
        "bench",
        "a.json",
        "b.json",
        "--methods",
        "own:gated",
        "--seeds",
        "4",
        "--workers",
        "1",
        "-o",
        "out",
    ]
    line += ["--time-limit", "600"]
    for how, status in ((signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)):
        process = tools.start("schedcert", *line, stderr=subprocess.PIPE, text=True)
        (waiting,) = tools.wait(lambda: list(gate.iterdir()))
        if how == signal.SIGKILL:
            assert run(line) == 2
            assert "another campaign is running" in capfd.readouterr().err
        process.send_signal(how)
        assert "left" in process.communicate()[1]
        assert process.returncode == status
        tools.wait(lambda pid=waiting.name: tools.is_gone(pid))
        waiting.unlink()
    first = tools.rows(here / "out")
    assert keys(first) == [("a", "own:gated", 0), ("a", "own:gated", 1)]
    gate.rmdir()
    (here / "own.py").write_text((here / "own.py").read_text() + "# A second thought.\n")
    assert run(line) == 0
    assert "own.py has changed" in capfd.readouterr().err
    rows = tools.rows(here / "out")
    assert rows[:2] == first
    assert keys(rows) == [(name, "own:gated", seed) for name in "ab" for seed in range(4)]
    assert all(row["objective"] for row in rows)


def test_a_better_schedule_than_the_boundings_is_kept_and_a_run_repeats(here):
    shop = schedcert.read("example:shop")
    campaign = schedcert.bench(
        shop, "search,enumerate", seeds=1, seed=4, iterations=30, bound_time=0, output="out"
    )
    runs = {row["method"]: row for row in campaign.runs}
    again = schedcert.solve(shop, method="search", seed=4, iterations=30, workers=1)
    assert runs["search"]["objective"] == again.objective
    assert runs["enumerate"]["status"] == "refused"
    kept = list((here / "out" / "schedules").iterdir())
    assert sorted(path.stem.partition("@")[2] for path in kept) == ["", "search"]
    assert [schedcert.certify(shop, path, time_limit=0).objective for path in kept] == [again.objective] * 2


def test_an_instance_with_no_schedule_has_rows_and_a_report(here):
    windows = {name: [[0], [0]] for name in ("earliest", "latest", "window_start", "window_end")}
    instance = {"problem": "cyclic", "p": [2], "predecessors": [[1]], **windows}
    campaign = schedcert.bench({"stuck": instance}, "pso,ga", seeds=1, output="out")
    assert [(row["status"], row["objective"]) for row in campaign.runs] == [("infeasible", None)] * 2


def test_the_manuals_examples_run(here, capfd):
    manual = MANUAL.read_text(encoding="utf-8")
    for code, name in re.findall(r"```python\n(# (\S+)\n.*?)```", manual, re.DOTALL):
        (here / name).write_text(code)
    lines = re.findall(r"^schedcert (bench example:single .*)", manual, re.MULTILINE)
    assert len(lines) == 2
    for line, runs in zip(lines, (9, 2), strict=True):
        arguments = shlex.split(line)
        arguments = [each.replace("=python ", f'="{sys.executable}" ') for each in arguments]
        assert run(arguments) == 0
        rows = list(records.read_rows(here / arguments[-1] / "runs.csv"))
        assert len(rows) == runs
        assert all(row["objective"] >= row["lower_bound"] == 1462 for row in rows)
    assert "mine:noisy_ratio[noise=0.5]" in capfd.readouterr().out
    script = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True, check=True)
    assert "in_file_order" in script.stdout
    assert int(script.stdout.split()[-1]) >= 1462
    assert not script.stderr


def labels(methods, *grid):
    return list(read_methods(methods, {}, read_grid(grid), {"cyclic"}, None))


def test_settings_and_grids_make_methods():
    assert labels("My PSO=pso[w=0.5],GA=ga", "c1=1,2") == ["My PSO[c1=1.0]", "My PSO[c1=2.0]", "GA"]
    assert labels("pso[w=0.5,particles=8],pso[w=0.9]") == ["pso[w=0.5,particles=8]", "pso[w=0.9]"]
    assert labels(["pso,ga", "hpsom[w=0.1]"], "w=0.5,0.9", "c1=1,2") == [
        *(f"pso[w={w},c1={c1}]" for w in (0.5, 0.9) for c1 in (1.0, 2.0)),
        "ga",
        "hpsom[w=0.1,c1=1.0]",
        "hpsom[w=0.1,c1=2.0]",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("a.json", "name the methods"),
        ("a.json --methods hpso,hpso", "given twice"),
        ("a.json a.json --methods hpso", "given twice"),
        ("a.json --methods hspo", "did you mean 'hpso'"),
        ("a.json example:single --methods hpso", "unknown single method"),
        ("a.json --methods search --grid w=1,2", "none of the methods has a setting 'w'"),
        ("a.json --methods search --grid w", "NAME=A,B"),
        ("a.json --methods search --seeds 0", "at least 1"),
        ("a.json --methods search --seeds 99999999999", "the limit is"),
        ("a.json --methods search --time-limit inf", "finite"),
        ("a.json --methods search --target -1", "percentage"),
        ("a.json --methods search --objective total", "unknown shop objective"),
        ("a.json --methods nowhere:f", "No module named 'nowhere'"),
        ("a.json --program p=./absent", "was not found"),
        ("a.json --program ./absent", "NAME='COMMAND"),
        ("c.json --methods search", "no such file"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_written(here, capfd, arguments, words):
    assert run(["bench", *arguments.split(), "-o", "out"]) == 2
    assert words in capfd.readouterr().err
    assert not (here / "out").exists()


def test_instances_get_distinct_names_and_files(here):
    (here / "more").mkdir()
    shutil.copy(here / "b.json", here / "more" / "a.json")
    (here / "more" / "notes.txt").write_text("nothing to read")
    warnings = []
    assert list(read_entries(["a.json", "b.json", "more"], None, {}, warnings.append)) == [
        "a.json",
        "b",
        "more/a.json",
    ]
    assert "notes.txt" in warnings[0]
    files = file_names(["wt40#3", "../x", "/x", "A", "a", "con", "工場", "工房"])
    assert files["wt40#3"] == "wt40#3.json"
    assert len({name.casefold() for name in files.values()}) == len(files)
    assert all(
        re.fullmatch(r"[\w#~]+\.json", name, re.ASCII) and name != "con.json" for name in files.values()
    )


def reference(*bound):
    return Reference("", "total", Fraction(0), tuple(map(Fraction, bound)), None, "checked", "a test")


def test_a_row_is_one_exact_line(tmp_path):
    outcome = TaskOutcome(0.5, (Fraction(4, 3),), message="two\nlines")
    line = records.row_line(("=1+1", 'a,"b"', 3), outcome, reference("2/3"))
    assert line.startswith("'=1+1,") and line.count("\n") == 1
    (tmp_path / "runs.csv").write_text(records.HEADER + line)
    (row,) = records.read_rows(tmp_path / "runs.csv")
    assert records.key_of(row) == ("=1+1", 'a,"b"', 3)
    assert (row["objective"], row["gap"], row["deviation"]) == (Fraction(4, 3), 0.5, 1)
    assert 0.66 < row["lower_bound"] <= Fraction(2, 3)


def test_optimal_needs_every_term_and_a_bound_above_a_run_is_loud():
    def line(*score):
        return records.row_line(("a", "m", 0), TaskOutcome(0, tuple(map(Fraction, score))), reference(5, 2))

    assert ",optimal," in line(5, 2)
    assert ",feasible," in line(5, 3)
    with pytest.raises(InternalError, match="above a verified schedule"):
        line(4, 9)
