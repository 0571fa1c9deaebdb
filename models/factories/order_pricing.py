"""Look for a factory's order that ends by a target and collects high prices, by ruin and repair."""

import math

import numpy as np
from numpy.typing import NDArray

from schedcert.engine.factories.windows import NO_JOB, Windows, edit, makespans_with, open_window
from schedcert.numeric.bundles import Float64s
from schedcert.numeric.compiling import inner_kernel, lean_kernel
from schedcert.numeric.lanes import LANES, bits, filled, least, load, lowest_bit, uniform, where
from schedcert.numeric.numbers import Int64s

MOST_ORDER_JOBS = LANES - 1
# The windows of the order that stands, and of the one that is tried.
HELD = 1
TRIED = 2
MOST_REMOVED = 3
# As shares of the mean price of the order's jobs.
TEMPERATURE = 0.1
# A job's price counts for up to this share less when the next job is chosen.
NOISE = 0.7

RandomState = NDArray[np.uint64]


class Pricing(Windows):
    """`found_sets` keeps the best sets met, as bits. A set competes for the one place that it hashes to."""

    target: int
    prices: Float64s
    priorities: Float64s
    found_count: int
    found_sets: Int64s
    found_prizes: Float64s


@inner_kernel
def _refill(shop: Pricing, state: RandomState) -> None:
    """Try each job once, the dearer ones sooner, at the place of least makespan."""
    for job in range(shop.job_count):
        shop.priorities[job] = shop.prices[job] * (1 - NOISE * uniform(state))
    for slot in range(shop.sizes[TRIED]):
        shop.priorities[shop.jobs[TRIED * LANES + slot]] = -1.0
    while shop.sizes[TRIED] < MOST_ORDER_JOBS:
        job = 0
        for other in range(shop.job_count):
            if shop.priorities[other] > shop.priorities[job]:
                job = other
        if shop.priorities[job] < 0:
            return
        shop.priorities[job] = -1.0
        is_slot = load(shop.slots, 0) <= filled(shop.slots, shop.sizes[TRIED])
        makespans = where(is_slot, makespans_with(shop, TRIED, job, 0), filled(shop.slots, shop.target + 1))
        makespan = least(makespans)
        if makespan <= shop.target:
            edit(shop, TRIED, TRIED, lowest_bit(bits(makespans == filled(shop.slots, makespan))), 0, job)


@lean_kernel
def search_orders(shop: Pricing, tries: int, state: RandomState) -> None:
    """It starts from an empty order."""
    open_window(shop, HELD, 0, 0)
    held_prize = 0.0
    for _ in range(tries):
        edit(shop, HELD, TRIED, 0, 0, NO_JOB)
        for _ in range(min(shop.sizes[TRIED], 1 + int(uniform(state) * MOST_REMOVED))):
            edit(shop, TRIED, TRIED, int(uniform(state) * shop.sizes[TRIED]), 1, NO_JOB)
        _refill(shop, state)
        members = 0
        prize = 0.0
        for slot in range(shop.sizes[TRIED]):
            job = shop.jobs[TRIED * LANES + slot]
            members |= 1 << job
            prize += shop.prices[job]
        place = members % shop.found_count
        if prize > shop.found_prizes[place]:
            shop.found_prizes[place] = prize
            shop.found_sets[place] = members
        temperature = TEMPERATURE * prize / max(shop.sizes[TRIED], 1)
        if prize >= held_prize + temperature * math.log(1 - uniform(state)):
            held_prize = prize
            edit(shop, TRIED, HELD, 0, 0, NO_JOB)
