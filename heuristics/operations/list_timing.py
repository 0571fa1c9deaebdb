"""Kernels that time a list of operations, and find which of them the cost waits for."""

import numpy as np

from schedcert.heuristics.operations.kernels import Indices, Records, signed
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.numbers import Int64s

# An operation under its present choice. `machine` and `start` are those of the list that was timed last.
TASK = np.dtype(
    [(name, np.uint32) for name in ("job", "first_machine", "end_machine", "machine", "choice")]
    + [("table", np.int32), ("time", np.int64), ("start", np.int64)],
    align=True,
)
MACHINE = np.dtype([("free", np.int64), ("job", np.uint32), ("operation", np.int32)], align=True)
# In the present list: an operation's neighbours in its job and on its machine (before, after), or -1.
LINKS = np.dtype(
    [("job", np.int32, 2), ("machine", np.int32, 2), ("start", np.int64)]
    + [(name, np.uint32) for name in ("place", "on", "is_critical", "waits_for_machine")],
    align=True,
)


@inner_kernel
def assign(tasks: Records, operation: int, choices: Records, choice: int) -> None:
    task = tasks[operation]
    details = choices[choice]
    task.choice = choice
    task.first_machine = details.first_machine
    task.end_machine = details.end_machine
    task.table = details.table
    task.time = details.time


@inner_kernel
def clear(jobs: Records, machines: Records, ends: Int64s) -> None:
    for job in range(len(jobs)):
        ends[job] = jobs[job].release
    for machine in range(len(machines)):
        machines[machine].free = 0
        machines[machine].job = len(jobs)


@inner_kernel
def time_list(
    order: Indices, tasks: Records, jobs: Records, setups: Int64s, machines: Records, ends: Int64s
) -> None:
    """Each in turn starts as early as it can, on the machine of its pool that is free first."""
    clear(jobs, machines, ends)
    for at in range(len(order)):
        task = tasks[order[at]]
        chosen = task.first_machine
        for other in range(task.first_machine + 1, task.end_machine):
            if machines[np.uint32(other)].free < machines[chosen].free:
                chosen = np.uint32(other)
        machine = machines[chosen]
        free = machine.free
        if task.table >= 0:
            free += setups[task.table, machine.job, task.job]
        task.start = max(free, ends[task.job])
        task.machine = chosen
        ends[task.job] = machine.free = task.start + task.time
        machine.job = task.job


@inner_kernel
def settle(order: Indices, tasks: Records, links: Records, machines: Records, last: Int64s) -> None:
    """Sort the list just timed by its starts, and link its operations. `last` gets each job's last."""
    for at in range(1, len(order)):
        each = order[at]
        place = at
        while place and tasks[order[np.uint32(place - 1)]].start > tasks[each].start:
            order[np.uint32(place)] = order[np.uint32(place - 1)]
            place -= 1
        order[np.uint32(place)] = each
    for job in range(len(last)):
        last[job] = -1
    for machine in range(len(machines)):
        machines[machine].operation = -1
    for at in range(len(order)):
        each = order[at]
        task = tasks[each]
        link = links[each]
        in_job = last[task.job]
        on_machine = machines[task.machine].operation
        link.place = at
        link.start = task.start
        link.on = task.machine
        link.is_critical = 0
        link.job[0] = in_job
        link.machine[0] = on_machine
        link.job[1] = -1
        link.machine[1] = -1
        # A spare row at the end takes what is written for -1.
        links[in_job].job[1] = links[on_machine].machine[1] = each
        last[task.job] = machines[task.machine].operation = each


@inner_kernel
def find_critical(
    tasks: Records,
    links: Records,
    jobs: Records,
    ends: Int64s,
    last: Int64s,
    least_late: float,
    critical: Indices,
) -> int:
    """List the operations on a longest path to each job that is at least so late. Returns how many."""
    count = 0
    for job in range(len(jobs)):
        each = last[job] if ends[job] - jobs[job].due >= least_late else -1
        while each >= 0 and not links[each].is_critical:
            link = links[each]
            link.is_critical = 1
            critical[count] = each
            count += 1
            previous = link.job[0]
            ready = jobs[tasks[each].job].release
            if previous >= 0:
                ready = links[previous].start + tasks[previous].time
            link.waits_for_machine = link.start > ready
            each = signed(link.machine[0] if link.start > ready else previous)
    return count
