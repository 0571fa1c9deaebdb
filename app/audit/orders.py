"""A job order that a table prints beside a value, held against that value."""

import re
from dataclasses import dataclass
from fractions import Fraction

from schedcert.formats.schedules import read_schedule
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError
from schedcert.instances.schedule import Schedule
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance
from schedcert.numeric.numbers import text
from schedcert.verify.checkers import evaluate

_SEPARATORS = (r"\s*[,;]\s*", r"->|[\s,;>\u2192]+", r"[\s\-\u2013]+")


@dataclass(frozen=True)
class OrderCheck:
    """`outcome` is "confirms", "contradicts", "differs" (as our decoder has it) or "unread"."""

    outcome: str
    note: str = ""
    value: Fraction | None = None
    schedule: Schedule | None = None


def _read(instance: Instance, order: str) -> Schedule:
    """Names may hold spaces or hyphens, so each way to part them is tried."""
    readings = [list(filter(None, re.split(each, order.strip("[](){} ")))) for each in _SEPARATORS]
    errors = []
    for jobs in sorted(readings, key=lambda jobs: abs(len(jobs) - len(instance.labels[0]))):
        try:
            return read_schedule(
                instance, [int(job) if re.fullmatch(r"[0-9]{1,9}", job) else job for job in jobs]
            )
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _has_one_decoding(instance: Instance) -> bool:
    if isinstance(instance, ShopInstance):
        return instance.routing != "open" and max(instance.machines) == 1
    return isinstance(instance, SingleInstance)


def check_order(instance: Instance, objective: str, order: str, claimed: Fraction) -> OrderCheck:
    try:
        schedule = _read(instance, order)
    except InputError as error:
        return OrderCheck("unread", f"its order cannot be read: {error}")
    evaluation = evaluate(instance, objective, schedule)
    if evaluation.violations or evaluation.score is None:
        return OrderCheck("unread", f"its order is no schedule: {evaluation.violations[0].message}")
    value = evaluation.score[0]
    if value == claimed:
        return OrderCheck("confirms", "", value, schedule)
    note = f"its order gives {text(value)}, not {text(claimed)}"
    if _has_one_decoding(instance):
        return OrderCheck("contradicts", note, value, schedule)
    return OrderCheck("differs", f"{note}, though another decoder may differ", value, schedule)
