"""A judged schedule and the better one, as two Gantt charts that mark what makes the difference."""

from dataclasses import replace

import numpy as np

from schedcert.explaining.comparison import LATE_JOBS, Comparison, Marks
from schedcert.explaining.waiting.waits import Waits
from schedcert.output.charts.convergence import PURPLE
from schedcert.output.charts.figures import INK, RED
from schedcert.output.charts.gantt.contents import Gantt, Strips, gantt_of
from schedcert.output.charts.lettering import Lettering
from schedcert.solving.findings import Findings
from schedcert.verify.constraints.timetable import Timetable

# How much of its colour a bar keeps that is not marked.
FADED = 0.4


def _idle_spans(bars: Strips, marks: Marks, table: Timetable) -> Strips:
    times = np.array([span[:2] for span in marks.idle], dtype=np.float64).reshape(-1, 2) * float(table.unit)
    lanes = bars.lane[[table.row[span.operation] for span in marks.idle]]
    return Strips(lanes, times[:, 0], times[:, 1], RED, "bottleneck idle", height=0.14, widens=False)


def _marked(gantt: Gantt, comparison: Comparison, waits: Waits) -> Gantt:
    """Among the jobs' colours a marked bar gets a dark rim, and the others fade. Plain bars change colour."""
    marks = comparison.marks(waits)
    if not marks.legend:
        return gantt
    bars = gantt.bars
    is_marked = np.zeros(len(bars.lane), dtype=np.bool_)
    is_marked[[waits.table.row[operation] for operation in marks.operations]] = True
    marked = replace(bars, legend=marks.legend).where(is_marked)
    # The chart's own spans come later, so that closed times cover the idle ones.
    behind = [_idle_spans(bars, marks, waits.table), *gantt.behind]
    if not isinstance(bars.colour, str):
        faded = np.where(is_marked[:, None], bars.colour, 1 - FADED * (1 - bars.colour))
        rims = replace(marked, colour=INK, height=0.98)
        return replace(gantt, bars=replace(bars, colour=faded), behind=[rims, *behind])
    # A chart of plain bars marks the late jobs itself.
    added = [] if marks.legend == LATE_JOBS else [replace(marked, colour=PURPLE)]
    return replace(gantt, behind=behind, in_front=[*added, *gantt.in_front])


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
