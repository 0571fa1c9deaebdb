"""The strongest heuristic for any shop: whichever searches suit it, on every worker."""

from functools import partial

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.strategies import Strategy
from schedcert.heuristics.operations.team import Team

SLICE_SECONDS = 0.015
# The search is stale after so many nominal seconds without a gain, and as long again as it took to get there.
STALE_SECONDS_PER_OPERATION = 0.004


class Searcher:
    """One worker's `Effort`. Its caller charges the pace."""

    finished = False

    def __init__(self, team: Team, elite: Elite, worker: int) -> None:
        self._team, self._strategy = team, Strategy(team, elite, worker)
        self._slices = self._strategy.slices()

    @property
    def stale(self) -> bool:
        """Whether no worker has gained for long, and this one is in no chain that gains only late."""
        team = self._team
        is_idle = team.worked > 2 * team.gained + STALE_SECONDS_PER_OPERATION * team.layout.size
        return is_idle and not self._strategy.is_cooling

    def advance(self) -> float:
        team, seconds = self._team, 0.0
        while seconds < min(SLICE_SECONDS, max(team.pace.left() / 10, 1e-4)):
            seconds += next(self._slices)
        team.worked += seconds
        team.exchange()
        return seconds

    def conclude(self) -> None:
        self._team.exchange(is_last=True)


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
