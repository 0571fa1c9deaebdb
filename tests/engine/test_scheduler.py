"""The scheduler, with efforts that only count their slices, and with the real ones on many workers."""

import math
import threading
import time
from collections import Counter
from dataclasses import replace

import pytest

import schedcert
from helpers.bound_runs import fresh_run
from helpers.clause_runs import square_job_shop
from schedcert.engine.scheduling import scheduler, sharing
from schedcert.engine.scheduling.listings import (
    AT_ONCE,
    BoundListing,
    ExactSearchListing,
    SearchListing,
    Shares,
    SolverListing,
)
from schedcert.engine.scheduling.scheduler import share_out
from schedcert.heuristics.operations.construction import construct
from schedcert.instances.errors import InputError
from schedcert.instances.features import CLASSIC_FEATURES, RELEASE_DATES, Support
from schedcert.models.operations import enumeration

ANY = Support(CLASSIC_FEATURES)
HALF = Shares(bounding=0.5, stale=0.9, search_worth=0.004)
SHOP = {"problem": "shop", "times": [[3, 4], [5, 2], [1, 6]], "release": [0, 1, 2]}


class Counting:
    def __init__(self, gain=math.inf, stale=False, slices=math.inf, error=None):
        self.gain, self.stale, self.most, self.error = gain, stale, slices, error
        self.slices = self.conclusions = 0

    @property
    def finished(self):
        return self.slices >= self.most

    def advance(self):
        if self.error:
            raise self.error
        self.slices += 1
        return 0.001

    def conclude(self):
        self.conclusions += 1

    def gain_per_second(self):
        return self.gain

    def seconds_to_close(self):
        return math.inf


def listed(search, *bounds, support=ANY):
    return [
        SearchListing("the search", ANY, lambda _: [search]),
        *(BoundListing("a bound", support, lambda _, each=each: each, AT_ONCE) for each in bounds),
    ]


def run_of(workers=1):
    run, board = fresh_run(SHOP, "makespan", iterations=1000, workers=workers)
    construct(run)
    return run, board


@pytest.mark.parametrize(
    ("gain", "stale", "share"), [(1, False, 0.5), (1, True, 0.9), (0, False, sharing.IDLE_SHARE)]
)
def test_a_bound_gets_time_while_it_pays_or_the_search_is_stale(gain, stale, share):
    search, bound = Counting(stale=stale), Counting(gain)
    share_out(run_of()[0], listed(search, bound), HALF)
    assert bound.slices == pytest.approx(1000 * share, abs=3)
    assert search.slices + bound.slices == pytest.approx(1000, abs=1)
    assert search.conclusions == bound.conclusions == 1


def test_the_bound_that_gains_fastest_is_favoured():
    fast, slow = Counting(2), Counting(1)
    share_out(run_of()[0], listed(Counting(), fast, slow), HALF)
    assert fast.slices == pytest.approx(sharing.FAVOUR * slow.slices, rel=0.05)


def test_it_ends_when_every_effort_has_finished():
    pace = share_out(run_of()[0], listed(Counting(slices=10), Counting(slices=30)), HALF)
    assert pace.now() == pytest.approx(0.04)


def test_a_bound_that_does_not_support_the_instance_is_passed_over():
    search, bound = Counting(), Counting()
    share_out(run_of()[0], listed(search, bound, support=Support(CLASSIC_FEATURES - {RELEASE_DATES})), HALF)
    assert (bound.slices, search.slices) == (0, pytest.approx(1000, abs=1))


def test_an_instance_that_no_search_supports_is_refused_by_name():
    listing = replace(listed(Counting())[0], support=Support())
    with pytest.raises(InputError, match="the search cannot handle release dates"):
        share_out(run_of()[0], [listing])


def test_an_effort_that_runs_out_of_memory_ends_alone():
    run, board = run_of()
    search, other = Counting(), Counting()
    share_out(run, listed(search, Counting(error=MemoryError()), other), HALF)
    assert board.warnings == ["a bound ran out of memory, and the run went on without it"]
    assert min(search.slices, other.slices) > 450


def test_any_other_error_of_an_effort_is_raised():
    with pytest.raises(ZeroDivisionError):
        share_out(run_of()[0], listed(Counting(), Counting(error=ZeroDivisionError())), HALF)


