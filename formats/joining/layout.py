"""Which sheets hold the orders, the routings and the machines, and which columns they share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from schedcert.formats.grids.cells import is_number
from schedcert.formats.joining.keys import folded_set, listed_names, share_found
from schedcert.formats.joining.sheets import Sheet, SheetSet, confirming
from schedcert.formats.plant.machines import is_titled_down, plant_role
from schedcert.formats.tables.constraints.headings import names_resources, plain_field
from schedcert.formats.tables.job_columns import is_distinct
from schedcert.formats.tables.offers import ColumnDoubt, Offer
from schedcert.formats.tables.proposals import holds_dates
from schedcert.formats.tables.setups.matrices import holds_setups
from schedcert.formats.tables.table import Column
from schedcert.formats.tables.vocabulary import JOBS, bare_key, key

STATIONS = ("centre", "machine")
PLURAL_MACHINES = ("machines", "resources", "maschinen", "maquinas", "stations", "workstations")
_OF_ORDERS = ("quantity", "d", "release", "rank", "w")
# Where the headings do not show that two columns hold the same, so many of their names must.
_LEAST_SHARE = 0.6


@dataclass(frozen=True)
class RoutingKey:
    """The column of the `orders` that names a routing, and that of the routings."""

    orders: Sheet
    wanted: Column
    offered: Column


@dataclass(frozen=True)
class SheetRoles:
    """With no `link`, the routing is a table of all operations. `rosters` list the machines."""

    book: SheetSet
    routing: Sheet
    link: RoutingKey | None
    rosters: list[Sheet]

    @property
    def sheets(self) -> list[Sheet]:
        return [*([self.link.orders] if self.link else []), self.routing, *self.rosters]


def _may_be_keys(sheet: Sheet) -> list[Column]:
    unknown = [each for each in sheet.filled(None) if not plain_field(each.heading) and not holds_dates(each)]
    return [*sheet.filled("job", "item"), *unknown]


def _merit(wanted: Column, offered: Column) -> float:
    """How well two columns serve as the link, or 0 if they do not."""
    names = folded_set(wanted.cells)
    share = share_found(names, folded_set(offered.cells))
    roles = {wanted.role, offered.role}
    if len(roles) == 1 and None not in roles:
        # A routing that names orders is theirs alone, whatever their items are.
        is_by_order = wanted.role == "job" and share > 0
        return 1 + share + is_by_order + 4 * bool(wanted.named and offered.named and share)
    is_same_heading = key(wanted.heading) == key(offered.heading) != ""
    # Any two columns of small numbers have some in common.
    may_be_chance = all(name.isdigit() and len(name) < 4 for name in names) or len(names) < 2
    if share < _LEAST_SHARE or (may_be_chance and not is_same_heading):
        return 0
    return share + (is_same_heading + len(roles - {None})) / 4


def _free_step_order(routing: Sheet) -> None:
    """Beside an item and no steps, small numbers under 'Order' are the order of the steps."""
    item = routing.first("item")
    if item is None or routing.first("operation"):
        return
    for column in routing.filled("job"):
        pairs = set(zip(item.cells, column.cells, strict=True))
        repeats_among_items = len(pairs) == len(column.cells) > len(set(column.cells))
        counts_steps = repeats_among_items and all(map(is_number, column.cells))
        if bare_key(column.heading) == "order" and not column.named and counts_steps:
            column.role = "operation"


def _order_merit(sheet: Sheet, routing: Sheet) -> int:
    """How much a sheet says of orders that the routing does not."""
    own = {column.role for column in sheet.filled(*_OF_ORDERS)}
    own |= {"d" for column in sheet.filled(None) if holds_dates(column) and not JOBS.role(column.heading)}
    own |= {plain_field(column.heading) for column in sheet.columns} & {"parent", "predecessors", "status"}
    has_jobs = bool(sheet.first("job"))
    is_by_item = has_jobs and not routing.first("job")
    has_steps = any(not is_distinct(job) for job in sheet.filled("job")) and sheet.first("operation")
    if has_steps or _is_routing(sheet) or not (is_by_item or own - {each.role for each in routing.columns}):
        return 0
    named = sum(bool(column.named) for column in sheet.filled("job", *_OF_ORDERS))
    return len(own) + 2 * has_jobs + 10 * named


def _link(book: SheetSet, routing: Sheet) -> RoutingKey | None:
    found = []
    for sheet in book.sheets:
        if sheet is routing or not (merit := _order_merit(sheet, routing)):
            continue
        pairs = {
            pair: _merit(*pair) for pair in product(_may_be_keys(sheet)[:20], _may_be_keys(routing)[:20])
        }
        if any(pairs.values()):
            found.append((merit, RoutingKey(sheet, *max(pairs, key=pairs.__getitem__))))
    best = [link for merit, link in found if merit == max(merit for merit, _ in found)]
    if len(best) > 1:
        _refuse_rivals([(each.orders, each.orders.first("job", *_OF_ORDERS)) for each in best], "orders")
    return best[0] if best else None


def _refuse_rivals(rivals: list[tuple[Sheet, Column | None]], what: str) -> None:
    offers = [Offer({own.place: own.role}, f"takes {sheet.label}") for sheet, own in rivals if own]
    raise ColumnDoubt(
        f"{' and '.join(sheet.label for sheet, _ in rivals)} could each hold the {what}", offers
    )


def _has_times(sheet: Sheet) -> bool:
    return any(each.has_numbers() and not holds_dates(each) for each in sheet.filled("p", "rate", "setup"))


def _is_routing(sheet: Sheet) -> bool:
    return _has_times(sheet) and bool(sheet.first(*STATIONS))


def _routing_merit(sheet: Sheet) -> tuple[int, ...]:
    """The signs that a sheet holds the routings, the weightiest first."""
    times = sheet.filled("p", "rate")
    is_plan = {"start", "end"} <= {JOBS.role(column.heading) for column in sheet.columns}
    has = (bool(sheet.first(*fields)) for fields in (STATIONS, ["operation"], ["job", "item"], ["setup"]))
    return any(column.named for column in times), bool(times), not is_plan, *has


def _listing_columns(sheet: Sheet) -> list[Column]:
    unknown = [each for each in sheet.filled(None) if plant_role(each.heading) in (None, "label")]
    return [*sheet.filled(*STATIONS), *unknown[:20]]


def _share_listed(stations: list[Column], column: Column) -> float:
    known = folded_set(column.cells)
    cells = {cell for each in stations for cell in each.cells if cell is not None}
    return share_found(folded_set(name for cell in cells for name in listed_names(cell, known)), known)


def _find_stations(routing: Sheet, link: RoutingKey, others: list[Sheet]) -> None:
    """Under a heading that we do not know, the work centres are the names that another sheet lists."""
    free = [each for each in routing.filled(None, "operation") if each is not link.offered]
    words = [each for each in free if not each.has_numbers() and not names_resources(each.heading)]
    listings = [column for sheet in others for column in _listing_columns(sheet)]
    for column in words:
        if any(_share_listed([column], each) >= _LEAST_SHARE for each in listings):
            column.role = "centre"
            return
    for column in [each for each in words if each.role == "operation"][:1]:
        column.role = "centre"
        routing.warnings.append(f"no column of {routing.label} names machines, so each {column.label} is one")


def _guess_machines(sheet: Sheet, centre: Column) -> None:
    """Where a work centre has several rows, the column that tells them apart names its machines."""
    free = [each for each in _listing_columns(sheet) if each.role is None and is_distinct(each)]
    names = [
        each for each in free if not any(re.search(r"\d:\d\d|\d-\d\d-", str(cell)) for cell in each.cells)
    ]
    if names and not is_distinct(centre):
        names[0].role = "machine"
        sheet.doubt(
            f"{names[0].label} on {sheet.label} was taken for the names of machines",
            [confirming(names[0], "machine")],
        )


def _find_machine_counts(sheet: Sheet, names: Column) -> None:
    """Beside a row for each work centre, numbers under 'Machines' count them."""
    if not is_distinct(names):
        return
    for column in sheet.filled("machine"):
        is_plural = bare_key(column.heading) in PLURAL_MACHINES and not column.named
        if is_plural and column is not names and 2 * sum(map(is_number, column.cells)) >= len(column.cells):
            column.role = "capacity"


def _rosters(routing: Sheet, others: list[Sheet]) -> Iterator[Sheet]:
    """The sheets that list machines by work centre, or with their capacities."""
    stations = routing.filled(*STATIONS)
    for sheet in others:
        shares = {column: _share_listed(stations, column) for column in _listing_columns(sheet)}
        best = max(shares, key=shares.__getitem__, default=None)
        if best is None or is_titled_down(sheet.grid, len(sheet.titles)) or sheet.first("job", "operation"):
            continue
        _find_machine_counts(sheet, best)
        if best.role is None and shares[best] >= _LEAST_SHARE:
            best.role = "machine" if sheet.first("centre") and is_distinct(best) else "centre"
        if (centre := sheet.first("centre")) and not sheet.first("machine"):
            _guess_machines(sheet, centre)
        is_paired = sheet.first("centre") and sheet.first("machine")
        is_listing = best.role is not None and shares[best] > 0
        if is_paired or is_listing:
            yield sheet


def _needs_joining(routing: Sheet, rosters: list[Sheet]) -> bool:
    """Whether a table of all operations names work centres, which are not one machine each."""
    if not routing.first("job"):
        return False
    for sheet in rosters:
        centre = sheet.first("centre")
        has_groups = centre and sheet.first("machine") and not is_distinct(centre)
        if centre and has_groups and _share_listed(routing.filled(*STATIONS), centre) > 0:
            return True
        if any(str(cell) != "1" for column in sheet.filled("capacity") for cell in column.cells if cell):
            return True
    return False


def _layout_around(book: SheetSet, routing: Sheet) -> SheetRoles | None:
    _free_step_order(routing)
    link = _link(book, routing)
    others = [sheet for sheet in book.sheets if sheet is not routing and not (link and sheet is link.orders)]
    others = [sheet for sheet in others if not holds_setups(sheet.grid)]
    if link and not routing.first(*STATIONS):
        _find_stations(routing, link, others)
    if not routing.first(*STATIONS):
        return None
    rosters = list(_rosters(routing, others))
    return SheetRoles(book, routing, link, rosters) if link or _needs_joining(routing, rosters) else None


def layout_of(book: SheetSet) -> SheetRoles | None:
    """None if the sheets need no joining, or if their headings do not show how."""
    timed = sorted(filter(_has_times, book.sheets), key=_routing_merit, reverse=True)
    for routing in timed[:3]:
        if (layout := _layout_around(book, routing)) is None:
            continue
        if book.fault:
            raise book.fault
        rivals = [sheet for sheet in timed if _routing_merit(sheet) == _routing_merit(routing)]
        if len(rivals) > 1:
            _refuse_rivals([(sheet, sheet.first("p", "rate", "setup")) for sheet in rivals], "routings")
        return layout
    return None
