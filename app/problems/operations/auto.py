"""`auto` for any shop: share the time and the workers among the search, the bounds and CP-SAT."""

from dataclasses import dataclass, field
from functools import partial

from schedcert.engine.effort import Effort
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.search import Searcher, searchers
from schedcert.models.clauses.refuting import Refuting, applies
from schedcert.models.operations.bounding import Bounder, bounders
from schedcert.models.operations.solver_sizes import cpsat_refusal
from schedcert.models.operations.tiny import close_if_tiny
from schedcert.solving.isolated import call_for

# Bounds need a good schedule to aim at, and an easy shop is closed by the search alone.
HEAD_START_SECONDS = 0.05
# Where machines are given, clauses close many shops before prices would have paid.
CLAUSES_FIRST_SHARE = 0.06
# Of the bounds' time, what the one that gains fastest gets against each other one.
FAVOUR = 5
# Bounds are worth a worker while they promise this share of the value in the time that is left.
WORTHWHILE_GAIN = 0.001
IDLE_SHARE = 0.1
# What a stale search leaves to clauses that seek a better schedule, and so a proof too.
FROM_ABOVE_SHARE = 0.6
MAX_CPSAT_CHOICES, CPSAT_WAITS_SHARE, CPSAT_WAITS_SECONDS = 150, 0.25, 20


@dataclass(frozen=True)
class Shares:
    """The share of all the time that seeks bounds, and of one worker's once the search is stale."""

    bounding: float
    stale: float


@dataclass
class _Worker:
    """`share` of its time may go to its `bounders`. Each effort's `debt` grows as it is given time."""

    searcher: Searcher
    share: float
    bounders: list[Bounder] = field(default_factory=list)
    from_above: Refuting | None = None
    debts: dict[Effort, float] = field(default_factory=dict)


class _Team:
    def __init__(self, run: WorkshopRun, shares: Shares) -> None:
        self.run, self.shares, self.pace = run, shares, Pace(run)
        operations, goal = run.instance.operations, run.instance.goal(run.objective)
        self.clauses = Refuting(run, self.pace) if applies(run) else None
        self.cpsat_wanted = len(operations.pool) <= MAX_CPSAT_CHOICES and not cpsat_refusal(operations, goal)
        efforts: list[Bounder] = [*filter(None, [self.clauses]), *bounders(run, self.pace)]
        provers = max(1, min(len(efforts), round(run.workers * shares.bounding)))
        share = min(1, run.workers * shares.bounding / provers)
        self.workers = [
            _Worker(searcher, share, efforts[at::provers] if at < provers else [])
            for at, searcher in enumerate(searchers(run, self.pace))
        ]

    def _is_closing(self) -> bool:
        return self.clauses is not None and self.clauses.seconds_to_close() < self.pace.left()

    def _bounding_shares(self, worker: _Worker) -> dict[Effort, float]:
        pace, active = self.pace, [each for each in worker.bounders if not each.finished]
        if not active or pace.now() < HEAD_START_SECONDS:
            return {}
        share = max(worker.share, self.shares.stale if worker.searcher.stale else 0)
        if self.clauses is not None and self.clauses in active:
            is_early = pace.now() < CLAUSES_FIRST_SHARE * pace.total
            if is_early and not self.run.instance.operations.is_flexible:
                return {self.clauses: share}
        gains = [each.gain_per_second() for each in active]
        if not (worker.searcher.stale or self._is_closing() or max(gains) * pace.left() > WORTHWHILE_GAIN):
            share = IDLE_SHARE
        weights = [FAVOUR if gain == max(gains) else 1 for gain in gains]
        return {each: share * weight / sum(weights) for each, weight in zip(active, weights, strict=True)}

    def _shares(self, worker: _Worker, number: int) -> dict[Effort, float]:
        shares = self._bounding_shares(worker)
        if not shares and self.clauses is not None and worker.searcher.stale:
            worker.from_above = worker.from_above or Refuting(
                self.run, self.pace, number + 1, from_above=True
            )
            shares = {} if worker.from_above.finished else {worker.from_above: FROM_ABOVE_SHARE}
        rest = 1 - sum(shares.values())
        return shares | ({worker.searcher: rest} if rest > 1e-6 else {})

    def _cpsat_is_due(self) -> bool:
        """A checked proof is worth more than a solver's, so the bounds get the first chance at one."""
        waited = self.pace.now() >= min(CPSAT_WAITS_SHARE * self.pace.total, CPSAT_WAITS_SECONDS)
        return self.cpsat_wanted and waited and (self.clauses is None or self.clauses.finished)

    def _ask_cpsat(self) -> None:
        """It takes the place of one worker, or half of a lone one's time."""
        run, self.cpsat_wanted = self.run, False
        seconds = self.pace.left() / (2 if run.workers == 1 else 1)
        call_for("schedcert.models.operations.cpsat:solve", run, self.pace, seconds)

    def work(self, number: int) -> None:
        worker, pace = self.workers[number], self.pace
        while not pace.over():
            if number == self.run.workers - 1 and self._cpsat_is_due():
                worker.searcher.conclude()
                self._ask_cpsat()
                continue
            shares, least = self._shares(worker, number), min(worker.debts.values(), default=0.0)
            debts = worker.debts = {each: worker.debts.get(each, least) for each in shares}
            effort = min(debts, key=debts.__getitem__)
            # A slice that does nothing must still let a counted run come to its end.
            pace.charge(seconds := max(effort.advance(), 1e-4))
            debts[effort] += seconds / shares[effort]
        for each in (worker.searcher, *worker.bounders):
            each.conclude()


def _run(run: WorkshopRun, shares: Shares) -> None:
    if close_if_tiny(run) or run.stopped():
        return
    team = _Team(run, shares)
    run.together([partial(team.work, number) for number in range(len(team.workers))])


def solve(run: WorkshopRun) -> None:
    _run(run, Shares(bounding=0.5, stale=0.85))


def survey(run: WorkshopRun) -> None:
    """For `bound`, where a schedule matters only as the ceiling of the bounds."""
    _run(run, Shares(bounding=0.85, stale=0.95))
