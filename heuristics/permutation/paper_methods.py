"""The papers' methods on one job order: the shop paper's `hpso` and `neh`, and Chachan's `pso` and `ga`."""

from typing import Any

import numpy as np

from schedcert.engine.operations.plans import WorkshopRun
from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.heuristics.permutation.paper_encoding import LineKeys, LineOrders
from schedcert.heuristics.shop.paper_hpso import fly_orders
from schedcert.heuristics.shop.paper_neh import insert_in_turn
from schedcert.heuristics.single.paper_methods import evolve_orders, fly_keys
from schedcert.instances.features import DUE_DATES, ONE_JOB_ORDER, SKIPPED_STAGES, WEIGHTS, Support
from schedcert.numeric.numbers import Int64s

# What the quick insertion of NEH can time.
_PLAIN = Support({ONE_JOB_ORDER, SKIPPED_STAGES, DUE_DATES, WEIGHTS})


def pso(run: WorkshopRun, **settings: Any) -> None:
    fly_keys(run, LineKeys(run), **settings)


def ga(run: WorkshopRun, **settings: Any) -> None:
    evolve_orders(run, LineOrders(run), **settings)


def hpso(run: WorkshopRun, **settings: Any) -> None:
    fly_orders(run, LineOrders(run), **settings)


def _turns(line: FlowLine, objective: str) -> Int64s:
    """The longest job first; for the flow time the least time for its weight; with due dates the earliest."""
    work = line.times.sum(axis=1)
    if objective == "makespan":
        return np.argsort(-work, kind="stable")
    if objective == "weighted-completion":
        return np.argsort(-line.weights / np.maximum(work, 1), kind="stable")
    return np.argsort(line.due, kind="stable")


def neh(run: WorkshopRun) -> None:
    orders = LineOrders(run)
    line = orders.line
    is_plain = run.objective == "makespan" and _PLAIN.supports(run.instance) and line.times.dtype == np.int64
    insert_in_turn(run, orders, _turns(line, run.objective), line.times.T.copy() if is_plain else None)
