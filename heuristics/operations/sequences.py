"""What each of some parallel machines does, in order, in a form that kernels can change and change back."""

import numpy as np
from numpy.typing import NDArray

from schedcert.heuristics.operations.kernels import signed
from schedcert.heuristics.operations.packed_shop import LARGEST, PackedShop
from schedcert.numeric.bundles import Bundle, Float64s, Int32s
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.numbers import Int64s

SetupTables = NDArray[np.signedinteger]
BARRED = -1


class Sequences(Bundle):
    """What each machine does, in order. Its row of `width` places begins and ends with the dummy `size`."""

    size: int
    machine_count: int
    width: int
    # By operation and machine: its time or BARRED, and its machines from the quickest on.
    times: Int64s
    ranked: Int32s
    # By machine, where its set-ups begin.
    table: Int64s
    has_dates: int
    # By operation. Under a largest lateness every weight is 1.
    release: Int64s
    due: Int64s
    weight: Float64s
    # What any time on a machine counts, against lateness. It makes room on the machines that are not late.
    load_weight: float

    # By machine and place: the operation, its end, and the set-up after it.
    row: Int32s
    end: Int64s
    setup_after: Int64s
    # By machine. Its load is its times and set-ups, and its cost that of its jobs' lateness.
    count: Int64s
    load: Int64s
    longest_setup: Int64s
    cost: Float64s
    largest_lateness: Int64s
    price: Float64s
    # The lateness that is free: under a sum none, and else the most with which the best is beaten.
    target: int
    # By operation.
    machine_of: Int32s

    # The machines that this step has changed, and what they were before.
    changed_count: int
    changed: Int32s
    is_changed: Int32s
    old_row: Int32s
    old_count: Int64s
    old_energy: Float64s
    # The operations that are cut out. A piece of them is from `piece_first` to just before `piece_end`.
    loose_count: int
    loose: Int32s
    piece_count: int
    piece_first: Int32s
    piece_end: Int32s


@inner_kernel
def setup_between(shop: Sequences, setups: SetupTables, machine: int, before: int, operation: int) -> int:
    return signed(setups[shop.table[machine] + before * (shop.size + 1) + operation])


@inner_kernel
def time_on(shop: Sequences, machine: int, operation: int) -> int:
    return shop.times[operation * shop.machine_count + machine]


@inner_kernel
def lateness_cost(shop: Sequences, operation: int, end: int) -> float:
    return shop.weight[operation] * max(end - shop.due[operation] - shop.target, 0)


@inner_kernel
def undated_energy(shop: Sequences, machine: int, load: int) -> float:
    """What a machine's energy would be at that load, in a shop with no dates."""
    return shop.load_weight * shop.price[machine] * load + max(load - shop.target, 0)


@inner_kernel
def _time_by_dates(shop: Sequences, machine: int) -> None:
    first = machine * shop.width
    end = 0
    cost = 0.0
    latest = 0
    for place in range(first + 1, first + shop.count[machine] + 1):
        operation = shop.row[place]
        end = max(end + shop.setup_after[place - 1], shop.release[operation]) + time_on(
            shop, machine, operation
        )
        shop.end[place] = end
        cost += lateness_cost(shop, operation, end)
        latest = max(latest, end - shop.due[operation])
    shop.cost[machine] = cost
    shop.largest_lateness[machine] = latest


@inner_kernel
def measure(shop: Sequences, setups: SetupTables, machine: int) -> None:
    """Bring all that is noted of a machine up to date with its row."""
    first = machine * shop.width
    load = 0
    longest = 0
    for place in range(first, first + shop.count[machine]):
        operation = shop.row[place + 1]
        setup = setup_between(shop, setups, machine, shop.row[place], operation)
        shop.setup_after[place] = setup
        shop.machine_of[operation] = machine
        load += setup + time_on(shop, machine, operation)
        shop.end[place + 1] = load
        longest = max(longest, setup)
    shop.setup_after[first + shop.count[machine]] = 0
    shop.load[machine] = load
    shop.longest_setup[machine] = longest
    if shop.has_dates:
        _time_by_dates(shop, machine)
    else:
        shop.cost[machine] = max(load - shop.target, 0)
        shop.largest_lateness[machine] = load


