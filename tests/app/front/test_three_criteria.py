"""The front of the three criteria."""

import csv
import json

import pytest
from hypothesis import given, settings

import schedcert
from helpers.calls import command
from helpers.single_cases import all_scores, example, instances, random_instance, tied_instance
from schedcert.problems.single import front


def undominated(triples):
    return sorted(
        a for a in triples if not any(b != a and all(map(lambda x, y: x <= y, b, a)) for b in triples)
    )


def values(instance, **options):
    front = schedcert.pareto(instance, **{"time_limit": 100, "workers": 1, **options})
    return front.complete, [point.values for point in front.points]


@settings(max_examples=15)
@given(instances(most=5))
def test_the_front_is_that_of_brute_force(instance):
    assert values(instance) == (True, undominated(all_scores(instance, "lex")))


@pytest.mark.parametrize("tries", [1, 200])
def test_the_pruned_recursion_loses_no_point(tries, monkeypatch):
    cases = [example(), *(make(8, seed) for seed in range(5) for make in (random_instance, tied_instance))]
    expected = [values(instance) for instance in cases]
    monkeypatch.setattr(front, "FEW_JOBS", 0)
    assert [values(instance, iterations=tries) for instance in cases] == expected


def test_a_front_that_is_not_proven_says_so_and_repeats():
    first, second = (values(random_instance(70, 1), iterations=40) for _ in range(2))
    assert first == second == (False, undominated(set(first[1])))
    assert len(first[1]) > 10


def test_the_example_has_26_points(tmp_path):
    done = command(
        "pareto", "example:single", "--json", "-o", tmp_path / "f.csv", "--plot", tmp_path / "f.svg"
    )
    front = json.loads(done.stdout)
    assert (done.returncode, front["complete"], len(front["points"])) == (0, True, 26)
    assert front["evidence"] == "checked"
    assert [term["value"] for term in front["points"][0]["terms"]] == [1249, 212, 44]
    assert len(front["points"][0]["schedule"]) == 10
    rows = list(csv.reader((tmp_path / "f.csv").read_text().splitlines()))
    assert ["1308", "130", "24", [6, 10, 1, 2, 8, 3, 4, 5, 7, 9]] in [
        [*r[:3], json.loads(r[3])] for r in rows[1:]
    ]
    assert "26 points, proven complete" in (tmp_path / "f.svg").read_text()
