"""The front of any shop: a search and proofs take turns on each worker, and `auto` bounds each objective."""

from dataclasses import dataclass, replace
from functools import partial

from schedcert.engine.effort import Effort, Search
from schedcert.engine.pace import Pace
from schedcert.front.given import Given
from schedcert.front.holdings import Holdings
from schedcert.front.ideal import IdealPoint
from schedcert.front.judging import Outcome
from schedcert.front.targets import Targets
from schedcert.instances.objectives import OBJECTIVES
from schedcert.solving.driver import new_run, supervise
from schedcert.solving.options import Options
from schedcert.verify.fronts.criteria import Criteria
from schedcert.verify.fronts.verdicts import rounded_down

# A small front is complete before `auto` is needed, and for any other `auto` then has good starts.
SHARE_BEFORE_THE_IDEAL = 0.15
MAX_SECONDS_BEFORE_THE_IDEAL = 10.0
# For each objective on the jobs' ends. The others need far less.
SHARE_OF_AN_IDEAL_VALUE = 0.125
MAX_SHARE_OF_THE_IDEAL = 0.25
MAX_SECONDS_OF_THE_IDEAL = 900.0
# Of a worker's time, the proofs get from the first to the second share, by how often they succeed.
SHARES_OF_THE_PROOFS = (0.08, 0.4)
SHARES_BESIDE_A_STALE_SEARCH = (0.6, 0.8)
# A slice that does nothing must still let a counted run end.
LEAST_CHARGE_SECONDS = 1e-4


@dataclass
class _Worker:
    """`lead` is how far its search is ahead of its share, in nominal seconds."""

    search: Search
    prover: Effort
    targets: Targets
    lead: float = 0.0

    def advance(self) -> float:
        least, most = SHARES_BESIDE_A_STALE_SEARCH if self.search.stale else SHARES_OF_THE_PROOFS
        share = 1 - least - (most - least) * self.targets.success_rate
        is_searching = self.lead <= 0 and not self.search.finished
        seconds = max(LEAST_CHARGE_SECONDS, (self.search if is_searching else self.prover).advance())
        self.lead += seconds * (is_searching - share)
        return seconds


def _workers(holdings: Holdings, given: Given, pace: Pace) -> list[_Worker]:
    from schedcert.front.proving import Prover
    from schedcert.heuristics.front.search import searches

    targets = Targets(holdings, [vector for vector in map(rounded_down, given.vectors) if min(vector) >= 0])
    return [
        _Worker(search, Prover(holdings, targets, pace, number, search.aim_at), targets)
        for number, search in enumerate(searches(holdings.run, pace, holdings.archive))
    ]


def _work(holdings: Holdings, ideal: IdealPoint, given: Given) -> None:
    run = holdings.run
    ideal.post_quickly()
    holdings.open_corners()
    if holdings.stopped():
        return
    pace = Pace(run)
    workers = _workers(holdings, given, pace)

    def go_on(worker: _Worker, until: float) -> None:
        while pace.now() < until and not holdings.stopped():
            pace.charge(worker.advance())

    first = min(SHARE_BEFORE_THE_IDEAL * pace.total, MAX_SECONDS_BEFORE_THE_IDEAL)
    run.together([partial(go_on, worker, first) for worker in workers])
    count = sum(name in OBJECTIVES for name in holdings.criteria.names)
    share = min(SHARE_OF_AN_IDEAL_VALUE * max(1, count), MAX_SHARE_OF_THE_IDEAL)
    ideal.raise_for(min(share * pace.total, MAX_SECONDS_OF_THE_IDEAL), pace)
    run.together([partial(go_on, worker, pace.total) for worker in workers])


def any_objectives(criteria: Criteria, given: Given, options: Options) -> Outcome:
    run, board = new_run(criteria.shop, replace(options, objective=criteria.names[0]))
    holdings = Holdings(criteria, replace(run, blind=True), board)
    for schedule in (*given.starts, *given.schedules):
        holdings.offer(schedule)
    ideal = IdealPoint(holdings)
    interrupted = supervise(partial(_work, holdings, ideal, given), board, options)
    # A run that overran has posted more than was gathered.
    ideal.gather()
    points = [(point.values, point.schedule) for point in holdings.archive.points]
    return Outcome(points, holdings.ledger.bounds, board, interrupted)
