"""A beam search over prefixes, guided by what time is worth in the best order known."""

from collections.abc import Generator
from dataclasses import astuple, dataclass

import numpy as np

from schedcert.engine.permutation.flow_line import FlowLine
from schedcert.heuristics.permutation.prefix_kernels import (
    BURDEN,
    LANES,
    TIMES,
    JobTables,
    Layer,
    expand,
    grow,
)
from schedcert.numeric.numbers import Floats, Int64s

# Beyond these, the guides or the layers would take too much memory.
MAX_JOBS = 2000
MAX_CELLS = 4_000_000
SECONDS_PER_POSITION = 4e-5


@dataclass(frozen=True)
class GuideWeights:
    """How a beam weighs its prefixes. Each field is a number around 0."""

    idle_time: float = 0
    short_jobs: float = 0
    early_machines: float = 0
    busy_machines: float = 0
    blurred_dates: float = 0

    def varied(self, generator: np.random.Generator) -> "GuideWeights":
        """Weights drawn around these, and a little nearer to 0."""
        return GuideWeights(*generator.normal(0.8 * np.array(astuple(self)), 0.5).tolist())


def suits(line: FlowLine) -> bool:
    """A count of late jobs or a largest tardiness gives a prefix no useful guide."""
    is_undated = line.due.min() == line.due.max()
    return line.job_count <= MAX_JOBS and not line.counts_jobs and (is_undated or not line.is_max)


def _seconds_per_prefix(line: FlowLine) -> float:
    """The nominal time of a beam, for each unit of its size."""
    return line.job_count * (2.5e-7 + 1.5e-10 * line.job_count * (line.machine_count + 8))


