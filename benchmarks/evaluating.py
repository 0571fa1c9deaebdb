"""How much CPU `evaluate` takes for many schedules, in each common form.

Usage: python benchmarks/evaluating.py [COUNT]
The first line includes the import. COUNT is 10,000 by default.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import schedcert

JOBS = 10
MACHINES = 10

# A title, an instance, its schedules, and the objective.
Case = tuple[str, Any, Any, str | None]


def _starts(shop: Any, sequences: np.ndarray) -> np.ndarray:
    """Of a job shop in which each operation has one machine."""
    rows = np.arange(len(sequences))
    starts = np.zeros((len(sequences), JOBS * MACHINES), dtype=np.int64)
    job_ends = np.zeros((len(sequences), JOBS), dtype=np.int64)
    machine_ends = np.zeros((len(sequences), MACHINES), dtype=np.int64)
    for operation in sequences.argsort(axis=1, kind="stable").argsort(axis=1).T:
        job = operation // MACHINES
        machine = shop.operations.pool[operation]
        starts[rows, operation] = np.maximum(job_ends[rows, job], machine_ends[rows, machine])
        ends = starts[rows, operation] + shop.operations.time[operation]
        job_ends[rows, job] = machine_ends[rows, machine] = ends
    return starts.reshape(-1, JOBS, MACHINES)


def _cases(count: int) -> Iterator[Case]:
    dice = np.random.default_rng(0)
    sequences = dice.permuted(np.tile(np.arange(JOBS), (count, MACHINES)), axis=1)
    shop = schedcert.generate("jobshop", jobs=JOBS, machines=MACHINES)
    yield "job shop, an array of sequences", shop, sequences, None
    yield "job shop, lists of sequences", shop, sequences.tolist(), None
    yield "job shop, matrices of starts", shop, _starts(shop, sequences), None
    setups = {machine: dice.integers(0, 20, (JOBS, JOBS)) for machine in shop.machines}
    dated = schedcert.JobShopInstance(shop.routes, setups=setups, due=dice.integers(500, 1500, JOBS))
    yield "job shop with set-ups and due dates", dated, sequences, "weighted-tardiness"
    flexible = schedcert.generate("jobshop", jobs=JOBS, machines=MACHINES, flexibility=3)
    yield "flexible job shop, sequences", flexible, sequences, None
    choices = flexible.operations.first_choice[:-1] + dice.integers(0, 3, sequences.shape)
    machines = flexible.operations.pool[choices] + 1
    yield "flexible job shop, sequences and machines", flexible, np.stack([sequences, machines], 1), None
    orders = dice.permuted(np.tile(np.arange(20), (count, 1)), axis=1)
    times = dice.integers(1, 100, (20, 5))
    yield "permutation, 20 x 5", schedcert.ShopInstance(times, routing="permutation"), orders, None
    line = schedcert.read(schedcert.ShopInstance(times, routing="permutation"), blocking=True)
    yield "blocking permutation, 20 x 5", line, orders, None
    yield "hybrid flow shop, 20 x 5", schedcert.ShopInstance(times, [3] * 5), orders, None
    yield "single machine, 20 jobs", schedcert.generate("single", jobs=20), orders, None


def main(count: int) -> None:
    for title, instance, schedules, objective in _cases(count):
        began = time.process_time()
        found = schedcert.evaluate(instance, schedules, objective)
        seconds = time.process_time() - began
        print(f"{title:45} {seconds:6.2f} s, {sum(each.feasible for each in found)} feasible")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
