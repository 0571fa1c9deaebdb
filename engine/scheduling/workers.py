"""A worker's efforts, and which of them each worker gets at first."""

from dataclasses import dataclass, field

from schedcert.engine.effort import Effort, Search
from schedcert.engine.scheduling.listings import (
    Shares,
)
from schedcert.engine.scheduling.roster import Roster, StartedBound


@dataclass
class Worker:
    """`bounding_share` of its time may go to its `bounds`.

    An effort's entry in `served` is the time that it has had, divided by its share.
    """

    number: int
    search: Search | None
    bounds: list[StartedBound]
    bounding_share: float
    # The nominal seconds of its search. Unlike the clock, they leave out the loading of kernels.
    searched: float = 0.0
    # Whether its search is stale and it hosts no bound.
    has_time_for_a_bound: bool = False
    exact_search: Effort | None = None
    has_asked_for_exact_search: bool = False
    served: dict[Effort, float] = field(default_factory=dict)

    @property
    def hosted(self) -> list[StartedBound]:
        """The bounds that no other worker advances."""
        return [bound for bound in self.bounds if not bound.listing.is_shared]

    def furthest_behind(self, shares: dict[Effort, float]) -> Effort:
        """The effort whose turn it is. One that has just joined starts level with the one furthest behind."""
        least = min(self.served.values(), default=0.0)
        self.served = {effort: self.served.get(effort, least) for effort in shares}
        return min(self.served, key=self.served.__getitem__)


def assign_workers(roster: Roster, count: int, shares: Shares) -> list[Worker]:
    """The first workers host the bounds that stay with one worker. All take part in the shared ones."""
    shared = [bound for bound in roster.bounds if bound.listing.is_shared]
    hosted = [bound for bound in roster.bounds if not bound.listing.is_shared]
    bounding_workers = count * shares.bounding
    hosts = min(len(hosted), max(1, round(bounding_workers)))
    workers = []
    for number in range(count):
        search = roster.searches[number] if number < len(roster.searches) else None
        if number < hosts:
            share = min(1.0, bounding_workers / hosts)
            workers.append(Worker(number, search, [*hosted[number::hosts], *shared], share))
        else:
            workers.append(Worker(number, search, shared, shares.bounding))
    return workers
