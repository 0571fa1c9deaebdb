"""The strongest heuristic for any shop: whichever searches suit it, on every worker."""

from collections.abc import Iterator
from functools import partial

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.layout import LARGEST
from schedcert.heuristics.operations.team import Team
from schedcert.numeric.lanes import random_state

SLICE_SECONDS = 0.015
FIRST_CHAIN_SECONDS, GROWTH = 0.01, 5
# The search is stale after so many nominal seconds without a gain, and as long again as it took to get there.
STALE_SECONDS_PER_OPERATION = 0.004


def _annealing(team: Team, worker: int) -> Iterator[float]:
    from schedcert.heuristics.operations.list_annealer import ListAnnealer

    chain, seconds = ListAnnealer(team.layout, random_state(team.run.seed, worker)), FIRST_CHAIN_SECONDS
    while True:
        yield from chain.cool(team, team.best, seconds)
        seconds = min(seconds * GROWTH, 1e5 * chain.items * chain.step_seconds)


def _slices(team: Team, elite: Elite, worker: int) -> Iterator[float]:
    """A worker's endless search. It yields the nominal seconds of each piece."""
    layout = team.layout
    if layout.kind == LARGEST and not layout.is_open and not len(layout.setups):
        from schedcert.heuristics.operations.relinking import relink

        yield from relink(team, elite, worker)
    yield from _annealing(team, worker)


class Searcher:
    """One worker's `Effort`. Its caller charges the pace."""

    finished = False

    def __init__(self, team: Team, elite: Elite, worker: int) -> None:
        self._team, self._slices = team, _slices(team, elite, worker)

    @property
    def stale(self) -> bool:
        """Whether no worker has gained anything for long."""
        team = self._team
        return team.worked > 2 * team.gained + STALE_SECONDS_PER_OPERATION * team.layout.size

    def advance(self) -> float:
        team, seconds = self._team, 0.0
        while seconds < SLICE_SECONDS:
            seconds += next(self._slices)
        team.worked += seconds
        team.exchange()
        return seconds

    def conclude(self) -> None:
        self._team.exchange(at_once=True)


def searchers(run: WorkshopRun, pace: Pace) -> list[Searcher]:
    """One for each worker, or none if there is no operation. The board must hold a schedule."""
    if not len(run.instance.operations):
        return []
    team, elite = Team(run, pace), Elite()
    return [Searcher(team, elite, worker) for worker in range(run.workers)]


def _work(searcher: Searcher, pace: Pace) -> None:
    while not pace.over():
        pace.charge(searcher.advance())
    searcher.conclude()


def search(run: WorkshopRun) -> None:
    pace = Pace(run)
    if not pace.over():
        run.together([partial(_work, searcher, pace) for searcher in searchers(run, pace)])
