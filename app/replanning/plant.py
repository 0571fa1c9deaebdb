"""An instance's steps, machines and hours, in a unit that is fine enough for the past."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from schedcert.instances.constraints.closed_times import ClosedTimes
from schedcert.instances.constraints.naming import Work
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.project import ProjectInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.workshop import Workshop

# A station, and the machine within it. Only a shop's station has more than machine 0.
Place = tuple[int, int]
ALWAYS_OPEN = ClosedTimes.of([])


class PlantData:
    """Times are whole numbers of `unit`. A `machine` is a position as in a schedule, or a project's mode.

    Attributes
    ----------
    parts
        How many of `unit` make one of the instance's own.
    routes
        By job, its steps that take time.
    """

    def __init__(self, shop: Workshop, unit: Fraction) -> None:
        self.shop = shop
        self.unit = unit
        self.parts = int(shop.unit / unit)
        self.has_machines = not isinstance(shop, ProjectInstance)
        self._is_job_shop = isinstance(shop, JobShopInstance)
        operations = shop.operations
        self.is_open_shop = operations.routing == "open"
        works = list(map(Work, operations.job.tolist(), operations.step.tolist()))
        self.operation = {work: at for at, work in enumerate(works)}
        first = operations.first.tolist()
        self.routes = [works[first[job] : first[job + 1]] for job in range(shop.job_count)]
        self._first_choice = operations.first_choice.tolist()
        self._pool = operations.pool.tolist()
        self._time = operations.time.tolist()
        self._pools_at: dict[int, list[int]] = {}
        for at, pool in enumerate(operations.pools):
            self._pools_at.setdefault(pool.station, []).append(at)
        self._scaled = cache(lambda times: times.scaled(self.parts))

    def count(self, time: Fraction) -> int:
        return int(time / self.unit)

    def place(self, work: Work, machine: int) -> Place:
        return (machine, 0) if self._is_job_shop else (work.step or 0, machine)

    def machine_count(self, station: int) -> int:
        return self.shop.machines[station] if isinstance(self.shop, ShopInstance) else 1

    def _pool_at(self, place: Place) -> int:
        pools = self.shop.operations.pools
        own = self._pools_at[place[0]]
        return own[0] if len(own) == 1 else max(at for at in own if pools[at].first_machine <= place[1])

    def _choices(self, work: Work) -> range:
        operation = self.operation[work]
        return range(self._first_choice[operation], self._first_choice[operation + 1])

    def choice(self, work: Work, machine: int) -> int:
        """On a machine that should not do it, its quickest choice stands in."""
        pool = self._pool_at(self.place(work, machine))
        return min(self._choices(work), key=lambda each: (self._pool[each] != pool, self._time[each]))

    def time(self, work: Work, machine: int) -> int:
        return int(self._time[self.choice(work, machine)]) * self.parts

    def machines(self, work: Work) -> Iterator[int]:
        """Those that may do it. Of identical ones, no more than there are jobs."""
        for choice in self._choices(work):
            pool = self.shop.operations.pools[self._pool[choice]]
            count = min(pool.machine_count, len(self.routes))
            yield from range(pool.first_machine, pool.first_machine + count)

    def hours(self, place: Place) -> ClosedTimes:
        times = self.shop.rules.closed[self._pool_at(place)]
        return ALWAYS_OPEN if times is None else self._scaled(times)

    def setup(self, place: Place, before: int, job: int) -> int:
        """`before` is -1 for the machine's first job."""
        return self.shop.operations.pools[self._pool_at(place)].setup(before, job) * self.parts

    def transport(self, origin: Place, goal: Place) -> int:
        times = self.shop.rules.transport
        return 0 if times is None else int(times[origin[0], goal[0]]) * self.parts

    def steps_of(self, work: Work, *, is_end: bool) -> list[Work]:
        """The steps whose start or end is that of the work, which may be a whole job."""
        route = self.routes[work.job]
        if work.step is not None:
            return [work]
        if self.is_open_shop:
            return route
        return route[-1:] if is_end else route[:1]

    def words(self, work: Work) -> str:
        """'job A step 20', which is short enough for a list."""
        naming = self.shop.naming
        job = f"job {naming.jobs.names[work.job]}"
        if work.step is None or naming.step_counts[work.job] == 1:
            return job
        if naming.has_stages:
            return f"{job} stage {naming.stations.names[work.step]}"
        label = naming.step_labels[work.job][work.step] if naming.step_labels else work.step + 1
        return f"{job} step {label}"
