"""The result of a call."""

from typing import TYPE_CHECKING, Any

from schedcert.instances.errors import InputError
from schedcert.instances.files import PathLike
from schedcert.solving.findings import Findings, ListedBound, Term

__all__ = ["Interrupted", "ListedBound", "Result", "Term"]


class Result(Findings):
    """A verified schedule, a lower bound, and the evidence for it. docs/python.md lists the attributes."""

    if TYPE_CHECKING:
        # Its class depends on the input, as with `read`.
        instance: Any

    def save(self, path: PathLike) -> None:
        """Write it atomically, in the form that the extension names: .json, .csv, .xlsx or .html."""
        from schedcert.output.saving import save_result

        save_result(self, path)

    def plot(self, path: PathLike | None = None, *, kind: str = "gantt", day: Any = None) -> Any:
        """Draw the "gantt" chart or the "convergence", and return the matplotlib figure.

        With a path (.png, .svg or .pdf) it is saved too. With a date as `day`, the chart shows only that day;
        with "all", a PDF gets a page for each.
        """
        from schedcert.output.plots import plot_result
        from schedcert.problems.operations.day_plot import plot_day

        if day is None:
            return plot_result(self, path, kind)
        if kind != "gantt":
            raise InputError("only the gantt chart can show one day")
        return plot_day(self, path, day)

    def explain(self, job: Any = None) -> str:
        """In words: why the bound holds, why the schedule is worse than a better one, and why jobs are late.

        With the name of a `job`, only what that one waited for, whether it is late or not.
        """
        from schedcert.output.explained import explained

        return explained(self, job)

    def _repr_html_(self) -> str:
        """What a notebook shows: the summary and the chart."""
        from schedcert.output.notebook import notebook_html

        return notebook_html(self)

    def __str__(self) -> str:
        from schedcert.output.text import summary

        return "\n".join(summary(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the call. `result` holds the best that had been verified by then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
