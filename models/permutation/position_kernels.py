"""The kernels of the ascent on positions. A cell is a position and a machine, and rows by job are padded."""

import math

import numpy as np

from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.lanes import REAL_LANES, last_lane, load, reals, running_min, store
from schedcert.numeric.numbers import Floats

LANES = REAL_LANES
BARRED = 1e30

_kernel = kernel_with(_nrt=False)


@_kernel
def send(ends: Floats, splits: Floats, along: Floats, through: Floats) -> None:
    """Send each position's flow back through the cells. `splits` has the shares that stay on a machine.

    The last column of `through` gets the flow that leaves by the job's release date.
    """
    jobs, machines = splits.shape
    for position in range(jobs - 1, -1, -1):
        flow = ends[position]
        for machine in range(machines - 1, -1, -1):
            flow += along[position + 1, machine]
            through[position, machine], along[position, machine] = flow, flow * splits[position, machine]
            flow *= 1 - splits[position, machine]
        through[position, machines] = flow


@_kernel
def time_cells(times: Floats, setups: Floats, splits: Floats, ends: Floats, lead: Floats) -> None:
    """The mean length of the flow's paths up to each cell, and by how much the machine's side is longer."""
    jobs, machines = splits.shape
    for position in range(jobs):
        end = times[position, machines]
        for machine in range(machines):
            lead[position, machine] = ends[position, machine] + setups[position, machine] - end
            end += splits[position, machine] * lead[position, machine] + times[position, machine]
            ends[position + 1, machine] = end


@_kernel
def _total(spare: Floats) -> float:
    total = 0.0
    for lane in range(LANES):
        total += spare[lane]
    return total


@_kernel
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


@_kernel
def choose_jobs(costs: Floats, blurs: Floats, shares: Floats, spare: Floats) -> None:
    """Each position's share of each job."""
    for position in range(len(costs)):
        soften(costs[position], blurs[position], shares[position], spare)


@_kernel
def look_ahead(
    costs: Floats, blurs: Floats, along: Floats, setups: Floats, chances: Floats, spare: Floats
) -> None:
    """The chance of each job at each position after each other job. `costs` become costs to the end.

    `setups` is by the job before, the machine and the job.
    """
    jobs, width = costs.shape
    row = spare[LANES:]
    for position in range(jobs - 1, -1, -1):
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            for job in range(0, width, LANES):
                cost = load(costs, position * width + job)
                for machine in range(along.shape[1]):
                    setup = load(setups, (before * along.shape[1] + machine) * width + job)
                    cost = cost + setup * reals(along[position, machine])
                store(row, job, cost)
            if position:
                row[before] = BARRED
            ahead = soften(row, blurs[position], chances[position, before], spare)
            if position:
                costs[position - 1, before] += ahead


@_kernel
def follow(chances: Floats, setups: Floats, shares: Floats, mean_setups: Floats) -> None:
    """Add up each position's share of each job, and its mean set-ups, which are left in lanes."""
    jobs, width = shares.shape
    machines = mean_setups.shape[1]
    for position in range(jobs):
        for before in range(0 if position else jobs, jobs if position else jobs + 1):
            share = shares[position - 1, before] if position else np.float32(1)
            if share < 0.003 / jobs:
                continue
            at = (position * (jobs + 1) + before) * width
            for job in range(0, width, LANES):
                more = load(chances, at + job) * reals(share)
                store(shares, position * width + job, load(shares, position * width + job) + more)
            for machine in range(machines):
                cell, total = (position * machines + machine) * LANES, reals(0)
                for job in range(0, width, LANES):
                    setup = load(setups, (before * machines + machine) * width + job)
                    total = total + setup * load(chances, at + job)
                store(mean_setups, cell, load(mean_setups, cell) + total * reals(share))
