"""Dates as a planner reads them."""

from datetime import date, datetime, time, timedelta


def as_due_date(moment: datetime | None) -> date | None:
    """What is due at midnight is due on the day that then ends, as the planner wrote it."""
    if moment is None or moment.time() != time() or moment.date() == date.min:
        return moment
    return moment.date() - timedelta(days=1)


def date_text(moment: date | str | None) -> str:
    """'Fri 2027-01-08 08:00', from a moment or its ISO 8601 form. A whole day has no hour."""
    if moment is None:
        return "-"
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    if not isinstance(moment, datetime):
        return f"{moment:%a} {moment.isoformat()}"
    precision = "auto" if moment.second or moment.microsecond else "minutes"
    return f"{moment:%a} {moment.isoformat(' ', precision)}"
