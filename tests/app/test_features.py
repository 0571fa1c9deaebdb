"""No part may drop a feature unseen. Each is given a made-up one, and must refuse it by name."""

import pkgutil
import subprocess
import sys
from dataclasses import MISSING, fields, replace
from importlib import import_module
from pathlib import Path

import pytest

import schedcert
from helpers.declarations import FEATURES, TABLES, manual_tables
from schedcert import InputError, JobShopInstance, ShopInstance, SingleInstance
from schedcert.cli.main import run as run_command
from schedcert.formats.reading_options import FORMATS
from schedcert.formats.writing import write_instance
from schedcert.instances import features
from schedcert.instances.base import Instance
from schedcert.instances.features import CLASSIC_FEATURES, BoundSupport, Declaration, Feature, Support
from schedcert.instances.problems import PROBLEMS
from schedcert.instances.workshop import Workshop
from schedcert.numeric.late_imports import LateReference, loaded
from schedcert.output.exports import MODEL_FORMS, export
from schedcert.solving.methods import Method, Problem, Tool, all_methods, problem_for, tables_of
from schedcert.verify.checkers import checkers_of, derive_bound, explain_infeasibility
from schedcert.verify.declared import CertificateChecker
from schedcert.verify.fields import CertificateError

# A restriction, which is the kind that a bound would be tempted to drop.
MADE_UP = Feature("blue moons", is_restriction=True)
TIMES = [[3, 2], [1, 4]]
ROUTES = [[{"A": 3}, {"B": 2}], [{"B": 1}, {"A": 4}]]

# One for each table of methods, and one more for each problem that shares a table.
INSTANCES = {
    "plain shop": ShopInstance(TIMES),
    "any shop": ShopInstance(TIMES, release=[0, 1]),
    "one job order": ShopInstance(TIMES, routing="permutation"),
    "never idle": SingleInstance([2, 3], [2, 4]),
    "cyclic": schedcert.read("example:cyclic"),
    "constraints": ShopInstance(TIMES, constraints=[{"type": "window", "job": 1, "earliest_start": 1}]),
    "project": schedcert.ProjectInstance([{"time": 2, "successors": [2]}, {"time": 1}]),
    "no-wait": ShopInstance(TIMES, routing="permutation", constraints=[{"type": "no-wait"}]),
    "blocking": ShopInstance(TIMES, routing="permutation", constraints=[{"type": "blocking"}]),
    "factories": ShopInstance(TIMES, routing="permutation", factories=2),
    "machine time": JobShopInstance(ROUTES),
    "job shop": JobShopInstance(ROUTES),
    "waiting machine": SingleInstance([2, 3], [2, 4], r=[0, 3]),
}
# Where a table is not reached under the default.
OBJECTIVES = {"machine time": "max-workload"}
BY_PROBLEM = {instance.problem: instance for instance in reversed(INSTANCES.values())}
each_instance = pytest.mark.parametrize("instance", INSTANCES.values(), ids=INSTANCES)


@pytest.fixture
def add_feature(monkeypatch):
    """From the call on, every instance has the made-up feature.

    If a part is named, all others let the feature pass, so that none can hide that this one does not look.
    """

    def add(only=None):
        for kind in (Instance, Workshop):
            own = kind.feature_set.fget
            monkeypatch.setattr(kind, "feature_set", property(lambda self, own=own: own(self) | {MADE_UP}))
        require = Declaration.require

        def lenient(self, instance, part, **words):
            if part == only:
                require(self, instance, part, **words)

        if only:
            monkeypatch.setattr(Declaration, "require", lenient)

    return add


def refused(part="", error=InputError):
    return pytest.raises(error, match=f"{part}.* (cannot handle|has no place for) .*blue moons")


