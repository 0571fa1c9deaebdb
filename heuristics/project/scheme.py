"""What the serial scheme works on. It runs on two sides: forward, and backward from the project's end.

On the backward side all arcs are turned, and a release date becomes a time that must follow the job.
"""

import numpy as np

from schedcert.heuristics.project.network import NO_PATH, ProjectNetwork
from schedcert.instances.dispatching import Plan
from schedcert.numeric.bundles import Bundle, Float64s, Int32s
from schedcert.numeric.lanes import LANES, aligned_zeros, random_state
from schedcert.numeric.numbers import Int64s

# The profile has a cell for each unit of time if no job is longer than this. Otherwise it lists its steps.
LONGEST_ON_A_GRID = 2 * LANES
MOST_GRID_CELLS = 2**22
_WORD_BITS = 32
# To pass a budget by what two modes typically differ in costs as much as so many ticks of makespan.
BUDGET_WEIGHT = 3.0
WORK_WEIGHT = 0.3
TICKS_IN_A_JOB = 5


class Scheme(Bundle):
    """Arrays by side hold the forward side, and then the backward one, each `row` long."""

    jobs: int
    # The jobs, rounded up to whole vectors.
    row: int
    horizon: int
    has_lags: int
    has_modes: int
    random: Int64s

    # By side: a job's arcs come from the jobs `before`, and it has a `head` before it.
    first_arc: Int32s
    before: Int32s
    lag: Int32s
    head: Int32s
    # By side, where there are longest lags: a row for each job of the least lags from its start.
    distance: Int32s
    first_mode: Int32s
    time: Int32s

    # Several resources share a word, each under a guard bit that a shortage clears. A plane has one word.
    planes: int
    need: Int32s
    guard: Int32s
    full: Int32s
    is_grid: int
    # By plane, `width` cells of what is free. Those from `steps` on are untouched.
    width: int
    free: Int32s
    steps: int
    step_time: Int32s
    lane_numbers: Int32s

    # The budgets, and then the resources, whose account is the work that they are given.
    accounts: int
    budgets: int
    charge: Float64s
    spent: Float64s
    # The penalty sets in round `level`, within `softness`, and rises by `weight` for each unit beyond.
    level: Float64s
    softness: Float64s
    weight: Float64s
    price: Float64s
    # The makespan that modes are chosen for, and when each job should end for that.
    target: int
    due: Int32s

    # The schedule in hand. `order` and `start` are by side.
    order: Int32s
    mode: Int32s
    start: Int32s
    end: Int32s
    earliest: Int32s
    makespan: int
    counts: Int32s
    # The work so far, counted in what it takes to place one job.
    placements: int

    best: int
    best_start: Int32s
    best_mode: Int32s


def _aligned(values: Int64s) -> Int32s:
    array = aligned_zeros(values.size, np.int32)
    array[:] = values.ravel()
    return array


def _pack_resources(scheme: Scheme, network: ProjectNetwork) -> None:
    needs = [np.zeros(len(network.time), dtype=np.int64)]
    guards = [0]
    capacities = [0]
    shift = 0
    for demand, capacity in zip(network.demand.T, network.capacity.tolist(), strict=True):
        bits = capacity.bit_length()
        if shift + bits >= _WORD_BITS:
            needs.append(np.zeros_like(demand))
            guards.append(0)
            capacities.append(0)
            shift = 0
        needs[-1] += demand << shift
        capacities[-1] += capacity << shift
        guards[-1] += 1 << (shift + bits)
        shift += bits + 1
    scheme.planes = len(guards)
    scheme.need = np.array(needs).T.astype(np.int32)
    scheme.guard = np.array(guards).astype(np.int32)
    scheme.full = (np.array(guards) + capacities).astype(np.int32)
    cells = network.horizon // LANES * LANES + 8 * LANES
    scheme.is_grid = network.time.max() <= LONGEST_ON_A_GRID and cells * len(guards) <= MOST_GRID_CELLS
    scheme.width = cells if scheme.is_grid else 2 * scheme.row + LANES
    scheme.free = _aligned(np.repeat(scheme.full, scheme.width))
    scheme.step_time = np.zeros(2 * scheme.row + LANES)
    scheme.lane_numbers = np.arange(3 * LANES)


def _pack_arcs(scheme: Scheme, network: ProjectNetwork) -> None:
    before, after, lag = network.arcs.T
    owners = np.append(after, before + scheme.row)
    ranking = np.argsort(owners, kind="stable")
    scheme.first_arc = np.searchsorted(owners[ranking], np.arange(2 * scheme.row + 1))
    scheme.before = np.append(before, after)[ranking]
    scheme.lag = np.append(lag, lag)[ranking]
    count = network.job_count
    heads = np.zeros((2, scheme.row), dtype=np.int64)
    heads[0, :count] = network.release
    scheme.head = heads
    scheme.has_lags = network.order is None
    if scheme.has_lags:
        forward = network.distances
        assert forward is not None
        distances = np.full((2, scheme.row, scheme.row), NO_PATH)
        distances[0, :count, :count] = forward
        distances[1, :count, :count] = (forward + network.time - network.time[:, None]).T
        scheme.distance = _aligned(distances)


def _open_accounts(scheme: Scheme, network: ProjectNetwork) -> None:
    """A resource's work counts in units of time at its full capacity."""
    work = network.demand * network.time[:, None] / network.capacity.clip(1)
    scheme.charge = np.hstack([network.cost, work])
    scheme.budgets = len(network.budget)
    scheme.accounts = len(network.budget) + len(network.capacity)
    for name in ("spent", "level", "softness", "weight", "price"):
        setattr(scheme, name, np.zeros(scheme.accounts))
    firsts = network.first_mode[:-1]
    spans = np.maximum.reduceat(network.cost, firsts) - np.minimum.reduceat(network.cost, firsts)
    typical = (spans.sum(axis=0) / np.count_nonzero(spans, axis=0).clip(1)).clip(1)
    tick = max(1.0, float(network.time.mean()) / TICKS_IN_A_JOB)
    scheme.level[: scheme.budgets] = network.budget
    scheme.softness[: scheme.budgets] = typical
    scheme.weight[: scheme.budgets] = BUDGET_WEIGHT * tick / typical
    scheme.weight[scheme.budgets :] = WORK_WEIGHT


def scheme_of(network: ProjectNetwork, *seeds: int) -> Scheme:
    scheme = Scheme()
    scheme.jobs = network.job_count
    scheme.row = -(-network.job_count // LANES) * LANES
    scheme.horizon = network.horizon
    scheme.has_modes = network.has_modes
    scheme.random = random_state(*seeds).view(np.int64)
    scheme.first_mode = network.first_mode
    scheme.time = network.time
    _pack_arcs(scheme, network)
    _pack_resources(scheme, network)
    _open_accounts(scheme, network)
    for name in ("order", "start"):
        setattr(scheme, name, aligned_zeros(2 * scheme.row, np.int32))
    for name in ("mode", "end", "earliest", "due", "best_start", "best_mode"):
        setattr(scheme, name, aligned_zeros(scheme.row, np.int32))
    scheme.counts = np.zeros(4 * scheme.row + 2)
    scheme.best = network.horizon + 1
    scheme.target = network.horizon
    return scheme


def best_plan(scheme: Scheme, network: ProjectNetwork) -> Plan:
    start = scheme.best_start[: scheme.jobs].astype(np.int64)
    return Plan(network.choice[scheme.best_mode[: scheme.jobs]], start, np.argsort(start, kind="stable"))
