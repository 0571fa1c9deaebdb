"""Saved fronts, whole and damaged, in both checkers."""

import random
import re
from decimal import Decimal
from pathlib import Path

import pytest

from helpers.front_cases import outcomes
from schedcert import JobShopInstance, SingleInstance
from schedcert.cli import main
from schedcert.numeric import jsontext
from schedcert.output.one_file import needs_of, plain_checker
from schedcert.verify import check
from soak.damage import altered
from soak.two_checkers import as_saved

SAMPLES = Path(__file__).parents[2] / "samples" / "front-1"
EVIDENCE = {
    "single-without-bounds": "solver",
    "single-job-sets": "checked",
    "jobshop-values": "checked",
    "jobshop-schedules": "checked",
    "jobshop-infeasible": "checked",
}


def sample(name):
    return jsontext.loads((SAMPLES / f"{name}.json").read_text())


@pytest.mark.parametrize(("name", "evidence"), EVIDENCE.items())
def test_every_sample_holds(name, evidence):
    path = SAMPLES / f"{name}.json"
    assert outcomes(sample(name)) == (evidence, evidence)
    assert main.run(["verify", str(path)]) == 0
    assert check(path, require="checked").ok == (evidence == "checked")


def test_the_worked_example_of_the_manual_holds_and_needs_each_bound():
    page = (Path(__file__).parents[3] / "docs" / "certificates-fronts.md").read_text(encoding="utf-8")
    front = jsontext.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert outcomes(front) == ("checked", "checked")
    for missing in front["bounds"]:
        others = [bound for bound in front["bounds"] if bound is not missing]
        assert outcomes(front | {"bounds": others, "given": [], "hypervolume": None}) == ("failed", "failed")


def test_a_checker_written_for_some_fronts_checks_them():
    paths = sorted(SAMPLES.glob("*.json"))
    exec(compile(plain_checker(needs_of(paths)), "check.py", "exec"), defined := {"__name__": "check"})
    assert defined["main"](list(map(str, paths))) == 0


def put(*path_and_value):
    *path, key, value = path_and_value

    def damage(data):
        for step in path:
            data = data[step]
        data[key] = value(data[key]) if callable(value) else value

    return damage


def without_shares(damage):
    """So that the damage is not found only by its effect on the hypervolume or on a verdict."""

    def both(data):
        data.pop("hypervolume")
        data.pop("given")
        damage(data)

    return both


def unproven(data):
    """Nothing is left that rests on the bounds, but for the verdicts."""
    data.update(bounds=[], complete=False, evidence=None, hypervolume=None)


def only_verdict(at):
    def damage(data):
        unproven(data)
        data["given"] = [data["given"][at]]

    return damage


def only_points(change):
    def damage(data):
        unproven(data)
        data.update(given=[], points=change(data["points"]))

    return damage


def later(point):
    rows = [row | {"start": row["start"] + 1, "end": row["end"] + 1} for row in point["schedule"]]
    first, *others = point["terms"]
    return {"terms": [first | {"value": first["value"] + 1}, *others], "schedule": rows}


DAMAGE = {
    "jobshop-values": {
        "a term": put("points", 0, "terms", 1, "value", 11),
        "a term's name": put("points", 0, "terms", 1, "name", "total-setup"),
        "a start": put("points", 0, "schedule", 1, "start", lambda start: start + 1),
        "a row gone": put("points", 0, "schedule", lambda rows: rows[1:]),
        "a point gone": without_shares(put("points", lambda points: points[1:])),
        "a point twice": only_points(lambda points: [*points, points[0]]),
        "a beaten point": only_points(lambda points: [*points, later(points[0])]),
        "a bound gone": without_shares(put("bounds", lambda bounds: bounds[1:])),
        "a bound off the grid": put("bounds", 0, "at_most", 0, lambda most: most + Decimal("0.5")),
        "a bound too short": put("bounds", 0, "at_most", lambda limits: limits[:2]),
        "a bound on nothing": put("bounds", 0, "objective", "late-jobs"),
        "no certificate": put("bounds", 0, "certificate", {"kind": "zero"}),
        "certificates turned round": without_shares(
            put(
                "bounds",
                lambda bounds: [
                    bound | {"certificate": other["certificate"]}
                    for bound, other in zip(bounds, bounds[::-1], strict=True)
                ],
            )
        ),
        "a quicker machine": put("instance", "routes", 1, 0, "A", 1),
        "objectives turned round": put("objectives", lambda names: names[::-1]),
        "no objectives": lambda data: data.pop("objectives"),
        "evidence without completeness": put("complete", False),
        "completeness without evidence": put("evidence", None),
        "complete in words": put("complete", "yes"),
        "a solver's word on a shop": without_shares(lambda data: data.update(bounds=[], evidence="solver")),
        "optimal with no bounds": only_verdict(0),
        "impossible with no bounds": only_verdict(2),
        "a verdict": put("given", 1, "verdict", "optimal"),
        "a needless open": put("given", 0, "verdict", "open"),
        "a bare value called invalid": put("given", 2, "verdict", "invalid"),
        "the wrong better point": put("given", 1, "dominated_by", lambda number: number + 1),
        "a better point for an efficient one": put("given", 0, "dominated_by", 1),
        "our share": put("hypervolume", "share", Decimal("0.99")),
        "their share": put("hypervolume", "given_share", 1),
        "the reference": put("hypervolume", "reference", 0, 50),
        "a reference that leaves no room": put("hypervolume", "reference", 0, 0),
        "no reference": put("hypervolume", "reference", 0, None),
    },
    "jobshop-schedules": {
        "a given term": put("given", 0, "terms", 0, "value", 99),
        "a valid one called invalid": lambda data: data["given"][2].update(
            schedule=data["given"][0]["schedule"]
        ),
        "an invalid one called valid": lambda data: data["given"][0].update(
            schedule=data["given"][2]["schedule"]
        ),
        "no violations": put("given", 2, "violations", []),
        "a term of an invalid one": put("given", 2, "terms", 0, "value", 99),
        "an unreadable one with no cause": put("given", 2, {"verdict": "invalid", "violations": []}),
    },
    "jobshop-infeasible": {
        "a later deadline": put("instance", "constraints", 0, "latest_end", 50),
        "no proof": put("bounds", []),
        "a proof under a limit": put("bounds", 0, "at_most", 0, 100),
    },
    "single-job-sets": {
        "a point gone, and its corners raised": without_shares(
            lambda data: data.update(
                points=data["points"][:1],
                bounds=[{"at_most": [None, 0, 0], "certificate": {"kind": "job-sets"}}],
                complete=False,
                evidence=None,
            )
        ),
        "another kind": put("bounds", 1, "certificate", {"kind": "zero"}),
        "a release date": put("instance", "jobs", 0, "r", 1),
    },
    "single-without-bounds": {
        "called checked": put("evidence", "checked"),
        "a term": put("points", 3, "terms", 2, "value", 0),
    },
}