def first_result(instance):
    return schedcert.solve(instance, time_limit=0, workers=1)


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (ShopInstance(TIMES), set()),
        (ShopInstance(TIMES, [2, 1], "open"), {"parallel machines", "open routing"}),
        (ShopInstance([[3, 0], [1, 4]], routing="permutation"), {"one job order", "skipped stages"}),
        (ShopInstance([[[1, 2]], [[3, 3]]]), {"parallel machines", "unequal machines"}),
        (ShopInstance(TIMES, due=[None, 3], weights=[1, 2]), {"due dates", "weights"}),
        (ShopInstance(TIMES, release=[0, 0], weights=[1, 1], first_setups=[[0, 0], None]), set()),
        (SingleInstance([2, 3], r=[0, 1], first_setups=[1, 0]), {"release dates", "set-ups"}),
        (JobShopInstance(ROUTES), set()),
        (JobShopInstance([[{"A": 3, "B": 3}]]), {"alternative machines"}),
    ],
)
def test_an_instance_knows_its_features(instance, expected):
    assert {feature.name for feature in instance.feature_set} == expected


def test_the_words_for_display_are_as_released():
    shop = ShopInstance(
        [[[1, 2]], [[3, 3]]], routing="open", release=[0, 1], due=[5, 5], first_setups=[[1, 1]]
    )
    assert shop.features == ("release dates", "set-ups", "unequal machines")
    assert shop.extras == ("due dates", *shop.features)


@pytest.mark.parametrize("title", TABLES)
def test_an_instance_goes_to_the_table_that_declares_its_features(title):
    instance = INSTANCES[title]
    assert problem_for(instance, OBJECTIVES.get(title, instance.default_objective)) is TABLES[title]


def test_a_flow_shop_is_not_given_to_the_methods_for_one_order():
    shop = INSTANCES["any shop"]
    assert TABLES["one job order"].support.supports(shop)
    assert problem_for(shop, "makespan") is TABLES["any shop"]


def test_only_a_restriction_can_be_dropped():
    assert BoundSupport(drops={MADE_UP}).drops == {MADE_UP}
    with pytest.raises(ValueError, match="factories, which is no restriction"):
        BoundSupport(drops={Feature("factories")})


def test_the_set_that_many_parts_declare_never_grows():
    assert frozenset(FEATURES[:10]) == CLASSIC_FEATURES and FEATURES[9] is features.WEIGHTS


@pytest.mark.parametrize("kind", [Problem, Method, Tool, CertificateChecker])
def test_a_part_cannot_be_made_without_a_declaration(kind):
    (support,) = (each for each in fields(kind) if each.name == "support")
    assert support.default is MISSING and support.default_factory is MISSING


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_part_has_a_declaration_and_only_bounds_may_drop(problem):
    checkers = checkers_of(problem)
    assert isinstance(checkers.schedule_support, Support)
    for checker in (*checkers.bounds.values(), *checkers.refutations.values()):
        assert isinstance(checker, CertificateChecker) and isinstance(checker.support, BoundSupport)
    for table in tables_of(problem):
        assert replace(table, variants=()) in [replace(each, variants=()) for each in TABLES.values()]
        for part in (table, *table.methods, table.cpsat_model, table.milp_model, table.repair):
            assert isinstance(part.support, Support)


@pytest.mark.parametrize("title", TABLES)
def test_every_method_refuses_it(title, add_feature, monkeypatch):
    monkeypatch.setattr("schedcert.solving.choosing.problem_for", lambda *_: TABLES[title])
    add_feature()
    for method in TABLES[title].methods:
        with refused(f"the method {method.name}"):
            schedcert.solve(INSTANCES[title], method=method.name)


def test_a_users_own_method_is_refused_too(add_feature):
    add_feature(only="the method listed")

    def listed(instance, *, seed, time_limit):
        return instance.jobs

    with refused("the method listed"):
        schedcert.solve(INSTANCES["plain shop"], method=listed)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_checker_of_certificates_refuses_it(problem, add_feature):
    instance = BY_PROBLEM[problem]
    add_feature()
    for kind in ("zero", *checkers_of(problem).bounds):
        with refused("this kind of certificate", CertificateError):
            derive_bound(instance, instance.default_objective, {"kind": kind})
    for kind in checkers_of(problem).refutations:
        with refused("this kind of certificate", CertificateError):
            explain_infeasibility(instance, {"kind": kind})


@each_instance
@pytest.mark.parametrize("part", ["the reader of schedules", "the checker of schedules", "the repair"])
def test_every_part_that_takes_a_schedule_refuses_it(instance, part, add_feature):
    rows = [{**row, "start": 0} for row in first_result(instance).schedule]
    for row in rows:
        del row["end"]
    add_feature(only=part)
    with refused(part):
        schedcert.solve(instance, start=rows, time_limit=0)


