"""Each order with its steps, and each step with its machines."""

from collections import Counter
from typing import NamedTuple

from schedcert.formats.joining import orders
from schedcert.formats.joining.layout import SheetRoles
from schedcert.formats.joining.machines import ListedMachine, Machines
from schedcert.formats.joining.orders import Order
from schedcert.formats.joining.steps import RoutingStep, step_column, steps_by_routing
from schedcert.formats.tables.routes.rows import job_of_rows
from schedcert.formats.tables.table import Column
from schedcert.instances.base import Name
from schedcert.instances.limits import check_size

# A larger capacity that no orders could exhaust counts as unlimited, which keeps the instance small.
_MOST_NEEDLESS_MACHINES = 20


class SourceRows(NamedTuple):
    """The rows from which one of the joined table was made."""

    order: Order
    step: RoutingStep
    routing_row: int
    machine: str


class Join:
    """The orders with their steps. `names` has the instance's machines for each listed one that has work."""

    def __init__(self, layout: SheetRoles) -> None:
        self.layout = layout
        self.routing = layout.routing
        self.order_sheet = layout.link.orders if layout.link else None
        self.step_column = step_column(self.routing)
        self.routing.take({"operation": self.step_column})
        self.job_column, self.orders = self._linked_orders() if layout.link else self._own_orders()
        self._lift_needless_limits()
        self.names: dict[ListedMachine, list[str]] = {}
        self.sources = self._sources()

    def _steps(self, keys: list[Name]) -> dict[Name, list[RoutingStep]]:
        self.machines = Machines(self.routing, self.layout.rosters)
        return steps_by_routing(self.routing, keys, self.step_column, self.machines)

    def _own_orders(self) -> tuple[Column, list[Order]]:
        job = self.routing.filled("job")[0]
        self.is_by_item = False
        self.routing.take({"job": job})
        steps = self._steps(job_of_rows(self.routing, job))
        return job, [Order(name, own[0].ways[0].row, own) for name, own in steps.items()]

    def _linked_orders(self) -> tuple[Column, list[Order]]:
        link = self.layout.link
        assert link is not None
        job = orders.order_names(link)
        self.is_by_item = job is not link.wanted and link.offered.role != "job"
        link.orders.take({"job": job, "item": link.wanted})
        self.routing.take({"item" if self.is_by_item else "job": link.offered})
        rows = orders.routing_rows(link, self.routing, self.step_column)
        # A fault in a routing that no order takes does not matter.
        key_of = {row: str(link.offered.cells[own[0]]) for own in rows for row in own}
        keys = [key_of[own[0]] if own else None for own in rows]
        if not self.is_by_item:
            orders.warn_of_unordered(link, self.routing, set(key_of))
        self.routing.keep_rows(sorted(key_of))
        steps = self._steps([key_of[row] for row in sorted(key_of)])
        named = enumerate(zip(link.orders.names(job), keys, strict=True))
        return job, [Order(name, row, steps[own]) for row, (name, own) in named if own is not None]

    def _lift_needless_limits(self) -> None:
        visits = Counter(way.machine for order in self.orders for step in order.steps for way in step.ways)
        for machine, count in visits.items():
            if machine.capacity and machine.capacity >= max(count, _MOST_NEEDLESS_MACHINES):
                machine.capacity = None
        check_size(len(self.orders), sum(count * (each.capacity or 1) for each, count in visits.items()))

    def _sources(self) -> list[SourceRows]:
        found = []
        names: dict[ListedMachine, dict[str, None]] = {
            machine: {} for machine in self.machines.by_name.values()
        }
        for order in self.orders:
            for step in order.steps:
                for row, machine in step.ways:
                    own = machine.names_for(order.name)
                    names[machine] |= dict.fromkeys(own)
                    found += [SourceRows(order, step, row, name) for name in own]
        self.names = {machine: list(own) for machine, own in names.items() if own}
        return found
