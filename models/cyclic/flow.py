"""The least total penalty, as the dual of a minimum-cost flow. `resting` describes the method."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from schedcert.engine.cyclic.penalty_outlines import Outline
from schedcert.engine.cyclic.windows import binding_precedences, narrowed, repaired
from schedcert.engine.run import Run
from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic import blocks, heaps, resting, trains
from schedcert.models.cyclic.proof import Proof, priced
from schedcert.numeric.compiling import kernel_with
from schedcert.numeric.numbers import ROOM, Int64s, Ints, magnitude, product

SOURCE = "minimum-cost flow"
# Below this many precedences, plain Python is done before numba has been loaded.
COMPILE_FROM = 10_000
# Some hundredths of a second, compiled and not.
STEPS_AT_ONCE = {True: 3_000_000, False: 50_000}


def solve_flow(run: Run[CyclicInstance], outline: Outline) -> Proof:
    """Solve `total` for a convex outline. Stopped early, it still gives a bound and a schedule."""
    instance = run.instance
    earlier, later, room = binding_precedences(instance, *narrowed(instance))
    offsets, prices = least_total(outline, earlier, later, product(room, outline.grid), run.stopped)
    certificate = priced(earlier, later, prices, instance.slope_unit / outline.scale)
    return Proof(SOURCE, (certificate,), (repaired(instance, offsets, outline.grid),))


class FlowSolution(NamedTuple):
    # By run.
    offsets: Ints
    # By precedence.
    prices: Ints


def _network(outline: Outline, earlier: Int64s, later: Int64s, room: Ints) -> blocks.FlowNetwork:
    runs = np.arange(len(outline.best) + 1)
    ends = np.concatenate([earlier, later])
    by_run = np.argsort(ends, kind="stable")
    return blocks.FlowNetwork(
        earlier=earlier,
        later=later,
        room=room,
        first_in=np.searchsorted(later, runs),
        first_link=np.searchsorted(ends[by_run], runs),
        links=by_run % max(len(earlier), 1),
        neighbours=np.append(later, earlier)[by_run],
        first_segment=outline.first,
        begin=outline.begin,
        end=outline.end,
        slope=outline.slope,
        best=outline.best,
    )


def _empty_state(runs: int, arcs: int) -> blocks.FlowState:
    """Before the first run is added. Its arrays are shared, so each must be copied before it is changed."""
    zeros = np.zeros(runs, dtype=np.int64)
    counters = np.zeros(blocks.COUNTER_COUNT, dtype=np.int64)
    counters[blocks.SPARE] = runs
    return blocks.FlowState(
        anchor=zeros,
        block=np.full(runs, heaps.NONE),
        shift=zeros,
        size=zeros,
        spare_blocks=np.arange(runs),
        parent_arc=np.full(runs, heaps.NONE),
        tree_links=zeros,
        flow=np.full(arcs, 0),
        inflow=zeros,
        segment=zeros,
        mark=zeros,
        near=zeros,
        far=zeros,
        couplings=np.full(trains.MAX_COUPLINGS, 0),
        idle_looks=zeros,
        train=np.full(trains.MAX_COUPLINGS + 1, 0),
        aboard=zeros,
        parked=np.full(trains.MAX_PARKED, 0),
        is_parked=np.full(arcs, 0),
        counters=counters,
    )


def least_total(
    outline: Outline, earlier: Int64s, later: Int64s, room: Ints, stopped: Callable[[], bool]
) -> FlowSolution:
    """Numbers beyond int64 stay exact."""
    runs = len(outline.best)
    arcs = len(earlier)
    fits = max(magnitude(outline.end), magnitude(room), magnitude(outline.slope) * runs) < ROOM
    compiled = fits and arcs >= COMPILE_FROM

    def copied(values: Ints) -> Any:
        return values.astype(np.int64) if compiled else values.tolist()

    network = blocks.FlowNetwork(*map(copied, _network(outline, earlier, later, room)))
    state = blocks.FlowState(*map(copied, _empty_state(runs, arcs)))
    events = heaps.Heaps(*(copied(np.full(runs, heaps.NONE)) for _ in heaps.Heaps._fields))
    add_runs = _compiled() if compiled else resting.add_runs
    while state.counters[blocks.ADDING] < runs and not stopped():
        add_runs(network, state, events, state.counters[blocks.STEPS] + STEPS_AT_ONCE[compiled])

    kind = np.int64 if compiled else object
    block = np.asarray(state.block)
    offsets = np.asarray(state.anchor, dtype=kind) - np.asarray(state.shift, dtype=kind)[block]
    return FlowSolution(
        np.where(block == heaps.NONE, outline.best, offsets), np.asarray(state.flow, dtype=kind)
    )


@functools.cache
def _compiled() -> Any:
    """`add_runs` among compiled copies of its callees. None allocates, so none counts references."""
    modules = (heaps, blocks, trains, resting)
    copies = {name: value for module in modules for name, value in vars(module).items()}
    for name, function in list(copies.items()):
        if isinstance(function, FunctionType) and function.__module__.startswith(str(__package__)):
            copy = FunctionType(function.__code__, copies)
            copies[name] = kernel_with(_nrt=False, no_cpython_wrapper=name != "add_runs")(copy)
    return copies["add_runs"]
