"""Over each bar of a page's chart a clear shape, whose title a browser shows when the pointer rests on it."""

from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from schedcert.instances.rows import schedule_table
from schedcert.numeric.numbers import Scaled
from schedcert.output.charts.gantt.contents import gantt_of
from schedcert.output.charts.lettering import Lettering
from schedcert.output.date_words import date_text
from schedcert.output.text import harmless
from schedcert.solving.findings import Findings

MAX_BARS = 20_000
_LEAST_POINTS = 1.5
_SHAPE = Markup('<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}</title></rect>')


def _titles(result: Findings) -> list[str]:
    assert result._schedule is not None
    columns: dict[str, Any] = {
        name: column.texts() if isinstance(column, Scaled) else column
        for name, column in schedule_table(result.instance, result._schedule).columns.items()
    }
    fields = dict.fromkeys((*result.instance.key_fields, result.instance.machine_field))
    names = [name for name in fields if name in columns]
    moments = [
        list(map(date_text, columns[f"{name}_at"])) if f"{name}_at" in columns else columns[name]
        for name in ("start", "end")
    ]
    return [
        ", ".join(f"{name} {label}" for name, label in zip(names, labels, strict=True))
        + f": {start} to {end}"
        for start, end, *labels in zip(*moments, *(columns[name] for name in names), strict=True)
    ]


def hover_shapes(result: Findings, drawn: Figure) -> Markup:
    """In the units of the figure's SVG. The narrowest lie on top."""
    if result._schedule is None or len(result._schedule) > MAX_BARS:
        return Markup()
    if (gantt := gantt_of(result, Lettering((), viewer_has_fonts=True))) is None:
        return Markup()
    bars = gantt.bars
    to_pixels = drawn.axes[0].transData.transform
    (left, top), (right, bottom) = (
        to_pixels(np.column_stack([times, bars.lane + side * bars.height / 2])).T * 72 / drawn.dpi
        for times, side in ((bars.start, -1), (bars.end, 1))
    )
    width = np.maximum(right - left, _LEAST_POINTS)
    titles = _titles(result)
    x = (left + right - width) / 2
    y = drawn.get_figheight() * 72 - top
    shapes = (
        _SHAPE.format(x[row], y[row], width[row], top[row] - bottom[row], harmless(titles[row]))
        for row in np.argsort(-width, kind="stable").tolist()
    )
    return Markup('<g class="bars">{}</g>').format(Markup("\n").join(shapes))
