"""The orders: their names, their urgency, and which rows of the routings each one takes."""

from dataclasses import replace
from typing import NamedTuple

from schedcert.formats.grids.cells import DASHES, Cell, is_number
from schedcert.formats.joining.keys import folded, nearest_hint
from schedcert.formats.joining.layout import RoutingKey
from schedcert.formats.joining.sheets import Sheet, confirming
from schedcert.formats.joining.steps import RoutingStep
from schedcert.formats.tables.constraints import status
from schedcert.formats.tables.constraints.headings import plain_field
from schedcert.formats.tables.job_columns import is_distinct
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.table import Column, filled_down, leaving_out
from schedcert.formats.tables.vocabulary import bare_key, key
from schedcert.instances.base import Name, counted
from schedcert.instances.errors import InputError, few, shown
from schedcert.numeric.numbers import exact, text

_LINES = ("line", "lineno", "linenumber", "orderline", "pos", "position")
# From the most urgent to the least.
_URGENCIES = (
    "critical urgent rush hot veryhigh highest eilig dringend",
    "a high hoch haute alta",
    "b medium normal standard mittel moyenne media",
    "c low niedrig basse baja",
    "d verylow lowest",
)
_RANKS = {word: rank for rank, words in enumerate(_URGENCIES, 1) for word in words.split()}


class Order(NamedTuple):
    """`row` is on the sheet of orders. With no such sheet it is the order's first in the routing."""

    name: Name
    row: int
    steps: list[RoutingStep]


def order_names(link: RoutingKey) -> Column:
    """The column that names each order once. If the sheet has none, it is made."""
    orders = link.orders
    headed = orders.filled("job")
    if link.offered.role == "job" and is_distinct(link.wanted) and not any(each.named for each in headed):
        headed = [link.wanted]
    if job := next(filter(is_distinct, headed), None):
        return job
    line = next((each for each in orders.columns if bare_key(each.heading) in _LINES), None)
    if headed and line:
        orders.take({"job": headed[0], "line": line})
        names: list[Cell] = [
            f"{a}-{b}" for a, b in zip(orders.names(headed[0]), orders.names(line), strict=True)
        ]
        orders.require_distinct(names, "the order {}")
        return replace(headed[0], cells=names)
    if headed:
        orders.require_distinct(orders.names(headed[0]), "the order {}")
    first = orders.columns[0]
    if is_distinct(first) and (first.role in (None, "item") or first is link.wanted):
        if first is not link.wanted:
            offer = confirming(first, "job")
            orders.doubt(f"{first.label} on {orders.label} was taken for the names of the orders", [offer])
        return replace(first) if first is link.wanted else first
    orders.warnings.append(
        f"{orders.label} does not name its orders, so each is named by its item and its row"
    )
    numbered = zip(orders.names(link.wanted), orders.row_numbers, strict=True)
    return replace(link.wanted, cells=[f"{item} #{number}" for item, number in numbered])


def _rows_by_key(link: RoutingKey, routing: Sheet, steps: Column | None) -> dict[str, dict[str, list[int]]]:
    """By folded key and then by spelling. Spellings are one, unless each has a routing of its own."""
    link.offered.cells = filled_down(link.offered.cells)
    found: dict[str, dict[str, list[int]]] = {}
    for row, name in enumerate(routing.names(link.offered)):
        found.setdefault(folded(name), {}).setdefault(str(name), []).append(row)
    wanted = set(map(str, link.wanted.cells))
    for name, spellings in found.items():
        if len(spellings) == 1:
            continue
        labels = [{str(steps.cells[row]) for row in rows} for rows in spellings.values()] if steps else []
        are_apart = set.intersection(*labels) if labels else len(wanted & spellings.keys()) > 1
        if not are_apart:
            routing.warnings.append(f"{few(list(map(shown, spellings)))} on {routing.label} were read as one")
            found[name] = {next(iter(spellings)): sorted(row for rows in spellings.values() for row in rows)}
    return found


def _is_finished(orders: Sheet, row: int) -> bool:
    states = [each for each in orders.columns if "status" in (each.role, plain_field(each.heading))]
    return any(status.is_done(column, column.cells[row]) for column in states)


