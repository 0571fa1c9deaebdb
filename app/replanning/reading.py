"""Today's instance, read for planning again."""

import os
from datetime import date
from typing import Any

from schedcert.formats.previous_origin import origin_options
from schedcert.formats.reading import read_with_progress
from schedcert.instances.base import Instance
from schedcert.instances.dates import written
from schedcert.instances.examples import PREFIXES
from schedcert.solving.findings import Findings


def is_date(now: Any) -> bool:
    if isinstance(now, str):
        return not now.isdecimal() and written(now) is not None
    return isinstance(now, date) or type(now).__name__ == "datetime64"


def as_saved_plan(result: Any) -> Any:
    """Of a result, as much of its JSON form as a previous plan is read from. All else is unchanged."""
    if not isinstance(result, Findings):
        return result
    timeline = result.instance.timeline
    return {
        "status": result.status,
        "objective_name": result.objective_name,
        "promise": result.promise,
        "schedule": result.schedule,
        "instance": {"problem": result.instance.problem, **(timeline.to_json() if timeline else {})},
    }


def _may_lack_origin(source: Any) -> bool:
    """A file of JSON and an example have their own, or none."""
    name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    if name is None:
        return not (isinstance(source, dict) and "problem" in source)
    return not name.lower().endswith(".json") and not name.startswith(PREFIXES)


def read_for_today(source: Any, now: Any, previous: Any, **options: Any) -> Instance:
    """With its done work. If now is a date and no origin is given, that of the previous plan serves."""
    if isinstance(source, Instance):
        return source
    taken = {}
    if options.get("origin") is None and previous is not None and is_date(now) and _may_lack_origin(source):
        taken = origin_options(as_saved_plan(previous))
        taken = {name: value for name, value in taken.items() if options.get(name) is None}
    instance = read_with_progress(source, **(options | taken))
    if taken:
        instance.warnings += (
            f"the instance was read with the {' and the '.join(taken)} of the previous plan. Any other "
            "option of that plan must be given again",
        )
    return instance
