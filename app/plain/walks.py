"""Lagrangian bounds for one job order. The rule that each job runs exactly once is replaced by a price."""

import numpy as np

from schedcert.plain.basics import Array, Forecast, Json, Table, need, rounded_up, whole, wholes
from schedcert.plain.line import ALL_JOBS, Line
from schedcert.plain.shop import NO_JOB, Shop


class Positions(Line):
    """A dual solution of the positional model (Wagner).

    An operation ends no sooner than any chain of work that leads to it, and so no sooner than their mean
    under a flow. The flow enters each position at its last machine (`ends`). From an operation it goes `down`
    to the machine before, or `along` to the position before and `span` machines back. A job's cost is at
    least a line in its end. What remains depends on neighbours alone, so an order is a walk over the
    positions.
    """

    def __init__(self, shop: Shop, certificate: Json) -> None:
        jobs = shop.job_count
        machines = len(shop.pools)
        scale = whole(certificate, "scale", 1, 2**30)
        shift = whole(certificate, "shift", 0, 400)
        self.spans = whole(certificate, "spans", 0, machines)
        prices = [price * 2**shift for price in wholes(certificate, "prices", jobs, -np.inf)]
        super().__init__(shop, scale, prices)
        Forecast.add(3e-9 * jobs * jobs * machines * (3 + jobs * self.spans), kind=self.kind)

        ends = np.array(wholes(certificate, "ends", jobs, 0, scale), self.kind)
        flows = wholes(certificate, "along", jobs * max(1, self.spans) * machines, 0, jobs * scale)
        along = np.array(flows, self.kind).reshape(jobs, -1, machines)  # By position, span and machine.
        need(not shop.counts_jobs and (not shop.is_max or ends.sum() <= scale), "'ends' suit no such cost")
        # By position and machine, the flow that goes from the position to the one before, on that machine.
        back = np.zeros((jobs + 1, machines), self.kind)
        for span in range(along.shape[1]):
            need(not along[:, span, :span].any(), "a link leads to no machine")
            back[:jobs, : machines - span] += along[:, span, span:]
        gained = back[1:] - along.sum(axis=1)
        down = ends[:, None] + np.flip(np.flip(gained, axis=1).cumsum(axis=1), axis=1)
        need((down >= 0).all(), "more flows out of an operation than into it")

        # The lines have at most the least weight as their slope, and touch the cost at `pivot`.
        slope = min((weight for weight in shop.weight if weight), default=0)
        pivot = self.due if shop.is_max else np.maximum(self.due, self.earliest_ends())
        through = down + along.sum(axis=1)
        # By position and job.
        mean_length = through @ self.times.T + down[:, :1] * self.release
        charges = slope * (mean_length - ends[:, None] * pivot) + scale * self.cost(ALL_JOBS, pivot)
        self.back = slope * back
        self.ahead = self.cheapest_walks(charges - self.prices, slope * along)
        self.cheapest = int(self.ahead[0, 0])

    def earliest_ends(self) -> Array:
        """By position and job. On each machine a first job must start, and those before must pass."""
        ends = np.tile(self.soonest, (self.job_count, 1))
        heads = self.soonest[:, None] - self.tail - self.times
        load_begins = np.maximum(heads, self.first_setup) - self.least_setup
        for machine in range(self.machine_count):
            load = self.load[:, machine]
            free_at = load_begins[:, machine].min() + np.append(0, np.sort(load)[:-1]).cumsum()
            ends = np.maximum(ends, free_at[:, None] + load + self.tail[:, machine])
        return ends

    def links(self) -> dict[tuple[int, int], Array]:
        """By span and machine, and then by a job (or NO_JOB) and the next: the longest chain from the one's
        end, `span` machines back, to the other's start on the machine."""
        links: dict[tuple[int, int], Array] = {}
        done = np.vstack([self.times, np.zeros_like(self.times[0])]).cumsum(axis=1)
        no_setups = np.zeros_like(self.weight)
        for span in range(self.spans):
            for machine in range(span, self.machine_count):
                longest = done[:, machine, None] - done[:, machine - span, None]
                longest = longest + self.setups.get(machine, no_setups)
                if span > 0:  # The chain may also pass to the next job on an earlier machine.
                    longest = np.maximum(longest, links[span - 1, machine - 1] + self.times[:, machine - 1])
                links[span, machine] = longest
        return links

    def cheapest_walks(self, charges: Array, along: Array) -> Array:
        """By position and the job before it, the cheapest walk from that position on."""
        ahead = np.zeros((self.job_count + 1, self.job_count), self.kind)
        links = self.links()
        for place in reversed(range(self.job_count)):
            onward = charges[place] + ahead[place + 1]
            if self.spans == 0:  # The least set-up stands for the link, whichever job comes before.
                setups = self.least_setup if place > 0 else self.first_setup
                ahead[place] = (onward + setups @ along[place, 0]).min()
                continue
            steps = np.tile(onward, (self.job_count + 1, 1))
            for link, lengths in links.items():
                if along[place][link]:
                    steps += along[place][link] * lengths
            np.fill_diagonal(steps, steps.max())  # No job follows itself.
            ahead[place] = steps[:NO_JOB].min(axis=1) if place > 0 else steps[NO_JOB].min()
        return ahead

    def rest(self, placed: int, job: int, free_at: Array) -> Array:
        return self.ahead[placed, job] + free_at @ self.back[placed]


