"""The objective against its lower bound: as it converged, and as it ended."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from schedcert.output.charts.figures import AMBER, BLUE, GREEN, INK, MUTED
from schedcert.output.charts.gantt.contents import Landmark
from schedcert.output.text import figure
from schedcert.solving.findings import Findings

PURPLE = "#8a3ab9"
# A search with fewer improvements than this has no course to show.
FEWEST_STEPS = 6


def landmarks(result: Findings) -> list[Landmark]:
    """The values that a reader compares. A schedule that breaks the rules is compared with nothing."""
    if result.status == "invalid":
        return []
    claim = None if result.claimed_value == result.objective else result.claimed_value
    met = result.objective == result.lower_bound
    listed = (
        (None if met else result.objective, result._objective_words, INK, "-"),
        (result.best_known, "best known", BLUE, "-."),
        (result.lower_bound, f"{result._objective_words} = " * met + "lower bound" + " =" * met, GREEN, "--"),
        (claim, "claimed", PURPLE, ":"),
    )
    return [
        Landmark(value, f"{name} {figure(value)}", *look)
        for value, name, *look in listed
        if value is not None
    ]


def has_history(result: Findings) -> bool:
    return bool(result.history) and result.status not in ("invalid", "infeasible")


def worth_showing(result: Findings) -> bool:
    """Whether the search took its time, or counted its iterations, over more than a few improvements."""
    if not has_history(result) or len(result.history) < FEWEST_STEPS:
        return False
    return result.runtime >= 1 or _iterations(result) is not None


def _iterations(result: Findings) -> list[float] | None:
    """The iteration of each step, if one method counted all the improvements."""
    counts: list[float] = []
    best = None
    reached = 0
    for step in result.history:
        if step.objective != best:
            if step.iteration is None or step.iteration < reached:
                return None
            best = step.objective
            reached = step.iteration
        counts.append(reached)
    return counts if reached else None


def draw_convergence(ax: Axes, result: Findings) -> list[Any]:
    """Gives the entries of the legend."""
    iterations = _iterations(result)
    # The weak bounds from before the first schedule would flatten the rest.
    first = next((at for at, step in enumerate(result.history) if step.objective is not None), 0)
    moments = (iterations or [max(step.seconds, 1e-3) for step in result.history])[first:]
    moments = [*moments, 1.05 * moments[-1] if iterations else max(result.runtime, 1.05 * moments[-1])]
    steps = [*result.history[first:], result.history[-1]]
    nan = float("nan")
    values = [nan if step.objective is None else step.objective for step in steps]
    bounds = [step.lower_bound for step in steps]
    ax.fill_between(moments, bounds, values, step="post", color=AMBER, alpha=0.16, linewidth=0)
    handles = [
        *ax.step(moments, values, where="post", color=BLUE, linewidth=1.6, label="best schedule"),
        *ax.step(moments, bounds, "--", where="post", color=GREEN, linewidth=1.6, label="lower bound"),
    ]
    for ends, colour in ((values, BLUE), (bounds, GREEN)):
        ax.plot(moments[-1], ends[-1], "o", color=colour, markersize=4)
    if result.claimed_value is not None:
        label = f"claimed {figure(result.claimed_value)}"
        handles.append(ax.axhline(float(result.claimed_value), color=PURPLE, linestyle=":", label=label))
    if not iterations and moments[-1] > 30 * moments[0]:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.xaxis.set_label_text("iteration" if iterations else "seconds")
    ax.yaxis.set_major_locator(MaxNLocator(5))
    ax.set_ylabel(result._objective_words)
    ax.grid()
    return handles


def draw_gauge(ax: Axes, result: Findings) -> list[Any]:
    """The bound and the gap on one scale, for an objective that is no time. Gives the legend's entries."""
    bound = float(result.lower_bound or 0)
    handles: list[Any] = (
        [ax.axvspan(0, bound, color=GREEN, alpha=0.2, linewidth=0, label="ruled out")] if bound else []
    )
    if result.objective is not None and result.status != "optimal":
        handles.append(
            ax.axvspan(bound, float(result.objective), color=AMBER, alpha=0.4, linewidth=0, label="gap")
        )
    marks = landmarks(result)
    for mark in marks:
        style: dict[str, Any] = {"color": mark.colour, "linestyle": mark.dashes, "label": mark.legend}
        handles.append(ax.axvline(float(mark.value), linewidth=1.8, **style))
    values = [0.0, *(float(mark.value) for mark in marks)]
    ax.set(xlim=(min(values) * 1.012, max(values) * 1.012 or 1), yticks=[])
    ax.set_xlabel("objective", color=MUTED)
    ax.spines["left"].set_visible(False)
    return handles
