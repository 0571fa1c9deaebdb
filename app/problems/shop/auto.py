"""`auto` for shops: share the time and the workers among search, prices, clauses and CP-SAT."""

import time
from dataclasses import dataclass
from functools import partial

from schedcert.engine.pace import Pace
from schedcert.engine.run import Run
from schedcert.heuristics.permutation.head_start import head_start
from schedcert.heuristics.shop.search import Searcher
from schedcert.heuristics.shop.search import search as anneal
from schedcert.instances.shop import ShopInstance
from schedcert.models.clauses.refuting import Refuting, applies
from schedcert.models.operations import enumeration
from schedcert.models.operations.solver_sizes import cpsat_refusal
from schedcert.models.operations.tiny import ALWAYS_UP_TO, close_if_tiny
from schedcert.models.shop.bounding import Bounding
from schedcert.problems.permutation.auto import lead_flow_shop
from schedcert.solving.isolated import call_for

CPSAT = "schedcert.models.operations.cpsat:decide"
# Bounds need a good schedule to aim at, and an easy shop is closed by the search alone.
HEAD_START_SECONDS = 0.03
# Taking all of the search's time away is reckoned to cost this share of the makespan, or of the gap if less.
SEARCH_WORTH, SEARCH_WORTH_OF_GAP = 0.004, 0.3
# Times this fine defeat branching and slow CP-SAT, so a tiny shop is enumerated first.
ENUMERATE_FROM = 2**30
MAX_CPSAT_OPERATIONS = {"flow": 300, "open": 400}
# With one machine a stage. Beyond this the gap is too small, or the clauses too slow, to be worth the time.
MAX_CLAUSE_OPERATIONS = {"flow": 600, "open": 900}
# Of the first worker's time if it is alone or not, and of the second's, whose clauses seek schedules.
CLAUSE_SHARE_ALONE, CLAUSE_SHARES = 0.7, (0.9, 0.5)
CLAUSE_ARREARS_SECONDS = 0.1


@dataclass(frozen=True)
class Wait:
    share: float
    longest_seconds: float

    def within(self, total: float) -> float:
        return min(self.share * total, self.longest_seconds)


CLAUSES_WAIT, CPSAT_WAITS, CPSAT_WAITS_FOR_PRICES = Wait(0.03, 0.15), Wait(0.03, 0.3), Wait(0.3, 20)


@dataclass(frozen=True)
class Shares:
    """Of a worker's time, what the bounds get while they pay, and once the search is stale."""

    paying: float
    stale: float
    # How many times more a unit of bound is worth than a unit of makespan.
    preference: float


