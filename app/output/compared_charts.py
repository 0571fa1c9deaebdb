"""A judged schedule and the better one, as two Gantt charts that mark what makes the difference."""

from dataclasses import replace

import numpy as np

from schedcert.explaining.comparison import LATE_JOBS, Comparison
from schedcert.explaining.waits import Waits
from schedcert.output.figures import INK, RED
from schedcert.output.gantt import Gantt, Spans, gantt_of
from schedcert.output.lettering import Lettering
from schedcert.solving.findings import Findings

# How much of its colour a bar keeps that is not marked.
FADED = 0.4


def _marked(gantt: Gantt, comparison: Comparison, waits: Waits) -> Gantt:
    """A marked bar gets a dark rim, and the others fade."""
    marks = comparison.marks(waits)
    table = waits.table
    bars = gantt.bars
    is_marked = np.zeros(len(bars.lane), dtype=np.bool_)
    is_marked[[table.row[operation] for operation in marks.operations]] = True
    rims = replace(bars, colour=INK, legend=marks.legend, height=0.98).where(is_marked)
    has_job_lanes = isinstance(bars.colour, str)
    if marks.legend and not has_job_lanes:
        bars = replace(bars, colour=np.where(is_marked[:, None], bars.colour, 1 - FADED * (1 - bars.colour)))
    times = np.array([span[:2] for span in marks.idle], dtype=np.float64).reshape(-1, 2) * float(table.unit)
    lanes = bars.lane[[table.row[span.operation] for span in marks.idle]]
    idle = Spans(lanes, times[:, 0], times[:, 1], RED, "bottleneck idle", height=0.14, widens=False)
    # A chart with a lane for each job marks the late ones itself.
    added = [idle] if has_job_lanes and marks.legend == LATE_JOBS else [idle, rims]
    # The chart's own spans come later, so that closed times cover the idle ones.
    return replace(gantt, bars=bars, behind=[*added, *gantt.behind])


def compared_gantts(result: Findings, gantt: Gantt, lettering: Lettering) -> tuple[Gantt, Gantt] | None:
    """From the result's own chart. None unless the result holds a better schedule that can be compared."""
    explanation = result._explanation
    comparison = explanation.comparison if explanation else None
    if comparison is None:
        return None
    of_better = replace(
        result,
        objective=result.best_known,
        best_known=None,
        _schedule=result._best_schedule,
        _best_schedule=None,
    )
    better = gantt_of(of_better, lettering)
    if better is None:
        return None
    return _marked(gantt, comparison, comparison.given), _marked(better, comparison, comparison.better)