def size_for(line: FlowLine, seconds: float) -> int:
    """How many prefixes a beam can keep at each position, within that time and the limit on memory."""
    affordable = int(seconds / _seconds_per_prefix(line))
    return max(1, min(affordable, MAX_CELLS // (line.job_count + line.machine_count + 50)))


def _job_tables(line: FlowLine, order: Int64s) -> JobTables:
    """Jobs are numbered along the order, so that whole vectors of them are soon done with."""
    jobs = line.job_count
    columns = len(line.changing)
    width = -(-jobs // LANES) * LANES
    by_job = np.zeros((TIMES + line.machine_count, width), dtype=np.float32)
    by_job[:BURDEN, :jobs] = line.release[order], line.due[order], line.weights[order] * (not line.is_max)
    by_job[TIMES:, :jobs] = line.times[order].T
    setups = np.zeros((jobs + 1 if columns else 1, columns + 1, width), dtype=np.float32)
    if columns:
        setups[:, 1:, :jobs] = line.setups[np.append(order, -1)][:, order].transpose(0, 2, 1)
    return by_job, setups, line.widened(np.arange(1, columns + 1))


def _guides(line: FlowLine, order: Int64s, weights: GuideWeights) -> tuple[Floats, Floats]:
    """For each position: the worth of each machine's time after it, and each job's burden if still free.

    A delay costs the weight of the late jobs behind it. A free job must still go somewhere, and there it pays
    its own cost and delays those behind.
    """
    jobs, machines = line.times.shape
    times = line.times[order].astype(np.float64)
    setup = line.widened(line.setups[order[:-1], order[1:]]).mean()
    blur = 4**weights.blurred_dates * (times.mean() + setup) + 1e-6
    late = (line.ends(order)[:, None] - line.due[order]) / blur
    delayed = line.weights[order] * (0.5 + 0.5 * np.tanh(late.diagonal() / 2))
    behind = np.ones(jobs) if line.is_max else delayed.sum() - np.cumsum(delayed) + 0.5 * delayed.mean()
    # Idle time on a late machine matters little at first, since later jobs would have left it idle anyway.
    done = np.arange(1, jobs + 1)[:, None] / jobs
    depth = np.arange(1, machines + 1)
    shares = (depth + done * (machines - depth)) ** -(0.9 * (not line.is_max) + 0.5 * weights.early_machines)
    relative_loads = (times.mean(axis=0) + 1e-6) / (times.mean() + 1e-6)
    shares *= relative_loads ** np.clip(2 + 3 * weights.busy_machines, 0, 9)
    shares /= shares.sum(axis=1, keepdims=True)
    worth = 1.1 * 1.5**weights.idle_time * behind[:, None] * shares
    burdens = np.einsum("km,jm->kj", worth, times)
    if not line.is_max:
        delays = 0.85 * 1.3**weights.short_jobs * np.outer(behind, times @ shares.mean(axis=0) + setup)
        placed = delays + line.weights[order] * np.logaddexp(0, late) * blur
        cheapest = np.minimum.accumulate(placed[::-1])[::-1]
        burdens[:-1] += cheapest[1:] - delays[:-1]
    worth[-1] = (depth == machines) * line.is_max
    burdens[-1] = 0
    return worth.astype(np.float32), (burdens - burdens.mean(axis=1, keepdims=True)).astype(np.float32)


def _layer(size: int, width: int, machines: int) -> Layer:
    rows = np.zeros((size, width), dtype=np.float32), np.zeros((size, machines + 1), dtype=np.float32)
    return *rows, np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64)


def _first_layer(line: FlowLine, tables: JobTables, size: int) -> Layer:
    """It holds only the empty prefix, whose row of set-ups is the last."""
    by_job, setups, _ = tables
    layer = _layer(size, by_job.shape[1], line.machine_count)
    is_free, _, last_job, _ = layer
    is_free[0, : line.job_count] = 1
    last_job[0] = len(setups) - 1
    return layer


def _best_children(tables: JobTables, layer: Layer, count: int, worth: Floats) -> Int64s:
    """Of the layer's first `count` prefixes, the best first. Some are twins, so it lists twice what fits."""
    size, columns = layer[0].shape
    wanted = 2 * size
    guides = np.empty(2 * wanted + columns, np.float32)
    children = np.empty(2 * wanted + columns, np.int64)
    parent = found = 0
    limit = np.inf
    # The kernel returns whenever its list is full. Then only the best stay.
    while parent < count:
        parent, found = expand(tables, layer, worth, (parent, count), limit, guides, children, found)
        if found > wanted:
            kept = np.argpartition(guides[:found], wanted)[: wanted + 1]
            limit = float(guides[kept[-1]])
            found = wanted
            guides[:found] = guides[kept[:-1]]
            children[:found] = children[kept[:-1]]
    return children[np.argsort(guides[:found])]


def beam(line: FlowLine, order: Int64s, size: int, weights: GuideWeights) -> Generator[float, None, Int64s]:
    """Keep `size` prefixes at each position, and yield its nominal seconds. Returns the best order found."""
    jobs = line.job_count
    tables = _job_tables(line, order)
    by_job = tables[0]
    columns = by_job.shape[1]
    worth, burdens = _guides(line, order, weights)
    layer = _first_layer(line, tables, size)
    following = _layer(size, columns, line.machine_count)
    keys = np.random.default_rng(0).integers(1, 2**62, (2, columns))
    seen = np.zeros(8 << size.bit_length(), dtype=np.int64)
    # For each position, each prefix as its parent times the columns, plus its last job.
    history = []
    count = 1
    for position in range(jobs):
        by_job[BURDEN, :jobs] = burdens[position]
        best_first = _best_children(tables, layer, count, worth[position])
        count = grow(tables, layer, following, best_first, keys, seen, size)
        history.append(best_first[:count].astype(np.int32))
        layer, following = following, layer
        yield SECONDS_PER_POSITION + count * _seconds_per_prefix(line) / jobs
    prefix = 0
    places = np.zeros(jobs, dtype=np.int64)
    for position in reversed(range(jobs)):
        prefix, places[position] = divmod(int(history[position][prefix]), columns)
    return order[places]
