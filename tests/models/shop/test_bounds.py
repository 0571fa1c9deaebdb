import base64
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schedcert
from helpers.calls import solve_here
from helpers.shop_cases import HUGE, shops
from schedcert import ShopInstance
from schedcert.engine.pace import Pace
from schedcert.heuristics.shop.construction import construct
from schedcert.models.shop import loads, price_tree
from schedcert.models.shop.tree_bound import PriceTreeBound
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError


def optimum(shop):
    return solve_here(shop, "enumerate", time_limit=100).objective


def derived(shop, certificate):
    return derive_bound(shop, "makespan", certificate)[0]


def bounded_alone(shop):
    """Prices and branching with no search and no other bound."""
    run, board = new_run(shop, Options(workers=1, time_limit=100))
    construct(run)
    bounding = PriceTreeBound(run, Pace(run), share=1)
    while not bounding.finished and not run.stopped():
        bounding.advance()
    return board


def random_shop(seed, jobs=6, stages=3):
    random = np.random.default_rng(seed)
    return ShopInstance(random.integers(3, 20, (jobs, stages)), random.integers(1, 3, stages))


@pytest.fixture(scope="module")
def branched():
    """A shop whose proof has splits, and that proof."""
    shop = schedcert.generate("shop", jobs=8, stages=4, machines=2, seed=1)
    board = bounded_alone(shop)
    assert board.closed
    assert any(isinstance(step, dict) for step in board.checked.certificate["steps"])
    return shop, dict(board.checked.certificate)


@given(st.one_of(shops(), shops(HUGE)))
def test_quick_bounds_never_pass_the_optimum(shop):
    run, board = new_run(shop, Options())
    loads.post_quick_bounds(run)
    assert max(map(sum, shop.times)) <= board.checked_bound <= optimum(shop)


def test_a_subset_of_the_jobs_can_beat_the_whole_stage():
    run, board = new_run(ShopInstance([[1, 1, 1], [10, 8, 10], [10, 8, 10]], [3, 1, 3]), Options())
    loads.post_quick_bounds(run)
    assert (board.sources["stage bound"][0].value, board.checked_bound) == (20, 36)


@given(shops(routings=["flow"]))
def test_prices_and_branching_alone_find_and_prove_the_optimum(shop):
    board = bounded_alone(shop)
    assert board.score == (optimum(shop),)
    assert max(board.checked_bound, *map(sum, shop.times)) == optimum(shop)


@pytest.mark.parametrize("seed", range(6))
def test_they_do_so_where_branching_is_needed(seed):
    shop = random_shop(seed)
    assert bounded_alone(shop).checked_bound == optimum(shop)


@pytest.mark.parametrize("seed", range(3))
def test_large_times_are_bounded_closely_on_a_coarser_grid(seed):
    small = random_shop(seed, jobs=5)
    shop = ShopInstance(np.array(small.times) * 10**12 + np.arange(3), small.machines)
    assert 0.99 * optimum(shop) < bounded_alone(shop).checked_bound <= optimum(shop)


@pytest.mark.parametrize("idle", [[3, 1, 8, 2, 4], [0, 0, 0, 0, 9], [0] * 5])
@pytest.mark.parametrize("scale", [1, 10**9])
def test_machines_that_no_job_can_use_are_priced_alike_by_solver_and_checker(idle, scale):
    times = np.column_stack([random_shop(1, jobs=5).times, idle]) * scale
    shop = ShopInstance(times + (times > 0) * np.arange(5)[:, None], [2, 1, 2, 7])
    assert 0.99 * optimum(shop) < bounded_alone(shop).checked_bound <= optimum(shop)


def test_a_proof_too_long_to_keep_is_not_called_checked(monkeypatch, branched):
    monkeypatch.setattr(price_tree, "MAX_CERTIFICATE_CHARACTERS", 0)
    board = bounded_alone(branched[0])
    assert board.strongest()[1] == "solver"
    assert board.checked_bound < board.bound == derived(*branched)


