"""The kernels of the ascent on positions. Rows by job are padded to whole vectors.

A cell is a position and a machine. A link leads into it from the position before, some span of machines back.
"""

import math

import numpy as np

from schedcert.numeric.compiling import lean_kernel
from schedcert.numeric.lanes import REAL_LANES, count, last_lane, load, reals, running_min, store
from schedcert.numeric.numbers import Floats, Int64s

LANES = REAL_LANES
BARRED = 1e30


@lean_kernel
def send_flow(ends: Floats, splits: Floats, along: Floats, through: Floats) -> None:
    """Send each position's flow back through the cells. By position, span and machine, `splits` has the share
    of what is still left that takes the link. The last column of `through` gets the release date's flow."""
    jobs, spans, machines = splits.shape
    for position in range(jobs - 1, -1, -1):
        flow = ends[position]
        for machine in range(machines - 1, -1, -1):
            for span in range(min(spans, machines - machine)):
                flow += along[position + 1, span, machine + span]
            through[position, machine] = flow
            for span in range(min(spans - 1, machine), -1, -1):
                along[position, span, machine] = flow * splits[position, span, machine]
                flow -= along[position, span, machine]
        through[position, machines] = flow


@lean_kernel
def time_cells(times: Floats, links: Floats, splits: Floats, ends: Floats, excess: Floats) -> None:
    """The mean length of the flow's paths up to each cell, and by how much each link is the longer way."""
    jobs, spans, machines = splits.shape
    for position in range(jobs):
        end = times[position, machines]
        for machine in range(machines):
            for span in range(min(spans, machine + 1)):
                link = position, span, machine
                excess[link] = ends[position, machine - span] + links[link] - end
                end += splits[link] * excess[link]
            end += times[position, machine]
            ends[position + 1, machine] = end


@lean_kernel
def _total(scratch: Floats) -> float:
    """The sum of the first vector's lanes."""
    total = 0.0
    for lane in range(LANES):
        total += scratch[lane]
    return total


@lean_kernel
def soft_minimum(costs: Floats, smoothing: float, chances: Floats, scratch: Floats) -> float:
    """Turn costs into chances that fall about exponentially. Returns the soft least cost."""
    least = reals(BARRED)
    total = reals(0)
    for job in range(0, len(costs), LANES):
        least = min(least, load(costs, job))
    least = last_lane(running_min(least))
    for job in range(0, len(costs), LANES):
        chance = max(reals(1) - (load(costs, job) - least) * reals(1 / 16 / smoothing), reals(0.05))
        # (1 - x / 16) ** 16 is near enough to exp(-x), and far cheaper.
        for _ in range(4):
            chance = chance * chance
        store(chances, job, chance)
        total = total + chance
    store(scratch, 0, total)
    scale = 1 / _total(scratch)
    for job in range(0, len(costs), LANES):
        store(chances, job, load(chances, job) * reals(scale))
    store(scratch, 0, least)
    return float(scratch[0] + smoothing * math.log(scale))


@lean_kernel
def choose_jobs(costs: Floats, smoothings: Floats, shares: Floats, scratch: Floats) -> None:
    """Each position's share of each job."""
    for position in range(len(costs)):
        soft_minimum(costs[position], smoothings[position], shares[position], scratch)


@lean_kernel
def backward_pass(
    costs: Floats,
    smoothings: Floats,
    along: Floats,
    links: Floats,
    chances: Floats,
    scratch: Floats,
    used: Int64s,
) -> None:
    """The chance of each job at each position after each other job. `costs` become costs to the end.

    `links` has the lengths by the job before, the link and the job.
    """
    jobs, width = costs.shape
    row = scratch[LANES:]
    link_count = along.shape[1]
    for position in range(jobs - 1, -1, -1):
        # Few links carry any flow, so those are listed first.
        in_use = 0
        for link in range(link_count):
            used[in_use] = link
            in_use += along[position, link] > 1e-5
        # The row after the last job's stands for the start of the order.
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            for job in range(0, width, LANES):
                store(row, job, load(costs, position * width + job))
            for each in range(in_use):
                flow = reals(along[position, used[each]])
                at = (before * link_count + used[each]) * width
                for job in range(0, width, LANES):
                    store(row, job, load(row, job) + flow * load(links, at + job))
            if position:
                row[before] = BARRED
            ahead = soft_minimum(row, smoothings[position], chances[position, before], scratch)
            if position:
                costs[position - 1, before] += ahead


@lean_kernel
def forward_pass(chances: Floats, links: Floats, shares: Floats, lengths: Floats, scratch: Floats) -> None:
    """Add up each position's share of each job, and the lengths of its links over the likely pairs of jobs.

    Here `links` is by the job before, the job and the link.
    """
    jobs, width = shares.shape
    link_count = lengths.shape[1]
    likely = np.float32(0.5 / jobs**2)
    for position in range(jobs):
        # The row after the last job's stands for the start of the order.
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            share = shares[position - 1, before] if position else np.float32(1)
            if not share > 1e-7:
                continue
            for first in range(0, width, LANES):
                more = load(chances, (position * (jobs + 1) + before) * width + first) * reals(share)
                store(shares, position * width + first, load(shares, position * width + first) + more)
                if not count(reals(likely) < more):
                    continue
                store(scratch, 0, more)
                for lane in range(LANES):
                    if scratch[lane] > likely:
                        pair = (before * jobs + first + lane) * link_count
                        for link in range(0, link_count, LANES):
                            at = position * link_count + link
                            weighted = reals(scratch[lane]) * load(links, pair + link)
                            store(lengths, at, load(lengths, at) + weighted)
