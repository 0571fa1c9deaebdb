"""A project's resources and budgets in a table: which columns they are, and how much there is of each."""

import re
from dataclasses import dataclass
from typing import Any

from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import DASHES, Cell, is_value
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.projects.headings import WINDOW_KEYS, limit_in, limit_kind, unheld_rule
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.vocabulary import is_description, key
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.limits import check_demand_count
from schedcert.numeric.numbers import exact

_SPENT = re.compile(r"n\d+|nr\d+|(?:total)?(?:costs?|money|budget|price|funds?|cash|kosten)(?:eur|usd|gbp)?")
_NEED = re.compile(
    r"(?:(\d+(?:\.\d+)?)\s*[x*]?\s+)?(.+?)(?:\s*(?:[(\[:=*]|\sx)\s*(\d+(?:\.\d+)?)\s*(%?)[)\]]?)?"
)
_WAYS = "in the heading, as in 'Crew (max 4)', in a last row labelled capacity or budget, or with --resources"


@dataclass(frozen=True)
class TableResource:
    """`uses` are by row."""

    name: str
    most: Any
    is_budget: bool
    uses: list[Any]


@dataclass(frozen=True)
class _Stated:
    """`kind` is 'uses' or 'budget', if the source says which."""

    most: Cell
    kind: str | None
    source: str


