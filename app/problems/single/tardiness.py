"""`auto` for weighted tardiness: ever finer prices on time, and ever wider recursions over tails."""

import math
import threading
from functools import partial
from typing import NamedTuple

from schedcert.engine.single.job_costs import BestSequence
from schedcert.engine.single.sequencing import SingleRun
from schedcert.heuristics.single.search import IteratedLocalSearch
from schedcert.instances.bound import Bound
from schedcert.models.single.falling_prices import FallingPrices, TardinessJobs
from schedcert.models.single.tails import certificate, sweep, width_for
from schedcert.numeric.compiling import clock

SOURCE = "sets of last jobs"


class Round(NamedTuple):
    price_steps: int
    # The most that the recursion may take, in about nanoseconds.
    work: int


ROUNDS = (
    Round(24, 10**6),
    Round(128, 10**7),
    Round(128, 15 * 10**7),
    Round(384, 10**9),
    Round(768, 6 * 10**9),
    Round(768, 24 * 10**9),
)
# The first rounds settle most instances, sooner than the local search could be loaded.
QUICK_ROUNDS = 3
STEPS_FOR_A_JOB = 3
# If after so many rounds the prices leave so many times the gap of the bound, they will not catch up in time.
TRIAL_ROUNDS = 2
OUTDONE_BY = 7
# A wider recursion is for the proof alone.
MAX_SEARCHING_WIDTH = 2000
# Prices are refined to within this share of the gap, or of the usual gap if that is less.
TOLERANCE = 0.003
USUAL_GAP = 0.03


class TailRounds:
    """Each round posts its bound, and gives the incumbent its order. `hurried`: time cut a round short."""

    def __init__(
        self, run: SingleRun, jobs: TardinessJobs, incumbent: BestSequence, grids: dict[str, int]
    ) -> None:
        """`grids` are those to which the jobs and the incumbent's were rounded, if any."""
        self._grids = grids
        self._unit = run.instance.unit * run.instance.weight_unit * math.prod(grids.values())
        self.run = run
        self.incumbent = incumbent
        self.prices = FallingPrices.free(jobs)
        self.hurried = False
        self._played = 0
        self._steps = 0
        self._seconds_for_a_width = 0.0

    def stopped(self) -> bool:
        return self.run.stopped() or self.incumbent.settled or self.hurried

    def _post(self, bound: int) -> None:
        if bound > self.incumbent.floor:
            self.run.prove(Bound(bound * self._unit, SOURCE, certificate(self.prices, bound) | self._grids))
            self.incumbent.floor = bound

    def _refine(self, steps: int) -> None:
        old = self.prices
        value = self.incumbent.value
        tolerance = TOLERANCE * min(value - self.incumbent.floor, USUAL_GAP * value) * old.jobs.scale
        new = old.refined(steps, tolerance, self.run.part(0.7 * self.run.time_left()).stopped)
        self._steps = steps
        self.prices = max(new, old, key=lambda prices: prices.value)

    def _sweep(self, width: int) -> None:
        """Its check takes about as long again, so it gets half of the time that is left."""
        run = self.run
        began = clock()
        if run.iterations is None and width * self._seconds_for_a_width > 0.45 * run.time_left():
            width = 1 + int(0.45 * run.time_left() / self._seconds_for_a_width)
            self.hurried = True
        share = run.part(run.time_left() / 2)
        searching = width <= MAX_SEARCHING_WIDTH
        found = sweep(self.prices, self.incumbent.value, width, share.stopped, searching=searching)
        # The first sweeps are too short to tell the speed by.
        if self._played >= QUICK_ROUNDS - 1:
            self._seconds_for_a_width = (clock() - began) / width
        if found is None:
            self.hurried = True
            return
        if found.order is not None:
            self.incumbent.consider(found.order)
        self._post(found.bound)

    def _play(self, until: int) -> None:
        while self._played < until and not self.stopped():
            price_steps, work = ROUNDS[self._played]
            count = len(self.incumbent.costs)
            steps = min(price_steps, STEPS_FOR_A_JOB * count)
            if steps > self._steps:
                self._refine(steps)
            if width := width_for(work, count):
                self._sweep(width)
            self._post(-(-self.prices.value // self.prices.jobs.scale))
            self._played += 1

    def are_outdone(self) -> bool:
        """Play the first rounds, and say whether the bound from lines is far ahead of their prices.

        It is where nearly all jobs are late: their costs are then lines, and need a step for each job.
        """
        incumbent = self.incumbent
        from_lines = self.incumbent.floor
        self._play(TRIAL_ROUNDS)
        gap_of_prices = incumbent.value - self.prices.value // self.prices.jobs.scale
        is_coarse = self._steps < len(incumbent.costs)
        return (
            is_coarse and not self.stopped() and gap_of_prices > OUTDONE_BY * (incumbent.value - from_lines)
        )

    def play(self, until: int = len(ROUNDS)) -> None:
        """Play up to that round. After the quick ones, the other workers search meanwhile."""
        run = self.run
        over = threading.Event()

        def play_on() -> None:
            try:
                self._play(until if run.iterations is None else min(until, run.iterations))
            finally:
                over.set()

        def search_meanwhile(worker: int) -> None:
            search = IteratedLocalSearch(
                self.incumbent, (run.seed, worker, 2), lambda: over.is_set() or run.stopped()
            )
            while not search.stopped():
                search.round()

        self._play(QUICK_ROUNDS)
        if not self.stopped():
            run.together([play_on, *(partial(search_meanwhile, worker) for worker in range(1, run.workers))])