def test_a_stale_search_gives_way_to_the_exact_one():
    for stale, slices in ((False, 0), (True, 600)):
        exact = Counting()
        listing = ExactSearchListing("exact", ANY, lambda *_, exact=exact: exact, 0, 0.6)
        share_out(run_of()[0], [*listed(Counting(stale=stale)), listing], HALF)
        assert exact.slices == pytest.approx(slices, abs=3)


@pytest.mark.parametrize(("stale", "threads"), [(False, 1), (True, 2)])
def test_a_worker_whose_search_is_stale_takes_over_one_of_two_bounds(stale, threads):
    class Noting(Counting):
        def advance(self):
            self.thread = threading.get_ident()
            time.sleep(1e-4)
            return super().advance()

    searches, bounds = [Noting(stale=stale), Noting(stale=stale)], [Noting(), Noting()]
    listings = [SearchListing("the search", ANY, lambda _: searches), *listed(None, *bounds)[1:]]
    share_out(run_of(workers=2)[0], listings, HALF)
    assert len({bound.thread for bound in bounds}) == threads
    assert [bound.conclusions for bound in bounds] == [1, 1]


def test_the_solver_is_asked_once_after_the_bounds_have_had_their_chance():
    asked = []

    def ask(context, seconds, workers):
        asked.append((context.pace.now(), seconds, workers))

    solver = SolverListing("a solver", ANY, lambda _: True, ask)
    share_out(run_of()[0], [*listed(Counting(), Counting()), solver], HALF)
    assert asked == [(pytest.approx(0.25, abs=0.002), pytest.approx(0.375, abs=0.002), 1)]


@pytest.mark.parametrize("can_prove", [True, False])
def test_the_bounds_go_on_to_check_what_a_solver_has_closed(monkeypatch, can_prove):
    monkeypatch.setattr(sharing, "LEAST_CHECKING_SECONDS", 0.1)
    optimal = schedcert.solve(SHOP, objective="makespan")
    run, board = run_of()

    def ask(context, seconds, workers):
        enumeration.solve(run)
        assert board.strongest()[1] == "solver"
        assert board.closed
        slices_then.extend([search.slices, bound.slices])

    class Proving(Counting):
        def advance(self):
            if can_prove and self.slices == 200:
                run.derive("a bound", {"kind": "every-order", "value": int(optimal.objective)})
            return super().advance()

    search, bound, slices_then = Counting(), Proving(), []
    share_out(run, [*listed(search, bound), SolverListing("a solver", ANY, lambda _: True, ask)], HALF)
    assert board.strongest()[1] == ("checked" if can_prove else "solver")
    assert search.slices == slices_then[0]
    assert bound.slices == pytest.approx(201 if can_prove else slices_then[1] + 500, abs=3)


def test_workers_that_get_no_thread_lose_no_result(monkeypatch):
    def no_room(_thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", no_room)
    search = Counting()
    share_out(run_of(workers=4)[0], listed(search))
    assert search.slices == pytest.approx(4000, abs=1)


def generated(**keys):
    return schedcert.generate("shop", jobs=40, stages=12, seed=1, **keys)


SHOPS = {
    "job shop": (lambda: square_job_shop(1, 20), "makespan"),
    "job shop for a sum": (lambda: square_job_shop(1, 12), "flow-time"),
    "hybrid flow shop": (lambda: generated(machines=3), "makespan"),
    "permutation": (lambda: generated(machines=1, routing="permutation"), "makespan"),
    "permutation for a sum": (lambda: generated(machines=1, routing="permutation"), "flow-time"),
}


@pytest.mark.parametrize("workers", [8, 32])
@pytest.mark.parametrize("shop", SHOPS)
def test_every_worker_of_auto_finds_work(monkeypatch, shop, workers):
    slices = Counter()
    advance = scheduler._Scheduler._advance
    # Each worker waits for the others after its first slice, so that none can use up the counted time.
    all_have_worked = threading.Barrier(workers, timeout=300)

    def counted(self, worker, shares):
        advance(self, worker, shares)
        slices[worker.number] += 1
        if slices[worker.number] == 1:
            all_have_worked.wait()

    monkeypatch.setattr(scheduler._Scheduler, "_advance", counted)
    make, objective = SHOPS[shop]
    result = schedcert.solve(make(), objective=objective, workers=workers, iterations=80)
    assert set(slices) == set(range(workers))
    assert result.evidence == "checked"
    assert 0 < result.lower_bound <= result.objective
    assert not result.warnings
