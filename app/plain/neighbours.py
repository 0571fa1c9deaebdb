"""The permutation with blocking: paths through the order, and walks over pairs and triples of neighbours.

A job is at *level* 0 when it starts, and at level i when it leaves its ith machine. It cannot enter a machine
before the job ahead has left it. So from a level of one job to a level of the next some least time passes,
their *link*. A *path* names a level for each position, and the makespan is at least the sum of its links.

A path may also pass a job at whichever level makes its two links longest, which adds a *bonus*. It can do so
at all even positions or at all odd ones, so half of each bonus counts. All costs are doubled to stay whole.
A bonus is never negative, so it is worked out only on the arcs that the certificate calls *near*.
"""

from collections import Counter

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, distinct, listed, need, rounded_up, whole, wholes
from schedcert.plain.shop import Shop, least_times

NO_WALK = 2**60


class NeighbourWalks:
    """Walks have a job in each position, and may repeat jobs.

    A table of `values` has the cheapest walk that ends with each two jobs. A list of `levels` has the level
    of each path at one position.
    """

    def __init__(self, times: Array, is_near: Array, prices: Array) -> None:
        self.jobs = np.arange(len(times))
        self.machines = times.shape[1]
        # By level and job, the work done by then.
        self.done = np.pad(np.cumsum(times, axis=1), ((0, 0), (1, 0))).T.astype(np.int32)
        self.is_near = is_near
        self.prices = prices
        # For each job, those that are near before and after it. Others fill the rows up, and get no bonus.
        self.before = np.argsort(~is_near.T, axis=1)[:, : max(1, is_near.sum(axis=0).max())]
        self.after = np.argsort(~is_near, axis=1)[:, : max(1, is_near.sum(axis=1).max())]
        self.middle = self.jobs[:, None]
        self.step_work = (self.before.size * self.after.shape[1] + is_near.size) / 2e8

    def link(self, job: Array, level: int, next_job: Array, next_level: int) -> Array:
        """The job works on until it leaves some machine. Only then can the next one enter that."""
        need(next_level >= level - 1, "a path goes back by more than one level")
        crossings = range(max(level, 1), min(next_level + 1, self.machines) + 1)
        longest = np.max([self.done[at, job] - self.done[at - 1, next_job] for at in crossings], axis=0)
        return longest - self.done[level, job] + self.done[next_level, next_job]

    def pairs(self, levels: list[int], next_levels: list[int]) -> Array:
        """By a job and the next, the sum of their links over all paths."""
        total = np.zeros(self.is_near.shape, np.int64)
        for (level, next_level), paths in Counter(zip(levels, next_levels, strict=True)).items():
            total += paths * self.link(self.middle, level, self.jobs, next_level)
        return total

    def bonus(self, levels: list[int], last_levels: list[int], pairs_before: Array, pairs: Array) -> Array:
        """By middle job, job before and job after."""
        into = self.before, self.middle
        onward = self.middle, self.after
        bonus = -pairs_before[into][:, :, None] - pairs[onward][:, None]
        for (level, last_level), paths in Counter(zip(levels, last_levels, strict=True)).items():
            Forecast.add(self.step_work * (last_level - level + 3) / 4)
            longest = np.zeros(bonus.shape, np.int32)
            for at in range(max(level - 1, 0), min(last_level + 1, self.machines) + 1):
                first = self.link(self.before, level, self.middle, at)
                second = self.link(self.middle, at, self.after, last_level)
                np.maximum(longest, first[:, :, None] + second[:, None], out=longest)
            bonus += paths * longest
        # An order never comes straight back to a job.
        bonus[self.before[:, :, None] == self.after[:, None]] = NO_WALK
        return bonus * (self.is_near[into][:, :, None] & self.is_near[onward][:, None])

    def charged(self, values: Array, pairs: Array) -> Array:
        """Add the last link, and take off the last job's price. No job follows itself."""
        values = values + 2 * pairs - self.prices
        np.fill_diagonal(values, NO_WALK)
        return np.minimum(values, NO_WALK)

    def step(self, values: Array, pairs: Array, bonus: Array) -> Array:
        """The values one position on."""
        Forecast.add(self.step_work)
        onward = np.repeat(values.min(axis=0)[:, None], len(self.jobs), axis=1)
        others = values.copy()
        others[self.before, self.middle] = NO_WALK
        listed_before = (values[self.before, self.middle][:, :, None] + bonus).min(axis=1)
        onward[self.middle, self.after] = np.minimum(listed_before, others.min(axis=0)[:, None])
        return self.charged(onward, pairs)

    def steps(self, values: Array, pairs: Array, bonus: Array, count: int, rate: int) -> Array:
        """Lower the values until a step adds at least the rate to each. Then so does every further step."""
        # A far arc's value follows from those of the step before, so it may settle one round later.
        for _ in range(202):
            stepped = self.step(values, pairs, bonus) - rate
            stepped[stepped > NO_WALK // 2] = NO_WALK
            if (stepped >= values).all():
                return np.minimum(values + count * rate, NO_WALK)
            values = np.minimum(values, stepped)
        return need(False, "the walks do not keep to the rate")


def blocked_times(shop: Shop, grid: int) -> Array:
    rules = shop.constraints
    is_blocked = shop.routing == "permutation" and rules is not None and rules.blocking
    need(is_blocked and shop.objective == "makespan", "this kind is for a blocking permutation's makespan")
    has_more = rules.has_rules_beyond_moves()
    has_trips = any(rules.trip(stage - 1, stage) for stage in range(1, len(shop.pools)))
    need(not (has_more or has_trips or rules.no_wait), "this kind takes no other constraint")
    need(not (shop.setups or any(shop.release)), "this kind takes no set-ups and no release dates")
    need(shop.factory_count == 1, "this kind does not hold with factories")
    times = np.array(least_times(shop), object) // grid
    need(times.sum(axis=1).max() <= 2**17, "the grid is too fine")
    return times.astype(np.int64)


def neighbours(shop: Shop, certificate: Json) -> int:
    """A state-space relaxation (Christofides, Mingozzi and Toth) of the mean length of the paths.

    An order is a walk that meets each job's price once. So the cheapest walk, plus all prices, is a bound.
    """
    grid = whole(certificate, "grid", 1)
    times = blocked_times(shop, grid)
    jobs, machines = times.shape
    need(jobs * jobs <= 10**7, "there are too many jobs")
    paths = whole(certificate, "paths", 1, 1024)
    prices = np.array(wholes(certificate, "prices", jobs, -(2**36), 2**36), np.int64)
    is_near = np.zeros((jobs, jobs), bool)
    for job, heads in enumerate(listed(certificate["near"], jobs)):
        is_near[job, distinct({"near": heads}, "near", jobs)] = True
    most_near = int(max(is_near.sum(axis=0).max(), is_near.sum(axis=1).max()))
    need(jobs * most_near * most_near <= 10**7, "a job has too many near arcs")
    # By position: the levels, the run, and how many of its positions came before.
    places: list[tuple[list[int], Json, int]] = []
    for run in listed(certificate["runs"]):
        counts = wholes(run, "paths", machines + 1, 0, paths)
        need(sum(counts) == paths, "each path must stand at one level")
        levels = np.repeat(np.arange(machines + 1), counts).tolist()
        places += [(levels, run, at) for at in range(whole(run, "positions", 1, jobs - len(places)))]
        if "rate" in run:
            whole(run, "rate", -(2**36), 2**36)
    need(len(places) == jobs, "the runs must have a position for each job")
    if jobs == 1:
        return 0
    walks = NeighbourWalks(times, is_near, prices)
    pairs = walks.pairs(places[0][0], places[1][0])
    values = walks.charged(-prices[:, None], pairs)
    for position, (levels, run, at) in enumerate(places[2:], 2):
        # From a run's third position on, all three neighbours have its levels, so its steps are alike.
        if at <= 2:
            pairs_before = pairs
            pairs = walks.pairs(places[position - 1][0], levels)
            bonus = walks.bonus(places[position - 2][0], levels, pairs_before, pairs)
        if at < 2 or "rate" not in run:
            values = walks.step(values, pairs, bonus)
        elif at == 2:
            values = walks.steps(values, pairs, bonus, run["positions"] - 2, run["rate"])
    return rounded_up(int(values.min()) + int(prices.sum()), 2 * paths) * grid
