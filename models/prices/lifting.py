"""Prices for a sum of times: the plain ascent first, and then tolls for set-ups and a tree of cases."""

import math
from collections.abc import Iterator

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.models.prices.ascent import PriceAscent
from schedcert.models.prices.case_tree import CaseTree
from schedcert.models.prices.phases import MAX_CHECK_SECONDS_ONCE_INTERRUPTED, SLICE_SECONDS
from schedcert.models.prices.profile import PriceProfile
from schedcert.models.prices.relaxation import Relaxation
from schedcert.models.prices.roots import SHARE_FOR_THE_TREE, RootFinder

SOURCE = "prices on machine time, case by case"
# The plain ascent is soon near its limit. Its share of the run's time before the prices are lifted:
SHARE_FOR_THE_ASCENT = 0.04
# A certificate has at most so many prices, of under three bytes each, and takes at most so long to check.
MAX_PRICES = 5_000_000
MAX_CHECK_SECONDS = 20
# The trend is not trusted before the tree has this many cases. Hope is given up only well below it.
CASES_FOR_A_TREND = 24
OPTIMISM = 2
# Between two checks, the tree gets this many times the time of one.
WORK_BETWEEN_CHECKS = 25


def suits(run: WorkshopRun) -> bool:
    """Whether prices that suit the run can be lifted."""
    goal = run.instance.goal(run.objective)
    return not goal.is_max and not goal.counts_jobs and run.instance.operations.routing != "open"


class LiftedPrices:
    """A `Bounder`. Where lifting does not pay, the time goes back to the plain ascent."""

    def __init__(self, run: WorkshopRun, pace: Pace) -> None:
        self.finished = False
        self._run = run
        self._pace = pace
        self._goal = run.instance.goal(run.objective)
        self._ascent = PriceAscent(run, pace)
        self._slices = self._work()
        self._is_lifting = False
        self._tree: CaseTree | None = None
        self._check_seconds_per_case = 0.0
        # The tree's first bound, the last that was posted, and the seconds that it has had.
        self._root_bound = 0.0
        self._posted_bound = 0.0
        self._tree_seconds = 0.0
        self._last_slice_began = math.inf

    def advance(self) -> float:
        # The next slice may be as long in coming as this one was.
        now = self._pace.now()
        wait = max(0.0, now - self._last_slice_began)
        self._last_slice_began = now
        is_late = self._pace.left() < 2 * self._check_seconds() + wait + SLICE_SECONDS
        seconds = 0.0
        if not (self._is_lifting and is_late) and not self._run.stopped():
            for more in self._slices:
                seconds += more
                if seconds > SLICE_SECONDS / 2:
                    return seconds
        self.conclude()
        return seconds + self._check_seconds()

    def conclude(self) -> None:
        self.finished = True
        if not self._run.interrupted or self._check_seconds() < MAX_CHECK_SECONDS_ONCE_INTERRUPTED:
            self._post()
        self._ascent.conclude()

    def gain_per_second(self) -> float:
        if self.finished:
            return 0.0
        if not self._is_lifting:
            return self._ascent.gain_per_second()
        if self._tree is None or self._tree.case_count < CASES_FOR_A_TREND:
            return math.inf
        gain = self._tree.bound + self._gain_to_come(self._tree) - max(self._tree.bound, self._proven())
        return max(gain, 0) / self._reached() / max(self._pace.left(), SLICE_SECONDS)

    def seconds_to_close(self) -> float:
        return math.inf

    def _proven(self) -> float:
        return float(self._run.checked_bound / self._goal.unit)

    def _reached(self) -> float:
        """The best schedule's value."""
        value = self._run.value
        return max(1.0, 2 * self._proven() if value is None else float(value / self._goal.unit))

    def _check_seconds(self) -> float:
        return 0.0 if self._tree is None else (self._tree.case_count + 1) * self._check_seconds_per_case

    def _gain_to_come(self, tree: CaseTree) -> float:
        """The bound rises about as the logarithm of the number of cases."""
        growth = 1 + self._pace.left() / self._tree_seconds
        return (tree.bound - self._root_bound) * math.log(growth) / math.log(tree.case_count)

    def _work(self) -> Iterator[float]:
        ascent = self._ascent
        spent = 0.0
        while not ascent.finished and (spent < SHARE_FOR_THE_ASCENT * self._pace.total or not ascent.is_near):
            seconds = ascent.advance()
            spent += seconds
            yield seconds
        if ascent.profile is not None and ascent.profile.prices.any():
            self._is_lifting = True
            yield from self._lift(ascent.relaxation, ascent.profile)
            self._is_lifting = False
        while not ascent.finished:
            yield ascent.advance()

    def _lift(self, relaxation: Relaxation, profile: PriceProfile) -> Iterator[float]:
        roots = RootFinder(self._run, self._pace, relaxation, profile, self._ascent.estimate)
        found = yield from roots.with_tolls()
        if found is None:
            found = yield from roots.without_tolls(self._reached())
        if found is None:
            return
        pricer, root = found
        self._check_seconds_per_case = pricer.check_seconds
        most_cases = int(min(MAX_PRICES / root.prices.size, MAX_CHECK_SECONDS / pricer.check_seconds))
        gap = max(self._reached() - root.bound, 1)
        tree = CaseTree(pricer, root, gap, SHARE_FOR_THE_TREE * self._pace.left(), max(most_cases, 1))
        self._tree = tree
        self._root_bound = root.bound
        yield self._post()
        seconds_since_check = 0.0
        for seconds in tree.grow():
            self._tree_seconds += seconds
            seconds_since_check += seconds
            yield seconds
            if not self._is_worth_growing(tree):
                break
            self._run.expect(math.ceil(tree.bound) * self._goal.unit)
            if seconds_since_check > WORK_BETWEEN_CHECKS * self._check_seconds():
                seconds_since_check = 0.0
                yield self._post()
        yield self._post()

    def _is_worth_growing(self, tree: CaseTree) -> bool:
        if tree.bound > self._reached() - 0.99:
            return False
        if tree.case_count < CASES_FOR_A_TREND:
            return True
        hope = tree.bound + OPTIMISM * self._gain_to_come(tree)
        return hope + 1 > max(self._proven(), self._ascent.estimate)

    def _post(self) -> float:
        """Returns the nominal seconds of the check."""
        tree = self._tree
        if tree is None or tree.bound <= max(self._proven(), self._posted_bound):
            return 0.0
        self._posted_bound = tree.bound
        self._run.derive(SOURCE, tree.certificate())
        return self._check_seconds()
