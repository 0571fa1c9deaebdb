"""What the annealers for blocking and for no waits share."""

import math
from abc import abstractmethod

import numpy as np

from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.coupled.shop_arrays import COUNT, LARGEST, ShopArrays
from schedcert.instances.dispatching import Plan
from schedcert.numeric.bundles import Bundle
from schedcert.numeric.lanes import random_state
from schedcert.numeric.numbers import Int64s


class CoupledChain(Bundle):
    random: Int64s
    temperature: float
    # The jobs that have work, and how many of them the first schedule holds so far.
    jobs: Int64s
    job_count: int
    built: int
    # Whether the kernel has yet to time a schedule that was taken up.
    is_given: int
    # Of the present solution. The energy is the value, smoothed so that it guides the search.
    value: float
    energy: float
    # The best schedule of all chains so far.
    best_value: float
    best_option: Int64s
    best_start: Int64s


def new_chain(shop: ShopArrays, seed: int, worker: int) -> CoupledChain:
    chain = CoupledChain()
    chain.random = random_state(seed, worker).view(np.int64)
    chain.jobs = _first_order(shop)
    chain.job_count = len(chain.jobs)
    chain.best_value = math.inf
    chain.best_option = np.zeros(shop.size, dtype=np.int64)
    chain.best_start = np.zeros(shop.size, dtype=np.int64)
    return chain


def _first_order(shop: ShopArrays) -> Int64s:
    """By the later of due date and release date. Ties go by work: the most first, or in a sum the least."""
    shortest = np.minimum.reduceat(shop.time, shop.first_option[:-1])
    work = np.diff(np.append(0, np.cumsum(shortest))[shop.first])
    ties = -work if shop.kind == LARGEST else work / np.maximum(shop.weight, 1e-9)
    order = np.lexsort((ties, np.maximum(shop.due, shop.release), shop.weight == 0))
    return order[work[order] > 0]


class CoupledAnnealer(Annealer):
    """It builds its own first schedule. A chain goes on from where the one before ended."""

    slicing = Slicing(count=20, longest_seconds=0.01)
    # In mean times of an operation.
    cooling: Cooling
    # The nominal time of one step of the work that the kernel counts.
    work_seconds: float

    def __init__(self, shop: ShopArrays, chain: CoupledChain) -> None:
        self.shop = shop
        self.chain = chain
        # Multiplies the temperature.
        self.heat = 1.0
        # Where an operation has many machines, the steps between schedules are small.
        self._scale = shop.mean_time * (shop.size / len(shop.machine)) ** 1.5
        if shop.kind != LARGEST and shop.weight.any():
            # In a sum, a delay is felt by many jobs.
            delayed_jobs = 1 if shop.kind == COUNT else math.sqrt(min(chain.job_count, 30))
            self._scale *= float(shop.weight[shop.weight > 0].mean()) * delayed_jobs

    @abstractmethod
    def take_up(self, option: Int64s, start: Int64s) -> None:
        """Go on from a feasible schedule. The annealer must have built its own first."""

    @abstractmethod
    def _run_kernel(self, work: int) -> int:
        """Do about so much work, and return how much it was."""

    def anneal(self, progress: float, seconds: float) -> float:
        self.chain.temperature = self.heat * self._scale * self.cooling.at(progress)
        return self._run_kernel(math.ceil(seconds / self.work_seconds)) * self.work_seconds

    def best_plan(self) -> Plan:
        start = self.chain.best_start.copy()
        return Plan(self.shop.choice[self.chain.best_option], start, np.argsort(start, kind="stable"))
