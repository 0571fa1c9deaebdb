"""A result's figure: a headline, the Gantt chart, and under it the objective against the bound."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from schedcert.instances.base import counted
from schedcert.instances.workshop import Workshop
from schedcert.output.charts import convergence
from schedcert.output.charts.compared import compared_gantts
from schedcert.output.charts.date_axis import draw_dates
from schedcert.output.charts.figures import INK, MUTED, RED, house_style, new_figure
from schedcert.output.charts.gantt.contents import Gantt, gantt_of
from schedcert.output.charts.gantt.drawing import draw_gantt
from schedcert.output.charts.gantt.layout import TALL, Size, group_names, time_shown
from schedcert.output.charts.gantt.names import (
    KEY_LINE,
    Label,
    bar_labels,
    draw_key,
    draw_labels,
    key_columns,
)
from schedcert.output.charts.gantt.rules import LOAD_HEIGHT, LOAD_NAME_POINTS, draw_loads
from schedcert.output.charts.lettering import Lettering, shortened, width_in_ems, wrapped
from schedcert.output.text import at_most, figure, verdict_in_words
from schedcert.solving.findings import Findings

# In inches. Panels are placed by hand, because which names fit their bars depends on a panel's exact size.
WIDTH = 8.6
MARGIN = 0.2
LINE = 0.19
LEGEND = 0.34
AXIS = 0.52
CAPTION = 0.2
LISTED_VIOLATIONS = 3
TITLE_POINTS = 11
POINTS_PER_INCH = 72
LONGEST_NAME = 100


@dataclass(frozen=True)
class _Panel:
    """`draw` gives the entries of its legend. `left` is the room that its labels need."""

    draw: Callable[[Axes], list[Any]]
    height: float
    width: float = WIDTH
    left: float = 0.4
    has_axis: bool = True
    caption: str = ""


def _convergence(result: Findings, height: float) -> _Panel:
    digits = len(f"{max(step.objective or step.lower_bound for step in result.history):.0f}")
    left = 0.45 + 0.08 * min(max(digits, 5), 10)
    return _Panel(lambda ax: convergence.draw_convergence(ax, result), height, left=left)


def _label_time(ax: Axes, result: Findings, size: Size) -> None:
    timeline = result.instance.timeline
    if timeline and timeline.origin:
        draw_dates(ax, timeline, size.width)
    if timeline and ax.get_xlabel() == "time":
        ax.set_xlabel(f"time ({timeline.time_unit})")


def _loads(result: Findings, gantt: Gantt, size: Size, times: tuple[float, float]) -> _Panel:
    def draw(ax: Axes) -> list[Any]:
        handles = draw_loads(ax, gantt.loads, times)
        _label_time(ax, result, size)
        return handles

    widest = max(width_in_ems(load.name) for load in gantt.loads) * LOAD_NAME_POINTS / POINTS_PER_INCH
    return _Panel(draw, max(LOAD_HEIGHT * len(gantt.loads), 0.6), size.width, 0.4 + widest)


def _lanes(
    result: Findings, gantt: Gantt, size: Size, times: tuple[float, float], labels: list[Label]
) -> _Panel:
    def draw(ax: Axes) -> list[Any]:
        handles = draw_gantt(ax, size, gantt, times)
        draw_labels(ax, gantt, labels)
        _label_time(ax, result, size)
        return handles

    _, names, points = group_names(gantt, size)
    return _Panel(
        draw, size.height, size.width, 0.4 + max(map(width_in_ems, names)) * points / POINTS_PER_INCH
    )


def _compared_lanes(
    result: Findings, gantts: tuple[Gantt, Gantt], size: Size, times: tuple[float, float]
) -> list[_Panel]:
    """The judged schedule right above the better one."""
    captions = (
        f"This schedule: {result.objective_name} {figure(result.objective or 0)}",
        f"A better one: {result.objective_name} {figure(result.best_known or 0)}",
    )
    return [
        replace(_lanes(result, gantt, size, times, bar_labels(gantt, size, times)), caption=caption)
        for gantt, caption in zip(gantts, captions, strict=True)
    ]


def _gantt_panels(result: Findings, lettering: Lettering) -> list[_Panel]:
    panels = []
    if (gantt := gantt_of(result, lettering)) is not None:
        compared = compared_gantts(result, gantt, lettering)
        size = Size.of(gantt)
        shown = [time_shown(each) for each in compared or [gantt]]
        times = (min(first for first, _ in shown), max(last for _, last in shown))
        labels = bar_labels(gantt, size, times)
        if compared:
            panels += _compared_lanes(result, compared, size, times)
        else:
            panels.append(_lanes(result, gantt, size, times, labels))
        if columns := key_columns(gantt, labels, size):
            height = KEY_LINE * math.ceil(len(gantt.key) / columns)
            panels.append(_Panel(lambda ax: draw_key(ax, gantt, columns), height, has_axis=False))
        whose = "This schedule" if compared else ""
        if gantt.loads:
            panels.append(replace(_loads(result, gantt, size, times), caption=whose))
        if compared and compared[1].loads:
            panels.append(replace(_loads(result, compared[1], size, times), caption="The better one"))
        if gantt.below:
            jobs = _lanes(result, gantt.below, size.below(gantt.below), times, [])
            panels.append(replace(jobs, caption=whose))
    if convergence.worth_showing(result):
        panels.append(_convergence(result, 1.4))
    elif convergence.landmarks(result) and not (gantt and gantt.moments):
        panels.append(_Panel(lambda ax: convergence.draw_gauge(ax, result), 0.22))
    return panels


def _convergence_panels(result: Findings, lettering: Lettering) -> list[_Panel]:
    return [_convergence(result, 3.6)] if convergence.has_history(result) else []


KINDS = {"gantt": _gantt_panels, "convergence": _convergence_panels}


def _findings(result: Findings) -> list[tuple[str, str]]:
    """The lines under the title, and their colours."""
    if result.status == "invalid":
        lines = [
            f"invalid: {counted(len(result.violations), 'violation')}",
            *result.violations[:LISTED_VIOLATIONS],
        ]
        more = len(result.violations) - LISTED_VIOLATIONS
        if more > 0:
            lines.append(f"and {more:,} more")
        return [(line, RED) for line in lines]
    if result.status == "infeasible":
        lines = ["infeasible: the instance has no schedule", *(result.reason or "").split("\n")]
        return [(line, RED) for line in (lines if len(lines) <= 9 else [*lines[:4], "…", *lines[-4:]])]
    parts = (
        ["no schedule was found"]
        if result.objective is None
        else [f"{result._objective_words} {figure(result.objective)}"]
    )
    parts.append(f"lower bound {figure(result.lower_bound or 0)} ({result.evidence})")
    if result.gap is not None:
        parts.append(f"gap {at_most(result.gap)}")
    found = [(f"{result.status}: {', '.join(parts)}", MUTED)]
    if result.verdict is not None and result.claimed_value != result.objective:
        found.append(
            (f"the claim is {verdict_in_words(result)}", RED if result.verdict == "impossible" else MUTED)
        )
    elif result.best_known is not None:
        found.append((f"another verified schedule reaches {figure(result.best_known)}", MUTED))
    return found


def _headline(result: Findings, lettering: Lettering, width: float) -> list[tuple[str, dict[str, Any]]]:
    instance = result.instance
    title = ": ".join(filter(None, [shortened(instance.name, LONGEST_NAME), instance.describe()]))
    ems_across = (width - 2 * MARGIN) * POINTS_PER_INCH / TITLE_POINTS
    title_style: dict[str, Any] = {"fontsize": TITLE_POINTS, "color": INK}
    lines = [(line, title_style) for line in wrapped(lettering.line(title), ems_across)]
    for finding, colour in _findings(result):
        parts = textwrap.wrap(lettering.line(finding), int(width * 12.3), max_lines=3, placeholder=" …")
        lines += [(line, {"color": colour}) for line in parts]
    return lines


def _room_above(panel: _Panel) -> float:
    return LEGEND + 0.2 * (panel.height > TALL) if panel.has_axis else 0


def _whole_height(panel: _Panel) -> float:
    caption = CAPTION if panel.caption else 0
    return caption + _room_above(panel) + panel.height + (AXIS if panel.has_axis else 0.05)


def _add_panel(drawn: Figure, panel: _Panel, left: float, top: float, across: float) -> None:
    width, height = drawn.get_size_inches()
    if panel.caption:
        drawn.text(left / width, 1 - (top + CAPTION) / height, panel.caption, color=INK, fontweight="bold")
        top += CAPTION
    bottom = top + _room_above(panel) + panel.height
    ax = drawn.add_axes((left / width, 1 - bottom / height, across / width, panel.height / height))
    if handles := panel.draw(ax):
        place = (0, 1 + (_room_above(panel) - LEGEND + 0.05) / panel.height)
        look: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0.2, "columnspacing": 1.5}
        legend = ax.legend(
            handles=handles, loc="lower left", bbox_to_anchor=place, ncols=len(handles), **look
        )
        # Figures of many digits would run off the edge.
        if (excess := legend.get_window_extent().width / ax.bbox.width) > 1:
            look["fontsize"] = legend.get_texts()[0].get_fontproperties().get_size() / excess
            ax.legend(handles=handles, loc="lower left", bbox_to_anchor=place, ncols=len(handles), **look)


def _compose(panels: list[_Panel], result: Findings, lettering: Lettering, headed: bool) -> Figure:
    left = MARGIN / 2 + max((panel.left for panel in panels), default=0)
    across = max((panel.width for panel in panels), default=WIDTH)
    width = left + across + 2 * MARGIN
    lines = _headline(result, lettering, width) if headed else []
    *tops, bottom = accumulate(
        map(_whole_height, panels), initial=MARGIN + LINE * len(lines) + 0.06 if lines else 0
    )
    height = bottom + 0.05 + LINE * lettering.lacks_letters
    drawn = new_figure(width, height)
    drawn.set_layout_engine("none")
    for at, (line, style) in enumerate(lines):
        below_title = 0 if style.get("fontsize") == TITLE_POINTS else 0.04
        drawn.text(MARGIN / width, 1 - (MARGIN + 0.1 + LINE * at + below_title) / height, line, style)
    for panel, top in zip(panels, tops, strict=True):
        _add_panel(drawn, panel, left, top, across)
    if lettering.lacks_letters:
        drawn.text(MARGIN / width, 0.1 / height, Lettering.FOOTNOTE, fontsize=7.5, color=MUTED)
    return drawn


def names_in(result: Findings) -> list[Any]:
    """All of the user's words that a chart may show, for which it needs fonts."""
    instance = result.instance
    names = list(chain([instance.name], *instance.labels, instance.machine_labels or ()))
    names += instance.descriptions.work_centres.values()
    if isinstance(instance, Workshop) and instance.all_constraints:
        names += [resource.name for resource in instance.rules.resources]
    return names


def chart(result: Findings, kind: str, *, viewer_has_fonts: bool = False, headed: bool = True) -> Figure:
    """An SVG's viewer brings fonts of its own. A page has its own headline."""
    names = names_in(result)
    with house_style(names):
        lettering = Lettering(names, viewer_has_fonts)
        return _compose(KINDS[kind](result, lettering), result, lettering, headed)
