"""The schedules in a list, an array, a generator or a data frame."""

import os
from collections.abc import Iterable, Mapping, Set
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np

from schedcert.formats.decoding.headings import schedule_words
from schedcert.instances.base import Instance, is_list, listed
from schedcert.instances.errors import InputError, shown
from schedcert.result import Result

ONE_SCHEDULE = "schedules is one schedule, and not a list of them: put it in a list, as in [schedule]"


def _rows_of_frame(instance: Instance, frame: Any) -> list[Any]:
    headings = list(frame.columns)
    words = schedule_words(instance)
    rows = frame.to_numpy()
    if rows.dtype == object and any(map(is_list, rows[:1].ravel())):
        if len(headings) == 1 and words.role(str(headings[0])) not in ("start", "end"):
            return list(rows[:, 0])
        return [dict(zip(headings, row, strict=True)) for row in rows]
    if any(words.role(str(heading)) in ("job", "start") for heading in headings):
        raise InputError(f"{ONE_SCHEDULE}. If the data frame holds several, give a frame for each")
    return rows.tolist() if rows.dtype == object else list(rows)


def _is_part_of_a_schedule(member: Any, jobs: set[str]) -> bool:
    """Whether it is a number, a job's name or a row with headings."""
    if isinstance(member, str):
        return member in jobs and not Path(member).exists()
    if isinstance(member, Mapping):
        return "job" in member and not is_list(member["job"])
    return isinstance(member, Number | np.void)


def members_of(instance: Instance, schedules: Any) -> list[Any]:
    if isinstance(schedules, str | os.PathLike | Mapping | Result):
        raise InputError(ONE_SCHEDULE)
    if hasattr(schedules, "columns"):
        return _rows_of_frame(instance, schedules)
    # A set has no order for the answers to follow.
    if not isinstance(schedules, Iterable) or isinstance(schedules, Set) or not getattr(schedules, "ndim", 1):
        raise InputError(f"schedules must be a list of schedules, not {shown(schedules)}")
    is_tensor = is_list(schedules) and not isinstance(schedules, np.ndarray)
    members = listed(schedules, "schedules") if is_tensor else list(schedules)
    jobs = set(map(str, instance.labels[0]))
    if members and all(_is_part_of_a_schedule(member, jobs) for member in members):
        raise InputError(ONE_SCHEDULE)
    return members
