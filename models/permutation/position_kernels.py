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
def send(ends: Floats, splits: Floats, along: Floats, through: Floats) -> None:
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
def time_cells(times: Floats, links: Floats, splits: Floats, ends: Floats, lead: Floats) -> None:
    """The mean length of the flow's paths up to each cell, and by how much each link is the longer way."""
    jobs, spans, machines = splits.shape
    for position in range(jobs):
        end = times[position, machines]
        for machine in range(machines):
            for span in range(min(spans, machine + 1)):
                link = position, span, machine
                lead[link] = ends[position, machine - span] + links[link] - end
                end += splits[link] * lead[link]
            end += times[position, machine]
            ends[position + 1, machine] = end


@lean_kernel
def _total(spare: Floats) -> float:
    total = 0.0
    for lane in range(LANES):
        total += spare[lane]
    return total


@lean_kernel
def soften(costs: Floats, blur: float, chances: Floats, spare: Floats) -> float:
    """Turn costs into chances that fall about exponentially. Returns the soft least cost."""
    least, total = reals(BARRED), reals(0)
    for job in range(0, len(costs), LANES):
        least = min(least, load(costs, job))
    least = last_lane(running_min(least))
    for job in range(0, len(costs), LANES):
        chance = max(reals(1) - (load(costs, job) - least) * reals(1 / 16 / blur), reals(0.05))
        for _ in range(4):
            chance = chance * chance
        store(chances, job, chance)
        total = total + chance
    store(spare, 0, total)
    scale = 1 / _total(spare)
    for job in range(0, len(costs), LANES):
        store(chances, job, load(chances, job) * reals(scale))
    store(spare, 0, least)
    return float(spare[0] + blur * math.log(scale))


@lean_kernel
def choose_jobs(costs: Floats, blurs: Floats, shares: Floats, spare: Floats) -> None:
    """Each position's share of each job."""
    for position in range(len(costs)):
        soften(costs[position], blurs[position], shares[position], spare)


@lean_kernel
def look_ahead(
    costs: Floats, blurs: Floats, along: Floats, links: Floats, chances: Floats, spare: Floats, used: Int64s
) -> None:
    """The chance of each job at each position after each other job. `costs` become costs to the end.

    `links` has the lengths by the job before, the link and the job.
    """
    jobs, width = costs.shape
    row, link_count = spare[LANES:], along.shape[1]
    for position in range(jobs - 1, -1, -1):
        in_use = 0
        for link in range(link_count):
            used[in_use] = link
            in_use += along[position, link] > 1e-5
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            for job in range(0, width, LANES):
                store(row, job, load(costs, position * width + job))
            for each in range(in_use):
                flow, at = reals(along[position, used[each]]), (before * link_count + used[each]) * width
                for job in range(0, width, LANES):
                    store(row, job, load(row, job) + flow * load(links, at + job))
            if position:
                row[before] = BARRED
            ahead = soften(row, blurs[position], chances[position, before], spare)
            if position:
                costs[position - 1, before] += ahead


@lean_kernel
def follow(chances: Floats, links: Floats, shares: Floats, lengths: Floats, spare: Floats) -> None:
    """Add up each position's share of each job, and the lengths of its links over the likely pairs of jobs.

    Here `links` is by the job before, the job and the link.
    """
    jobs, width = shares.shape
    link_count, likely = lengths.shape[1], np.float32(0.5 / jobs**2)
    for position in range(jobs):
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            share = shares[position - 1, before] if position else np.float32(1)
            for first in range(0, width if share > 1e-7 else 0, LANES):
                more = load(chances, (position * (jobs + 1) + before) * width + first) * reals(share)
                store(shares, position * width + first, load(shares, position * width + first) + more)
                store(spare, 0, more)
                for lane in range(LANES if count(reals(likely) < more) else 0):
                    if spare[lane] > likely:
                        pair = (before * jobs + first + lane) * link_count
                        for link in range(0, link_count, LANES):
                            at = position * link_count + link
                            store(
                                lengths, at, load(lengths, at) + reals(spare[lane]) * load(links, pair + link)
                            )
