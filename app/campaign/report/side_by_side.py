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
class Group:
    """Each column has its heading first, and its summaries last."""

    label: str
    columns: list[list[Cell]]


@dataclass(frozen=True)
class SideBySide:
    instances: Group
    methods: list[Group]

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


def _instances(measures: Measures) -> Group:
    names = [Cell("Instance"), *map(Cell, measures.instances), Cell("Mean gap"), Cell("ARPD")]
    bounds = [
        Cell(value(each.bound[0]), ON_TRUST * (each.evidence != "checked")) if each.bound else Cell()
        for each in measures.references
    ]
    columns = [names, [Cell("Bound"), *bounds, *[Cell("(%)")] * SUMMARY_ROWS]]
    if supplied := measures.supplied:
        known = [Cell(value(supplied[name])) if name in supplied else Cell() for name in measures.instances]
        columns.append([Cell("Known"), *known, *[Cell("")] * SUMMARY_ROWS])
    return Group("", columns)


def _mean(number: float) -> str:
    if number >= LARGE_MEAN:
        return f"{number:.0f}"
    return f"{number:.1f}" if number >= 100 else mean(number)


def _percent(shares: Floats) -> Cell:
    if np.isnan(shares).all():
        return Cell()
    return Cell(share(float(np.nanmean(shares))).removesuffix("%"))


def _methods(measures: Measures) -> list[Group]:
    count = len(measures.methods)
    bests, means = ([[Cell(heading)] for _ in range(count)] for heading in ("Best", "Mean"))
    for at, values in enumerate(measures.value):
        least = {
            each: measures.extremes[at, each][0] for each in range(count) if (at, each) in measures.extremes
        }
        average = {each: float(np.nanmean(np.sort(values[each]))) for each in least}
        for each in range(count):
            if each not in least:
                bests[each].append(Cell())
                means[each].append(Cell())
                continue
            mark = OPTIMAL * bool(measures.optimal[at, each].any())
            bests[each].append(
                Cell(value(least[each]), mark, count > 1 and least[each] == min(least.values()))
            )
            mark = FAILED * bool(np.isnan(values[each]).any())
            means[each].append(
                Cell(_mean(average[each]), mark, count > 1 and average[each] == min(average.values()))
            )
    groups = []
    for each, label in enumerate(measures.methods):
        for shares in (measures.gap[:, each], measures.relative_deviation[:, each]):
            bests[each].append(_percent(np.fmin.reduce(shares, axis=-1)))
            means[each].append(_percent(shares))
        has_seeds = measures.folder.plan.seeds > 1
        groups.append(Group(label, [bests[each], means[each]] if has_seeds else [bests[each]]))
    return groups


def side_by_side(measures: Measures) -> SideBySide:
    return SideBySide(_instances(measures), _methods(measures))
