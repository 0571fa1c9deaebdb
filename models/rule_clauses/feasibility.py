"""A first schedule, or else a proof that there is none, with the few constraints that clash."""

from collections.abc import Generator, Iterator

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Certificate
from schedcert.instances.constraints.closed import Closed
from schedcert.instances.constraints.horizon import horizon_of
from schedcert.instances.constraints.rules import Rules
from schedcert.instances.workshop import Workshop
from schedcert.models.clauses.climb import SLICE_SECONDS
from schedcert.models.clauses.state import OVERGROWN, REFUTED, SATISFIED, SEARCHING
from schedcert.models.rule_clauses import scope
from schedcert.models.rule_clauses.attempt import RuleAttempt, encoding_seconds, loader_of

FIRST_SPARE_EVENTS = 2**18
MAX_SPARE_EVENTS = 2**23
# Under closed times the horizon is far too long, and a deadlock shows only when its times have crept past it.
# So a long one is first divided by each of these, for at most so many seconds.
LONG_HORIZON = 10**5
SHORTER_HORIZONS = (256, 64, 16)
SHORTER_SECONDS = 0.5
# Making the clash smaller may take this share of the time that is left, but at most so many seconds.
NARROWING_SHARE = 0.5
MAX_NARROWING_SECONDS = 3.0
# A trial without some constraints may take so many times as long as the proof with them, and this much more.
TRIAL_FACTOR = 3
TRIAL_SECONDS = 0.02


def _pausing_stations(rules: Rules) -> set[int]:
    """Where an operation might break a rule if it worked on in place of a pause."""
    operations = rules.operations
    needs_pauses = np.full(len(operations), rules.no_wait)
    for lag in rules.lags:
        if lag.later.is_end:
            needs_pauses[rules.operations_at(lag.later)] = True
    for resource in rules.resources:
        needs_pauses[operations.owner[resource.demand > 0]] = True
    pools = np.unique(operations.pool[needs_pauses[operations.owner]])
    return {operations.pools[pool].station for pool in pools}


def _as_relaxation(shop: Workshop, sources: list[int]) -> list[int]:
    """With the closed times and transports that must stay, so that leaving out the rest loses no schedule."""
    rules = shop.rules_of(sources)
    stations = _pausing_stations(rules)
    kept = set(sources)
    for source, constraint in enumerate(shop.all_constraints):
        if isinstance(constraint, Closed) and constraint.pauses and constraint.station in stations:
            kept.add(source)
        if constraint.type == "transport" and (rules.no_wait or rules.blocking):
            kept.add(source)
    return sorted(kept)


def settled(
    rules: Rules, horizon: int, random: np.random.Generator, seconds: float
) -> Generator[float, None, RuleAttempt]:
    """Search for at most that long."""
    loader = loader_of(rules, horizon, None)
    yield encoding_seconds(loader.encoding)
    spare_events = FIRST_SPARE_EVENTS
    while True:
        activity = random.random(len(loader.encoding.formula.lower) // 2) / 1000
        attempt = RuleAttempt(loader, 0, activity, spare_events)
        attempt.follow_itself()
        spent = 0.0
        while attempt.status == SEARCHING and spent < seconds:
            attempt.run_for(SLICE_SECONDS)
            attempt.keeps_proof &= attempt.log_share < 1
            yield attempt.seconds - spent
            spent = attempt.seconds
        spare_events *= 4
        if attempt.status != OVERGROWN or spare_events > MAX_SPARE_EVENTS:
            return attempt


class FirstSchedule(BounderInSteps):
    """It holds a proof back while it makes the clash smaller, since posting that ends the run."""

    def __init__(self, run: WorkshopRun, pace: Pace, worker: int = 0) -> None:
        self._run = run
        self._pace = pace
        self._random = np.random.default_rng([run.seed, worker])
        self._clash: Certificate | None = None
        self.is_refuted = False
        super().__init__()

    def conclude(self) -> None:
        if self._clash is not None and not self.is_refuted:
            self.is_refuted = True
            self._run.refute(self._clash)

    def _narrow(self, sources: list[int], proof_seconds: float) -> Iterator[float]:
        """Leave out ever shorter runs of the constraints, wherever the rest still allows no schedule."""
        shop = self._run.instance
        until = self._pace.now() + min(NARROWING_SHARE * self._pace.left(), MAX_NARROWING_SECONDS)
        trial_seconds = TRIAL_FACTOR * proof_seconds + TRIAL_SECONDS
        length = len(sources)
        while length > 1:
            length = (length + 1) // 2
            untried = sources
            while untried and self._pace.now() < until:
                left_out = set(untried[:length])
                untried = untried[length:]
                fewer = _as_relaxation(shop, [source for source in sources if source not in left_out])
                rules = shop.rules_of(fewer)
                horizon = horizon_of(rules)
                if len(fewer) == len(sources) or not scope.suits(rules, horizon, None):
                    continue
                attempt = yield from settled(rules, horizon, self._random, trial_seconds)
                if attempt.status == REFUTED and (clash := attempt.clash(fewer)):
                    self._clash = clash
                    sources = fewer

    def _work(self) -> Iterator[float]:
        shop = self._run.instance
        # Within a shorter horizon it may still find a schedule, though it can prove nothing.
        horizon = min(shop.horizon, scope.MAX_TIME - 1)
        if not scope.suits(shop.rules, horizon, None):
            return
        is_long = shop.rules.has_closed_times and horizon > LONG_HORIZON
        divisors = SHORTER_HORIZONS if is_long else ()
        for divisor in divisors:
            attempt = yield from settled(shop.rules, horizon // divisor, self._random, SHORTER_SECONDS)
            if attempt.status == SATISFIED and (plan := attempt.plan()) is not None:
                offer_plan(self._run, plan)
                return
        attempt = yield from settled(shop.rules, horizon, self._random, np.inf)
        if attempt.status == SATISFIED and (plan := attempt.plan()) is not None:
            offer_plan(self._run, plan)
        if attempt.status == REFUTED and horizon == shop.horizon:
            sources = list(range(len(shop.all_constraints)))
            self._clash = attempt.clash(sources)
            if self._clash is not None:
                yield from self._narrow(sources, attempt.seconds)
                self.conclude()


def refute(run: WorkshopRun) -> None:
    """On this thread, until it has posted a schedule or a proof that there is none, or the run stops."""
    pace = Pace(run)
    effort = FirstSchedule(run, pace)
    while not effort.finished and not pace.over():
        pace.charge(effort.advance())
    effort.conclude()
