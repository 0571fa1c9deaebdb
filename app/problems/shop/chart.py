"""Its Gantt chart is that of every shop."""

from schedcert.problems.operations.chart import gantt

__all__ = ["gantt"]