class Walks(Line):
    """The state-space relaxation of one machine (Abdul-Razaq and Potts).

    An order is a walk through time. Let a walk leave jobs out and repeat them, though not as `a a` or `a b
    a`. Rounding down to ticks makes no job cost more. A walk may stop at the last tick, provided that no job
    gains by running later.
    """

    def __init__(self, shop: Shop, certificate: Json) -> None:
        count = shop.job_count
        scale = whole(certificate, "scale", 1)
        self.ticks = whole(certificate, "ticks", 1, 2 * 10**7 // count)
        super().__init__(shop, scale, wholes(certificate, "prices", count, -np.inf), self.ticks // count + 1)
        need(
            count > 1 and self.machine_count == 1 and not shop.is_max, "this kind is for a sum on one machine"
        )
        self.origin = min(shop.release)
        self.tick = whole(certificate, "tick", 1, (2 * shop.horizon - self.origin) // self.ticks)
        Forecast.add(self.ticks * (4e-5 + 3e-8 * count * count), kind=self.kind)

        # By a job and the next, the ticks between their ends. A job's step to itself stands for stopping.
        setups = self.setups[0][:NO_JOB] if self.setups else np.zeros((count, count), self.kind)
        steps = self.in_ticks(self.origin + setups + self.times[:, 0])
        np.fill_diagonal(steps, self.ticks)
        moments = self.origin + self.tick * np.arange(self.ticks + 1).astype(self.kind)
        charges = scale * self.cost(ALL_JOBS, moments[:, None]) - self.prices  # By tick and job.
        need(steps.min() > 0, "a job takes less than a tick")
        need(moments[-1] > shop.horizon or charges[-1].min() >= 0, "a job still gains after the last tick")
        charges[-1] = 0

        self.after = self.cheapest_walks(steps, charges)
        first_ends = self.in_ticks(np.maximum(self.release, self.first_setup[:, 0]) + self.times[:, 0])
        self.cheapest = int((charges + self.after)[first_ends, np.arange(count)].min())

    def in_ticks(self, moments: Array) -> Array:
        return np.minimum((moments - self.origin) // self.tick, self.ticks).astype(np.int64)

    def cheapest_walks(self, steps: Array, charges: Array) -> Array:
        """By tick and job, the cheapest walk after the job has ended then."""
        jobs = np.arange(self.job_count)
        earliest = self.in_ticks(self.soonest)
        cheapest = np.zeros_like(charges)
        # That walk's first job, and the cheapest walk with another first job.
        first_job = np.full(charges.shape, NO_JOB)
        runner_up = np.zeros_like(charges)
        for tick in reversed(range(self.ticks)):
            # By a job and the next.
            arrival = np.clip(tick + steps, earliest, self.ticks), jobs
            would_return = first_job[arrival] == jobs[:, None]
            onward = charges[arrival] + np.where(would_return, runner_up[arrival], cheapest[arrival])
            first_job[tick] = onward.argmin(axis=1)
            cheapest[tick] = onward.min(axis=1)
            onward[jobs, first_job[tick]] = 0  # No better than stopping, which is always allowed.
            runner_up[tick] = onward.min(axis=1)
        return cheapest

    def rest(self, placed: int, job: int, free_at: Array) -> Array:
        return self.after[self.in_ticks(free_at[:, 0]), job]


GUIDES: Table = {"positions": Positions, "walks": Walks}


def cheapest_walk(shop: Shop, certificate: Json) -> int:
    """An order is a walk that meets each job's price exactly once."""
    guide = GUIDES[certificate["kind"]](shop, certificate)
    return rounded_up(guide.cheapest + sum(guide.prices.tolist()), guide.scale)