@pytest.mark.parametrize(("name", "damage"), [(name, damage) for name in DAMAGE for damage in DAMAGE[name]])
def test_damage_fails(name, damage):
    data = sample(name)
    DAMAGE[name][damage](data)
    assert outcomes(data) == ("failed", "failed")


@pytest.mark.parametrize("name", ["jobshop-values", "single-job-sets"])
def test_no_bound_of_a_complete_front_can_be_raised(name):
    """The points are left out, so that only the certificate can show it."""
    whole = sample(name)
    for bound in whole["bounds"]:
        for axis, most in enumerate(bound["at_most"]):
            if most is not None:
                limits = [
                    each + (at == axis) if each is not None else None
                    for at, each in enumerate(bound["at_most"])
                ]
                data = whole | {
                    "points": [],
                    "given": [],
                    "hypervolume": None,
                    "complete": False,
                    "evidence": None,
                }
                assert outcomes(data | {"bounds": [bound]}) == ("checked", "checked")
                assert outcomes(data | {"bounds": [bound | {"at_most": limits}]}) == ("failed", "failed")


def front_of_one_job(**claims):
    """Its only efficient vector is (6, 3), and the units are 2 and 1."""
    return {
        "format_version": 1,
        "instance": as_saved(JobShopInstance([[{"A": 2}, {"B": 4}]], weights=[0.5]).to_json()),
        "objectives": ["makespan", "weighted-completion"],
        "points": [],
        "complete": False,
        **claims,
    }


@pytest.mark.parametrize(
    ("makespan", "outcome"), [(4, "checked"), (5, "failed"), (6, "failed"), (-2, "failed")]
)
def test_a_bound_on_one_objective_counts_in_its_unit(makespan, outcome):
    certificate = {"kind": "time-windows", "visits": [0, 1]}
    bound = {"at_most": [makespan, None], "objective": "makespan", "certificate": certificate}
    assert outcomes(front_of_one_job(bounds=[bound])) == (outcome, outcome)


@pytest.mark.parametrize(("due", "outcome"), [(1, "checked"), (2, "failed")])
def test_a_bound_on_the_tardiness_holds_for_orders_that_are_not_smiths(due, outcome):
    instance = as_saved(SingleInstance([1, 2], [9, due], [1, 1]).to_json())
    certificate = {"kind": "terms", "order": [0, 1], "tardy": [1], "early": []}
    bound = {"at_most": [None, 0, None], "objective": "max weighted tardiness", "certificate": certificate}
    front = {"format_version": 1, "instance": instance, "points": [], "bounds": [bound], "complete": False}
    assert outcomes(front) == (outcome, outcome)


def test_every_point_is_in_whole_units():
    """Otherwise the corners, which are a unit below the points, would leave room unseen."""

    def point(start):
        rows = [{"job": 1, "operation": 1, "start": 0}, {"job": 1, "operation": 2, "start": start}]
        values = {"makespan": start + 4, "weighted-completion": Decimal(start + 4) / 2}
        return {"schedule": rows, "terms": [{"name": name, "value": each} for name, each in values.items()]}

    assert outcomes(front_of_one_job(points=[point(2)])) == ("checked", "checked")
    assert outcomes(front_of_one_job(points=[point(3)])) == ("failed", "failed")
    (failure,) = check(front_of_one_job(points=[point(2), point(3)])).failures
    assert "point 2 are not in whole units" in failure


@pytest.mark.parametrize("name", ["jobshop-values", "jobshop-schedules", "single-job-sets"])
def test_the_checkers_agree_on_altered_copies(name, count=40):
    """Each has limits of its own on what it reads, so the instance and the certificates stay."""
    data = sample(name)
    draw = random.Random(0)
    words = [
        "optimal",
        "suboptimal",
        "impossible",
        "open",
        "invalid",
        "checked",
        "solver",
        *data["objectives"],
    ]
    claims = {
        key: data[key] for key in ("objectives", "complete", "evidence", "hypervolume", "given", "points")
    }
    rest = {key: value for key, value in data.items() if key not in claims}
    for _ in range(count):
        copy = altered(claims, draw, words, ("dominated_by", "given_share"))
        ours, plain = outcomes(copy | rest)
        assert ours == plain, {key: value for key, value in copy.items() if value != claims.get(key)}
