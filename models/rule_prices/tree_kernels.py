"""Improve prices on open time by multiplicative weights, as `prices.kernels` does without constraints.

In a round each tree of operations in turn takes its cheapest places, and what it took becomes dearer at once.
Each pool and each resource has a row of the same number of cells, which cover its own open time. A choice
starts `offset` after the beginning of a cell of its pool, or after the last cell.
"""

import numpy as np

from schedcert.models.prices.table_kernels import (
    draw_next,
    first_as_cheap,
    inlined,
    open_round,
    price_of_holds,
    use_span,
)
from schedcert.models.prices.tables import BARRED, LANES, PriceTables, StepRule
from schedcert.numeric.bundles import Bundle, Float32s, Float64s, Int32s
from schedcert.numeric.compiling import inner_kernel, kernel
from schedcert.numeric.lanes import last_lane, load, reals, running_min, store
from schedcert.numeric.numbers import Int64s, Ints


class GridTrees(Bundle):
    """Times are in the cells of their own row. Tables by cell have rows of `stride`."""

    cells: int
    stride: int
    pool_count: int
    # A share of a cell. `own` and `lag_cells` are laid out for it.
    offset: float
    # Tree t is the places `first_place[t]` up to `first_place[t + 1]`, each child before its parent.
    first_place: Int64s
    # By place: its choices, the joins to its children, and whether it has a longest wait before its parent.
    first_choice: Int64s
    first_child: Int64s
    children: Int64s
    has_longest_wait: Int64s
    # By choice. `length` is that of a cell of its pool, in the unit of the costs.
    pool: Int64s
    time: Float64s
    lead: Float64s
    length: Float64s
    # The time from its start to the point at which its parent's lag counts.
    reach: Float64s
    # Where its row of `paid` is, and by cell its job's cost, or BARRED.
    row: Int64s
    own: Float32s
    # The choice's resources are `first_use[choice]` onwards, each a view and a demand.
    first_use: Int64s
    use_view: Int64s
    use_demand: Float64s
    # A view is a resource as one pool sees it. `to_resource` and `to_view` turn cells into each other's.
    view_count: int
    view_resource: Int64s
    first_view: Int64s
    # A cell of the pool, in cells of the resource.
    view_scale: Float64s
    to_resource: Float32s
    to_view: Float32s
    # By row and cell, the capacity that is missing from the greatest.
    missing: Float32s
    # For a choice and a choice of its parent, at `first_pair[choice]` plus the parent's number: the rows of
    # `lag_cells` that give, by the parent's cell, the child's latest and earliest point.
    first_pair: Int64s
    latest_row: Int64s
    earliest_row: Int64s
    lag_cells: Float32s
    # By cell, the least of one child. By place, what has been taken. And the queue of a sliding minimum.
    least: Float32s
    taken_choice: Int64s
    taken_cell: Int64s
    queue: Int32s


@inlined
def _cell_near(trees: GridTrees, row: int, cell: int, choice: int) -> int:
    """The child's cell for that row of lags and cell of the parent. It is -1 if that is before time 0."""
    place = trees.lag_cells[row * trees.stride + cell] - trees.reach[choice]
    return int(min(max(place + 1.5, 0.0), trees.cells + 1.0)) - 1


@inner_kernel
def _lower_within_waits(trees: GridTrees, paid: Float32s, choice: int, pair: int) -> None:
    row = trees.row[choice]
    head = 0
    tail = 0
    entered = 0
    for cell in range(trees.cells + 1):
        last = _cell_near(trees, trees.latest_row[pair], cell, choice)
        while entered <= last:
            while tail > head and paid[row + trees.queue[tail - 1]] >= paid[row + entered]:
                tail -= 1
            trees.queue[tail] = entered
            tail += 1
            entered += 1
        first = _cell_near(trees, trees.earliest_row[pair], cell, choice)
        while tail > head and trees.queue[head] < first:
            head += 1
        if tail > head:
            trees.least[cell] = min(trees.least[cell], paid[row + trees.queue[head]])


