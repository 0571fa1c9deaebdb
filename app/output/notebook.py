"""A result as a notebook shows it."""

import base64

from markupsafe import Markup

from schedcert.output.plots import plot_result
from schedcert.output.text import harmless, summary
from schedcert.solving.findings import Findings

MAX_LINES = 40
_IMAGE = Markup('<img src="data:image/png;base64,{}" alt="Gantt chart" style="max-width: min(100%, 60em)">')


def notebook_html(result: Findings) -> str:
    """The chart is an image, which notebooks keep where they strip drawings and styles from a page."""
    lines = [*(f"warning: {harmless(warning)}" for warning in result.warnings), *summary(result)]
    if len(lines) > MAX_LINES:
        lines = [*lines[: MAX_LINES - 10], "...", *lines[-9:]]
    html = Markup('<pre style="white-space: pre-wrap">{}</pre>').format("\n".join(lines))
    if result._schedule is not None:
        figure = plot_result(result, None, "gantt")
        from schedcert.output.charts.figures import figure_bytes

        html += _IMAGE.format(base64.b64encode(figure_bytes(figure, "png")).decode())
    return str(html)
