"""The one table that the sheets make: a row for each order, step and machine."""

import dataclasses
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from schedcert.formats.grids.cells import Cell
from schedcert.formats.joining import headings, orders
from schedcert.formats.joining.demands import demands_by_row
from schedcert.formats.joining.join import Join, SourceRows
from schedcert.formats.joining.sheets import LEFT_OUT, Sheet, confirming
from schedcert.formats.joining.step_times import counts_in, run_column, step_times, time_cells
from schedcert.formats.reading_options import Choices
from schedcert.formats.tables.constraints.headings import is_deadline, plain_field
from schedcert.formats.tables.constraints.resource_names import resource_key
from schedcert.formats.tables.offers import CONSTRAINT_WORDS, ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, Table, filled_down, leaving_out, taking
from schedcert.formats.tables.vocabulary import key


@dataclass
class JoinedTable(Table):
    """Its `row_numbers` are positions in `sources`, so that a fault is named at the user's own cell."""

    sources: list[SourceRows] = dataclasses.field(default_factory=list)
    orders: Sheet | None = None
    routing: Sheet | None = None

    def row_place(self, row: int) -> str:
        assert self.routing is not None
        return self.routing.row_place(self.sources[self.row_numbers[row]].routing_row)

    def place(self, column: Column, row: int) -> str:
        if self.orders and column.of_whole_jobs:
            return self.orders.place(column, self.sources[self.row_numbers[row]].order.row)
        return super().place(column, row)


