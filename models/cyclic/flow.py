"""The least total penalty, as the dual of a minimum-cost flow."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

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


def least_total(
    outline: Outline, earlier: Int64s, later: Int64s, room: Ints, stopped: Callable[[], bool]
) -> tuple[Ints, Ints]:
    """The offsets of the runs, and the prices of the precedences. Numbers beyond int64 stay exact."""
    runs, arcs = len(outline.best), len(earlier)
    fits = max(magnitude(outline.end), magnitude(room), magnitude(outline.slope) * runs) < ROOM
    compiled = fits and arcs >= COMPILE_FROM

    def held(values: Ints) -> Any:
        return values.astype(np.int64) if compiled else values.tolist()

    def filled(value: int, count: int = runs) -> Any:
        return held(np.full(count, value))

    ends = np.concatenate([earlier, later])
    links = np.argsort(ends, kind="stable")
    first_in, first_link = (np.searchsorted(each, np.arange(runs + 1)) for each in (later, ends[links]))
    precedences = (
        earlier,
        later,
        room,
        first_in,
        first_link,
        links % max(arcs, 1),
        np.append(later, earlier)[links],
    )
    penalties = (outline.first, outline.begin, outline.end, outline.slope, outline.best)
    network = blocks.Network(*map(held, (*precedences, *penalties)))
    events = heaps.Heaps(*(filled(heaps.NONE) for _ in heaps.Heaps._fields))
    state = blocks.State(
        **{
            name: filled(0)
            for name in (
                "anchor",
                "shift",
                "size",
                "inflow",
                "segment",
                "mark",
                "near",
                "far",
                "wear",
                "aboard",
            )
        },
        block=filled(heaps.NONE),
        parent_arc=filled(heaps.NONE),
        spare_blocks=held(np.arange(runs)),
        tree_links=filled(0),
        flow=filled(0, arcs),
        couplings=filled(0, trains.MAX_COUPLINGS),
        train=filled(0, trains.MAX_COUPLINGS + 1),
        parked=filled(0, trains.MAX_PARKED),
        is_parked=filled(0, arcs),
        counters=held(np.array([0, runs, 0, 0, 0, 0, 0])),
    )
    add_runs = _compiled() if compiled else resting.add_runs
    while state.counters[blocks.ADDING] < runs and not stopped():
        add_runs(network, state, events, state.counters[blocks.STEPS] + STEPS_AT_ONCE[compiled])
    anchor, shift, flow = (
        np.asarray(part, dtype=np.int64 if compiled else object)
        for part in (state.anchor, state.shift, state.flow)
    )
    block = np.asarray(state.block)
    return np.where(block == heaps.NONE, outline.best, anchor - shift[block]), flow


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
