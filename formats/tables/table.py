"""Columns under their headings, each cell with its place in the file."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedcert.formats.grids import cells
from schedcert.formats.grids.cells import Cell
from schedcert.formats.grids.grid import letters
from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.offers import FIELD_WORDS, ColumnDoubt, Offer
from schedcert.instances.base import Name
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.progress import ProgressReport
from schedcert.instances.timeline import Timeline

# For each job of a job shop, the rows of each of its operations.
Rows = dict[Name, list[list[int]]]


@dataclass(eq=False)
class Column:
    """`place` is 'column C', or 'row 3' in a sideways table. `above` is what stands over the heading.

    `named` is the field that --columns gave it, which wins over its heading.
    """

    heading: str
    cells: list[Cell]
    place: str
    role: str | None = None
    above: str = ""
    unit: str | None = None
    named: str = ""
    # Whether it comes from a sheet of orders, so that all the rows of a job hold the same cell.
    of_whole_jobs: bool = False

    @property
    def called(self) -> str:
        return self.named or self.heading

    @property
    def label(self) -> str:
        return shown(self.heading) if self.heading else self.place

    def is_empty(self) -> bool:
        return self.cells.count(None) == len(self.cells)

    def has_numbers(self) -> bool:
        return any(map(cells.is_value, self.cells))


@dataclass(frozen=True)
class ConstraintColumn:
    """A column that states constraints. `subject` is its heading without the `stage` that it may name."""

    column: Column
    field: str
    subject: str
    stage: str = ""


@dataclass
class Table:
    """`chosen` says that --columns picked the columns, and `headed` that they have headings."""

    columns: list[Column]
    row_numbers: list[int]
    separator: str = ""
    sideways: bool = False
    headed: bool = True
    chosen: bool = False
    titles: list[list[Cell]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    timeline: Timeline | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # What the reader of an instance took each column for, in the words of --columns.
    taken: dict[Column, str] = field(default_factory=dict)

    # Columns of text beyond an empty column.
    beside: list[Column] = field(default_factory=list)
    # By warning, the other readings that it offers.
    offers: dict[str, list[Offer]] = field(default_factory=dict)
    # The labels of the columns that may matter, but are not held as they were meant.
    unread: list[str] = field(default_factory=list)

    # These are no longer among the `columns`, but keep the same rows.
    constraints: list[ConstraintColumn] = field(default_factory=list)
    states_routing: bool = False
    # Whether it was made of several sheets. It is then a job shop, and each cell names one machine.
    is_joined: bool = False
    # Whether its dates count in clock time, and not in the plant's working time.
    is_on_clock: bool = False
    # For each job of a job shop, the rows of each of its operations.
    step_rows: list[list[list[int]]] = field(default_factory=list)
    # Whether it tells of work that has begun, and what it tells if --now is given.
    has_progress: bool = False
    reports: tuple[ProgressReport, ...] = ()
    # The names of the jobs, and of the jobs' steps, that were left out as done.
    done_jobs: set[str] = field(default_factory=set)
    done_steps: set[tuple[str, str]] = field(default_factory=set)

    def take(self, columns: Mapping[str, Column | None]) -> None:
        for name, column in columns.items():
            if column:
                self.taken.setdefault(column, name)

    def doubt(self, warning: str, offers: Iterable[Offer]) -> None:
        self.warnings.append(warning)
        self.offers[warning] = list(offers)

    def row_place(self, row: int) -> str:
        number = self.row_numbers[row]
        return f"column {letters(number)}" if self.sideways else f"row {number}"

    def place(self, column: Column, row: int) -> str:
        return f"{self.row_place(row)}, {column.label}"

    def assign_roles(self, words: vocabulary.Vocabulary) -> None:
        for column in self.columns:
            column.role = words.role(column.heading)

    def having(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def only(self, role: str) -> Column | None:
        """The column with this role, if any. Empty ones yield to a filled one."""
        found = self.having(role)
        found = [column for column in found if not column.is_empty()] or found[:1]
        if len(found) > 1:
            raise ColumnDoubt(
                f"{found[0].label} ({found[0].place}) and {found[1].label} ({found[1].place}) could both be "
                f"{role}: keep one, or choose with --columns or with a range in --sheet",
                [leaving_out(each, f"leaves out {each.label}") for each in (found[1], found[0])],
            )
        return found[0] if found else None

    def numbers(
        self, columns: Sequence[Column], *, optional: Container[Column] = (), ratios: bool = False
    ) -> list[list[Any]]:
        """The values of each column. Only those that are `optional` may have empty cells."""
        count = len(self.row_numbers)
        flat = [cell for column in columns for cell in column.cells]
        values = cells.numbers(
            flat, lambda at: self.place(columns[at // count], at % count), self.separator, ratios=ratios
        )
        if not self.separator and (at := cells.unsettled_point(flat)) is not None:
            self.warnings.append(
                f"{self.place(columns[at // count], at % count)}: the text {flat[at]} was read as a decimal, "
                "and not as thousands. A cell that holds a number leaves no doubt"
            )
        for column in columns:
            if column not in optional:
                self._require_filled(column, "a number")
        return [values[at * count : (at + 1) * count] for at in range(len(columns))]

    def names(self, column: Column) -> list[Name]:
        self._require_filled(column, "a name")
        return cells.names(column.cells, from_csv=bool(self.separator))

    def heading_names(self, columns: Sequence[Column]) -> list[Name]:
        return cells.names([column.heading for column in columns], from_csv=bool(self.separator))

    def _require_filled(self, column: Column, what: str) -> None:
        if None in column.cells:
            raise InputError(f"{self.place(column, column.cells.index(None))}: {what} is missing")

    def require_distinct(self, keys: Iterable[Any], what: str) -> None:
        first_row: dict[Any, int] = {}
        for row, label in enumerate(keys):
            if first_row.setdefault(label, row) != row:
                places = f"{self.row_place(first_row[label])} and {self.row_place(row)}"
                name = what.format(*map(shown, label if isinstance(label, tuple) else (label,)))
                raise InputError(f"{places}: {name} appears twice")

    def remove_row(self, row: int) -> list[Cell]:
        del self.row_numbers[row]
        for each in self.constraints:
            del each.column.cells[row]
        return [column.cells.pop(row) for column in self.columns]

    def keep_rows(self, rows: Sequence[int]) -> None:
        """Only these, some of which may come several times."""
        self.row_numbers = [self.row_numbers[row] for row in rows]
        for column in (*self.columns, *(each.column for each in self.constraints)):
            column.cells = [column.cells[row] for row in rows]

    def drop_summaries(self, names: Container[str] = ()) -> None:
        """Leave out the last rows while they are labelled as totals, unless the label is one of `names`."""
        while len(self.row_numbers) > 1:
            row = [column.cells[-1] for column in (*self.having("job"), *self.columns)]
            label = next((cell for cell in row if cell is not None), None)
            if (
                not isinstance(label, str)
                or vocabulary.key(label) not in vocabulary.SUMMARIES
                or label in names
            ):
                return
            self.ignored.append(f"{self.row_place(-1)} ({shown(label)})")
            self.remove_row(-1)

    def understood(self, meanings: Iterable[str], used: Container[Column | None]) -> str:
        """One line on which column became what, and what was left out."""
        unused = [column for column in self.columns if column not in used and column not in self.taken]
        ignored = [column.label for column in unused] + self.ignored
        line = f"read as a {'sideways ' if self.sideways else ''}table: {', '.join(meanings)}"
        return line + (f"; ignored {few(ignored, 30)}" if ignored else "")


def taking(column: Column, field: str) -> Offer:
    return Offer({column.place: field}, f"takes {column.label} for {FIELD_WORDS[field]}")


def leaving_out(column: Column, effect: str = "goes on without it") -> Offer:
    return Offer({column.place: None}, effect)


def meanings(columns: dict[str, Column]) -> list[str]:
    """'p' for a column headed just so, and else "p = 'Duration'"."""
    return [role if role == each.heading else f"{role} = {each.label}" for role, each in columns.items()]


def filled_down(labels: Iterable[Cell]) -> list[Cell]:
    """A label holds until the next."""
    found: list[Cell] = []
    for label in labels:
        found.append(found[-1] if label is None and found else label)
    return found
