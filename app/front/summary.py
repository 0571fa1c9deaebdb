"""A front in words, for a terminal."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from schedcert.front.found import FrontFindings, GivenPoint
from schedcert.instances.base import counted
from schedcert.numeric.numbers import Number
from schedcert.output.text import MAX_LISTED_ROWS, aligned, figure, instance_in_words
from schedcert.verify.fronts.criteria import THREE_CRITERIA

# A table on a terminal shows the orders of up to this many jobs.
MAX_JOBS_SHOWN = 30
VERDICTS = ("invalid", "impossible", "optimal", "open", "suboptimal")


def share_in_words(share: float) -> str:
    """It is never rounded up, but for the noise of its float."""
    return f"{math.floor(share * 10**4 + 1e-9) / 10**4:.2%}"


def _vector(values: Iterable[Number]) -> str:
    return f"({', '.join(map(figure, values))})"


def _shows_orders(front: FrontFindings) -> bool:
    is_small = front.instance.job_count <= MAX_JOBS_SHOWN
    return is_small and front.points[0].order is not None


def _shortened(lines: list[str], left_out: int) -> list[str]:
    return [*lines, *([f"and {left_out} more, which -o FILE saves"] if left_out else []), ""]


def _points(front: FrontFindings) -> list[str]:
    points = front.points
    if len(points) > MAX_LISTED_ROWS and front.objectives != THREE_CRITERIA:
        steps = MAX_LISTED_ROWS - 1
        points = tuple(points[at * (len(points) - 1) // steps] for at in range(MAX_LISTED_ROWS))
    rows = [list(front.objectives), *(list(map(figure, point.values)) for point in points)]
    columns = []
    if not front.complete and any(point.efficient for point in points):
        columns.append(["efficient", *("proven" if point.efficient else "open" for point in points)])
    if _shows_orders(front):
        columns.append(["order", *(" ".join(map(str, point.order or ())) for point in points)])
    rows = [[*row, *cells] for row, *cells in zip(rows, *columns, strict=True)]
    return _shortened(aligned(rows), len(front.points) - len(points))


def _reason(given: GivenPoint) -> str:
    if given.violations:
        others = len(given.violations) - 1
        return given.violations[0] + (f", and {counted(others, 'other violation')}" if others else "")
    if given.dominated_by is not None:
        return f"beaten by {_vector(given.dominated_by.values)}"
    return "no schedule is that good" if given.verdict == "impossible" else ""


def _given(front: FrontFindings) -> list[str]:
    """Of a long list, the gravest verdicts are shown."""
    by_gravity = sorted(range(len(front.given)), key=lambda at: VERDICTS.index(front.given[at].verdict))
    shown = sorted(by_gravity[:MAX_LISTED_ROWS])
    rows = [["given", *front.objectives, "verdict", ""]]
    for at in shown:
        given = front.given[at]
        values = list(map(figure, given.values)) or ["-"] * len(front.objectives)
        rows.append([str(at + 1), *values, given.verdict, _reason(given)])
    return _shortened(aligned(rows), len(front.given) - len(shown))


def _facts(front: FrontFindings) -> Iterator[tuple[str, str]]:
    yield "instance", instance_in_words(front.instance)
    yield from (("note", note) for note in front.notes)
    if front.points and not _shows_orders(front):
        yield "schedules", "-o FILE.json saves them, and --json prints them"
    yield "front", front.verdict + (" (interrupted)" if front.interrupted else "")
    bounds = f"{len(front.bounds)} checked with no solver"
    if front.evidence == "solver":
        bounds += "; that no point is missing rests on one solver's word"
    elif front.points and not front.complete:
        bounds += f"; they prove {counted(sum(point.efficient for point in front.points), 'point')} efficient"
    yield "bounds", bounds
    if front.given:
        counts = Counter(given.verdict for given in front.given)
        yield "given", ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    if front.hypervolume and (front.given or front.evidence != "checked"):
        reference, ours, theirs = front.hypervolume
        words = share_in_words(ours)
        if theirs is not None:
            words = f"given {share_in_words(theirs)}, ours {words}"
        yield "hypervolume", f"{words} of the most that the bounds allow, up to {_vector(reference)}"
    yield "time", f"{front.runtime:.2f} s"


def summary(front: FrontFindings) -> list[str]:
    lines = _points(front) if front.points else []
    lines += _given(front) if front.given else []
    return lines + aligned(list(_facts(front)))
