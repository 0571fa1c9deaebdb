"""The search that takes every mix of rules: first plans, then rounds of annealing.

A *round* anneals the jobs' ranks, which settles what is done first, and then the list of operations.
"""

import math
from collections.abc import Iterator

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun, offer_plan
from schedcert.engine.pace import Pace
from schedcert.heuristics.chains import cool
from schedcert.heuristics.constrained.annealing import Found, RuleListAnnealer
from schedcert.heuristics.constrained.dispatch import suits_dispatch
from schedcert.heuristics.constrained.first_lists import USUAL_SETTINGS, FirstLists
from schedcert.heuristics.constrained.packed_rules import PackedRules, packed
from schedcert.heuristics.constrained.ranking import RankAnnealer
from schedcert.heuristics.constrained.sequences.annealing import RuleSequenceAnnealer
from schedcert.heuristics.constrained.sequences.layout import Sequencing, sequencing_of
from schedcert.heuristics.constrained.team import RuleTeam
from schedcert.heuristics.operations.sums.backward_order import varied_settings
from schedcert.heuristics.slices import SlicedSearch, TryBudget
from schedcert.instances.dispatching import Plan
from schedcert.numeric.lanes import random_state

KEPT = "packed rules"
# The search is stale after so many nominal seconds without a gain, and as long again as it took to get there.
STALE_SECONDS_PER_OPERATION = 0.02

# The settings of the first plans are sought for so many trials for each job, within a share of the time.
TUNING_TRIALS_PER_JOB = 0.5
TUNING_SHARE = 0.2
# They take the ranks' time too, unless the run could dispatch the shop so many times for each job.
LEAST_DISPATCHES_PER_JOB = 4
DISPATCH_SECONDS_PER_OPERATION = 1e-6
TUNING_SHARE_WITHOUT_RANKING = 0.6
# A chain can mend whatever its heat breaks if it has so many nominal seconds: on the list for each pair of
# operations, and on the ranks for each operation and pair of jobs.
AMPLE_SECONDS_PER_PAIR = 2.5e-5
AMPLE_RANKING_SECONDS = 2.5e-6
LEAST_AMPLE_SECONDS = 0.002
# The first rounds get these shares of ample chains, so that an easy shop is closed early. Later ones grow.
FIRST_SCALES = (0.04, 0.25)
ROUND_GROWTH = 1.05
MAX_SCALE = 30.0
# A round gets all the time that is left once it would take more than this share of it.
LAST_SHORT_ROUND_SHARE = 0.15
LAST_ROUND_SHARE = 0.6
# If no ample round fits, the ranks get this share of the time.
RANKING_SHARE = 0.45
# A chain on the ranks begins at this times the square root of its share of an ample time, up to full heat.
RANKING_BOLDNESS = 3.0
# The share of the ample rounds that only polish the best plan, and how much cooler they begin.
POLISHING_SHARE = 0.3
POLISHING_HEAT = 0.5
# Chains on sequences do more in their time, so beside them the ranks get this share of their usual time.
SHARE_BESIDE_SEQUENCES = 0.6


