"""A result's `promise`."""

from collections.abc import Collection
from fractions import Fraction
from typing import Any

from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Scaled, plain
from schedcert.promising.ends import open_jobs
from schedcert.replanning.situation import Situation
from schedcert.result import Result


def _dates(shop: Workshop, times: dict[str, Any]) -> dict[str, str | None]:
    timeline = shop.timeline
    if timeline is None or timeline.origin is None:
        return {}
    moments = {
        name: None if time is None else timeline.moment(Fraction(time), is_end=True)
        for name, time in times.items()
    }
    return {f"{name}_at": moment.isoformat() if moment else None for name, moment in moments.items()}


def statement(
    result: Result, situation: Situation, job: int, held: Collection[int], objective: str
) -> dict[str, Any]:
    """`situation` and `objective` are the user's own."""
    shop = situation.instance
    data = shop.job_data
    due = data.due_dates()[job]
    times = {
        "end": result.objective,
        "lower_bound": result.lower_bound,
        "due": None if due is None else plain(due),
    }
    return {
        "job": shop.jobs[job],
        **times,
        **_dates(shop, times),
        "on_time": None if due is None or result.objective is None else result.objective <= due,
        "held": len(held),
        "not_held": [
            shop.jobs[other] for other in open_jobs(situation) if other != job and other not in held
        ],
        "objective_name": objective,
        "weights": Scaled(data.weights, data.weight_unit).tolist(),
    }
