"""One day of a plan, alone on a sheet of A4, with the machines of a work centre together."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from schedcert.formats.atomic_writes import replacing
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError
from schedcert.instances.files import PathLike
from schedcert.instances.workshop import Workshop
from schedcert.numeric.numbers import Int64s
from schedcert.output.charts.date_axis import draw_dates
from schedcert.output.charts.figures import INK, MUTED, house_style, new_figure, use_fonts_that_pdf_embeds
from schedcert.output.charts.gantt.contents import Gantt, Strips, gantt_of, timed_rows_of
from schedcert.output.charts.gantt.drawing import draw_gantt
from schedcert.output.charts.gantt.layout import Size, group_names
from schedcert.output.charts.gantt.names import bar_labels, draw_key, draw_labels, key_columns
from schedcert.output.charts.lettering import Lettering, shortened, width_in_ems
from schedcert.output.charts.result_chart import names_in
from schedcert.output.days import bounds_of, dated_timeline
from schedcert.problems.operations.charts.machines import LATE
from schedcert.problems.operations.charts.places import places_of
from schedcert.problems.operations.charts.rules import CLOSED
from schedcert.solving.findings import Findings

# In inches.
PAGE_WIDTH = 11.69
PAGE_HEIGHT = 8.27
MARGIN = 0.4
ABOVE_THE_LANES = 1.05
BELOW_THE_LANES = 0.75
KEY_LINE = 0.165
TALLEST_LANE = 0.75
LOWEST_LANE = 0.11
MAX_PAGES = 366
MAX_LANES = 400


@dataclass(frozen=True, eq=False)
class _Work:
    """The stretches of work, each with its row of the schedule. An operation that pauses has several."""

    row: Int64s
    spans: Strips


class DayCharts:
    """Build and draw it inside `house_style`."""

    def __init__(self, result: Findings, lettering: Lettering) -> None:
        shop = result.instance
        assert isinstance(shop, Workshop)
        self._result = result
        self._shop = shop
        self._timeline = dated_timeline(shop)
        self._lettering = lettering
        self._timed = timed_rows_of(result)
        self._whole = gantt_of(result, lettering)
        self._late_jobs = {job["job"] for job in result.jobs if job["lateness"] > 0}
        has_hours = bool(shop.all_constraints) and shop.rules.has_closed_times
        # By row, where some machine has closed times.
        self._pools = places_of(shop, self._timed).pool.tolist() if self._timed and has_hours else []

    def _closed(self, row: int, first: float, last: float) -> Iterator[tuple[float, float]]:
        """When the row's machine is closed, between these times."""
        shop = self._shop
        pool = self._pools[row] if self._pools else -1
        hours = shop.rules.closed[pool] if pool >= 0 else None
        unit = float(shop.unit)
        if hours:
            for closes, opens in hours.closed.between(
                max(math.floor(first / unit), 0), math.ceil(last / unit)
            ):
                yield closes * unit, opens * unit

    def _work(self, bars: Strips, first: float, last: float) -> _Work:
        pieces = []
        is_instant = (bars.start == bars.end) & (bars.start == first)
        for row in np.flatnonzero((bars.start < last) & ((bars.end > first) | is_instant)).tolist():
            start = max(float(bars.start[row]), first)
            end = min(float(bars.end[row]), last)
            for closes, opens in self._closed(row, start, end):
                if closes > start:
                    pieces.append((row, start, closes))
                start = opens
            if end > start or bars.start[row] == bars.end[row]:
                pieces.append((row, start, end))
        rows, starts, ends = np.array(pieces, dtype=np.float64).reshape(-1, 3).T
        kept = rows.astype(np.int64)
        return _Work(kept, replace(bars.where(kept), start=starts, end=ends, legend=""))

    def days_with_work(self) -> list[date]:
        if self._whole is None:
            return []
        bars = self._whole.bars
        first = self._timeline.moment(Fraction(float(bars.start.min())))
        last = self._timeline.moment(Fraction(float(bars.end.max())), is_end=True)
        if first is None or last is None or (last - first).days >= MAX_PAGES:
            raise InputError(f"the plan runs for more than {MAX_PAGES} days: name one day")
        days = (first.date() + timedelta(days=at) for at in range((last.date() - first.date()).days + 1))
        return [day for day in days if len(self._own_work(self._work(bars, *bounds_of(self._timeline, day))))]

    def _own_work(self, work: _Work) -> Int64s:
        """The pieces that are done in the plant, and not at an outside supplier."""
        assert self._timed is not None
        machines = self._timed.schedule.machine
        labels = self._shop.machine_labels
        if machines is None or labels is None:
            return np.arange(len(work.row))
        is_outside = self._shop.descriptions.is_outside
        return np.flatnonzero([not is_outside(labels[machine]) for machine in machines[work.row].tolist()])

    def _hours_shown(self, work: _Work, first: float, last: float) -> tuple[float, float]:
        """From the plant's first work to its last, in whole hours."""
        own = self._own_work(work)
        spans = work.spans.where(own) if len(own) else work.spans
        hour = 3600 / self._timeline.seconds_in(self._timeline.time_unit)
        start = first + math.floor((spans.start.min() - first) / hour) * hour
        end = first + math.ceil((spans.end.max() - first) / hour) * hour
        return start, min(max(end, start + hour), last)

    def _gantt(self, whole: Gantt, work: _Work, times: tuple[float, float]) -> Gantt:
        """Every machine keeps a lane, busy or not. Where the lanes are jobs, only that day's do."""
        assert self._timed is not None
        shop = self._shop
        are_machines = whole.bar_name is not None
        lanes = np.union1d(work.spans.lane, whole.edges[:-1] if are_machines else work.spans.lane)
        groups = np.unique(np.searchsorted(whole.edges, lanes, side="right") - 1).tolist()

        def on_lanes(spans: Strips) -> Strips:
            spans = spans.where(
                np.isin(spans.lane, lanes) & (spans.end >= times[0]) & (spans.start <= times[1])
            )
            return replace(spans, lane=np.searchsorted(lanes, spans.lane))

        is_shown = (work.spans.end >= times[0]) & (work.spans.start <= times[1])
        rows = work.row[is_shown]
        bars = on_lanes(work.spans)
        bars = replace(bars, start=np.maximum(bars.start, times[0]), end=np.minimum(bars.end, times[1]))
        jobs = self._timed.schedule.keys[0][rows]
        is_late = np.array([shop.jobs[job] in self._late_jobs for job in jobs.tolist()], dtype=np.bool_)
        late = replace(bars, colour=LATE, legend="an order that ends late", height=0.1, shift=0.36)
        a_row_of = dict(zip(whole.bars.lane.tolist(), range(len(whole.bars.lane)), strict=True))
        closed = [
            (at, *span)
            for at, lane in enumerate(lanes.tolist())
            if lane in a_row_of
            for span in self._closed(a_row_of[lane], *times)
        ]
        closed_lanes, closes, opens = np.array(closed, dtype=np.float64).reshape(-1, 3).T
        present, key_of_bar = np.unique(jobs, return_inverse=True)
        return Gantt(
            bars=bars,
            broken=whole.broken[rows],
            bar_name=(lambda at: self._lettering.name(shop.jobs, int(jobs[at]))) if are_machines else None,
            key=[whole.key[job] for job in present.tolist()] if whole.key else (),
            key_of_bar=key_of_bar,
            edges=np.append(np.searchsorted(lanes, whole.edges[groups]), len(lanes)),
            group_name=lambda at: whole.group_name(groups[at]),
            groups_are="",
            work_centres=whole.work_centres,
            lane_names=[whole.lane_names[lane] for lane in lanes.tolist()] if whole.lane_names else (),
            behind=[
                Strips(closed_lanes.astype(np.int64), closes, opens, CLOSED, "closed", height=1),
                *(on_lanes(spans) for spans in whole.behind if spans.legend in ("set-up", "blocked")),
            ],
            in_front=[late.where(is_late)],
        )

    def _heading(self, sheet: Figure, day: date, words: str) -> None:
        width, height = sheet.get_size_inches()
        title = f"{day:%A} {day.day} {day:%B} {day.year}"
        line = ": ".join(filter(None, [shortened(self._shop.name, 60), words]))
        sheet.text(MARGIN / width, 1 - (MARGIN + 0.15) / height, title, fontsize=15, color=INK)
        sheet.text(MARGIN / width, 1 - (MARGIN + 0.4) / height, self._lettering.line(line), color=MUTED)
        if self._lettering.lacks_letters:
            sheet.text(MARGIN / width, 0.2 / height, Lettering.FOOTNOTE, fontsize=7.5, color=MUTED)

    def _in_words(self, work: _Work) -> str:
        assert self._timed is not None
        rows = np.unique(work.row)
        jobs = {self._shop.jobs[job] for job in self._timed.schedule.keys[0][rows].tolist()}
        words = f"{counted(len(rows), 'operation')} of {counted(len(jobs), 'order')}"
        if self._result.violations:
            return f"{words}, in a plan that is invalid"
        return f"{words}, {len(jobs & self._late_jobs)} of which will be late" if self._result.jobs else words

    def _centre_names(self, gantt: Gantt) -> list[tuple[str, int, int]]:
        """Each work centre, with its first group of lanes and the one after its last."""
        found = []
        first = 0
        for centre, machines in groupby(gantt.work_centres):
            count = len(list(machines))
            found.append((self._lettering.line(shortened(centre or "")), first, first + count))
            first += count
        return found

    def _draw_centres(self, ax: Axes, gantt: Gantt, left: float) -> None:
        """`left` is where their names begin, as a share of the lanes' width."""
        across = ax.get_yaxis_transform()
        for name, first, stop in self._centre_names(gantt):
            top, bottom = gantt.edges[[first, stop]] - 0.5
            ax.text(left, (top + bottom) / 2, name, transform=across, va="center_baseline", weight="bold")
            ax.plot([left, 1], [top, top], transform=across, color=MUTED, linewidth=0.6, clip_on=False)

    def sheet(self, day: date) -> Figure:
        first, last = bounds_of(self._timeline, day)
        work = None if self._whole is None else self._work(self._whole.bars, first, last)
        if self._whole is None or work is None or not len(work.row):
            sheet = new_figure(PAGE_WIDTH, PAGE_HEIGHT)
            self._heading(sheet, day, "no work is planned on this day")
            return sheet
        times = self._hours_shown(work, first, last)
        gantt = self._gantt(self._whole, work, times)
        lanes = int(gantt.edges[-1])
        _, names, points = group_names(gantt, Size(PAGE_WIDTH, PAGE_HEIGHT))
        centres = (width_in_ems(name) * 1.15 * 9 / 72 + 0.15 for name, _, _ in self._centre_names(gantt))
        left = MARGIN + max(centres, default=0) + max(map(width_in_ems, names)) * points / 72 + 0.15
        width = PAGE_WIDTH - left - MARGIN
        room = PAGE_HEIGHT - ABOVE_THE_LANES - BELOW_THE_LANES
        size = Size(width, max(min(room, TALLEST_LANE * lanes), LOWEST_LANE * min(lanes, MAX_LANES)))
        columns = key_columns(gantt, bar_labels(gantt, size, times), size)
        key_height = KEY_LINE * math.ceil(len(gantt.key) / columns) if columns else 0
        size = Size(width, max(min(size.height, room - key_height), LOWEST_LANE * min(lanes, MAX_LANES)))
        height = max(PAGE_HEIGHT, ABOVE_THE_LANES + size.height + BELOW_THE_LANES + key_height)
        sheet = new_figure(PAGE_WIDTH, height)
        sheet.set_layout_engine("none")
        self._heading(sheet, day, self._in_words(work))
        bottom = height - ABOVE_THE_LANES - size.height
        ax = sheet.add_axes((left / PAGE_WIDTH, bottom / height, width / PAGE_WIDTH, size.height / height))
        handles: list[Patch] = draw_gantt(ax, size, gantt, times)
        draw_labels(ax, gantt, bar_labels(gantt, size, times))
        draw_dates(ax, self._timeline, width)
        self._draw_centres(ax, gantt, (MARGIN - left) / width)
        if handles:
            ax.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=len(handles))
        if columns:
            key_bottom = bottom - 0.5 - key_height
            place = (left / PAGE_WIDTH, key_bottom / height, width / PAGE_WIDTH, key_height / height)
            draw_key(sheet.add_axes(place), gantt, columns)
        return sheet


def day_chart(result: Findings, day: date, *, viewer_has_fonts: bool = False) -> Figure:
    names = names_in(result)
    with house_style(names):
        return DayCharts(result, Lettering(names, viewer_has_fonts)).sheet(day)


def save_every_day(result: Findings, path: PathLike) -> Figure:
    """Write a PDF with a page for each day of work, and return the first."""
    names = names_in(result)
    out = io.BytesIO()
    with house_style(names), PdfPages(out, metadata={"CreationDate": None}) as pages:
        charts = DayCharts(result, Lettering(names, viewer_has_fonts=False))
        origin = dated_timeline(result.instance).origin
        assert origin is not None
        first, *others = charts.days_with_work() or [origin.date()]
        first_sheet = charts.sheet(first)
        use_fonts_that_pdf_embeds(first_sheet)
        pages.savefig(first_sheet)
        for day in others:
            pages.savefig(charts.sheet(day))
    with replacing(path) as scratch:
        scratch.write_bytes(out.getvalue())
    return first_sheet