def test_a_tree_that_outgrows_its_memory_is_given_up(monkeypatch, branched):
    monkeypatch.setattr(price_tree, "MAX_OPEN_BYTES", 0)
    monkeypatch.setattr("schedcert.models.shop.tree_bound.SLICE_SECONDS", 1e-9)
    assert 0 < bounded_alone(branched[0]).checked_bound < derived(*branched)


def test_a_tree_with_a_step_left_out_or_added_is_refused(branched):
    shop, certificate = branched
    assert derived(shop, certificate) > 0
    steps = certificate["steps"]
    for damaged in (steps[:-1], [*steps, steps[-1]], [], [step for step in steps if isinstance(step, str)]):
        with pytest.raises(CertificateError):
            derived(shop, {**certificate, "steps": damaged})


@pytest.mark.parametrize(
    "step", ["!", "AAAA", 7, {}, {"job": 8, "stage": 0, "delay": 0}, {"job": 0, "stage": -1}]
)
def test_a_malformed_step_is_refused(branched, step):
    with pytest.raises(CertificateError):
        derived(branched[0], {**branched[1], "steps": [step]})


def test_a_tree_proves_nothing_of_a_quicker_shop(branched):
    shop, certificate = branched
    assert derived(shop, certificate) > 0
    for other in (ShopInstance(shop.times, [3] * 4), ShopInstance(shop.times, shop.machines, "open")):
        with pytest.raises(CertificateError):
            derived(other, certificate)


@given(
    shops(st.integers(0, 4), routings=["flow"], most_jobs=4),
    st.integers(1, 2),
    st.randoms(use_true_random=False),
)
def test_no_prices_refute_a_horizon_that_a_schedule_fits(shop, grid, random):
    horizon = int(optimum(shop) / shop.unit) // grid
    for _ in range(30):
        prices = [random.choice([0, 0, 1, 1, 2, 255]) for _ in range(shop.stage_count * horizon)]
        table = base64.b64encode(bytes(prices)).decode()
        for proof in ({"kind": "prices", "prices": prices}, {"kind": "price-tree", "steps": [table] * 3}):
            with pytest.raises(CertificateError, match=r"the jobs pay|some case is not refuted"):
                derived(shop, {"grid": grid, "horizon": horizon, **proof})


@given(shops(), st.data())
def test_no_choice_of_jobs_gives_a_stage_bound_above_the_optimum(shop, data):
    best = optimum(shop)
    for stage in range(shop.stage_count):
        jobs = data.draw(st.lists(st.integers(0, shop.job_count - 1)))
        visitors = sorted({job for job in jobs if shop.times[job][stage]})
        if len(visitors) < len(jobs):
            with pytest.raises(CertificateError, match=r"distinct|skips"):
                derived(shop, {"kind": "stage", "stage": stage, "jobs": jobs})
        if visitors:
            work = sum(shop.times[job][stage] for job in visitors)
            bound = derived(shop, {"kind": "stage", "stage": stage, "jobs": visitors})
            assert Fraction(work, shop.machines[stage]) <= bound <= best


def test_a_long_horizon_is_refused_even_where_no_job_can_wait():
    with pytest.raises(CertificateError, match="memory"):
        derived(
            ShopInstance([[500] * 1998 + [501]]),
            {"kind": "price-tree", "grid": 1, "horizon": 999501, "steps": []},
        )


def test_prices_by_hand():
    shop = ShopInstance([[Fraction(1, 2)], [1]])
    assert derived(shop, {"kind": "prices", "grid": 1, "horizon": 2, "prices": [1, 1]}) == Fraction(3, 2)
    with pytest.raises(CertificateError, match="from 0"):
        derived(shop, {"kind": "prices", "grid": 1, "horizon": 4, "prices": [-1, -1, -1, -1]})


@pytest.mark.parametrize("kind", ["prices", "price-tree"])
def test_a_certificate_that_would_take_hours_is_refused_at_once(kind):
    shop = ShopInstance(np.arange(1, 5001).reshape(500, 10))
    with pytest.raises(CertificateError, match="too long"):
        derived(shop, {"kind": kind, "grid": 1, "horizon": 10**6, "prices": [], "steps": []})
