"""Lower bounds on the total workload of whatever fits the machines' rooms, with their certificates."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from schedcert.instances.bound import Certificate
from schedcert.models.machine_time.rooms import Rooms
from schedcert.numeric.bundles import Float64s

# Where every operation can have its quickest machine, neither the solver nor the compiler is loaded.
if TYPE_CHECKING:
    import schedcert.models.choice_lp
    import schedcert.models.machine_time.knapsacks
else:
    from schedcert.numeric.late_imports import schedcert

# The limits and scales of a certificate's weights and prices.
TOP_WEIGHT = 2**30
WEIGHT_SCALE = 2**14
PRICE_SCALE = 2**8
MAX_PRICE = 2**31
MAX_LP_CHOICES = 20_000
# The most cells in one pass through all knapsacks, and in all passes.
MAX_CELLS = 4 * 10**6
MAX_ASCENT_CELLS = 3 * 10**8
MAX_ROOM = 10**5
MAX_ROUNDS = 1500
# An ascent that used more than this share of its rounds counts as still climbing.
CLIMBING_SHARE = 0.6
# The step shrinks after so many rounds with no gain.
PATIENCE = 60
# A step aims some way above the best bound. The ascent ends once that is less than this.
LEAST_AIM = 0.02
# The share of the last direction that the next one keeps.
DEFLECTION = 0.95
SECONDS_PER_CHOICE = 6e-6
SECONDS_PER_CELL = 2e-10
SECONDS_PER_ROUND = 1e-5


class WorkBound(NamedTuple):
    """The certificate refutes any total workload below `least`, which is infinite if nothing fits."""

    least: float
    certificate: Certificate
    # The nominal seconds that it took to find.
    seconds: float = 0.0


def _bound_from(rooms: Rooms, excess: int, total: int, certificate: Certificate) -> WorkBound:
    """The total workload, with the weight `total`, must make up for the excess."""
    if excess > total * rooms.most_work:
        return WorkBound(math.inf, certificate)
    return WorkBound(-(-excess // total) if total else 0, certificate)


def _by_weights(rooms: Rooms, total: int, weights: list[int], seconds: float = 0.0) -> WorkBound:
    divisor = math.gcd(total, *weights)
    total //= divisor
    whole = np.array(weights, dtype=object) // divisor
    work = np.minimum.reduceat((total + whole[rooms.pool]) * rooms.time, rooms.first_choice).sum()
    excess = int(work - (whole * rooms.capacity * rooms.room).sum())
    certificate = {"kind": "load-clash", "total": total, "weights": whole.tolist()}
    return _bound_from(rooms, excess, total, certificate)._replace(seconds=seconds)


def _quickest_choices_fit(rooms: Rooms) -> bool:
    quickest = np.lexsort((rooms.time, rooms.owner))[rooms.first_choice]
    loads = np.zeros(len(rooms.room), dtype=rooms.time.dtype)
    np.add.at(loads, rooms.pool[quickest], rooms.time[quickest])
    return bool((loads <= rooms.room).all())


def _fullest_station(rooms: Rooms) -> int:
    """The one that has the least room to spare for the work that can be done nowhere else."""
    first_choice = rooms.first_choice
    stations = rooms.station[rooms.pool]
    is_own = stations[first_choice] == np.maximum.reduceat(stations, first_choice)
    least = np.minimum.reduceat(rooms.time, first_choice).astype(object)
    spare = np.zeros(int(rooms.station.max()) + 1, dtype=object)
    np.add.at(spare, rooms.station, rooms.room.astype(object) * rooms.capacity)
    np.subtract.at(spare, stations[first_choice][is_own], least[is_own])
    return int(np.argmin(spare))


def by_weights(rooms: Rooms) -> WorkBound:
    """The linear relaxation's bound, by a weight on each pool."""
    zeros = [0] * len(rooms.room)
    if rooms.strands_an_operation:
        return WorkBound(math.inf, {"kind": "load-clash", "total": 0, "weights": zeros})
    quickest = _by_weights(rooms, 1, zeros)
    if _quickest_choices_fit(rooms):
        return quickest
    # One station's own work, and all the work on all pools, say the most for the fewest numbers.
    for weights in ((rooms.station == _fullest_station(rooms)).astype(int).tolist(), [1] * len(zeros)):
        if (simple := _by_weights(rooms, 0, weights)).least:
            return simple
    if len(rooms.time) > MAX_LP_CHOICES or len(rooms.time) == rooms.operation_count:
        return quickest
    return max(quickest, _by_linear_program(rooms), key=lambda bound: bound.least)


