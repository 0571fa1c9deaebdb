"""List every order of one factory that ends by a target and collects at least some prize.

An order grows from both ends. A node's *candidates* are the jobs that fit between them. Time counts in a
weighted sum over the machines. The missing prize takes some of it, even with the best candidates and a part
of one. What is left limits how late the next job at either end may meet the machines.
"""

import numpy as np
from numpy.typing import NDArray

from schedcert.numeric.bundles import Bundle, Int32s
from schedcert.numeric.compiling import inlined_kernel, lean_kernel
from schedcert.numeric.lanes import (
    LANES,
    bit_count,
    bits,
    filled,
    least,
    load,
    lowest_bit,
    spread,
    store,
    uniform,
    where,
)
from schedcert.numeric.numbers import Int64s

MOST_LISTED = 1024
# The target times the sum of the weights is below this.
NEVER = 2**30
FRONT, BACK = range(2)


class OrderTree(Bundle):
    """A depth-first search that can be resumed. `depth` is -1 once it has ended.

    Its jobs are those of `ranking`: the ones with a price, by falling price for their weighted time. A set of
    them is a word of bits for each of `blocks` vectors.

    Attributes
    ----------
    columns
        By machine, the jobs' times, padded to whole vectors.
    outlines
        By depth, end and machine: when the front leaves it free, or the longest way from there to the end.
    reaches
        By end and job, the weighted sum of the outline that the job would meet there.
    candidates, untried
        By depth. The untried ones go to the node's end in `ends`.
    listed_sizes, listed_orders
        The orders that the last call found.
    """

    job_count: int
    machine_count: int
    blocks: int
    target: int
    capacity: int
    least_prize: int
    ranking: Int64s
    prices: Int64s
    columns: Int32s
    weights: Int32s
    weighted_times: Int64s
    lane_bits: Int32s
    outlines: Int32s
    reaches: Int32s
    path: Int64s
    ends: Int64s
    prizes: Int64s
    untried_counts: Int64s
    candidates: Int64s
    untried: Int64s
    depth: int
    nodes: int
    listed_count: int
    listed_sizes: Int64s
    listed_orders: Int32s

    def __init__(self, times: Int64s, prices: Int64s, weights: Int64s, target: int, least_prize: int) -> None:
        """Each job alone ends by the target."""
        super().__init__()
        priced = np.flatnonzero(prices)
        self.ranking = priced[np.argsort(times[priced] @ weights / prices[priced], kind="stable")]
        times = times[self.ranking]
        jobs, machines = times.shape
        self.job_count = jobs
        self.machine_count = machines
        blocks = -(-jobs // LANES)
        self.blocks = blocks
        self.target = target
        self.capacity = target * int(weights.sum())
        self.least_prize = least_prize
        self.prices = prices[self.ranking]
        self.columns = np.pad(times.T, ((0, 0), (0, blocks * LANES - jobs)))
        self.weights = weights
        self.weighted_times = times @ weights
        self.lane_bits = 1 << np.arange(LANES)
        self.outlines = np.zeros((jobs + 1) * 2 * machines)
        self.reaches = np.zeros(2 * blocks * LANES)
        self.path, self.ends, self.prizes = np.zeros((3, jobs + 1), np.int64)
        self.untried_counts = np.full(jobs + 1, jobs)
        every_job = (1 << np.minimum(jobs - LANES * np.arange(blocks), LANES)) - 1
        self.candidates = np.tile(every_job, jobs + 1)
        self.untried = np.tile(every_job, jobs + 1)
        self.listed_sizes = np.zeros(MOST_LISTED, np.int64)
        self.listed_orders = np.zeros(MOST_LISTED * jobs, np.int32)

    def listed(self) -> list[Int64s]:
        rows = self.listed_orders.reshape(MOST_LISTED, -1)
        sizes = self.listed_sizes[: self.listed_count].tolist()
        return [self.ranking[row[:size]] for row, size in zip(rows, sizes, strict=False)]


@inlined_kernel
def _add(tree: OrderTree, depth: int, job: int) -> None:
    """Time the child of the node at this depth."""
    machines = tree.machine_count
    row = (depth + 1) * 2 * machines
    end = tree.ends[depth]
    reach = 0
    for step in range(machines):
        machine = step if end == FRONT else machines - 1 - step
        grown = row + end * machines + machine
        other = row + (1 - end) * machines + machine
        time = tree.columns[machine * tree.blocks * LANES + job]
        reach = max(reach, tree.outlines[grown - 2 * machines]) + time
        tree.outlines[grown] = reach
        tree.outlines[other] = tree.outlines[other - 2 * machines]


@inlined_kernel
def _keep_fitting(tree: OrderTree, depth: int) -> tuple[np.int64, np.int64]:
    """Narrow the candidates and fill `reaches`. Returns their least at each end."""
    machines = tree.machine_count
    width = tree.blocks * LANES
    front = depth * 2 * machines
    back = front + machines
    zero = filled(tree.columns, 0)
    least_heads = least_tails = never = filled(tree.columns, NEVER)
    for block in range(tree.blocks):
        head = tail = heads = tails = makespan = zero
        for machine in range(machines):
            head = max(head, spread(tree.outlines, front + machine))
            heads = heads + head * spread(tree.weights, machine)
            head = head + load(tree.columns, machine * width + block * LANES)
            makespan = max(makespan, head + spread(tree.outlines, back + machine))
            opposite = machines - 1 - machine
            tail = max(tail, spread(tree.outlines, back + opposite))
            tails = tails + tail * spread(tree.weights, opposite)
            tail = tail + load(tree.columns, opposite * width + block * LANES)
        word = depth * tree.blocks + block
        tree.candidates[word] &= bits(makespan <= filled(tree.columns, tree.target))
        is_absent = filled(tree.columns, tree.candidates[word]) & load(tree.lane_bits, 0) == zero
        least_heads = min(least_heads, where(is_absent, never, heads))
        least_tails = min(least_tails, where(is_absent, never, tails))
        store(tree.reaches, block * LANES, heads)
        store(tree.reaches, width + block * LANES, tails)
    return np.int64(least(least_heads)), np.int64(least(least_tails))


@inlined_kernel
def _time_to_collect(tree: OrderTree, depth: int) -> int:
    missing = max(tree.least_prize - tree.prizes[depth], 1)
    time = 0
    for block in range(tree.blocks):
        word = tree.candidates[depth * tree.blocks + block]
        while word:
            job = block * LANES + lowest_bit(word)
            word &= word - 1
            if tree.prices[job] >= missing:
                return time + tree.weighted_times[job] * missing // tree.prices[job]
            missing -= tree.prices[job]
            time += tree.weighted_times[job]
    return NEVER


@inlined_kernel
def _admit(tree: OrderTree, depth: int, end: int, most_reach: np.int64) -> int:
    """Make children of the candidates that reach no further at this end, and count them."""
    count = 0
    for block in range(tree.blocks):
        reaches = load(tree.reaches, (end * tree.blocks + block) * LANES)
        word = depth * tree.blocks + block
        tree.untried[word] = tree.candidates[word] & bits(reaches <= filled(tree.columns, most_reach))
        count += bit_count(tree.untried[word])
    return count


@inlined_kernel
def _branch(tree: OrderTree, depth: int) -> int:
    """The end that admits fewer jobs grows, and in a tie they take turns. Returns how many."""
    least_head, least_tail = _keep_fitting(tree, depth)
    spare = tree.capacity - _time_to_collect(tree, depth)
    if spare < least_head + least_tail:
        return 0
    firsts = _admit(tree, depth, FRONT, spare - least_tail)
    lasts = _admit(tree, depth, BACK, spare - least_head)
    if lasts < firsts + depth % 2:
        tree.ends[depth] = BACK
        return lasts
    tree.ends[depth] = FRONT
    return _admit(tree, depth, FRONT, spare - least_tail)


@inlined_kernel
def _list(tree: OrderTree, depth: int) -> None:
    first = tree.listed_count * tree.job_count
    last = first + depth - 1
    for turn in range(depth):
        if tree.ends[turn] == FRONT:
            tree.listed_orders[first] = tree.path[turn]
            first += 1
        else:
            tree.listed_orders[last] = tree.path[turn]
            last -= 1
    tree.listed_sizes[tree.listed_count] = depth
    tree.listed_count += 1


@inlined_kernel
def _take_child(tree: OrderTree, depth: int, passed_over: int) -> int:
    """The untried one that comes after so many others."""
    word = depth * tree.blocks
    while bit_count(tree.untried[word]) <= passed_over:
        passed_over -= bit_count(tree.untried[word])
        word += 1
    rest = tree.untried[word]
    for _ in range(passed_over):
        rest &= rest - 1
    lane = lowest_bit(rest)
    for at in range(depth * tree.blocks, (depth + 1) * tree.blocks):
        tree.candidates[at + tree.blocks] = tree.candidates[at]
    tree.candidates[word + tree.blocks] ^= 1 << lane
    tree.untried[word] ^= 1 << lane
    tree.untried_counts[depth] -= 1
    return (word - depth * tree.blocks) * LANES + lane


@lean_kernel
def grow(tree: OrderTree, nodes: int, is_probing: bool, state: NDArray[np.uint64]) -> float:
    """Visit up to so many nodes, or until the list is full.

    A probe goes down by random children until it has none, and then starts again. It returns the size that
    the probes suggest for the tree (Knuth), and leaves it unfit for a full search.
    """
    depth = tree.depth
    last_node = tree.nodes + nodes
    tree.listed_count = 0
    probes = 1
    level_size = 1.0
    sizes = 0.0
    while depth >= 0 and tree.nodes < last_node and tree.listed_count < MOST_LISTED:
        count = tree.untried_counts[depth]
        if not count:
            depth -= 1
            if is_probing:
                probes += 1
                level_size = 1.0
                depth = 0
                tree.untried_counts[0] = tree.job_count
                for block in range(tree.blocks):
                    tree.untried[block] = tree.candidates[block]
            continue
        passed_over = 0
        if is_probing:
            passed_over = int(uniform(state) * count)
            level_size *= count
            sizes += level_size
        job = _take_child(tree, depth, passed_over)
        tree.nodes += 1
        tree.path[depth] = job
        _add(tree, depth, job)
        depth += 1
        tree.prizes[depth] = tree.prizes[depth - 1] + tree.prices[job]
        if tree.prizes[depth] >= tree.least_prize:
            _list(tree, depth)
        tree.untried_counts[depth] = _branch(tree, depth)
    tree.depth = depth
    return sizes / probes
