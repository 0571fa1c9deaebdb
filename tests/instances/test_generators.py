import json

import numpy as np
import pytest

import schedcert
from helpers.format_files import refusal
from schedcert.cli.main import run
from schedcert.numeric.jsontext import dumps


@pytest.mark.parametrize("problem", ["single", "shop", "cyclic"])
def test_a_seed_repeats_its_instance(problem):
    first, again, other = (
        dumps({**schedcert.generate(problem, seed=seed).to_json(), "name": ""}) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_shop_example_is_the_generators():
    assert (
        schedcert.generate("shop", jobs=12, machines=[3, 2, 3, 2], seed=1).times
        == schedcert.read("example:shop").times
    )


def test_single_machine_distributions():
    paper = schedcert.generate("single", jobs=2000)
    assert set(paper.p) == set(paper.w) == set(paper.h) == set(range(1, 11))
    assert set(paper.d) == set(range(1, 101)) and paper.w != paper.h
    spread = schedcert.generate("single", jobs=2000, distribution="spread")
    assert set(spread.p) == set(range(1, 101))
    assert 0.9 * sum(spread.p) < max(spread.d) <= sum(spread.p)


def test_a_shop_skips_its_share_but_no_whole_job():
    shop = schedcert.generate("shop", jobs=500, stages=8, machines=2, routing="open", skip=0.25)
    assert (shop.machines, shop.routing) == ((2,) * 8, "open")
    assert 0.22 < (shop.durations == 0).mean() < 0.28
    assert schedcert.generate("shop", jobs=200, stages=2, skip=0.9).durations.any(axis=1).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_cyclic_instance_is_feasible_and_its_precedences_bind(seed):
    cyclic = schedcert.generate("cyclic", machines=seed + 1, cycles=30, seed=seed)
    starts = cyclic.earliest_starts.copy()
    for cycle in range(1, cyclic.cycle_count):
        np.maximum.at(starts[cycle], cyclic.after, (starts + cyclic.durations)[cycle - 1, cyclic.before])
    assert (starts <= cyclic.latest_starts).all()
    wished = np.clip(cyclic.window_starts, cyclic.earliest_starts, cyclic.latest_starts)
    assert ((wished + cyclic.durations)[:-1, cyclic.before] > wished[1:, cyclic.after]).any()


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("single", {"stages": 3}, "--stages does not apply to single"),
        ("single", {"jobs": 10**9}, "limit"),
        ("single", {"seed": -1}, "--seed"),
        ("shop", {"skip": 1}, "below 1"),
        ("shop", {"stages": 3, "machines": "1,2"}, "2 machine counts for 3 stages"),
        ("cyclic", {"machines": 10**5, "cycles": 10**5}, "limit"),
        ("shops", {}, "did you mean 'shop'"),
    ],
)
def test_bad_settings_are_refused(problem, options, message):
    assert message in refusal(schedcert.generate, problem, **options)


def test_the_commands(tmp_path, capsys):
    assert run(["generate", "shop", "--jobs", "4", "--machines", "2,1", "-o", str(tmp_path / "s.xlsx")]) == 0
    assert run(["generate", "shop", "--jobs", "4", "--machines", "2,1"]) == 0
    assert json.loads(capsys.readouterr().out)["times"] == schedcert.read(tmp_path / "s.xlsx").times
    assert run(["examples"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [
        "example:cyclic",
        "example:single",
        "example:shop",
        "example:jobshop",
        "example:project",
        "example:permutation",
        "example:constraints",
        "example:factory",
        "benchmark:ta001",
    ]
    assert run(["examples", "single"]) == 0
    assert len(json.loads(capsys.readouterr().out)["jobs"]) == 10


@pytest.mark.parametrize("problem", ["shop", "jobshop"])
def test_flags_add_constraints_to_the_same_times(problem):
    shop = schedcert.generate(problem, seed=3, no_wait=True, blocking=True)
    assert shop.constraints == [{"type": "no-wait"}, {"type": "blocking"}]
    assert dumps(shop.replaced(constraints=[]).to_json()) == dumps(
        schedcert.generate(problem, seed=3).to_json()
    )
    with pytest.raises(schedcert.InputError, match="--blocking does not apply to single"):
        schedcert.generate("single", blocking=True)


def test_factories_make_a_permutation():
    shop = schedcert.generate("shop", factories=3)
    assert (shop.factories, shop.routing) == (3, "permutation")
    assert (shop.durations == schedcert.generate("shop").durations).all()
