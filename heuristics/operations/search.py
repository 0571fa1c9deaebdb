"""The strongest heuristic for any shop: whichever searches suit it, on every worker."""

from collections.abc import Iterator

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.pace import Pace
from schedcert.heuristics.operations.elite import Elite
from schedcert.heuristics.operations.strategies import Strategy
from schedcert.heuristics.operations.team import Team
from schedcert.heuristics.slices import SlicedSearch

# The search is stale after so many nominal seconds without a gain, and as long again as it took to get there.
STALE_SECONDS_PER_OPERATION = 0.004


class Searcher(SlicedSearch):
    """One worker's search."""

    def __init__(self, team: Team, elite: Elite, worker: int) -> None:
        super().__init__(team.pace)
        self._team = team
        self._strategy = Strategy(team, elite, worker)

    @property
    def stale(self) -> bool:
        """Whether no worker has gained for long, and this one is in no chain that gains late."""
        team = self._team
        patience = 2 * team.seconds_at_gain + STALE_SECONDS_PER_OPERATION * team.packed.size
        is_idle = team.worked_seconds > patience
        return is_idle and not self._strategy.is_cooling

    def _work(self) -> Iterator[float]:
        return self._strategy.slices()

    def advance(self) -> float:
        seconds = super().advance()
        self._team.worked_seconds += seconds
        self._team.exchange()
        return seconds

    def conclude(self) -> None:
        self._team.exchange(is_last=True)


def searchers(run: WorkshopRun, pace: Pace) -> list[Searcher]:
    """One for each worker, or none if there is no operation. The board must hold a schedule."""
    if not len(run.instance.operations):
        return []
    team = Team(run, pace)
    elite = Elite()
    return [Searcher(team, elite, worker) for worker in range(run.workers)]