class TableMaker:
    """It marks on their sheets the columns that it takes."""

    def __init__(self, join: Join) -> None:
        self._join = join
        self._routing = join.routing
        self._order_sheet = join.order_sheet
        self._orders = join.orders
        self._sources = join.sources

    def _spread(self, sheet: Sheet, column: Column) -> Column:
        """The column with a cell for each row of the joined table."""
        is_of_orders = sheet is self._order_sheet
        rows = (each.order.row if is_of_orders else each.routing_row for each in self._sources)
        return replace(column, cells=[column.cells[row] for row in rows], of_whole_jobs=is_of_orders)

    def _sheets(self) -> list[Sheet]:
        return [sheet for sheet in (self._order_sheet, self._routing) if sheet]

    def _find(self, *fields: str, in_routing: bool = True) -> tuple[Sheet, Column] | None:
        """Named columns come first, and then those of the orders."""
        sheets = [sheet for sheet in self._sheets() if in_routing or sheet is not self._routing]
        found = [(sheet, each) for field in fields for sheet in sheets for each in sheet.filled(field)]
        found = [(sheet, each) for sheet, each in found if each not in sheet.taken]
        return min(found, key=lambda pair: (not pair[1].named, is_deadline(pair[1].heading)), default=None)

    def _is_multiplied(self, run: Column, quantity: Column) -> bool:
        is_by_piece = run.role == "rate" or headings.pieces_of(run.heading) or self._routing.first("per")
        if quantity.named or is_by_piece:
            return True
        for_each = Offer({quantity.place: "quantity"}, "takes them for one piece")
        as_they_stand = leaving_out(quantity, "takes the times as they stand")
        if self._join.is_by_item or re.search("run|cycle", key(run.heading)):
            message = f"{run.label} was taken to be for one piece, and multiplied by {quantity.label}"
            self._routing.doubt(message, [replace(for_each, effect="says that this is meant"), as_they_stand])
            return True
        message = f"{run.label} was taken to be for the whole order, and not multiplied by {quantity.label}"
        self._routing.doubt(message, [for_each, replace(as_they_stand, effect="says that this is meant")])
        quantity.role = LEFT_OUT
        return False

    def _doubt_single_pieces(self, run: Column) -> None:
        sheet = self._order_sheet or self._routing
        if any(column.role == LEFT_OUT for column in sheet.columns) and run.role != "rate":
            return
        counts = [each for each in sheet.filled(None) if str(each.cells[0]).isdecimal()]
        offers = [taking(each, "quantity") for each in counts[:3]]
        message = f"{run.label} needs a quantity, but {sheet.label} has no column that is known to hold one"
        if run.role == "rate":
            raise ColumnDoubt(message, offers)
        if headings.pieces_of(run.heading):
            self._routing.doubt(f"{message}, so each order is one piece", offers)

    def _quantities(self, run: Column | None) -> tuple[list[Fraction], str]:
        """By row of the joined table, and their heading."""
        found = self._find("quantity", in_routing=not self._join.is_by_item)
        if run and not found:
            self._doubt_single_pieces(run)
        if not run or not found or not self._is_multiplied(run, found[1]):
            return [Fraction(1)] * len(self._sources), ""
        sheet, column = found
        sheet.taken[column] = "quantity"
        cells = list(column.cells)
        if sheet is self._routing:
            # An order's quantity may stand on just its first row.
            for order in self._orders:
                rows = sorted(way.row for step in order.steps for way in step.ways)
                for row, cell in zip(rows, filled_down(cells[row] for row in rows), strict=True):
                    cells[row] = cell
        counts: list[Cell] = [*counts_in(sheet, replace(column, cells=cells), "quantity", is_optional=False)]
        if 0 in counts:
            sheet.warnings.append(f"{sheet.place(column, counts.index(0))} is 0, so only set-ups are planned")
        spread = self._spread(sheet, replace(column, cells=counts))
        return [Fraction(count or 0) for count in spread.cells], column.label

    def _times(self, choices: Choices) -> Column:
        run = run_column(self._routing)
        times = step_times(self._routing, run, choices)
        quantities, label = self._quantities(run)
        rows = (source.routing_row for source in self._sources)
        pairs = zip(rows, quantities, strict=True)
        lengths = [times.for_lot[row] + count * times.for_piece[row] for row, count in pairs]
        cells, unit = time_cells(self._routing, times, lengths)
        words = times.in_words.replace("{}", label, 1) if label else times.in_words.replace("{} x ", "", 1)
        self._routing.notes.append(f"each time is {words}")
        return Column(run.heading if run else "time", cells, "the times", unit=unit)

    def _job_fields(self) -> dict[Column, str]:
        """The due dates, release dates and weights."""
        found = {}
        for fields in (["d"], ["release"], ["rank", "w"]):
            if pair := self._find(*fields, in_routing=not self._join.is_by_item):
                sheet, column = pair
                field = column.role or ""
                sheet.taken[column] = field
                if field == "w" and not column.named and self._join.is_by_item:
                    message = f"{column.label} was read as how much each order counts, and not as a mass"
                    sheet.doubt(message, [leaving_out(column), confirming(column, "w")])
                is_weight = field in ("w", "rank") and sheet is self._order_sheet
                if field == "rank" and not is_weight:
                    column = self._by_first_rows(column)
                own = orders.weights_of(sheet, column) if is_weight or field == "rank" else column
                found[self._spread(sheet, own)] = field
        return found

    def _by_first_rows(self, column: Column) -> Column:
        """A column of the routing, in which each order's value fills its empty cells."""
        cells = list(column.cells)
        for order in self._orders:
            rows = [way.row for step in order.steps for way in step.ways]
            given = next((cells[row] for row in rows if cells[row] is not None), None)
            for row in (row for row in rows if cells[row] is None):
                cells[row] = given
        return replace(column, cells=cells)

    def _with_demands(
        self, others: list[Column], demands: list[tuple[Sheet, Column, str]]
    ) -> dict[Column, str]:
        """What the machines need. A step's own cell in a column of `others` comes first."""
        steps = list({id(step): step for order in self._orders for step in order.steps}.values())
        found = {}
        for roster, column, field in demands:
            roster.taken[column] = field
            own = self._spread(
                self._routing, demands_by_row(roster, column, steps, len(self._routing.row_numbers))
            )
            twins = [each for each in others if resource_key(each.heading) == resource_key(column.heading)]
            for twin in twins[:1]:
                twin.cells = [b if a is None else a for a, b in zip(twin.cells, own.cells, strict=True)]
                roster.notes.append(f"a step's own {twin.label} comes before that of its machine")
            if not twins:
                found[own] = field
        return found

    def _key_fields(self) -> dict[Column, str]:
        """The columns that name each row's order, step and machine."""
        join = self._join
        step_heading = join.step_column.heading if join.step_column else "operation"
        jobs = Column(join.job_column.heading, [each.order.name for each in self._sources], "the orders")
        steps = Column(step_heading, [each.step.label for each in self._sources], "the steps")
        machines = Column("machine", [each.machine for each in self._sources], "the machines")
        return {jobs: "job", steps: "operation", machines: "machine"}

    def _may_hold_constraints(self, sheet: Sheet, column: Column) -> bool:
        if column in sheet.taken or column.role == LEFT_OUT or column.is_empty():
            return False
        # The status of an item's routing says nothing of an order.
        if self._join.is_by_item and sheet is self._routing and plain_field(column.heading) == "status":
            return False
        return not column.named or column.named in CONSTRAINT_WORDS

    def table(
        self, choices: Choices, demands: list[tuple[Sheet, Column, str]]
    ) -> tuple[JoinedTable, dict[str, str | None]]:
        """With the fields of the columns at some places. The other columns may hold constraints."""
        fields = self._key_fields()
        fields[self._times(choices)] = "p"
        fields |= self._job_fields()
        others = []
        for sheet in self._sheets():
            for column in sheet.columns:
                if self._may_hold_constraints(sheet, column):
                    others.append(self._spread(sheet, column))
        needs = self._with_demands(others, demands)
        columns = [*fields, *others, *needs]
        fields |= needs | {column: column.named for column in others if column.named}
        table = JoinedTable(
            [replace(column, named="") for column in columns],
            list(range(len(self._sources))),
            is_joined=True,
            sources=self._sources,
            orders=self._order_sheet,
            routing=self._routing,
        )
        return table, {column.place: field for column, field in fields.items()}
