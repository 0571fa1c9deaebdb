"""One chain of annealing over the factories' job orders."""

import math
from dataclasses import dataclass

import numpy as np

from schedcert.engine.factories.orders import Orders, makespan_of
from schedcert.engine.permutation.plain_line import PlainLine
from schedcert.heuristics.chains import Annealer, Cooling, Slicing
from schedcert.heuristics.factories.moves import NOISE_COUNT, WINDOW_JOBS, FactoryChain, anneal
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.lanes import LANES, random_state

# Times are scaled until no makespan passes this, so that whole numbers carry the noise and no cost overflows.
MOST_MAKESPAN = 2**24
MOST_STEPS_PER_ROUND = 2000
# The temperatures for factories of up to so many jobs.
SHORT_COOLING = Cooling(0.5, 0.07)
SHORT_ORDER = 20
LEAST_PENALTY = 2
MOST_PENALTY = 24
USUAL_STRIDE = 4.0
SECONDS_PER_CELL = 1.2e-9
SECONDS_PER_WEIGHED_MACHINE = 1.6e-9
SECONDS_PER_WEIGHING = 25e-9
SECONDS_PER_CALL = 2e-5


@dataclass(frozen=True)
class Tuning:
    """`cooling`, `allowance` and `depth` count in the spread of the times, and `stride` in temperatures.

    `FactoryChain` explains them all.
    """

    cooling: Cooling
    penalty: int
    stride: float
    allowance: float = 0.3
    depth: float = 3.0
    partners: int = 3


class FactoryAnnealer(Annealer):
    slicing = Slicing(count=100, longest_seconds=0.02, shortest_seconds=2e-4)

    def __init__(self, line: PlainLine, factory_count: int, seeds: tuple[int, ...]) -> None:
        line = line.within(MOST_MAKESPAN)
        scale = max(1, MOST_MAKESPAN // (line.ceiling + 1))
        self._line = PlainLine(line.times * scale, line.release)
        self._scale = scale
        self._grid = line.grid
        times = self._line.times
        centred = times - times.mean(axis=0)
        # What is left of the times' deviation once long jobs and slow machines are accounted for.
        residual = float((centred - centred.mean(axis=1, keepdims=True)).std())
        self._spread = max(residual, 0.1 * float(times.std()))
        self._state = random_state(*seeds)
        self._draws = -np.minimum(np.random.default_rng(seeds).gumbel(size=NOISE_COUNT + LANES), 10)
        self._chain = chain = FactoryChain(times, factory_count)
        chain.best_orders = chain.orders.copy()
        chain.best_counts = chain.counts.copy()
        chain.opened_sizes = chain.sizes.copy()
        self.steps = 0

    @property
    def makespan(self) -> int:
        """The least that the chain has met. If the times were rounded, the true one is higher."""
        return self._chain.best_makespan // self._scale * self._grid

    def best_orders(self) -> Orders:
        chain = self._chain
        rows = chain.best_orders.reshape(-1, chain.job_count)
        windows = range(1, chain.factory_count + 1)
        return [rows[window, : chain.best_counts[window]].astype(np.int64) for window in windows]

    def start(self, orders: Orders, tuning: Tuning, bound: int) -> None:
        chain = self._chain
        self._tuning = tuning
        self.steps = 0
        chain.counts[:] = 0
        for window, order in enumerate(orders, start=1):
            chain.orders.reshape(-1, chain.job_count)[window, : len(order)] = order
            chain.counts[window] = len(order)
        chain.best_orders[:] = chain.orders
        chain.best_counts[:] = chain.counts
        chain.best_makespan = makespan_of(self._line, orders)
        chain.least_target = bound // self._grid * self._scale
        chain.penalty = tuning.penalty
        chain.partners = min(tuning.partners, chain.factory_count - 1)
        chain.depth = round(tuning.depth * self._spread)
        chain.allowance = round(tuning.allowance * self._spread)

    def anneal(self, progress: float, seconds: float) -> float:
        chain = self._chain
        temperature = self._tuning.cooling.at(progress) * self._spread
        chain.noise = np.rint(self._draws * temperature)
        chain.stride = self._scale + round(self._tuning.stride * temperature)
        window = min(WINDOW_JOBS, chain.job_count / chain.factory_count)
        steps = min(max(round(window * chain.factory_count), chain.job_count // 8), MOST_STEPS_PER_ROUND)
        timing = (chain.job_count + 2 * steps * window) * chain.machine_count * SECONDS_PER_CELL
        weighing = SECONDS_PER_WEIGHING + chain.machine_count * SECONDS_PER_WEIGHED_MACHINE
        rounds = math.ceil(seconds / (timing + steps * (1 + 3 * chain.partners) * weighing))
        chain.weighings = 0
        anneal(chain, rounds, steps, self._state)
        self.steps += rounds * steps
        return SECONDS_PER_CALL + rounds * timing + chain.weighings * weighing


def tuning_for(shop: ShopInstance) -> Tuning:
    """Long orders cannot be mended in time after much heat. Short ones are hard to balance, so they get a
    steep penalty, and temperatures that rise with it."""
    order_length = shop.job_count / shop.factories
    penalty = min(max(round((SHORT_ORDER / order_length) ** 2), LEAST_PENALTY), MOST_PENALTY)
    steepness = (1 + penalty) / (1 + LEAST_PENALTY)
    share = min(1.0, SHORT_ORDER / order_length)
    first = SHORT_COOLING.first * steepness * share**0.4
    last = SHORT_COOLING.last * steepness**0.85 * share**0.3
    return Tuning(Cooling(first, last), penalty, stride=USUAL_STRIDE / steepness)
