"""The search for a front as a search under one objective, whose front is one point."""

import math

from schedcert.engine.front.archive import Archive
from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.constrained.team import OFFER_SECONDS, OFFER_SECONDS_PER_OPERATION, OFFER_SHARE
from schedcert.heuristics.front.plain_search import PlainFrontSearch
from schedcert.heuristics.front.scope import with_machines_apart
from schedcert.heuristics.front.search import FrontSearch, searches


class BoardSearch:
    """Trades the best schedule between the run's board and the archive of one worker's search."""

    finished = False

    def __init__(
        self, run: WorkshopRun, pace: Pace, archive: Archive, search: FrontSearch | PlainFrontSearch
    ) -> None:
        self._run = run
        self._pace = pace
        self._archive = archive
        self._search = search
        self._unit = run.instance.unit_of(run.objective)
        self._offer_seconds = OFFER_SECONDS + OFFER_SECONDS_PER_OPERATION * len(run.instance.operations)
        self._next_offer = 0.0

    @property
    def stale(self) -> bool:
        return self._search.stale

    def advance(self) -> float:
        run = self._run
        # The board replaces its schedule before its value, so in this order the value is never too good.
        value = run.value
        best = run.best
        if value is not None and best is not None:
            self._archive.add([math.ceil(value / self._unit)], best)
        seconds = self._search.advance()
        meets_bound = self._archive.covers((run.bound // self._unit,))
        if meets_bound or self._pace.now() >= self._next_offer:
            self.conclude()
        return seconds

    def conclude(self) -> None:
        run = self._run
        for point in self._archive.points:
            if run.value is None or point.values[0] * self._unit < run.value:
                run.offer(point.schedule)
                self._next_offer = self._pace.now() + self._offer_seconds / OFFER_SHARE


def construct(run: WorkshopRun) -> None:
    """Post the jobs in order of urgency, if that keeps the rules. Nothing is compiled for it."""
    archive = Archive([run.objective])
    shop = with_machines_apart(run.instance, archive.objectives)
    PlainFrontSearch(run, Pace(run), archive, shop, 0).attempt()
    for point in archive.points:
        run.offer(point.schedule)


def single_searches(run: WorkshopRun, pace: Pace) -> list[BoardSearch]:
    """One for each worker, under any objective of shops and with limits on any."""
    archive = Archive([run.objective])
    return [BoardSearch(run, pace, archive, search) for search in searches(run, pace, archive)]