class TableResources:
    """Takes the rows of limits out of a table, and later matches them with its columns."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self._table = table
        plant = choices.plant
        self._listed = {self._key(row.name): row for row in (plant.resources.values() if plant else ())}
        self._stated: dict[str, list[_Stated]] = {column.place: [] for column in table.columns}
        self._take_rows()

    @staticmethod
    def _key(name: str) -> str:
        return key(name).removesuffix("s") or name

    def _take_cell(self, column: Column, row: int, kind: str) -> None:
        """One of a row of limits."""
        table = self._table
        cell = column.cells[row]
        if cell is None or cell in DASHES or column.role in ("counter", "job"):
            return
        if is_value(cell) and column.role not in WINDOW_KEYS:
            self._stated[column.place].append(_Stated(cell, kind, table.row_place(row)))
        elif not limit_kind(cell) and not is_description(column.heading):
            place = table.place(column, row)
            table.warnings.append(f"{place}: {shown(cell)} stands in a row of limits, and was not used")

    def _take_rows(self) -> None:
        """A row with a duration is an activity, whatever its name."""
        table = self._table
        labels = [column for column in table.columns if column.role not in (None, "uses", "budget")]
        labels = [*table.columns[:1], *labels]
        for row in reversed(range(len(table.row_numbers))):
            if any(is_value(column.cells[row]) for column in table.having("p")):
                continue
            kind = next(filter(None, (limit_kind(column.cells[row]) for column in labels)), None)
            if kind is None:
                continue
            for column in table.columns:
                self._take_cell(column, row, kind)
            table.remove_row(row)
        if not table.row_numbers:
            raise InputError("the table has no activity")
        kind = next(filter(None, (limit_kind(column.above) for column in labels)), None)
        for column in table.columns:
            if kind and is_value(column.above) and not self._stated[column.place]:
                self._stated[column.place].append(_Stated(column.above, kind, "the row above the header"))

    def _sources(self, column: Column) -> tuple[str, list[_Stated]]:
        stated = list(self._stated[column.place])
        name = column.heading or column.place
        if found := limit_in(column.heading):
            name, kind, most = found
            stated.append(_Stated(most, kind, "its heading"))
        if row := self._listed.get(self._key(name)):
            name = row.name
            stated.append(_Stated(row.capacity, None, "the list of resources"))
        for title in self._table.titles:
            label = key(str(title[0]))
            is_own = key(name) in label and (label == key(name) or limit_kind(label.replace(key(name), "")))
            if len(title) == 2 and is_value(title[1]) and is_own:
                stated.append(_Stated(title[1], limit_kind(label.replace(key(name), "")), "a row at the top"))
        return name, stated

    def _is_budget(self, column: Column, name: str, stated: list[_Stated]) -> bool:
        if column.role in ("uses", "budget"):
            return column.role == "budget"
        kinds = {each.kind for each in stated} - {None}
        if len(kinds) > 1:
            raise InputError(
                f"{column.label} has both a capacity and a budget: give each a column of its own"
            )
        if "budget" in kinds or not _SPENT.fullmatch(key(name)):
            return "budget" in kinds
        self._table.warnings.append(
            f"{column.label} was read as a budget for the whole project, and not as a limit at each moment. "
            "In --columns, budget= or uses= says which"
        )
        return True

    def _limit(self, column: Column) -> TableResource | None:
        table = self._table
        name, stated = self._sources(column)
        if not stated:
            return None
        mosts = cells.numbers(
            [each.most for each in stated], lambda at: f"{stated[at].source}, {column.label}", table.separator
        )
        if len(set(mosts)) > 1:
            said = (f"{each.most} in {each.source}" for each in stated)
            raise InputError(f"{column.label} has different limits: {few(list(said))}")
        column.cells = [None if cell in DASHES else cell for cell in column.cells]
        (uses,) = table.numbers([column], optional=[column])
        is_budget = self._is_budget(column, name, stated)
        table.take({"budget" if is_budget else "uses": column})
        return TableResource(name, mosts[0], is_budget, uses)

    def _refuse_unlimited(self, column: Column) -> None:
        """Without a resource this would be another problem. Costs only draw a doubt."""
        is_numeric = any(is_value(cell) and str(cell).strip("0.,") for cell in column.cells)
        is_harmless = is_description(column.heading) or _SPENT.fullmatch(key(column.heading))
        if is_numeric and not column.role and (cause := unheld_rule(column.heading)):
            raise InputError(f"{column.label} {cause}. Then leave the column out, as --columns can")
        if column.role or (is_numeric and not is_harmless):
            raise InputError(
                f"{column.label} seems to hold what each activity uses, but nothing says how much there is. "
                f"Say so {_WAYS}, or leave the column out with --columns"
            )

    def _needs_in(self, column: Column, row: int) -> dict[str, Any]:
        needs: dict[str, Any] = {}
        cell = column.cells[row]
        for part in re.split(r"[,;|+\n]", "" if cell is None or cell in DASHES else str(cell)):
            found = _NEED.fullmatch(part.strip()[:200])
            if found and is_value(found[2]):
                raise InputError(
                    f"{self._table.place(column, row)}: {shown(cell)} names no resource. "
                    f"For a column of amounts, give the capacity {_WAYS}"
                )
            if found:
                (amount,) = cells.numbers([found[1] or found[3] or "1"], lambda _: column.label, "")
                name = next((each for each in needs if self._key(each) == self._key(found[2])), found[2])
                needs[name] = needs.get(name, 0) + exact(amount) / (100 if found[4] else 1)
        return needs

    def _named(self, column: Column) -> list[TableResource]:
        """From cells such as 'Crew[2], Crane'."""
        rows = [self._needs_in(column, row) for row in range(len(column.cells))]
        spellings = {self._key(name): name for needs in reversed(rows) for name in needs}
        check_demand_count(len(spellings) * len(rows))
        by_key = [{self._key(name): amount for name, amount in needs.items()} for needs in rows]
        limits = []
        for spelt, name in sorted(spellings.items()):
            row = self._listed.get(spelt)
            uses = [needs.get(spelt) for needs in by_key]
            if row is None and max(filter(None, uses), default=0) > 1:
                raise InputError(f"nothing says how many of {shown(name)} there are: give --resources")
            limits.append(TableResource(row.name if row else name, row.capacity if row else 1, False, uses))
        if lone := [shown(name) for spelt, name in sorted(spellings.items()) if spelt not in self._listed]:
            self._table.warnings.append(
                f"there was taken to be one of {few(lone)}: --resources says how many"
            )
        self._table.take({"needs": column})
        return limits

    def found(self) -> list[TableResource]:
        limits = []
        for column in self._table.columns:
            is_stated = column.role != "p" and bool(self._stated[column.place])
            if column.role == "needs" and not is_stated:
                limits += self._named(column)
            elif column.role in (None, "uses", "budget", "needs") or is_stated:
                if limit := self._limit(column):
                    limits.append(limit)
                else:
                    self._refuse_unlimited(column)
        names = [limit.name for limit in limits]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"two columns give the use of {shown(twice)}: keep one")
        return limits

    def has_limit(self, column: Column) -> bool:
        return bool(self._stated[column.place])
