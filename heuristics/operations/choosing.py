"""Kernels that pick among an operation's choices."""

from schedcert.heuristics.operations.kernels import RandomState, Records
from schedcert.numeric.compiling import inner_kernel
from schedcert.numeric.lanes import uniform
from schedcert.numeric.numbers import Int64s


@inner_kernel
def choice_on(choices: Records, first_choice: Int64s, operation: int, machine: int) -> int:
    """Its choice on that machine, or -1."""
    first = first_choice[operation]
    end = first_choice[operation + 1]
    # Where it can go anywhere, the first look finds it.
    for choice in range(min(first + machine, end - 1), first - 1, -1):
        if choices[choice].first_machine <= machine:
            return choice if machine < choices[choice].end_machine else -1
    return -1


@inner_kernel
def draw_choice(
    choices: Records, first_choice: Int64s, ranked: Int64s, operation: int, state: RandomState
) -> tuple[int, int]:
    """A choice and one of its machines. Any can be drawn, but the first ranks most often."""
    first = first_choice[operation]
    count = first_choice[operation + 1] - first_choice[operation]
    among = count if uniform(state) < 0.2 else min(count, 2 + int(uniform(state) * 4))
    choice = ranked[first + int(uniform(state) * among)]
    details = choices[choice]
    return choice, details.first_machine + int(uniform(state) * (details.end_machine - details.first_machine))