class _Team:
    def __init__(self, run: Run[ShopInstance], shares: Shares) -> None:
        self.run, self.shares, self.pace = run, shares, Pace(run)
        self.bounding = Bounding(run, self._search_rate()) if run.instance.routing == "flow" else None
        shop = run.instance
        size = int((shop.durations > 0).sum())
        small = size <= MAX_CPSAT_OPERATIONS[shop.routing]
        self.cpsat_wanted = small and not cpsat_refusal(shop.operations, shop.goal(run.objective))
        self.cpsat_workers = 0
        suits_clauses = (
            max(shop.machines) == 1 and size <= MAX_CLAUSE_OPERATIONS[shop.routing] and applies(run)
        )
        clause_shares = (CLAUSE_SHARE_ALONE,) if run.workers == 1 else CLAUSE_SHARES
        # By worker, for as long as its clauses may gain something.
        self.clause_shares = dict(enumerate(clause_shares)) if suits_clauses else {}
        self.refuting: dict[int, Refuting] = {}

    def _search_rate(self) -> float:
        """What a second of search is worth, as a share of the makespan."""
        run = self.run
        assert run.value is not None
        worth = min(SEARCH_WORTH, SEARCH_WORTH_OF_GAP * float(1 - run.bound / run.value))
        return worth / self.shares.preference / (self.pace.total * run.workers)

    def _bounding_share(self, searcher: Searcher) -> float:
        bounding = self.bounding
        if bounding is None or bounding.finished or self.pace.now() < HEAD_START_SECONDS:
            return 0.0
        if searcher.stale:
            return self.shares.stale
        return self.shares.paying if bounding.gain_per_second() > self._search_rate() else 0.0

    def _cpsat_is_due(self) -> bool:
        """A checked proof is worth more than a solver's, so clauses and prices get the first chance."""
        pace, bounding = self.pace, self.bounding
        if 0 in self.clause_shares:
            return False
        if not self.cpsat_wanted or bounding is None or not bounding.can_close:
            return self.cpsat_wanted and pace.now() >= CPSAT_WAITS.within(pace.total)
        waited = pace.now() >= CPSAT_WAITS_FOR_PRICES.within(pace.total)
        return waited and bounding.seconds_to_close() > pace.left()

    def _ask_cpsat(self) -> None:
        """It gets half of the workers from now on, or half of a lone worker's time."""
        run, self.cpsat_wanted = self.run, False
        seconds = self.pace.left() / (2 if run.workers == 1 else 1)
        self.cpsat_workers = max(1, run.workers // 2)
        call_for(CPSAT, run, self.pace, seconds, self.cpsat_workers)
        self.cpsat_workers = 0

    def _take_turn(self, worker: int, searcher: Searcher, credit: float) -> float:
        """One slice of work. Bounding runs up a debt, which searching pays off; returns the new credit."""
        share = self._bounding_share(searcher)
        if self.bounding is not None and share and credit >= 0 and (spent := self.bounding.advance(worker)):
            self.pace.charge(spent)
            return credit - spent * (1 - share)
        return min(credit + searcher.advance() * share, 0.0)

    def _refute(self, worker: int) -> float:
        """One slice of the clauses. Returns the seconds of which that is their share."""
        if worker not in self.refuting:
            self.refuting[worker] = Refuting(self.run, self.pace, worker, from_above=worker > 0)
        spent, share = self.refuting[worker].advance(), self.clause_shares[worker]
        self.pace.charge(spent)
        if self.refuting[worker].finished:
            del self.refuting[worker], self.clause_shares[worker]
        return spent / share

    def work(self, worker: int) -> None:
        searcher, credit = Searcher(self.run, self.pace, worker), 0.0
        clauses_due = CLAUSES_WAIT.within(self.pace.total)
        while not self.pace.over():
            if worker == 0 and self._cpsat_is_due():
                searcher.post()
                self._ask_cpsat()
            elif worker < self.cpsat_workers:
                time.sleep(0.02)
            elif worker in self.clause_shares and self.pace.now() >= clauses_due:
                searcher.post()
                clauses_due = max(clauses_due, self.pace.now() - CLAUSE_ARREARS_SECONDS) + self._refute(
                    worker
                )
            else:
                credit = self._take_turn(worker, searcher, credit)
        searcher.post()


def _run(run: Run[ShopInstance], shares: Shares) -> None:
    if run.stopped():
        return
    shop = run.instance
    is_fine = shop.durations.sum() >= ENUMERATE_FROM
    if (is_fine or len(shop.operations) <= ALWAYS_UP_TO) and close_if_tiny(run):
        return
    if is_fine and enumeration.refusal(shop.operations) is None:
        enumeration.solve(run.part(run.time_left() / 4))
    run = lead_flow_shop(run, shares.preference)
    if not run.stopped():
        team = _Team(run, shares)
        run.together([partial(team.work, worker) for worker in range(run.workers)])
        if team.bounding is not None:
            team.bounding.conclude()


def search(run: Run[ShopInstance]) -> None:
    anneal(head_start(run))


def solve(run: Run[ShopInstance]) -> None:
    _run(run, Shares(paying=0.5, stale=0.9, preference=1))


def survey(run: Run[ShopInstance]) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    _run(run, Shares(paying=0.9, stale=0.95, preference=30))
