"""Small random cyclic instances, and their true optima."""

import random
from decimal import Decimal

from schedcert.instances.cyclic import CyclicInstance
from schedcert.models.cyclic.enumeration import improvements
from schedcert.solving.driver import new_run
from schedcert.solving.options import Options

OBJECTIVES = CyclicInstance.objectives
PENALTIES = ("unit", "slopes", "convex", "any")


def random_penalty(draw, kind):
    if kind == "slopes" or draw.random() < 0.4:
        return draw.choice([0, 1, 1, 2, 3, 0.5, 7])
    pieces = [(draw.randint(1, 3), draw.randint(0, 6)) for _ in range(draw.randint(1, 3))]
    if kind == "convex":
        pieces.sort(key=lambda piece: piece[1] / piece[0])
    points = [[0, 0]]
    for length, rise in pieces:
        points.append([points[-1][0] + length, points[-1][1] + rise])
    return {"points": points}


def random_data(seed, kind="unit", machines=None, cycles=None, room=4):
    """A feasible instance's JSON form, with windows that clash often and times that differ by cycle."""
    draw = random.Random(seed)
    machines, cycles = machines or draw.randint(1, 3), cycles or draw.randint(1, 3)
    step = draw.choice([1, 1, Decimal("0.25"), Decimal("0.3")])

    def matrix(cell):
        return [[cell(cycle, machine) for machine in range(machines)] for cycle in range(cycles)]

    lengths = matrix(lambda *_: draw.randint(0, 6))
    waits = [
        [other for other in range(machines) if draw.random() < min(0.7, 3 / machines)]
        for _ in range(machines)
    ]
    starts = [[draw.randint(-2, 3) for _ in range(machines)]]
    for before in lengths[:-1]:
        ends = [start + length for start, length in zip(starts[-1], before, strict=True)]
        starts.append([max([ends[other] for other in row], default=0) + draw.randint(0, 1) for row in waits])
    opens = matrix(lambda r, i: starts[r][i] + draw.randint(-4, 4))
    fields = {
        "p": lengths,
        "earliest": matrix(lambda r, i: starts[r][i] - draw.randint(0, room)),
        "latest": matrix(lambda r, i: starts[r][i] + draw.randint(0, room)),
        "window_start": opens,
        "window_end": matrix(lambda r, i: opens[r][i] + max(0, lengths[r][i] + draw.randint(-4, 2))),
    }
    data = {name: [[cell * step for cell in row] for row in rows] for name, rows in fields.items()}
    if kind != "unit":
        for side in ("early_penalty", "late_penalty"):
            each = matrix(lambda *_: random_penalty(draw, kind))
            data[side] = draw.choice([each, each[0], each[0][0]])
    return {"problem": "cyclic", "predecessors": [[other + 1 for other in row] for row in waits], **data}


def random_instance(*arguments, **keywords):
    return CyclicInstance.from_json(random_data(*arguments, **keywords))


def optimum(instance, objective):
    """None if there is no schedule."""
    return min((value for value, _ in improvements(instance, objective)), default=None)


def alone(method, instance, objective, **settings):
    """The board after one method has run with no quick bounds and no first schedule."""
    run, board = new_run(instance, Options(objective=objective, workers=1, isolate=False, time_limit=120))
    method(run, **settings)
    return board
