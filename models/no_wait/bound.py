"""The effort that posts `subtours` certificates: the assignment, then the subtour program, then a tree."""

from collections.abc import Iterator

import numpy as np

from schedcert.engine.effort import BounderInSteps
from schedcert.engine.no_wait.tours import Candidates, Tours
from schedcert.engine.pace import Pace
from schedcert.instances.bound import Bound
from schedcert.models.no_wait.root import RootBound, assignment_root, rising_roots
from schedcert.models.no_wait.tree import ArcTree, duals_entry
from schedcert.numeric.numbers import Int64s

# The first tree's target leaves about so many arcs for each node, and each later one's some times more.
FIRST_ARCS_PER_NODE = 12
ARCS_FACTOR = 3
MOST_ARCS = 300_000
# The prices of all leaves together take at most so many characters.
MOST_CHARACTERS = 12_000_000
SECONDS_PER_CHECKED_DELAY = 2e-9
SECONDS_PER_CHECKED_LEAF = 3e-4
SECONDS_PER_CHECKED_ARC = 5e-8
# Between two posts, the work takes at least so many times as long as the check.
WORK_PER_CHECK = 8
# The last post is made when the time left is down to so many checks.
CHECKS_IN_RESERVE = 2


class SubtourBound(BounderInSteps):
    def __init__(self, tours: Tours, pace: Pace) -> None:
        self._tours = tours
        self._pace = pace
        self._sets: list[Int64s] = []
        self._root: RootBound | None = None
        self._tree: ArcTree | None = None
        self._posted = 0
        self._unposted_seconds = 0.0
        super().__init__()

    def _work(self) -> Iterator[float]:
        for seconds in self._steps():
            self._unposted_seconds += seconds
            checking = self._checking_seconds()
            is_ending = self._pace.left() < CHECKS_IN_RESERVE * checking
            is_due = self._unposted_seconds > WORK_PER_CHECK * checking
            if is_ending or is_due or self._bound() >= self._tours.makespan:
                self.conclude()
            if is_ending and self._posted:
                return
            yield seconds
        self.conclude()

    def _steps(self) -> Iterator[float]:
        tours = self._tours
        yield from tours.prepared()
        self._root = assignment_root(tours)
        self.conclude()
        for step in rising_roots(tours, self._sets):
            if not isinstance(step, RootBound):
                yield step
            elif step.value > self._root.value:
                self._root = step
        tours.candidates = Candidates.of(self._root.reduced)
        arc_count = FIRST_ARCS_PER_NODE * len(tours.costs)
        while self._bound() < tours.makespan and arc_count <= MOST_ARCS:
            self.conclude()
            target = self._target(self._root, arc_count)
            arc_count *= ARCS_FACTOR
            if target <= self._bound():
                continue
            tree = ArcTree(tours, self._root, self._sets, target)
            self._tree = tree
            digits_of_a_price = len(str(int(tours.candidates.reduced.mean())))
            leaf_characters = len(tours.costs) * (digits_of_a_price + 3) + 100
            for seconds in tree.grow():
                yield seconds
                if tree.leaf_count * leaf_characters > MOST_CHARACTERS:
                    return
            if tree.bound < tree.target:
                return

    def _target(self, root: RootBound, arc_count: int) -> int:
        """The highest that leaves at most so many arcs."""
        tours = self._tours
        size = len(tours.costs)
        if arc_count >= size * (size - 1):
            return tours.makespan
        room = int(np.partition(root.reduced.ravel(), arc_count)[arc_count]) - 1
        return min(tours.makespan, (root.value + room) // tours.scale + 1)

    def _root_bound(self) -> int:
        return 0 if self._root is None else -(-self._root.value // self._tours.scale)

    def _bound(self) -> int:
        return max(self._posted, self._root_bound(), self._tree.bound if self._tree else 0)

    def _checking_seconds(self) -> float:
        shop = self._tours.run.instance
        seconds = shop.job_count**2 * (len(shop.operations.pools) + 10) * SECONDS_PER_CHECKED_DELAY
        if self._tree is not None:
            leaf_seconds = SECONDS_PER_CHECKED_LEAF + self._tree.arc_count * SECONDS_PER_CHECKED_ARC
            seconds += self._tree.leaf_count * leaf_seconds
        return seconds

    def conclude(self) -> None:
        bound = self._bound()
        if self._root is None or bound <= self._posted:
            return
        renumbered: dict[int, int] = {}
        root = duals_entry(self._root.duals, renumbered)
        certificate = {"kind": "subtours", "scale": self._tours.scale, "root": root}
        if self._tree is not None and bound > self._root_bound():
            certificate |= {"target": bound, "cases": self._tree.cases(bound, renumbered)}
        certificate["sets"] = [self._sets[number].tolist() for number in renumbered]
        run = self._tours.run
        self._posted = bound
        self._unposted_seconds = 0.0
        run.prove(Bound(bound * run.instance.unit, "subtour bound", certificate))
