"""A table's reports, step by step and in the instance's times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction

from schedcert.instances.constraints.naming import Work
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.progress import ProgressReport, State
from schedcert.instances.workshop import Workshop
from schedcert.replanning.matching import machine_named


@dataclass(frozen=True)
class StepRecord:
    """What is reported of one step."""

    state: State | None = None
    start: Fraction | None = None
    end: Fraction | None = None
    machine: int | None = None

    @property
    def has_begun(self) -> bool:
        return self.state in ("started", "begun", "done")

    def rescaled(self, factor: Fraction, shift: Fraction) -> "StepRecord":
        start = None if self.start is None else self.start * factor + shift
        end = None if self.end is None else self.end * factor + shift
        return replace(self, start=start, end=end)


def _time(shop: Workshop, moment: datetime | Fraction | None, unit: str | None) -> Fraction | None:
    timeline = shop.timeline
    if isinstance(moment, datetime):
        assert timeline is not None
        return timeline.time_at(moment.replace(microsecond=0))
    if moment is None or timeline is None or unit is None:
        return moment
    return moment * timeline.seconds_in(unit) / timeline.seconds_in(timeline.time_unit)


def _record(shop: Workshop, report: ProgressReport, now: Fraction) -> StepRecord:
    start = _time(shop, report.start, report.unit)
    end = _time(shop, report.end, report.unit)
    state = report.state
    when = shop.naming.moment
    if state == "cancelled":
        return StepRecord(state)
    if start is not None and start > now:
        raise InputError(f"the actual start {when(start)} is after now, {when(now)}")
    if start is not None and end is not None and end < start:
        raise InputError(f"the actual end {when(end)} is before the actual start {when(start)}")
    # Beside work in progress, an end after now is the one that is expected.
    if end is not None and end > now and state != "begun":
        raise InputError(f"the actual end {when(end)} is after now, {when(now)}")
    if end is not None and end <= now:
        state = "done"
    elif start is not None and state in (None, "open"):
        state = "started"
    elif start is not None and state == "unfinished":
        state = "begun"
    return StepRecord(state, start, end)


def _of_whole_job(
    record: StepRecord, route: list[Work], *, is_open_shop: bool
) -> Iterator[tuple[Work, StepRecord]]:
    if len(route) == 1 or record.state in ("open", "cancelled"):
        yield from ((work, record) for work in route)
    elif record.state == "done":
        for work in route:
            start = record.start if work == route[0] and not is_open_shop else None
            end = record.end if work == route[-1] and not is_open_shop else None
            yield work, StepRecord("done", start, end)
    elif record.has_begun and route and not is_open_shop:
        yield route[0], StepRecord("started", record.start)


def _merged(earlier: StepRecord | None, later: StepRecord) -> StepRecord:
    """A later report says more, but an order that is done or cancelled stays so."""
    if earlier is None:
        return later
    known = {name: value for name, value in vars(later).items() if value is not None}
    if earlier.state in ("done", "cancelled") or (earlier.start is not None and not later.has_begun):
        known.pop("state", None)
    return replace(earlier, **known)


def records_of(shop: Workshop, reports: Iterable[ProgressReport], now: Fraction) -> dict[Work, StepRecord]:
    operations = shop.operations
    first = operations.first.tolist()
    steps = operations.step.tolist()
    records: dict[Work, StepRecord] = {}
    for report in reports:
        route = [Work(report.job, step) for step in steps[first[report.job] : first[report.job + 1]]]
        with located(f"{report.place} (job {shop.jobs[report.job]})"):
            record = _record(shop, report, now)
            if report.step is None:
                own = dict(_of_whole_job(record, route, is_open_shop=operations.routing == "open"))
            else:
                own = {work: record for work in route if work.step == report.step}
            if report.machine is not None and len(own) == 1 and (report.step is not None or len(route) == 1):
                (work,) = own
                machine = machine_named(shop, work, report.machine)
                if machine is None:
                    raise InputError(f"the instance has no machine {shown(report.machine)}")
                own[work] = replace(record, machine=machine)
        records |= {work: _merged(records.get(work), each) for work, each in own.items()}
    return records
