"""The table that papers print: a row for each instance, and a group of columns for each method."""

from dataclasses import dataclass

import numpy as np

from schedcert.campaign.report.measures import Measures
from schedcert.numeric.numbers import Floats
from schedcert.output.report_tables import mean, share, value

OPTIMAL = "*"
ON_TRUST = "\N{DAGGER}"
FAILED = "\N{DEGREE SIGN}"
MEANINGS = {
    OPTIMAL: "Proven optimal.",
    ON_TRUST: "The bound rests on a solver's word; the others have a checked certificate.",
    FAILED: "Some runs gave no schedule, and are left out.",
}
# The mean gap and the ARPD.
SUMMARY_ROWS = 2
# From here on a mean's decimals say nothing.
LARGE_MEAN = 10_000


@dataclass(frozen=True)
class Cell:
    words: str = "\N{EN DASH}"
    mark: str = ""
    is_bold: bool = False


@dataclass(frozen=True)
class ColumnGroup:
    """Each column has its heading first, and its summaries last."""

    label: str
    columns: list[list[Cell]]


@dataclass(frozen=True)
class SideBySide:
    instances: ColumnGroup
    methods: list[ColumnGroup]

    @property
    def columns(self) -> list[list[Cell]]:
        return [column for group in (self.instances, *self.methods) for column in group.columns]

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns, strict=True))

    @property
    def legend(self) -> dict[str, str]:
        """What each mark in it means."""
        marks = {cell.mark for column in self.columns for cell in column}
        return {mark: meaning for mark, meaning in MEANINGS.items() if mark in marks}


def _instances(measures: Measures) -> ColumnGroup:
    names = [Cell("Instance"), *map(Cell, measures.instances), Cell("Mean gap"), Cell("ARPD")]
    bounds = [
        Cell(value(each.bound[0]), "" if each.evidence == "checked" else ON_TRUST) if each.bound else Cell()
        for each in measures.references
    ]
    columns = [names, [Cell("Bound"), *bounds, *[Cell("(%)")] * SUMMARY_ROWS]]
    if supplied := measures.supplied:
        known = [Cell(value(supplied[name])) if name in supplied else Cell() for name in measures.instances]
        columns.append([Cell("Known"), *known, *[Cell("")] * SUMMARY_ROWS])
    return ColumnGroup("", columns)


def _mean(number: float) -> str:
    if number >= LARGE_MEAN:
        return f"{number:.0f}"
    return f"{number:.1f}" if number >= 100 else mean(number)


def _percent(shares: Floats) -> Cell:
    if np.isnan(shares).all():
        return Cell()
    return Cell(share(float(np.nanmean(shares))).removesuffix("%"))


def _cells_of_instance(measures: Measures, at: int) -> list[tuple[Cell, Cell]]:
    """For each method, its best value and its mean. The least of each kind is bold."""
    methods = range(len(measures.methods))
    values = measures.value[at]
    least = {each: measures.extremes[at, each][0] for each in methods if (at, each) in measures.extremes}
    # Sorted, so that the same values in another order have exactly the same mean.
    average = {each: float(np.nanmean(np.sort(values[each]))) for each in least}
    has_rivals = len(methods) > 1
    cells = []
    for each in methods:
        if each not in least:
            cells.append((Cell(), Cell()))
            continue
        best_cell = Cell(
            value(least[each]),
            mark=OPTIMAL if measures.optimal[at, each].any() else "",
            is_bold=has_rivals and least[each] == min(least.values()),
        )
        mean_cell = Cell(
            _mean(average[each]),
            mark=FAILED if np.isnan(values[each]).any() else "",
            is_bold=has_rivals and average[each] == min(average.values()),
        )
        cells.append((best_cell, mean_cell))
    return cells


def _methods(measures: Measures) -> list[ColumnGroup]:
    by_instance = [_cells_of_instance(measures, at) for at in range(len(measures.instances))]
    has_seeds = measures.folder.plan.seeds > 1
    groups = []
    for method, label in enumerate(measures.methods):
        bests = [Cell("Best")]
        means = [Cell("Mean")]
        for cells in by_instance:
            best_cell, mean_cell = cells[method]
            bests.append(best_cell)
            means.append(mean_cell)
        for shares in (measures.gap[:, method], measures.relative_deviation[:, method]):
            bests.append(_percent(np.fmin.reduce(shares, axis=-1)))
            means.append(_percent(shares))
        groups.append(ColumnGroup(label, [bests, means] if has_seeds else [bests]))
    return groups


def side_by_side(measures: Measures) -> SideBySide:
    return SideBySide(_instances(measures), _methods(measures))
