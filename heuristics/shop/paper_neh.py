"""NEH: take the jobs by falling total time, and insert each where the makespan so far is least."""

from typing import Any

import numpy as np

from schedcert.engine.run import Run
from schedcert.heuristics.population import MemberEncoding, PopulationSearch, Scores
from schedcert.heuristics.shop.paper_encoding import JobOrders
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.compiling import kernel
from schedcert.numeric.numbers import Int64s


def neh(run: Run[ShopInstance], *, decoder: str) -> None:
    shop = run.instance
    orders = JobOrders(run, decoder)
    # Then first come, first served keeps one order throughout.
    is_permutation_shop = (
        decoder == "fifo" and shop.routing == "flow" and shop.capacities.max() == 1 and shop.durations.all()
    )
    order = np.argsort(-shop.durations.sum(axis=1), kind="stable")
    insert_in_turn(run, orders, order, orders.times if is_permutation_shop else None)


def insert_in_turn(run: Run[Any], orders: MemberEncoding, order: Int64s, times: Int64s | None) -> None:
    """Give the `times`, by stage and job, only where the score is the makespan of a plain permutation."""
    placed = 1
    with PopulationSearch(run, orders) as search:
        first = search.evaluate(order[None])
        kind = first.dtype if times is None else times.dtype
        try:
            while placed < len(order):
                job = order[placed]
                scores = np.empty(placed + 1, dtype=kind)
                if times is not None:
                    for _ in search.batches(1):
                        _insertion_makespans(times, order[:placed], job, scores)
                else:
                    _try_each_place(search, orders, order[: placed + 1].copy(), scores)
                place = int(scores.argmin())
                order[place + 1 : placed + 1] = order[place:placed]
                order[place] = job
                search.iteration = placed
                placed += 1
        finally:
            search.evaluate(order[None])
    if placed < len(order) and not run.board.closed:
        run.warn(f"neh was stopped after inserting {placed:,} of {len(order):,} jobs: the rest go last")


def _try_each_place(search: PopulationSearch, orders: MemberEncoding, order: Int64s, scores: Scores) -> None:
    """Walk the order's last job to the front."""
    for steps in search.batches(len(order), orders.work * len(order) // orders.genes):
        for place in range(len(order) - 1 - steps.start, len(order) - 1 - steps.stop, -1):
            scores[place] = orders.scores(order[None])[0]
            order[place - 1], order[place] = order[place], order[place - 1]


@kernel
def _insertion_makespans(times: Int64s, order: Int64s, job: int, makespans: Int64s) -> None:
    """Every place at once, from heads and tails (Taillard 1990)."""
    stages = len(times)
    count = len(order)
    tails = np.zeros((count + 1, stages + 1), np.int64)
    heads = np.zeros(stages, np.int64)
    for place in range(count - 1, -1, -1):
        for stage in range(stages - 1, -1, -1):
            following = max(tails[place + 1, stage], tails[place, stage + 1])
            tails[place, stage] = following + times[stage, order[place]]
    for place in range(count + 1):
        end = next_end = makespans[place] = 0
        for stage in range(stages):
            end = max(end, heads[stage]) + times[stage, job]
            makespans[place] = max(makespans[place], end + tails[place, stage])
            if place < count:
                heads[stage] = next_end = max(next_end, heads[stage]) + times[stage, order[place]]
