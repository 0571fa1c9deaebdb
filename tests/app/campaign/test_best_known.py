"""The best known values of a campaign. On a.json and b.json the optima are 11 and 21."""

import csv
from fractions import Fraction

import pytest

import schedcert
from schedcert import InputError
from schedcert.campaign.best_known import supplied_values
from schedcert.campaign.entries import read_entries
from schedcert.campaign.stated_names import stated_names
from schedcert.cli.main import run

BENCH = {"methods": "own:listed", "seeds": 2, "bound_time": 0, "workers": 1, "output": "out"}


def supplied(given, names, objective="makespan"):
    warnings = []
    return supplied_values(given, dict.fromkeys(names, objective), warnings.append), warnings


@pytest.mark.parametrize(
    ("in_table", "in_campaign", "is_guess"),
    [
        ("FT06", "ft06", False),
        ("ft06.txt", "ft06", False),
        ("set-a/001", "data/set-a/001.txt", False),
        ("QX1", "Qx01", True),
        ("tai20_5_2", "ta002", True),
    ],
)
def test_names_are_matched_as_in_an_audit(in_table, in_campaign, is_guess):
    values, warnings = supplied({in_table: 7}, [in_campaign])
    assert (values, bool(warnings)) == ({in_campaign: 7}, is_guess)


@pytest.mark.parametrize(("in_table", "in_campaign"), [("ta01", "ta001"), ("001", "set-a/001.txt")])
def test_another_instances_value_is_not_taken(in_table, in_campaign):
    values, (warning,) = supplied({in_table: 7}, [in_campaign])
    assert not values and f"has no value for {in_campaign}" in warning


def captioned(*names):
    return "".join(f"instance {name}\n2 2\n0 {time} 1 2\n1 4 0 1\n" for time, name in enumerate(names, 3))


@pytest.mark.parametrize(
    ("files", "reading", "expected", "words"),
    [
        ({"a": ["car1"]}, {}, {"a": 7}, "took car1 for a"),
        ({"a": ["car1", "car2"]}, {}, {"car1": 7, "car2": 8}, ""),
        ({"a": ["car1", "car2"]}, {"index": 2}, {"a": 8}, "took Car2 for a"),
        ({"a": ["car1"], "b": ["CAR1"]}, {}, {}, "has no value for a"),
    ],
)
def test_a_name_inside_the_file_is_matched(tmp_path, files, reading, expected, words):
    for stem, names in files.items():
        (tmp_path / f"{stem}.txt").write_text(captioned(*names))
    warnings = []
    entries = read_entries(tmp_path, None, reading, warnings.append)
    objectives = dict.fromkeys(entries, "makespan")
    stated = stated_names(entries, reading)
    assert supplied_values({"car1": 7, "Car2": 8}, objectives, warnings.append, stated) == expected
    assert words in " ".join(warnings)


def test_the_files_name_goes_before_the_one_inside():
    assert supplied_values({"car1": 7, "set": 9}, {"set": "makespan"}, print, {"set": "car1"}) == {"set": 9}


def test_the_column_is_that_of_the_objective(tmp_path):
    path = tmp_path / "known.csv"
    path.write_text(
        "instance,file,index,lower,upper,solvers_upper,flow_time_upper\n"
        "x,set,1,5,6,7,60\ny,set,2,infeasible,infeasible,,\nz,set,3,1,2,3,4\nz,set,4,1,3,3,4\n"
    )
    values, warnings = supplied(path, ["x", "set#1", "y", "z"])
    assert values == {"x": 6, "set#1": 6}
    assert ["no value for y" in warnings[0], "several values for z" in warnings[1]] == [True, True]
    assert supplied(path, ["x", "z"], "weighted-completion") == ({"x": 60, "z": 4}, [])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("t.csv", "instance,lower\na,5\n", "none of the columns"),
        ("t.csv", "instance,upper,UB\na,5,6\n", "could both be"),
        ("tardiness.csv", "instance,upper\na,5\n", "its name says weighted-tardiness"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(tmp_path, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        supplied(tmp_path / name, ["a"])


def mean_deviation(campaign, known):
    shares = [Fraction(row["objective"], known[row["instance"]]) - 1 for row in campaign.runs]
    return pytest.approx(float(sum(shares) / len(shares)))


def test_the_arpd_is_from_the_supplied_values_or_else_the_best_found(here, capfd, monkeypatch):
    files = ["a.json", "b.json"]
    optimal = [schedcert.solve(file, iterations=5, workers=1) for file in files]
    found = schedcert.bench(files, bound=optimal, **BENCH)
    (row,) = found.summary
    assert (row["arpd"], row["arpd_reference"]) == (mean_deviation(found, {"a": 11, "b": 21}), "best found")
    assert row["arpd"] > 0

    mixed = schedcert.bench(files, best_known={"a": 12, "b": 20}, **BENCH)
    (row,) = mixed.summary
    assert row["arpd"] == mean_deviation(mixed, {"a": 12, "b": 21})
    assert row["arpd_reference"] == "best known or found"
    assert "impossible on b (20 is below the bound 21)" in mixed.warnings[0]
    assert "beats the best known value on a (11 against 12)" in mixed.warnings[1]

    (here / "known.csv").write_text("instance,upper\na,11\nb,22\n")
    monkeypatch.setenv("COLUMNS", "80")
    line = "bench a.json b.json --methods own:listed --seeds 2 --bound-time 0 -o out --best-known known.csv"
    assert run(line.split()) == 0
    shown = capfd.readouterr().out
    assert "known)" in shown and max(map(len, shown.splitlines())) <= 80
    with (here / "out" / "tables" / "methods.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert (float(row["arpd"]), row["arpd_reference"]) == (
        mean_deviation(mixed, {"a": 11, "b": 22}),
        "best known",
    )
    assert "ARPD (best known)" in (here / "out" / "tables" / "methods.tex").read_text()
    for name in ("tables/paper.tex", "report.html"):
        assert "from the best known value, as supplied" in (here / "out" / name).read_text(encoding="utf-8")