def _multipliers(rooms: Rooms, *, counts_work: bool) -> Float64s:
    """By pool, the duals of the least total workload, or else of the least overload."""
    lp = schedcert.models.choice_lp
    longest = int(rooms.time.max())
    times = (rooms.time / longest).astype(np.float64)
    most = (rooms.room.astype(object) * rooms.capacity / longest).astype(np.float64)
    limits = lp.SumLimits(rooms.pool, np.arange(len(times)), times, most)
    penalty = TOP_WEIGHT / WEIGHT_SCALE if counts_work else None
    return lp.multipliers_of(rooms.owner, times * counts_work, limits, penalty)


def _by_linear_program(rooms: Rooms) -> WorkBound:
    weights = np.rint(_multipliers(rooms, counts_work=True) * WEIGHT_SCALE).clip(0, TOP_WEIGHT)
    seconds = SECONDS_PER_CHOICE * len(rooms.time)
    return _by_weights(rooms, WEIGHT_SCALE, weights.astype(np.int64).tolist(), seconds)


def _ascended(
    rooms: Rooms, weights: Float64s, most_rounds: int, *, counts_work: bool
) -> tuple[Float64s, int]:
    """Deflected subgradient steps, each aimed above the best bound. Returns prices, and the steps taken.

    Unless it `counts_work`, it seeks only to show that nothing fits, and the sum of the prices is kept.
    """
    knapsacks = schedcert.models.machine_time.knapsacks.Knapsacks(rooms)
    enough = rooms.most_work + 1 if counts_work else LEAST_AIM
    prices = np.minimum.reduceat(weights[rooms.pool] * rooms.time.astype(np.int64), rooms.first_choice)
    prices = prices.clip(0, MAX_PRICE)
    best_prices = prices
    best = -math.inf
    aim = float(rooms.time.mean())
    direction = np.zeros(len(prices))
    idle_rounds = 0
    for done in range(1, most_rounds + 1):
        bound = knapsacks.bound(prices, int(counts_work))
        idle_rounds += 1
        if bound > best:
            if done > 1 and bound > best + aim / 4:
                aim *= 1.5
            best = bound
            best_prices = prices
            idle_rounds = 0
        if idle_rounds == PATIENCE:
            aim /= 2
            idle_rounds = 0
        slope = 1 - knapsacks.taken
        if not counts_work:
            slope -= slope.mean()
        if best > enough or aim < LEAST_AIM or not slope.any():
            break
        direction = DEFLECTION * direction + slope
        step = (best + aim - bound) / max(float(direction @ direction), float(slope @ slope))
        prices = (prices + step * direction).clip(0, MAX_PRICE)
    return best_prices, done


def _by_prices(rooms: Rooms, prices: Float64s, total: int) -> WorkBound:
    whole = np.rint(prices * PRICE_SCALE)
    excess = schedcert.models.machine_time.knapsacks.Knapsacks(rooms).bound(whole, total)
    certificate = {"kind": "knapsack-clash", "total": total, "prices": whole.astype(np.int64).tolist()}
    # A float holds whole numbers exactly only up to here.
    is_exact = whole.sum() * rooms.capacity.sum() < 2**52
    return _bound_from(rooms, int(excess) if is_exact else 0, total, certificate)


def by_knapsacks(rooms: Rooms, linear: WorkBound) -> WorkBound:
    """The better of the linear relaxation's bound, and one that sees that an operation is done whole."""
    if linear.least == math.inf or rooms.room.max() > MAX_ROOM or _quickest_choices_fit(rooms):
        return linear._replace(seconds=0.0)
    cells = int((rooms.room[rooms.pool] + 1).sum())
    if cells > MAX_CELLS:
        return linear._replace(seconds=0.0)
    most_rounds = min(MAX_ROUNDS, MAX_ASCENT_CELLS // cells)
    weights = 1 + np.array(linear.certificate["weights"]) / linear.certificate["total"]
    prices, rounds = _ascended(rooms, weights, most_rounds, counts_work=True)
    bounds = [linear, _by_prices(rooms, prices, PRICE_SCALE)]
    # A bound that was still climbing suggests that nothing fits at all.
    if rounds > most_rounds * CLIMBING_SHARE and len(rooms.time) <= MAX_LP_CHOICES:
        weights = len(rooms.room) * _multipliers(rooms, counts_work=False)
        prices, more_rounds = _ascended(rooms, weights, most_rounds, counts_work=False)
        bounds.append(_by_prices(rooms, prices, 0))
        rounds += more_rounds
    best = max(bounds, key=lambda bound: bound.least)
    return best._replace(seconds=rounds * (SECONDS_PER_ROUND + SECONDS_PER_CELL * cells))
