"""Why a job ends when it does, as data and in a planner's words."""

from typing import Any

from schedcert.explaining.waiting.pieces import Cause, Piece, cause_in_words, piece_in_words
from schedcert.explaining.waiting.waits import Waits
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import Number, plain

NO_WORK = "it has no work"


def tardiness(waits: Waits) -> list[int]:
    """By job. It is 0 for one that has no due date."""
    data = waits.shop.job_data
    dates = zip(waits.job_ends, data.due.tolist(), data.has_due.tolist(), strict=True)
    return [max(0, end - due * waits.table.factor) if has_due else 0 for end, due, has_due in dates]


def late_jobs(waits: Waits) -> list[int]:
    """The latest first."""
    late_by = tardiness(waits)
    return sorted((job for job, time in enumerate(late_by) if time), key=lambda job: -late_by[job])


def _time(waits: Waits, count: int) -> Number:
    unit = waits.table.unit
    return count * unit.numerator if unit.denominator == 1 else plain(count * unit)


def _piece_record(waits: Waits, piece: Piece) -> dict[str, Any]:
    record: dict[str, Any] = {"cause": piece.cause.value, "time": _time(waits, piece.time)}
    if piece.place:
        record["at"] = piece.place
    if piece.jobs:
        record["jobs"] = [waits.shop.jobs[job] for job in piece.jobs]
    if piece.job_count > len(piece.jobs):
        record["more_jobs"] = piece.job_count - len(piece.jobs)
    return record


def job_record(waits: Waits, job: int) -> dict[str, Any]:
    """An item of a result's `why_late`."""
    pieces = [_piece_record(waits, piece) for piece in waits.of_job(job)]
    return {"job": waits.shop.jobs[job], "pieces": pieces}


def as_saved(record: dict[str, Any]) -> dict[str, Any]:
    """A time with no finite decimal form gets its exact twin."""
    pieces = [
        piece if type(piece["time"]) is int else piece | number_fields("time", piece["time"])
        for piece in record["pieces"]
    ]
    return record | {"pieces": pieces}


def pieces_in_words(waits: Waits, job: int) -> list[str]:
    """Its own work, and then its waits, the longest first."""
    pieces = sorted(waits.of_job(job), key=lambda piece: piece.cause is not Cause.WORK)
    return [piece_in_words(piece, waits.wording) for piece in pieces] or [NO_WORK]


def causes_in_words(waits: Waits, job: int, most: int = len(Cause)) -> list[str]:
    """The same with one phrase for each cause. Those beyond the most are summed up in the last."""
    by_cause: dict[Cause, list[Piece]] = {}
    for piece in waits.of_job(job):
        by_cause.setdefault(piece.cause, []).append(piece)
    times = {cause: sum(piece.time for piece in pieces) for cause, pieces in by_cause.items()}
    causes = sorted(times, key=lambda cause: (cause is not Cause.WORK, -times[cause]))
    named = causes if len(causes) <= most else causes[: most - 1]
    words = [cause_in_words(by_cause[cause], waits.wording) for cause in named]
    if rest := sum(times[cause] for cause in causes[len(named) :]):
        words.append(f"{waits.wording.length(rest)} of other waits")
    return words or [NO_WORK]


def job_headline(waits: Waits, job: int) -> str:
    """'job A is 3 late, and takes 12 from its release at 2 to its end at 14'."""
    wording = waits.wording
    release = waits.release[job]
    end = waits.job_ends[job]
    data = waits.shop.job_data
    late_by = end - int(data.due[job]) * waits.table.factor if data.has_due[job] else 0
    lateness = f" is {wording.length(late_by)} late, and" if late_by > 0 else ""
    begins = f"its release at {wording.moment(release)}" if release else "the start"
    span = f"from {begins} to its end at {wording.moment(end, is_end=True)}"
    return f"{wording.job(job)}{lateness} takes {wording.length(end - release)} {span}"
