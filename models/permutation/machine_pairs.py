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
OUTER, BUSIEST, MAX_JOBS_FOR_ALL = 2, 4, 5000


def _pair_value(line: PlainLine, done: Ints, first: int, second: int) -> int:
    one, two = line.times[:, first], line.times[:, second]
    delay = done[:, second] - two - done[:, first]
    order = johnson_order(one + delay, two + delay)
    longest = (np.cumsum(one[order]) + delay[order] + np.cumsum(two[order][::-1])[::-1]).max()
    return int((line.release + done[:, first] - one).min() + longest + (done[:, -1] - done[:, second]).min())


def post_pair_bound(run: Run[ShopInstance]) -> None:
    shop, line = run.instance, PlainLine.of(run.instance)
    machines, done = range(shop.stage_count), np.cumsum(line.times, axis=1)
    chosen = {machines[0], machines[-1]}
    if shop.job_count <= MAX_JOBS_FOR_ALL:
        busiest = np.argsort(-line.times.sum(axis=0), kind="stable")[:BUSIEST].tolist()
        chosen |= {*machines[:OUTER], *machines[-OUTER:], *busiest}
    if values := {pair: _pair_value(line, done, *pair) for pair in combinations(sorted(chosen), 2)}:
        first, second = max(values, key=values.__getitem__)
        certificate = {"kind": "machine-pair", "first": first, "second": second}
        run.prove(Bound(values[first, second] * shop.unit, "two-machine bound", certificate))
