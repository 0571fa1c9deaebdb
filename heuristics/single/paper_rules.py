"""The dispatching rules. Jobs that tie stay in the order of the input."""

import numpy as np

from schedcert.engine.single.sequencing import SingleRun, offer_order, smith_order


def swpt(run: SingleRun) -> None:
    offer_order(run, smith_order(run.instance.durations, run.instance.weights), 0)


def edd(run: SingleRun) -> None:
    offer_order(run, np.argsort(run.instance.due_dates, kind="stable"), 0)


def mst(run: SingleRun) -> None:
    offer_order(run, np.argsort(run.instance.due_dates - run.instance.durations, kind="stable"), 0)