@inner_kernel
def machine_energy(shop: Sequences, machine: int) -> float:
    return shop.load_weight * shop.price[machine] * shop.load[machine] + shop.cost[machine]


@inner_kernel
def remember(shop: Sequences, machine: int) -> None:
    """Note the machine as it is, unless this step has changed it already."""
    if shop.is_changed[machine]:
        return
    shop.is_changed[machine] = 1
    shop.changed[shop.changed_count] = machine
    shop.changed_count += 1
    shop.old_count[machine] = shop.count[machine]
    shop.old_energy[machine] = machine_energy(shop, machine)
    first = machine * shop.width
    for place in range(first, first + shop.count[machine] + 2):
        shop.old_row[place] = shop.row[place]


@inner_kernel
def settle(shop: Sequences, setups: SetupTables, is_taken: bool) -> None:
    """End the step. If it is not taken, the machines become what they were."""
    for at in range(shop.changed_count):
        machine = shop.changed[at]
        shop.is_changed[machine] = 0
        if not is_taken:
            shop.count[machine] = shop.old_count[machine]
            first = machine * shop.width
            for place in range(first, first + shop.count[machine] + 2):
                shop.row[place] = shop.old_row[place]
            measure(shop, setups, machine)
    shop.changed_count = 0


def setup_tables(packed: PackedShop) -> SetupTables:
    """By operations, with a last row and column for the dummy. A last table of zeros stands for none."""
    # Narrow numbers keep more of the tables in the processor's cache.
    kind = np.int32 if packed.setups.max(initial=0) < 2**31 else np.int64
    tables = np.zeros((len(packed.setups) + 1, packed.size + 1, packed.size + 1), dtype=kind)
    before = np.append(packed.job, len(packed.jobs))
    for table, by_job in zip(tables, packed.setups, strict=False):
        table[:, :-1] = by_job[np.ix_(before, packed.job)]
    return tables


def choices_by_machine(packed: PackedShop) -> Int64s:
    """By operation and machine, the choice or BARRED."""
    operations = packed.operations
    by_pool = np.full((packed.size, len(operations.pools)), BARRED)
    by_pool[operations.owner, operations.pool] = np.arange(len(packed.choices))
    return np.repeat(by_pool, operations.capacity, axis=1)


def has_dates(packed: PackedShop) -> bool:
    """Whether it matters when each job ends, and not only when each machine does."""
    jobs = packed.jobs[packed.job]
    return bool(packed.kind != LARGEST or jobs["release"].any() or jobs["due"].any())


def empty_sequences(packed: PackedShop, choices: Int64s, tables: SetupTables) -> Sequences:
    shop = Sequences()
    shop.size = packed.size
    shop.machine_count = packed.machine_count
    shop.width = packed.size + 2
    is_barred = choices == BARRED
    times = np.where(is_barred, BARRED, packed.choices["time"][choices])
    shop.times = times
    # Each operation ranks equal machines in an order of its own.
    ties = np.random.default_rng(0).random(times.shape)
    shop.ranked = np.lexsort((ties, times, is_barred))
    # Any choice on a machine names its table. The table -1 is the last.
    shop.table = packed.choices["table"][choices.max(axis=0)] % len(tables) * tables[0].size
    jobs = packed.jobs[packed.job]
    shop.has_dates = has_dates(packed)
    shop.release = jobs["release"]
    shop.due = jobs["due"]
    shop.weight = np.ones(shop.size) if packed.kind == LARGEST else jobs["weight"]
    shop.price = np.ones(shop.machine_count)
    for by_place in ("end", "setup_after", "old_row"):
        setattr(shop, by_place, np.zeros(shop.machine_count * shop.width))
    for by_machine in ("load", "longest_setup", "cost", "largest_lateness"):
        setattr(shop, by_machine, np.zeros(shop.machine_count))
    for by_machine in ("changed", "is_changed", "old_count", "old_energy"):
        setattr(shop, by_machine, np.zeros(shop.machine_count))
    for by_operation in ("machine_of", "loose", "piece_first", "piece_end"):
        setattr(shop, by_operation, np.zeros(shop.size))
    return shop
