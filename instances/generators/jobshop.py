"""Random job shops, in which each job has as many operations as there are machines."""

from typing import Any

import numpy as np

from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.generators.dice import Dice
from schedcert.instances.jobshop import JobShopInstance
from schedcert.instances.limits import check_size
from schedcert.instances.settings import machine_counts
from schedcert.numeric.numbers import whole


def draw(dice: Dice, jobs: Any = 10, machines: Any = 5, flexibility: Any = 1) -> Instance:
    count, *others = machine_counts(machines)
    job_count = whole(jobs, "--jobs", 1)
    ways = whole(flexibility, "--flexibility", 1)
    if others or ways > count:
        raise InputError("a job shop has one number of --machines, which --flexibility cannot pass")
    check_size(job_count, job_count * count * ways)
    routes = np.argsort(dice.between(0, 2**40, (job_count, count)), axis=1, kind="stable")
    # An operation's other machines follow its first at distinct distances.
    distances = np.zeros((routes.size, ways), dtype=np.int64)
    for way in range(1, ways):
        distances[:, way] = dice.between(distances[:, way - 1] + 1, count - ways + way, routes.size)
    on = ((routes.reshape(-1, 1) + distances) % count).tolist()
    times = dice.between(1, 99, (routes.size, ways)).tolist()
    steps = [
        {f"M{at + 1}": time for at, time in zip(*pair, strict=True)} for pair in zip(on, times, strict=True)
    ]
    return JobShopInstance([steps[at : at + count] for at in range(0, len(steps), count)])
