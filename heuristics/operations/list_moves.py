"""Kernels that change a list of operations, which is sorted by start, so that every route stays in order."""

from schedcert.heuristics.operations.kernels import Indices, RandomState, Records, signed
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s


@inner_kernel
def carry(
    order: Indices,
    spare: Indices,
    tasks: Records,
    links: Records,
    marks: Int64s,
    operation: int,
    target: int,
    within_job: bool,
) -> None:
    """Take an operation past the target, a neighbour on its machine or in its job, and change no other order.

    Whatever between them is tied to it goes along. `marks` has a cell for each job and machine, and a stamp.
    """
    first = signed(links[operation].place)
    last = signed(links[target].place)
    step = 1 if last > first else -1
    stamp = marks[-1] + 1
    marks[-1] = marks[-2 - signed(links[operation].on) if within_job else tasks[operation].job] = stamp
    spare[0] = operation
    carried = 1
    kept = first
    for at in range(first + step, last + step, step):
        each = order[at]
        job = tasks[each].job
        machine = -2 - signed(links[each].on)
        if marks[job] == stamp or marks[machine] == stamp:
            marks[job] = marks[machine] = stamp
            spare[carried] = each
            carried += 1
        else:
            order[kept] = each
            kept += step
    for at in range(carried):
        order[kept + step * at] = spare[at]


@inner_kernel
def shift(order: Indices, tasks: Records, links: Records, operation: int, by: int, whole_job: bool) -> None:
    """Shift an operation in time, with the rest of its job, or with only the part that is in its way."""
    side, step, each = (1, 1, operation) if by > 0 else (0, -1, operation)
    while links[each].job[side] >= 0:
        each = signed(links[each].job[side])
    job = tasks[operation].job
    moment = links[operation].start + by
    while each >= 0:
        at = signed(links[each].place)
        moment = links[each].start + by if whole_job else moment
        while 0 <= at + step < len(order):
            other = order[at + step]
            if (links[other].start - moment) * step > 0 or tasks[other].job == job:
                break
            order[at] = other
            at += step
        order[at] = each
        each = -1 if each == operation and not whole_job else signed(links[each].job[1 - side])


@inner_kernel
def neighbour(links: Records, operation: int, side: int, within_job: bool, state: RandomState) -> int:
    """A near one on that side, the nearest most often. With none it is the operation itself."""
    each = operation
    while True:
        following = links[each].job[side] if within_job else links[each].machine[side]
        if following < 0:
            return each
        each = signed(following)
        if uniform(state) < 0.55:
            return each


@inner_kernel
def nearest_on(order: Indices, links: Records, operation: int, machine: int, step: int) -> int:
    """The next operation in the list that is on that machine, or -1."""
    at = links[operation].place + step
    while 0 <= at < len(order) and links[order[at]].on != machine:
        at += step
    return signed(order[at]) if 0 <= at < len(order) else -1


@inner_kernel
def other_choice(
    choices: Records, first_choice: Int64s, operation: int, present: int, state: RandomState
) -> int:
    """The quicker of two that are drawn, more often than not."""
    first = first_choice[operation]
    others = first_choice[operation + 1] - first_choice[operation] - 1
    one = first + int(uniform(state) * others)
    two = first + int(uniform(state) * others)
    one = one + (one >= present)
    two = two + (two >= present)
    return two if choices[two].time < choices[one].time else one