def _refuse_strangers(link: RoutingKey, routing: Sheet, rows: list[int]) -> None:
    name = link.wanted.cells[rows[0]]
    others = list(dict.fromkeys(shown(link.wanted.cells[row]) for row in rows))[1:]
    raise InputError(
        f"{link.orders.place(link.wanted, rows[0])}: {shown(name)} has no routing under {link.offered.label} "
        f"on {routing.label}{nearest_hint(name, link.offered.cells)}"
        + (f", and nor has {few(others, 4)}" if others else "")
        + ". Add its steps there, or take the order out"
    )


def routing_rows(link: RoutingKey, routing: Sheet, steps: Column | None) -> list[list[int]]:
    """For each order, the rows of its routing. Only an order that is done may have none."""
    orders = link.orders
    by_key = _rows_by_key(link, routing, steps)
    found: list[list[int]] = []
    loose = []
    for row, name in enumerate(map(str, orders.names(link.wanted))):
        spellings = by_key.get(folded(name), {})
        if name not in spellings and len(spellings) > 1:
            options = " or ".join(map(shown, spellings))
            raise InputError(
                f"{orders.place(link.wanted, row)}: {shown(name)} could be {options} of {routing.label}"
            )
        if spellings and name not in spellings:
            loose.append(f"{shown(name)} as {shown(next(iter(spellings)))}")
        found.append(spellings.get(name) or next(iter(spellings.values()), []))
    lacking = [row for row, own in enumerate(found) if not own]
    if strangers := [row for row in lacking if not (any(found) and _is_finished(orders, row))]:
        _refuse_strangers(link, routing, strangers)
    if lacking:
        orders.notes.append(f"{counted(len(lacking), 'order')} with no routing, but done, left out")
    if loose:
        orders.warnings.append(
            f"{link.wanted.label} on {orders.label} is spelt otherwise on {routing.label}, and was read so: "
            f"{few(list(dict.fromkeys(loose)), 3)}"
        )
    return found


def warn_of_unordered(link: RoutingKey, routing: Sheet, used: set[int]) -> None:
    """In a routing by order, steps with no order are work that the plan lacks."""
    rows = [row for row in range(len(routing.row_numbers)) if row not in used]
    if rows:
        names = few(list(dict.fromkeys(shown(link.offered.cells[row]) for row in rows)), 4)
        place = routing.place(link.offered, rows[0])
        routing.warnings.append(
            f"{place}: {link.orders.label} has no order {names}, so these are not planned"
        )
        routing.unread.append(f"the steps of {names}")


def _ranks_of_words(orders: Sheet, column: Column) -> list[Cell]:
    ranks: list[Cell] = []
    for row, cell in enumerate(column.cells):
        number = str(cell).upper().removeprefix("P").replace("-", " ").split()[:1]
        rank = int(number[0][:9]) if number and number[0].isdecimal() else _RANKS.get(key(str(cell)))
        if cell is not None and rank is None:
            message = f"{orders.place(column, row)}: {shown(cell)} is no rank, such as 1 or High"
            raise ColumnDoubt(message, [leaving_out(column)])
        ranks.append(rank)
    return ranks


def weights_of(orders: Sheet, column: Column) -> Column:
    """The column with a number for each order. One with none is the least urgent."""
    column = replace(column, cells=[None if cell in DASHES else cell for cell in column.cells])
    if column.role == "w":
        return replace(column, cells=[1 if cell is None else cell for cell in column.cells])
    are_numbers = all(cell is None or is_number(cell) for cell in column.cells)
    ranks = orders.numbers([column], optional=[column])[0] if are_numbers else _ranks_of_words(orders, column)
    if not are_numbers:
        # The words that are used count from 1, with no gaps.
        used = sorted({exact(rank) for rank in ranks if rank is not None})
        ranks = [None if rank is None else used.index(exact(rank)) + 1 for rank in ranks]
    spelt = {exact(rank): cell for rank, cell in zip(ranks, column.cells, strict=True) if rank is not None}
    first = min(spelt, default=exact(1))
    last = max(spelt, default=exact(1))
    if not column.named and first < last:
        other_way = Offer({column.place: "w"}, "makes a larger number more urgent")
        orders.doubt(
            f"{column.label} was read as a rank, in which {spelt[first]} is the most urgent: it has the "
            f"weight {text(last + 1 - first)}, and {spelt[last]} the weight 1"
            + (", as has an empty cell" if None in ranks else ""),
            [other_way] * are_numbers + [confirming(column, "rank")],
        )
    return replace(column, cells=[last if rank is None else rank for rank in ranks])
