"""A workbook's sheets as tables whose columns have fields, by their headings or by --columns."""

import dataclasses
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from schedcert.formats.grids.grid import Grid
from schedcert.formats.joining.headings import field_of
from schedcert.formats.reading_options import SKIPPED
from schedcert.formats.tables.constraints.status import NO, YES
from schedcert.formats.tables.offers import CONSTRAINT_WORDS, JOIN_WORDS, Offer
from schedcert.formats.tables.table import Column, Table
from schedcert.formats.tables.table_bounds import find_table
from schedcert.formats.tables.vocabulary import Vocabulary, key
from schedcert.instances.errors import InputError, TooLarge, shown, unknown

LEFT_OUT = "-"
_FIELDS = ("job", "quantity", "d", "r", "w", "rank", "operation", "machine", "p", "setup", "family")
_NAMED_FIELDS = (*_FIELDS, *JOIN_WORDS, *CONSTRAINT_WORDS, LEFT_OUT)
_MOST_SHEETS = 40


@dataclass(eq=False)
class Sheet(Table):
    """Each column's `role` is its field, and its `place` names the sheet."""

    grid: Grid = dataclasses.field(default_factory=Grid)
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    @property
    def label(self) -> str:
        return f"sheet {shown(self.grid.sheet)}"

    def row_place(self, row: int) -> str:
        return f"{self.label}, {super().row_place(row)}"

    def filled(self, *fields: str | None) -> list[Column]:
        """The columns with these fields that are not empty. Those that the user named push out the others."""
        found = [column for column in self.having(*fields) if not column.is_empty()]
        named = {column.role for column in found if column.named}
        return [column for column in found if column.named or column.role not in named]

    def first(self, *fields: str) -> Column | None:
        return next(iter(self.filled(*fields)), None)


@dataclass(frozen=True)
class _Words(Vocabulary):
    """`spellings` are the headings that --columns gives, by which a header in any language is found."""

    def role(self, heading: str) -> str | None:
        return self.spellings.get(key(heading)) or field_of(heading)


def _field_named(word: str) -> str | None:
    if word in SKIPPED:
        return LEFT_OUT
    if word in _NAMED_FIELDS:
        return "release" if word == "r" else word
    return "centre" if word == "center" else field_of(word)


def _holds_answers(column: Column) -> bool:
    return {str(cell).casefold() for cell in set(column.cells) - {None}} <= YES | NO


def _sheet(grid: Grid, words: _Words) -> Sheet:
    sheet = Sheet(**vars(find_table(grid, words)), grid=grid)
    sheet.columns += [column for column in sheet.beside if len(column.cells) == len(sheet.row_numbers)]
    for column in sheet.columns:
        column.role = field_of(column.heading)
        # 'Released' may as well hold yes and no.
        if column.role in ("d", "release") and _holds_answers(column):
            column.role = None
        column.place = f"{grid.sheet}, {column.place}"
    sheet.drop_summaries()
    # A long report repeats its header on each page.
    headings = [column.heading or None for column in sheet.columns]
    rows = zip(*(column.cells for column in sheet.columns), strict=True)
    sheet.keep_rows([at for at, cells in enumerate(rows) if list(cells) != headings])
    return sheet


def confirming(column: Column, field: str) -> Offer:
    return Offer({column.place: field}, "says that this is meant")


def _typable(text: str) -> str:
    """Without the characters that mean something in --columns."""
    return re.sub(r"[\s,=!]+", " ", text)


def _letter(column: Column) -> str:
    return column.place.rpartition(", ")[2]


class SheetSet:
    """`fault` is what is wrong with --columns, should the sheets turn out to need joining."""

    def __init__(self, grids: Sequence[Grid], entries: Sequence[str]) -> None:
        self.entries = entries
        self.fault: InputError | None = None
        pairs = (entry.partition("=") for entry in entries)
        words = _Words({key(target.rpartition("!")[2]): name for name, _, target in pairs if key(target)})
        self.sheets: list[Sheet] = []
        for grid in grids[:_MOST_SHEETS]:
            try:
                sheet = _sheet(grid, words)
            except TooLarge:
                raise
            except InputError:
                continue
            if sheet.headed and sheet.row_numbers:
                self.sheets.append(sheet)
        try:
            for entry in entries:
                self._name(entry)
        except InputError as error:
            self.fault = InputError(f"--columns: {error}")

    def _columns_at(self, target: str) -> list[Column]:
        """Those with a heading, on every sheet or on that in 'Orders!Part'."""
        title, _, heading = target.rpartition("!")
        sheets = [sheet for sheet in self.sheets if key(sheet.grid.sheet or "") == key(title) != ""]
        heading = heading if sheets else target
        columns = [column for sheet in sheets or self.sheets for column in sheet.columns]
        found = [column for column in columns if key(column.heading) == key(heading) != ""]
        return found or [column for column in columns if sheets and key(_letter(column)) == key(heading)]

    def _name(self, entry: str) -> None:
        name, has_field, target = map(str.strip, entry.partition("="))
        field = _field_named(name)
        columns = self._columns_at(target if has_field else name)
        if has_field and field is None:
            raise unknown("field", name, _NAMED_FIELDS)
        if not columns and (has_field or field is None):
            headings = (column.heading for sheet in self.sheets for column in sheet.columns if column.heading)
            raise unknown("column", target or name, list(dict.fromkeys(headings))[:40])
        if has_field and field:
            for column in columns:
                column.role = field
                column.named = field

    def entry(self, place: str, field: str | None) -> str:
        """The entry of --columns that gives the column at this place its field, or leaves it out."""
        sheet, column = next(
            (each, own) for each in self.sheets for own in each.columns if own.place == place
        )
        title = _typable(sheet.grid.sheet or "")
        heading = _typable(column.heading)
        targets = [heading, f"{title}!{heading}"]
        target = next((each for each in targets if self._columns_at(each) == [column]), None)
        name = "r" if field == "release" else field or LEFT_OUT
        return f"{name}={target}" if target else f"{name}={title}!{_letter(column)}"

    def entries_for(self, fields: Mapping[Column, str | None]) -> tuple[str, ...]:
        """A heading that means the same on every sheet needs one entry."""
        entries = []
        for column, field in fields.items():
            name, _, target = self.entry(column.place, field).partition("=")
            heading = target.rpartition("!")[2]
            twins = self._columns_at(heading)
            is_shared = column in twins and all(fields.get(each, "") == field for each in twins)
            entries.append(f"{name}={heading if is_shared else target}")
        return tuple(dict.fromkeys(entries))

    def option(self, fields: Mapping[str, str | None]) -> str:
        """What the user gave, with these columns settled too. A later entry wins."""
        entries = [*self.entries, *(self.entry(place, field) for place, field in fields.items())]
        return f"--columns {shlex.quote(','.join(entries))}"

    def advised(self, message: str, offers: Iterable[Offer]) -> str:
        places = {column.place for sheet in self.sheets for column in sheet.columns}
        # A column that the join made has no place on a sheet.
        sayable = [offer for offer in offers if offer.fields and offer.fields.keys() <= places]
        options = [f"{self.option(offer.fields)} {offer.effect}" for offer in sayable if not offer.is_whole]
        return f"{message}. {'; '.join(dict.fromkeys(options))}" if options else message
