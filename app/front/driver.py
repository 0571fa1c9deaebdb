"""The front of any shop: a search and proofs take turns on each worker, and `auto` bounds each objective."""

from dataclasses import dataclass, replace
from functools import partial

from schedcert.engine.effort import Effort, Search
from schedcert.engine.pace import Pace
from schedcert.front.given import Given
from schedcert.front.ideal import IdealPoint
from schedcert.front.judging import RawFront
from schedcert.front.shared import SharedFront
from schedcert.front.targets import Targets
from schedcert.instances.objectives import OBJECTIVES
from schedcert.numeric.cores import core_count
from schedcert.solving.driver import new_run, supervise
from schedcert.solving.options import Options
from schedcert.verify.fronts.criteria import Criteria
from schedcert.verify.fronts.verdicts import rounded_down

# A small front is complete before `auto` is needed, and for any other `auto` then has good starts.
SHARE_BEFORE_THE_IDEAL = 0.15
MAX_SECONDS_BEFORE_THE_IDEAL = 10.0
# The share for bounding one objective on the jobs' ends alone. Those on machine time need far less.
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
        share_of_the_search = 1 - least - (most - least) * self.targets.success_rate
        is_searching = self.lead <= 0 and not self.search.finished
        effort = self.search if is_searching else self.prover
        seconds = max(LEAST_CHARGE_SECONDS, effort.advance())
        self.lead += seconds * (1 - share_of_the_search if is_searching else -share_of_the_search)
        return seconds


def _workers(shared: SharedFront, given: Given, pace: Pace) -> list[_Worker]:
    from schedcert.front.proving import CornerProver
    from schedcert.heuristics.front.search import searches

    targets = Targets(shared, [vector for vector in map(rounded_down, given.vectors) if min(vector) >= 0])
    return [
        _Worker(search, CornerProver(shared, targets, pace, number, search.aim_at), targets)
        for number, search in enumerate(searches(shared.run, pace, shared.archive))
    ]


def _compile_ahead(shared: SharedFront) -> None:
    from schedcert.front.first_run import compile_in_two_processes
    from schedcert.models.machine_time import trial

    if min(shared.run.workers, core_count()) > 1 and trial.suits(shared.criteria.shop):
        compile_in_two_processes(shared.stopped)


def _work(shared: SharedFront, ideal: IdealPoint, given: Given) -> None:
    run = shared.run
    ideal.post_quickly()
    shared.open_corners()
    if shared.stopped():
        return
    _compile_ahead(shared)
    pace = Pace(run)
    workers = _workers(shared, given, pace)

    def go_on(worker: _Worker, until: float) -> None:
        while pace.now() < until and not shared.stopped():
            pace.charge(worker.advance())

    first = min(SHARE_BEFORE_THE_IDEAL * pace.total, MAX_SECONDS_BEFORE_THE_IDEAL)
    run.together([partial(go_on, worker, first) for worker in workers])
    count = sum(name in OBJECTIVES for name in shared.criteria.names)
    share = min(SHARE_OF_AN_IDEAL_VALUE * max(1, count), MAX_SHARE_OF_THE_IDEAL)
    ideal.raise_for(min(share * pace.total, MAX_SECONDS_OF_THE_IDEAL), pace)
    run.together([partial(go_on, worker, pace.total) for worker in workers])


def any_objectives(criteria: Criteria, given: Given, options: Options) -> RawFront:
    run, board = new_run(criteria.shop, replace(options, objective=criteria.names[0]))
    shared = SharedFront(criteria, replace(run, blind=True), board)
    for schedule in (*given.starts, *given.schedules):
        shared.offer(schedule)
    ideal = IdealPoint(shared)
    interrupted = supervise(partial(_work, shared, ideal, given), board, options)
    # A run that overran has posted more than was gathered.
    ideal.gather()
    points = [(point.values, point.schedule) for point in shared.archive.points]
    return RawFront(points, shared.ledger.bounds, board, interrupted)