class ListSearch(SlicedSearch):
    """One worker's search."""

    def __init__(self, team: RuleTeam, worker: int, sequencing: Sequencing | None) -> None:
        super().__init__(team.pace)
        self._team = team
        self._packed = team.packed
        state = random_state(team.run.seed, worker)
        self._annealer = RuleListAnnealer(team.packed, state)
        self._ranker = None
        if suits_dispatch(team.packed):
            self._ranker = RankAnnealer(team.packed, self._annealer, state)
        self._sequencer = sequencing and RuleSequenceAnnealer(team.packed, sequencing, state)
        self._ranking_share = SHARE_BESIDE_SEQUENCES if sequencing else 1.0
        size = team.packed.size
        self._list_seconds = max(LEAST_AMPLE_SECONDS, AMPLE_SECONDS_PER_PAIR * size**2)
        self._rank_seconds = (
            AMPLE_RANKING_SECONDS * size * team.packed.model.job_count**2 if self._ranker else 0
        )
        self._generator = np.random.default_rng([team.run.seed, worker])
        dispatches = team.pace.total / (DISPATCH_SECONDS_PER_OPERATION * size)
        self._has_time_to_rank = dispatches >= LEAST_DISPATCHES_PER_JOB * team.packed.model.job_count
        self._is_in_last_chain = False

    @property
    def stale(self) -> bool:
        """Whether no worker has gained for long, and this one is in no chain that gains late."""
        team = self._team
        patience = 2 * team.seconds_at_gain + STALE_SECONDS_PER_OPERATION * self._packed.size
        return team.worked_seconds > patience and not self._is_in_last_chain

    def advance(self) -> float:
        seconds = super().advance()
        self._team.worked_seconds += seconds
        self.finished = self._team.must_hand_in()
        self._team.offer(is_last=self.finished)
        return seconds

    def conclude(self) -> None:
        self._team.offer(is_last=True)

    def _load(self, plan: Plan) -> float:
        self._annealer.load(self._packed.listed(plan.sequence), plan.choice, plan.start)
        self._team.keep(self._annealer)
        return self._annealer.seconds_worked()

    def _first_plans(self) -> Iterator[float]:
        annealer = self._annealer
        lists = FirstLists(self._packed, annealer, self._ranker)
        share = TUNING_SHARE if self._has_time_to_rank else self._ranking_share * TUNING_SHARE_WITHOUT_RANKING
        budget = TryBudget(self._pace, window=share * self._pace.left())
        best_settings = settings = USUAL_SETTINGS
        least = (math.inf, 0, 0.0)
        for _ in range(math.ceil(TUNING_TRIALS_PER_JOB * self._packed.model.job_count)):
            seconds = lists.by_loads(settings)
            self._team.keep(annealer)
            if annealer.best_rank < least:
                least = annealer.best_rank
                best_settings = settings
            yield budget.spend(seconds)
            if budget.progress() >= 1:
                break
            settings = varied_settings(best_settings, self._generator)
        # Job by job is a poor plan, but the likeliest to keep the rules.
        breaks_a_rule = least[0] > 0
        for make in (lists.job_by_job, lists.by_urgency) if breaks_a_rule else (lists.by_urgency,):
            seconds = make()
            self._team.keep(annealer)
            yield seconds
        # The ranks go on from the better order.
        if least < annealer.best_rank:
            yield lists.by_loads(best_settings)

    def _rank(self, budget: TryBudget) -> Iterator[float]:
        """Go on from the last chain's ranks, and leave the best of their plans with the list annealer."""
        ranker = self._ranker
        assert ranker is not None
        ranker.load(*ranker.best())
        ranker.heat(min(1.0, RANKING_BOLDNESS * math.sqrt(budget.length / self._rank_seconds)))
        yield from cool(ranker, budget)
        ranker.load(*ranker.best())
        self._team.keep(self._annealer)

    def _cool(
        self, annealer: RuleListAnnealer | RuleSequenceAnnealer, seconds: float, heat: float
    ) -> Iterator[float]:
        budget = TryBudget(self._pace, seconds)
        annealer.heat(heat * min(1.0, math.sqrt(budget.length / self._list_seconds)))
        for spent in cool(annealer, budget):
            self._team.keep(annealer)
            yield spent

    def _sequencer_holding(self, found: Found) -> RuleSequenceAnnealer | None:
        """None if the plan needs the serial scheme."""
        sequencer = self._sequencer
        return sequencer if sequencer and not found.excess and sequencer.load(found.plan) else None

    def _chain_from_best(self, seconds: float, heat: float) -> Iterator[float]:
        if (plan := self._team.news()) is not None:
            if self._sequencer and self._sequencer.load(plan):
                self._team.keep(self._sequencer)
            else:
                yield self._load(plan)
        best = self._team.best
        assert best is not None
        sequencer = self._sequencer_holding(best)
        if sequencer is None:
            yield self._load(best.plan)
        yield from self._cool(sequencer or self._annealer, seconds, heat)

    def _round(self, scale: float) -> Iterator[float]:
        polishes = scale >= 1 and self._generator.random() < POLISHING_SHARE
        seconds = scale * self._list_seconds
        if polishes or self._ranker is None:
            yield from self._chain_from_best(seconds, POLISHING_HEAT if polishes else 1.0)
            return
        yield from self._rank(TryBudget(self._pace, scale * self._ranking_share * self._rank_seconds))
        yield from self._cool(self._sequencer_holding(self._annealer.best()) or self._annealer, seconds, 1.0)

    def _work(self) -> Iterator[float]:
        yield from self._first_plans()
        for scale in _scales():
            share = LAST_SHORT_ROUND_SHARE if scale < 1 else LAST_ROUND_SHARE
            seconds = scale * (self._ranking_share * self._rank_seconds + self._list_seconds)
            if seconds > share * self._pace.left():
                break
            yield from self._round(scale)
        self._is_in_last_chain = True
        has_had_ample_round = scale > 1
        if self._ranker is not None and self._has_time_to_rank and not has_had_ample_round:
            window = self._ranking_share * RANKING_SHARE * self._pace.left()
            yield from self._rank(TryBudget(self._pace, window=window))
        while True:
            yield from self._chain_from_best(math.inf, POLISHING_HEAT if has_had_ample_round else 1.0)


def _scales() -> Iterator[float]:
    """The length of each round, as a share of an ample one."""
    yield from FIRST_SCALES
    scale = 1.0
    while True:
        yield scale
        scale = min(MAX_SCALE, scale * ROUND_GROWTH)


def _packed_once(run: WorkshopRun) -> PackedRules | None:
    if KEPT not in run.kept:
        run.kept[KEPT] = packed(run.instance, run.objective)
    rules: PackedRules | None = run.kept[KEPT]
    return rules


def construct(run: WorkshopRun) -> None:
    """Post the dispatcher's plan, if there is one and it keeps the rules."""
    rules = _packed_once(run)
    if rules is None or not suits_dispatch(rules):
        return
    state = random_state(run.seed)
    annealer = RuleListAnnealer(rules, state)
    FirstLists(rules, annealer, RankAnnealer(rules, annealer, state)).by_loads(USUAL_SETTINGS)
    found = annealer.best()
    if not found.excess:
        offer_plan(run, found.plan)


def searches(run: WorkshopRun, pace: Pace) -> list[ListSearch]:
    """One for each worker, or none if the kernels cannot take the instance."""
    rules = _packed_once(run)
    if rules is None:
        return []
    team = RuleTeam(run, pace, rules)
    sequencing = sequencing_of(rules)
    return [ListSearch(team, worker, sequencing) for worker in range(run.workers)]
