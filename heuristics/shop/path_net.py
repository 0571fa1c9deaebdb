"""A flow shop's schedule as a net of paths.

The makespan is the longest path through the schedule, and says nothing of a move unless it shortens every
such path at once. So the cost here is the sum, over all paths, of exp(length / softness). An operation's
*weight* is that sum over the paths that end with it. A sweep in one direction builds the weights, and has
those of the last sweep for the rest of each path, so a move is valued by the few operations around it.
"""

import functools
from itertools import combinations

import numpy as np

from schedcert.instances.shop import ShopInstance
from schedcert.numeric.bundles import Bundle, Float32s, Float64s, Int32s
from schedcert.numeric.lanes import REAL_LANES, WINDOW
from schedcert.numeric.numbers import Ints

# A kernel keeps a stage's machines in so many registers, or slots. It is compiled for the least of these
# counts that holds the largest stage.
SLOT_COUNTS = (3, 5, 8, 16)
MOVE_TABLES = 64
NOISES = 4096
# Only the length of this tuple matters. It is part of the type, so the compiler knows it.
Slots = tuple[int, ...]


class Net(Bundle):
    jobs: int
    stages: int
    machines: Int32s
    visits: Int32s  # how many jobs visit each stage
    # These have a row of `width` for each stage. First, by job:
    width: int
    lengths: Float64s
    factors: Float64s  # exp(length / softness)
    weights: Float64s
    inflows: Float64s  # the part of each weight, before its factor, that came from the job's other stages
    carried: Float64s  # and the part that came from its machine, tagged with the job before it there
    # By place:
    orders: Int32s  # the jobs as the last sweep took them
    coming: Int32s  # as the next one will: those with the heaviest remainder first
    kept: Int32s  # the orders before the swaps on trial
    best: Int32s
    fronts: Float64s  # for each of `coming`, the machines' weights from there on, the heaviest first
    makespan: float  # of `best`
    origin: float  # the weight that each path starts with, which keeps all of them within a float's range
    ready: Float64s  # each job's weight so far
    # The stage being swept, by place.
    heads: Float64s
    gains: Float64s
    tails: Float64s
    leaving: Float64s
    moves: Int32s
    noises: Float32s
    window_heat: float  # as a share of the cost
    # For valuing swaps, by stage and job.
    damped: Float32s  # exp(length / a greater softness)
    undamped: Float32s  # one over that
    job_shares: Float32s  # of the weight, what came along the job
    exits: Float32s  # of the cost, the paths that leave the job there
    onward: Float64s
    bypasses: Float32s  # by job: of the cost, the paths that do not meet it
    growths: Float32s
    partners: Int32s
    swaps: float  # the mean number on trial at once; 0 for none
    swap_heat: float  # in softnesses


@functools.cache
def _moves() -> Ints:
    """Tables of an order of the window for each lane: one as it is, the others with a swap or a shift."""
    same = list(range(WINDOW))
    chances = {}
    for here, there in combinations(same, 2):
        between = same[here + 1 : there]
        for middle, chance in (
            ([there, *between, here], 2),
            ([there, here, *between], 1),
            ([*between, there, here], 1),
        ):
            chances[(*same[:here], *middle, *same[there + 1 :])] = chance / (there - here) / max(1, here - 2)
    draws = np.random.default_rng(0).exponential(size=(MOVE_TABLES, len(chances))) / list(chances.values())
    tables = np.array(list(chances))[np.argsort(draws)[:, :REAL_LANES]]
    tables[:, 0] = same
    return tables.transpose(0, 2, 1)


def net_of(shop: ShopInstance, ranks: Ints, *, skipping: bool) -> tuple[Net, Slots]:
    """Without `skipping`, a job queues even at a stage where it has no work."""
    net = Net()
    jobs, stages = shop.durations.shape
    slots = next(size for size in SLOT_COUNTS if size >= shop.capacities.max())
    width = (jobs // REAL_LANES + 1) * REAL_LANES
    lengths = np.pad(shop.durations.T.astype(np.float64), ((0, 0), (0, width - jobs)))
    absent = lengths == 0 if skipping else np.broadcast_to(np.arange(width) >= jobs, lengths.shape)
    orders = np.lexsort((np.pad(ranks.T, ((0, 0), (0, width - jobs))), absent))
    net.jobs = jobs
    net.stages = stages
    net.width = width
    net.makespan = np.inf
    net.machines = np.minimum(shop.machines, slots)
    net.visits = width - absent.sum(axis=1)
    net.lengths = lengths
    net.orders, net.coming, net.kept, net.best = np.tile(orders, (4, 1, 1))
    net.factors, net.weights, net.inflows, net.carried = np.zeros((4, lengths.size))
    net.damped, net.undamped, net.job_shares, net.exits = np.zeros((4, lengths.size))
    net.ready, net.heads, net.gains, net.tails, net.leaving, net.onward = np.zeros((6, width + slots))
    net.bypasses, net.growths, net.partners = np.zeros((3, width))
    net.fronts = np.zeros(lengths.size * slots)
    net.moves = _moves()
    net.noises = np.maximum(0, 4 - np.random.default_rng(0).gumbel(size=NOISES + REAL_LANES))
    return net, (0,) * slots