@inner_kernel
def _add_child(trees: GridTrees, paid: Float32s, child: int, number: int, row: int) -> None:
    """Add to a row of the parent's choice of that number. The entry before a child's row is BARRED."""
    least = trees.least
    for cell in range(0, trees.cells + 1, LANES):
        store(least, cell, reals(BARRED))
    for choice in range(trees.first_choice[child], trees.first_choice[child + 1]):
        pair = trees.first_pair[choice] + number
        if trees.has_longest_wait[child]:
            _lower_within_waits(trees, paid, choice, pair)
            continue
        lag_cells = trees.lag_cells
        lags = trees.latest_row[pair] * trees.stride
        shift = np.float32(1.5 - trees.reach[choice])
        top = np.float32(trees.cells + 1)
        before_row = np.uint64(trees.row[choice] - 1)
        for cell in range(trees.cells + 1):
            place = np.uint32(min(max(lag_cells[lags + cell] + shift, np.float32(0)), top))
            least[cell] = min(least[cell], paid[before_row + place])
    for cell in range(0, trees.cells + 1, LANES):
        store(paid, row + cell, min(load(paid, row + cell) + load(least, cell), reals(BARRED)))


@inlined
def _add_holds(
    trees: GridTrees,
    sums: Float32s,
    source: int,
    lead: float,
    time: float,
    factor: float,
    paid: Float32s,
    row: int,
) -> None:
    """`source` is a row of running sums. Set-ups that time 0 may cut short are added one by one."""
    skipped = (int(lead) // LANES + 1) * LANES if lead > 0 else 0
    reach = trees.offset + time
    end = source * trees.stride + int(reach)
    end_part = reals(reach - int(reach))
    # The sums are flat after the last cell, so later holds cost what is left.
    flat = source * trees.stride + trees.cells
    for cell in range(0, trees.cells + 1, LANES):
        begin = trees.offset + (cell - lead if cell >= skipped else float(cell))
        begin_cell = source * trees.stride + int(begin)
        price = price_of_holds(sums, begin_cell, reals(begin - int(begin)), min(end + cell, flat), end_part)
        store(paid, row + cell, load(paid, row + cell) + price * reals(factor))
    for cell in range(min(skipped, trees.cells)):
        begin = max(0.0, cell - lead)
        at = source * trees.stride + int(begin)
        paid_before = sums[at] + (begin - int(begin)) * (sums[at + 1] - sums[at])
        paid[row + cell] += factor * (sums[source * trees.stride + cell] - paid_before)


@inlined
def _fill(trees: GridTrees, tables: PriceTables, views: PriceTables, place: int) -> None:
    paid = tables.cheapest
    for choice in range(trees.first_choice[place], trees.first_choice[place + 1]):
        row = trees.row[choice]
        for cell in range(0, trees.cells + 1, LANES):
            store(paid, row + cell, load(trees.own, choice * trees.stride + cell))
        time = trees.time[choice]
        length = trees.length[choice]
        _add_holds(trees, tables.paid, trees.pool[choice], trees.lead[choice], time, length, paid, row)
        # After the last cell, not even a set-up is paid for.
        paid[row + trees.cells] = trees.own[choice * trees.stride + trees.cells]
        for use in range(trees.first_use[choice], trees.first_use[choice + 1]):
            _add_holds(
                trees, views.paid, trees.use_view[use], 0.0, time, length * trees.use_demand[use], paid, row
            )
        for at in range(trees.first_child[place], trees.first_child[place + 1]):
            _add_child(trees, paid, trees.children[at], choice - trees.first_choice[place], row)
        least_so_far = reals(BARRED)
        for cell in range(0, 0 if trees.has_longest_wait[place] else trees.cells + 1, LANES):
            cost = running_min(load(paid, row + cell))
            store(paid, row + cell, min(cost, least_so_far))
            least_so_far = min(least_so_far, last_lane(cost))


@inner_kernel
def _take(trees: GridTrees, paid: Float32s, place: int, number: int, parent_cell: int) -> float:
    """Note the cheapest choice and cell, below the parent's choice of that number. A root's is -1."""
    least = np.inf
    trees.taken_choice[place] = trees.first_choice[place]
    trees.taken_cell[place] = trees.cells
    for choice in range(trees.first_choice[place], trees.first_choice[place + 1]):
        pair = trees.first_pair[choice] + number
        last = trees.cells if number < 0 else _cell_near(trees, trees.latest_row[pair], parent_cell, choice)
        first = last
        if trees.has_longest_wait[place]:
            first = _cell_near(trees, trees.earliest_row[pair], parent_cell, choice)
        for cell in range(max(first, 0), last + 1):
            if paid[trees.row[choice] + cell] < least:
                least = paid[trees.row[choice] + cell]
                trees.taken_choice[place] = choice
                trees.taken_cell[place] = cell
    if not trees.has_longest_wait[place]:
        row = trees.row[trees.taken_choice[place]]
        trees.taken_cell[place] = first_as_cheap(paid, row, trees.taken_cell[place])
    return least


@inlined
def _turned(table: Float32s, trees: GridTrees, view: int, time: float) -> float:
    time = min(time, trees.cells)
    at = view * trees.stride + int(time)
    return float(table[at] + (time - int(time)) * (table[at + 1] - table[at]))


@inlined
def _use(trees: GridTrees, tables: PriceTables, views: PriceTables, place: int, rule: StepRule) -> None:
    if trees.taken_cell[place] == trees.cells:
        return
    choice = trees.taken_choice[place]
    start = trees.taken_cell[place] + trees.offset
    end = min(start + trees.time[choice], float(trees.cells))
    use_span(tables, trees.pool[choice], max(0.0, start - trees.lead[choice]), end, rule)
    for use in range(trees.first_use[choice], trees.first_use[choice + 1]):
        demand = trees.use_demand[use]
        resource = trees.view_resource[trees.use_view[use]]
        first = _turned(trees.to_resource, trees, trees.use_view[use], start)
        last = _turned(trees.to_resource, trees, trees.use_view[use], end)
        # Where the machine pauses and the resource does not, the use is spread thin.
        share = min(1.0, trees.time[choice] * trees.view_scale[trees.use_view[use]] / max(last - first, 1e-9))
        for cell in range(int(first), min(int(last) + 1, trees.cells)):
            inside = min(last, cell + 1.0) - max(first, float(cell))
            tables.used[(trees.pool_count + resource) * trees.stride + cell] += demand * share * inside
        weighted = StepRule(
            rule.rate * demand * share, rule.lift, rule.fade, rule.momentum, rule.highest_price
        )
        for view in range(trees.first_view[resource], trees.first_view[resource + 1]):
            begin = _turned(trees.to_view, trees, view, first)
            use_span(views, view, begin, _turned(trees.to_view, trees, view, last), weighted)


@inlined
def _open_views(trees: GridTrees, tables: PriceTables, views: PriceTables, rule: StepRule) -> None:
    """Sum each resource's prices along the cells of its pools, and count what is missing as used."""
    for view in range(trees.view_count):
        row = view * trees.stride
        prices = (trees.pool_count + trees.view_resource[view]) * trees.stride
        running = 0.0
        for cell in range(trees.stride):
            views.paid[row + cell] = running * (1 - rule.rate / 2)
            if cell < trees.cells:
                middle = (trees.to_resource[row + cell] + trees.to_resource[row + cell + 1]) / 2
                running += tables.prices[prices + min(int(middle), trees.cells - 1)]
    for cell in range(trees.pool_count * trees.stride, len(tables.used)):
        tables.used[cell] = trees.missing[cell]


@kernel
def run_rounds(
    trees: GridTrees,
    tables: PriceTables,
    views: PriceTables,
    order: Int64s,
    rounds: int,
    rule: StepRule,
    random: Ints,
) -> float:
    """Returns what the trees paid in a mean round. At a rate of 0 the prices stay as they are."""
    demand = 0.0
    for done in range(rounds + 1):
        open_round(tables, rule, 1.0 if done and rule.rate else 0.0)
        if done == rounds:
            break
        _open_views(trees, tables, views, rule)
        for turn in range(len(order)):
            tree = draw_next(order, turn, random)
            root = trees.first_place[tree + 1] - 1
            for place in range(trees.first_place[tree], root + 1):
                _fill(trees, tables, views, place)
            least = _take(trees, tables.cheapest, root, -1, 0)
            # Rounding may leave a tree with tight windows no place.
            if least > BARRED / 2:
                continue
            demand += least
            for place in range(root, trees.first_place[tree] - 1 if rule.rate else root, -1):
                _use(trees, tables, views, place, rule)
                number = trees.taken_choice[place] - trees.first_choice[place]
                for at in range(trees.first_child[place], trees.first_child[place + 1]):
                    _take(trees, tables.cheapest, trees.children[at], number, trees.taken_cell[place])
    return demand / rounds
