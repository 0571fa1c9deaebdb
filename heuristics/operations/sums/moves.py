"""The moves at the front. They concern only operations whose successors are not yet placed."""

from schedcert.heuristics.operations.kernels import RandomState, real, signed
from schedcert.heuristics.operations.sums.graph import SweepGraph, assign, setup_time
from schedcert.heuristics.operations.sums.pricing import takes_fronts
from schedcert.numeric.compiling import inlined_kernel, inner_kernel
from schedcert.numeric.lanes import uniform


@inlined_kernel
def is_at_front(graph: SweepGraph, node: int) -> bool:
    """Whether it is the last placed operation of its job."""
    return graph.coming[graph.job[node]] == graph.next_in_job[node]


@inlined_kernel
def _free_for(graph: SweepGraph, machine: int, before: int, end: float, node: int) -> float:
    """When the machine is set up for the node, if the operation before it ends then."""
    return end + real(setup_time(graph, machine, before, node)) if graph.has_setups else end


@inlined_kernel
def _end_of(graph: SweepGraph, operation: int, time: float, machine: int, before: int, end: float) -> float:
    return max(graph.ready[operation], _free_for(graph, machine, before, end, operation)) + time


@inlined_kernel
def _front_after(graph: SweepGraph, machine: int, last: int, end: float) -> float:
    return _free_for(graph, machine, last, end, graph.coming[machine])


@inlined_kernel
def try_swap(graph: SweepGraph, machine: int, first: int, second: int) -> None:
    """Swap the machine's last two operations."""
    before = graph.before[first]
    second_end = _end_of(graph, second, graph.time[second], machine, before, graph.end[before])
    first_end = _end_of(graph, first, graph.time[first], machine, second, second_end)
    chains = (graph.job[first], graph.job[second], machine)
    fronts = (first_end, second_end, _front_after(graph, machine, first, first_end))
    if takes_fronts(graph, chains, fronts):
        graph.end[first] = first_end
        graph.end[second] = second_end
        graph.before[second] = before
        graph.before[first] = second
        graph.last[machine] = first


@inlined_kernel
def has_other_option(graph: SweepGraph, operation: int) -> bool:
    return graph.first_option[operation + 1] > graph.first_option[operation] + 1


@inlined_kernel
def other_option(graph: SweepGraph, operation: int, state: RandomState) -> int:
    first = graph.first_option[operation]
    option = first + int(uniform(state) * (graph.first_option[operation + 1] - first - 1))
    return option + (option >= graph.option[operation])


@inlined_kernel
def _option_on(graph: SweepGraph, operation: int, machine: int) -> int:
    """Its option on that machine, or -1."""
    for option in range(graph.first_option[operation], graph.first_option[operation + 1]):
        if graph.option_chain[option] == machine:
            return option
    return -1


@inner_kernel
def try_transfer(graph: SweepGraph, operation: int, state: RandomState) -> None:
    """Send a machine's last operation to another machine.

    There it follows the last operation, the `partner`, or goes ahead of it, or is exchanged with it.
    """
    option = other_option(graph, operation, state)
    source = graph.machine[operation]
    target = graph.option_chain[option]
    left_behind = signed(graph.before[operation])
    partner = signed(graph.last[target])
    draw = uniform(state)
    moves_partner = draw < 0.6 and is_at_front(graph, partner)
    before = signed(graph.before[partner]) if moves_partner else partner
    time = real(graph.option_time[option])
    end = _end_of(graph, operation, time, target, before, graph.end[before])
    source_front = _front_after(graph, source, left_behind, graph.end[left_behind])
    target_front = _front_after(graph, target, operation, end)
    exchanged = _option_on(graph, partner, source) if moves_partner and draw < 0.4 else -1
    partners_job = graph.job[partner] if moves_partner else graph.job[operation]
    partners_end = end
    if exchanged >= 0:
        time = real(graph.option_time[exchanged])
        partners_end = _end_of(graph, partner, time, source, left_behind, graph.end[left_behind])
        source_front = _front_after(graph, source, partner, partners_end)
    elif moves_partner:
        partners_end = _end_of(graph, partner, graph.time[partner], target, operation, end)
        target_front = _front_after(graph, target, partner, partners_end)
    chains = (graph.job[operation], partners_job, source, target)
    if not takes_fronts(graph, chains, (end, partners_end, source_front, target_front)):
        return
    assign(graph, operation, option)
    graph.end[operation] = end
    graph.before[operation] = before
    graph.last[source] = left_behind
    graph.last[target] = operation
    if moves_partner:
        if exchanged >= 0:
            assign(graph, partner, exchanged)
        graph.end[partner] = partners_end
        graph.before[partner] = left_behind if exchanged >= 0 else operation
        graph.last[graph.machine[partner]] = partner
