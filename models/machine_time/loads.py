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

# Of a certificate's weights and prices.
TOP_WEIGHT = 2**30
WEIGHT_SCALE = 2**14
PRICE_SCALE = 2**8
MAX_PRICE = 2**31
MAX_LP_CHOICES = 20_000
# Of one pass through all knapsacks, and of all passes.
MAX_CELLS = 4 * 10**6
MAX_ASCENT_CELLS = 10**8
MAX_ROOM = 10**5
MAX_ROUNDS = 400
# The step shrinks after so many rounds with no gain.
PATIENCE = 15
LEAST_AIM = 0.05
# The share of the last direction that the next one keeps.
DEFLECTION = 0.7
SECONDS_PER_CHOICE = 6e-6
SECONDS_PER_CELL = 4e-10
SECONDS_PER_ROUND = 2e-5


class WorkBound(NamedTuple):
    """The certificate refutes any total workload below `least`, which is infinite if nothing fits."""

    least: float
    certificate: Certificate
    # Nominal, of finding it.
    seconds: float = 0.0


def _bound_from(rooms: Rooms, least: int, certificate: Certificate, seconds: float) -> WorkBound:
    return WorkBound(math.inf if least > rooms.most_work else least, certificate, seconds)


def _by_weights(rooms: Rooms, total: int, weights: list[int], seconds: float = 0.0) -> WorkBound:
    divisor = math.gcd(total, *weights)
    total //= divisor
    whole = np.array(weights, dtype=object) // divisor
    work = np.minimum.reduceat((total + whole[rooms.pool]) * rooms.time, rooms.first_choice).sum()
    excess = int(work - (whole * rooms.capacity * rooms.room).sum())
    certificate = {"kind": "load-clash", "total": total, "weights": whole.tolist()}
    if not total:
        return WorkBound(math.inf if excess > 0 else 0, certificate, seconds)
    return _bound_from(rooms, -(-excess // total), certificate, seconds)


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


def _by_linear_program(rooms: Rooms) -> WorkBound:
    lp = schedcert.models.choice_lp
    longest = int(rooms.time.max())
    times = (rooms.time / longest).astype(np.float64)
    most = (rooms.room.astype(object) * rooms.capacity / longest).astype(np.float64)
    limits = lp.SumLimits(rooms.pool, np.arange(len(times)), times, most)
    multipliers = lp.multipliers_of(rooms.owner, times, limits, TOP_WEIGHT / WEIGHT_SCALE)
    weights = np.rint(multipliers * WEIGHT_SCALE).clip(0, TOP_WEIGHT).astype(np.int64)
    return _by_weights(rooms, WEIGHT_SCALE, weights.tolist(), SECONDS_PER_CHOICE * len(times))


def _ascended(rooms: Rooms, prices: Float64s, most_rounds: int) -> tuple[Float64s, int]:
    """Deflected subgradient steps, each aimed somewhat above the best bound. Also returns their number."""
    knapsacks = schedcert.models.machine_time.knapsacks.Knapsacks(rooms)
    most_work = rooms.most_work
    best_prices = prices
    best = -math.inf
    aim = float(rooms.time.mean())
    direction = np.zeros(len(prices))
    idle_rounds = 0
    for done in range(1, most_rounds + 1):
        bound = knapsacks.bound(prices)
        idle_rounds += 1
        if bound > best:
            if bound > best + aim / 4:
                aim *= 1.5 if done > 1 else 1
            best = bound
            best_prices = prices
            idle_rounds = 0
        if idle_rounds == PATIENCE:
            aim /= 2
            idle_rounds = 0
        slope = 1 - knapsacks.taken
        if best > most_work + 1 or aim < LEAST_AIM or not slope.any():
            break
        direction = DEFLECTION * direction + slope
        step = (best + aim - bound) / max(float(direction @ direction), float(slope @ slope))
        prices = (prices + step * direction).clip(0, MAX_PRICE)
    return best_prices, done


def by_knapsacks(rooms: Rooms, linear: WorkBound) -> WorkBound:
    """The better of the linear relaxation's bound, and one that sees that an operation is done whole."""
    if linear.least == math.inf or rooms.room.max() > MAX_ROOM or _quickest_choices_fit(rooms):
        return linear._replace(seconds=0.0)
    cells = int((rooms.room[rooms.pool] + 1).sum())
    if cells > MAX_CELLS:
        return linear._replace(seconds=0.0)
    weights = np.array(linear.certificate["weights"]) / linear.certificate["total"]
    prices = np.minimum.reduceat((1 + weights[rooms.pool]) * rooms.time.astype(np.int64), rooms.first_choice)
    prices, rounds = _ascended(rooms, prices.clip(0, MAX_PRICE), min(MAX_ROUNDS, MAX_ASCENT_CELLS // cells))
    whole = np.rint(prices * PRICE_SCALE)
    seconds = rounds * (SECONDS_PER_ROUND + SECONDS_PER_CELL * cells)
    scaled = schedcert.models.machine_time.knapsacks.Knapsacks(rooms).bound(whole, PRICE_SCALE)
    certificate = {"kind": "knapsack-clash", "total": PRICE_SCALE, "prices": whole.astype(np.int64).tolist()}
    found = _bound_from(rooms, math.ceil(scaled / PRICE_SCALE), certificate, seconds)
    # A float holds whole numbers exactly only up to here.
    is_exact = whole.sum() * rooms.capacity.sum() < 2**52
    return found if is_exact and found.least > linear.least else linear._replace(seconds=seconds)
