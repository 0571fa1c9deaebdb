"""Saved results of every status, each with its instance's true optimum."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from schedcert import calls
from schedcert.numeric import jsontext
from schedcert.solving.options import Options
from soak.cases import CyclicCase, CyclicRun, ShopCase, SingleCase

ONE, LINE = Fraction(1), [(0, 0), (1, 1)]
SHOP = ShopCase([[5], [5], [6]], [2], "flow", ONE)
SINGLE = SingleCase("composite", [(3, 9, 4, 2), (1, 2, 1, 5), (4, 3, 2, 1), (2, 12, 5, 3)], ONE / 2, ONE)
# Every order ties in the first term. The order 1, 2, 3, 4 is beaten in a later one.
LEX = SingleCase("lex", [(1, 5, 1, 3), (2, 5, 2, 1), (3, 1, 3, 0), (2, 9, 2, 0)], ONE, ONE)
# Its one run pays 4/3 at best, where the two penalties cross.
THIRDS = CyclicCase("total", [[CyclicRun(4, 0, 9, 2, 4, LINE, [(0, 0), (1, 2)])]], [[0]], ONE)
OVERDUE = CyclicCase("max", [[CyclicRun(4, 0, latest, 2, 4, LINE, LINE)] for latest in (1, 3)], [[0]], ONE)


def _options(case, method="auto"):
    return Options(method, objective=case.objective, workers=1, isolate=False, time_limit=600)


def _solved(case, method="auto"):
    return calls.solve(case.instance(), _options(case, method))


def _order_certified(case, order):
    instance = case.instance()
    return calls.certify_schedule(instance, _options(case), instance.schedule_from_order(order))


def _value_certified(case, value):
    return calls.certify_value(case.instance(), _options(case), Fraction(value))


def _unknown(case):
    return replace(_solved(case), status="unknown", objective=None, terms=(), _schedule=None)


def _overlapping(case):
    instance = case.instance()
    schedule = instance.schedule_from_order(range(instance.job_count))
    return calls.certify_schedule(instance, _options(case), replace(schedule, start=schedule.start // 2))


MAKERS = {
    "shop": (ShopCase([[4, 7], [5, 0], [3, 3]], [2, 1], "flow", ONE / 10), _solved),
    "on trust": (SHOP, lambda case: _solved(case, "cpsat")),
    "single": (SINGLE, _solved),
    "lex": (LEX, _solved),
    "lex beaten": (LEX, lambda case: _order_certified(case, [0, 1, 2, 3])),
    "beaten": (SINGLE, lambda case: _order_certified(case, [0, 1, 2, 3])),
    "claim": (SINGLE, lambda case: _value_certified(case, case.optimum()[0])),
    "thirds": (THIRDS, _solved),
    "infeasible": (OVERDUE, lambda case: _value_certified(case, 3)),
    "invalid": (SINGLE, _overlapping),
    "unknown": (SINGLE, _unknown),
}


@cache
def _made(name):
    case, make = MAKERS[name]
    return make(case).to_json(), case.optimum()


def saved(name):
    return jsontext.loads(_made(name)[0])


def optimum_of(name):
    return _made(name)[1]
