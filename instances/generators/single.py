"""Random jobs for a single machine."""

from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.generators.dice import Dice
from schedcert.instances.limits import check_size
from schedcert.instances.settings import one_of
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import whole

DISTRIBUTIONS = ("paper", "spread")


def draw(dice: Dice, jobs: Any = 20, distribution: Any = "paper") -> Instance:
    count = whole(jobs, "--jobs", 1)
    check_size(count, count)
    is_paper = one_of("distribution", distribution, DISTRIBUTIONS) == "paper"
    p = dice.between(1, 10 if is_paper else 100, count)
    d = dice.between(1, 100 if is_paper else int(p.sum()), count)
    return SingleInstance(p, d, dice.between(1, 10, count), dice.between(1, 10, count))
