from fractions import Fraction
from functools import cache

import pytest

import schedcert
from helpers.calls import solve_here
from schedcert.instances.cyclic import CyclicInstance
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance

NAMES = ["=1+1", "<script>alert(1)</script>", "$x_{$", "工件", "Ωμέγα\x1b[31m"]


def quickly(instance, method="enumerate", **options):
    return solve_here(instance, method, **options)


def judged(instance, schedule=None, **options):
    return schedcert.certify(instance, schedule, method="enumerate", workers=1, **options)


def small_shop(**names):
    return ShopInstance([[3, 2], [1, 4], [2, 2]], [2, 1], **names)


def dated_job_shop():
    routes = [[{"Saw": 3}, {"Mill": 4}], [{"Saw": 2}, {"Mill": 1}]]
    dates = {"release": [0, 1], "due": [7, 8], "weights": [9, 1]}
    return schedcert.JobShopInstance(routes, jobs=["A", "<B>"], setups={"Mill": [[0, 2], [5, 0]]}, **dates)


def small_single():
    return SingleInstance([2, 3, 1], [2, 4, 9], [1, 2, 1], jobs=["A", "B", "C"])


def two_cycles(latest=9, shift=0, **options):
    moments = ([0, 0], [9, latest], [1, 2], [3, 4])
    return CyclicInstance([2], [[1]], *([[time + shift] for time in pair] for pair in moments), **options)


def shop_rows(*rows):
    return [dict(zip(("job", "stage", "start", "machine"), row, strict=False)) for row in rows]


CASES = {
    "shop": lambda: quickly(small_shop()),
    "single": lambda: quickly(small_single()),
    "cyclic": lambda: quickly(two_cycles()),
    "lex": lambda: quickly(small_single(), objective="lex"),
    "thirds": lambda: quickly(two_cycles(late_penalty=2), objective="max"),
    "open shop": lambda: quickly(ShopInstance([[Fraction(1, 2), 0], [1, 2]], routing="open")),
    "names": lambda: quickly(SingleInstance([1, 2, 3, 4, 5], [3] * 5, jobs=NAMES, name="<b>$名$</b>")),
    "shop names": lambda: quickly(small_shop(jobs=NAMES[:3], stages=NAMES[3:])),
    "job shop": lambda: quickly(dated_job_shop()),
    "job shop clash": lambda: judged(dated_job_shop(), {"starts": [[0, 3], [1, 6]]}),
    "no dates": lambda: quickly(SingleInstance([2, 3], r=[0, 5], first_setups=[1, 1]), objective="makespan"),
    "infeasible": lambda: quickly(two_cycles(latest=1)),
    "overlap": lambda: judged(
        small_single(), [{"job": job, "start": start} for job, start in (("C", 4), ("A", 0), ("B", 1))]
    ),
    "overload": lambda: judged(
        small_shop(), shop_rows((1, 1, 0), (2, 1, 0), (3, 1, 0), (2, 2, 1), (1, 2, 5), (3, 2, 7))
    ),
    "no such machine": lambda: judged(small_shop(), shop_rows((1, 1, 0, 10**15), (3, 1, 10**40, 1))),
    "suboptimal": lambda: judged(small_single(), ["C", "B", "A"]),
    "impossible": lambda: judged(small_shop(), value=8),
    "far claim": lambda: judged(small_single(), value=10**30),
    "no work": lambda: quickly(ShopInstance([[0, 0]]), "auto"),
    "no length": lambda: quickly(CyclicInstance([0], [[1]], [[5]], [[5]], [[5]], [[5]])),
    "huge": lambda: quickly(SingleInstance([10**18, "0.000000000000001"], [-(10**18), 10**18], [10**18, 1])),
    "epoch": lambda: quickly(two_cycles(shift=10**17)),
}


@cache
def _result(name):
    return CASES[name]()


@pytest.fixture
def case():
    """The result of a case, by name."""
    return _result


@pytest.fixture(params=CASES)
def any_result(request):
    return _result(request.param)
