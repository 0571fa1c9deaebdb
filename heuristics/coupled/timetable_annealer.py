"""Annealing for many jobs without waits, on the order of timetabling (Schuster and Framinan 2003)."""

import math

import numpy as np

from schedcert.heuristics.chains import Cooling
from schedcert.heuristics.coupled.annealer import CoupledAnnealer, CoupledChain
from schedcert.heuristics.coupled.shop_arrays import (
    LARGEST,
    NEVER,
    ShopArrays,
    copy_numbers,
    job_cost,
    job_energy,
    with_job,
)
from schedcert.heuristics.coupled.timetable import (
    JobTimetable,
    empty_timetable,
    is_alike,
    keep_first_jobs,
    place_job,
)
from schedcert.numeric.compiling import inlined_kernel, inner_kernel, lean_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s

# A job moves at most so far in the order, and does not start before all of so many jobs ahead of it.
REACH = 40
# The shares of the moves. The rest shift one job.
NEW_OPTION_SHARE = 0.3
SWAP_SHARE = 0.3
RUN_SHARE = 0.3


@inlined_kernel
def _earliest_start(shop: ShopArrays, table: JobTimetable, turn: int) -> int:
    """In a long order, the early gaps are too many to try, and the jobs before have found them too small."""
    if turn <= REACH:
        return 0
    earliest = NEVER
    for before in range(turn - REACH, turn):
        earliest = min(earliest, table.start[shop.first[table.order[before]]])
    return earliest


@inner_kernel
def _timetable_from(
    shop: ShopArrays, table: JobTimetable, chain: CoupledChain, changed: int, limit: float
) -> bool:
    """Place the jobs from that turn on, and make that the chain's solution. False if it passes the limit."""
    keep_first_jobs(shop, table, changed)
    energy = -float(NEVER) if shop.kind == LARGEST else 0.0
    value = shop.workless_value
    for turn in range(chain.job_count):
        job = table.order[turn]
        if turn >= changed:
            table.turn[job] = turn
            place_job(shop, table, job, _earliest_start(shop, table, turn))
        end = table.end[shop.first[job + 1] - 1]
        energy = with_job(shop, energy, job_energy(shop, job, end))
        value = with_job(shop, value, job_cost(shop, job, end))
        if energy > limit:
            return False
    chain.energy = energy
    if value < chain.best_value:
        chain.best_value = value
        copy_numbers(table.option, chain.best_option, shop.size)
        copy_numbers(table.start, chain.best_start, shop.size)
    return True


@inlined_kernel
def _reverse(order: Int64s, low: int, high: int) -> None:
    while low < high:
        order[low], order[high] = order[high], order[low]
        low += 1
        high -= 1


@inlined_kernel
def _change(shop: ShopArrays, table: JobTimetable, chain: CoupledChain) -> int:
    """Change the order or one wish at random. Returns the first turn that is touched."""
    if uniform(chain.random) < NEW_OPTION_SHARE:
        operation = int(uniform(chain.random) * shop.size)
        first = shop.first_option[operation]
        option = first + int(uniform(chain.random) * (shop.first_option[operation + 1] - first))
        if not is_alike(shop, option, table.wished[operation]):
            table.wished[operation] = option
            return table.turn[shop.job[operation]]
    one = int(uniform(chain.random) * chain.job_count)
    nearest = max(one - REACH, 0)
    other = nearest + int(uniform(chain.random) * (min(one + REACH, chain.job_count - 1) - nearest))
    other = min(other + (other >= one), chain.job_count - 1)
    low = min(one, other)
    high = max(one, other)
    draw = uniform(chain.random)
    if draw < SWAP_SHARE:
        table.order[low], table.order[high] = table.order[high], table.order[low]
        return low
    # The jobs up to `cut` change places with those after it. Runs of jobs that fit well stay together.
    cut = low if one < other else high - 1
    if draw < SWAP_SHARE + RUN_SHARE:
        cut = low + int(uniform(chain.random) * (high - low))
    _reverse(table.order, low, cut)
    _reverse(table.order, cut + 1, high)
    _reverse(table.order, low, high)
    return low


@lean_kernel
def _anneal(shop: ShopArrays, table: JobTimetable, chain: CoupledChain, saved: Int64s, work: int) -> int:
    """Returns the work done. `saved` holds the state of the chain's present solution."""
    table.work = 0
    while table.work < work:
        changed = 0
        limit = math.inf
        if chain.built and not chain.is_given:
            changed = _change(shop, table, chain)
            limit = chain.energy - chain.temperature * math.log(1 - uniform(chain.random))
        chain.built = chain.job_count
        chain.is_given = 0
        if _timetable_from(shop, table, chain, changed, limit):
            copy_numbers(table.state, saved, table.state_size)
        else:
            copy_numbers(saved, table.state, table.state_size)
        table.work += 10 + chain.job_count + table.state_size // 16
    return table.work


class TimetableAnnealer(CoupledAnnealer):
    cooling = Cooling(1.0, 0.3)
    work_seconds = 6e-9

    def __init__(self, shop: ShopArrays, chain: CoupledChain) -> None:
        super().__init__(shop, chain)
        self._table = empty_timetable(shop)
        self._table.order[: chain.job_count] = chain.jobs
        self._table.wished[:] = _balanced_options(shop, chain.jobs)
        self._saved = self._table.state.copy()

    def take_up(self, option: Int64s, start: Int64s) -> None:
        """Only its order and its machines are kept, so the starts may come out otherwise."""
        jobs = self.chain.jobs
        self._table.order[: len(jobs)] = jobs[np.argsort(start[self.shop.first[jobs]], kind="stable")]
        self._table.wished[:] = option
        self.chain.is_given = 1

    def _run_kernel(self, work: int) -> int:
        return _anneal(self.shop, self._table, self.chain, self._saved, work)


def _balanced_options(shop: ShopArrays, jobs: Int64s) -> Int64s:
    """Job by job, each operation wishes for the machine that would be through with it first."""
    wished = shop.first_option[:-1].copy()
    if len(shop.machine) == shop.size:
        return wished
    first = shop.first.tolist()
    first_option = shop.first_option.tolist()
    loads = np.zeros(shop.machine_count, dtype=np.int64)
    for job in jobs.tolist():
        for operation in range(first[job], first[job + 1]):
            options = slice(first_option[operation], first_option[operation + 1])
            wished[operation] += np.argmin(loads[shop.machine[options]] + 2 * shop.time[options])
            loads[shop.machine[wished[operation]]] += shop.time[wished[operation]]
    return wished
