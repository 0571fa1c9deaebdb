"""The best order for two of the machines, if those between them never made a job wait.

No order of the shop is shorter, and Johnson's rule finds it once each job's delay is added to both its times
(Mitten 1959). It sees what single machines cannot: that a long job holds up everything behind it.
"""

from itertools import combinations

import numpy as np

from schedcert.engine.permutation.plain_line import PlainLine, johnson_order
from schedcert.engine.run import Run
from schedcert.instances.bound import Bound
from schedcert.instances.shop import ShopInstance
from schedcert.numeric.numbers import Ints

# Pairs are made of the first and last few machines, and the busiest few.
OUTER = 2
BUSIEST = 4
# With more jobs, the only pair is the first machine and the last.
MAX_JOBS_FOR_ALL = 5000


def _pair_value(line: PlainLine, done: Ints, first: int, second: int) -> int:
    """`done` has each job's times, added up to each machine."""
    first_times = line.times[:, first]
    second_times = line.times[:, second]
    delay = done[:, second] - second_times - done[:, first]
    order = johnson_order(first_times + delay, second_times + delay)
    work_up_to = np.cumsum(first_times[order])
    work_from = np.cumsum(second_times[order][::-1])[::-1]
    longest = (work_up_to + delay[order] + work_from).max()
    least_head = (line.release + done[:, first] - first_times).min()
    least_tail = (done[:, -1] - done[:, second]).min()
    return int(least_head + longest + least_tail)


def post_pair_bound(run: Run[ShopInstance]) -> None:
    shop = run.instance
    line = PlainLine.of(run.instance)
    machines = range(shop.stage_count)
    done = np.cumsum(line.times, axis=1)
    chosen = {machines[0], machines[-1]}
    if shop.job_count <= MAX_JOBS_FOR_ALL:
        busiest = np.argsort(-line.times.sum(axis=0), kind="stable")[:BUSIEST].tolist()
        chosen |= {*machines[:OUTER], *machines[-OUTER:], *busiest}
    values = {pair: _pair_value(line, done, *pair) for pair in combinations(sorted(chosen), 2)}
    if values:
        first, second = max(values, key=values.__getitem__)
        certificate = {"kind": "machine-pair", "first": first, "second": second}
        run.prove(Bound(values[first, second] * shop.unit, "two-machine bound", certificate))