@pytest.mark.parametrize("problem", sorted(set(PROBLEMS) - {"cyclic"}))
def test_every_decoder_of_job_orders_refuses_it(problem, add_feature):
    add_feature()
    with refused("the decoder of job orders"):
        BY_PROBLEM[problem].schedule_from_order([0, 1])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_instance_format_refuses_it(problem, add_feature, tmp_path):
    add_feature()
    with refused("the JSON form"):
        BY_PROBLEM[problem].to_json()
    for name, form in [("table.xlsx", None), *((f"file-{form}", form) for form in FORMATS)]:
        with refused():
            export(BY_PROBLEM[problem], tmp_path / name, form)
    assert not list(tmp_path.iterdir())


@each_instance
@pytest.mark.parametrize("form", MODEL_FORMS)
def test_every_model_export_refuses_it(instance, form, add_feature, tmp_path):
    part = "the CP-SAT model" if "cpsat" in form else "the MILP"
    add_feature(only=part)
    with refused(part):
        export(instance, tmp_path / "model", form)
    assert not list(tmp_path.iterdir())


@each_instance
def test_the_public_calls_refuse_it(instance, add_feature):
    result = first_result(instance)
    add_feature()
    calls = [
        lambda: schedcert.bound(instance),
        lambda: schedcert.certify(instance, value=5),
        lambda: schedcert.certify(instance, result),
        lambda: schedcert.certify(instance, result, repair=True),
        result.to_json,
    ]
    for call in calls:
        with refused():
            call()
    for method in all_methods(instance.problem):
        with refused():
            schedcert.solve(instance, method=method)


@pytest.mark.parametrize(
    "line",
    [
        "solve a.json",
        "solve a.json --start result.json",
        "bound a.json",
        "certify a.json result.json",
        "certify a.json --value 5",
        "pareto a.json",
        "export a.json -o model.lp",
        "export a.json -o table.csv",
        "export a.json -o b.json",
        "bench a.json --methods auto -o campaign",
    ],
)
def test_the_commands_refuse_it(line, add_feature, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_instance(INSTANCES["never idle"], "a.json")
    first_result(INSTANCES["never idle"]).save("result.json")
    add_feature()
    assert run_command(line.split()) == 2
    assert "blue moons" in capsys.readouterr().err


@each_instance
def test_no_saved_result_with_it_is_verified(instance, add_feature, tmp_path, capsys):
    first_result(instance).save(tmp_path / "result.json")
    add_feature()
    assert run_command(["verify", str(tmp_path / "result.json")]) in (1, 2)
    assert "blue moons" in "".join(capsys.readouterr())


def test_the_manual_shows_the_declarations():
    manual = (Path(__file__).parents[2] / "docs" / "features.md").read_text(encoding="utf-8")
    for table in manual_tables():
        assert f"\n\n{table}\n" in manual, f"a table should be\n{table}"


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_late_reference_leads_to_a_function(problem):
    parts = list(checkers_of(problem).bounds.values())
    for table in tables_of(problem):
        parts += [table, *table.methods, table.cpsat_model, table.milp_model, table.repair]
    references = [
        value for part in parts for value in vars(part).values() if isinstance(value, LateReference)
    ]
    assert references and all(callable(loaded(reference)) for reference in references)


def test_the_tables_import_no_heavy_library():
    program = (
        "import sys\n"
        "from schedcert.instances.problems import PROBLEMS\n"
        "from schedcert.solving.methods import all_methods\n"
        "from schedcert.verify.checkers import checkers_of\n"
        "for problem in PROBLEMS: all_methods(problem), checkers_of(problem)\n"
        "print(*{'numba', 'ortools', 'pulp', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""


def test_every_effort_of_auto_passes_over_it(add_feature):
    package = import_module("schedcert.problems")
    names = [found.name for found in pkgutil.walk_packages(package.__path__, "schedcert.problems.")]
    modules = [import_module(name) for name in names]
    efforts = [effort for module in modules for effort in getattr(module, "EFFORTS", ())]
    add_feature()
    assert efforts
    for effort in efforts:
        assert MADE_UP in effort.support.refused(INSTANCES["plain shop"])
