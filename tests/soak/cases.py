"""Seeded instances of awkward kinds. Each is whole numbers and a step, and knows its own optimum."""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from helpers.workshop_cases import optimum, random_workshop
from schedcert import CyclicInstance, ShopInstance, SingleInstance, read
from soak.oracles import cyclic_optimum, shop_optimum, single_optimum

# How a time is drawn, and the steps that it may be counted in.
TIMES = {
    "small": (lambda draw: draw.randint(1, 9), ["1"]),
    "ties": (lambda draw: draw.choice([2, 2, 2, 3, 4]), ["1", "0.1"]),
    "zeros": (lambda draw: draw.choice([0, 0, 1, 2, 5]), ["1"]),
    "decimals": (lambda draw: draw.randint(1, 60), ["0.1", "0.25", "0.003"]),
    "to 1e12": (lambda draw: draw.randint(1, 10**12), ["1", "0.000001"]),
    "near 1e12": (lambda draw: 10**12 - draw.randint(0, 3), ["1"]),
    "1 to 1e12": (lambda draw: draw.randint(1, 10 ** draw.choice([0, 1, 3, 6, 9, 12])), ["1"]),
}
FREQUENCIES = (8, 3, 3, 3, 1, 1, 1)
NOT_TIMES = ("problem", "routing", "machines", "weights", "w")


def shuffled(items, draw):
    return draw.sample(list(items), len(items))


@dataclass(frozen=True)
class SingleCase:
    objective: str
    jobs: list
    step: Fraction
    weight_step: Fraction
    problem = "single"

    @classmethod
    def draw(cls, draw, time, step, *, large):
        count = draw.randint(9, 14) if large else draw.choice([1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5, 6])
        p = [max(1, time()) for _ in range(count)]
        heaviest = draw.choice([1, 3, 9, 9, 9, 1000])
        w, h = ([draw.randint(0, heaviest) for _ in p] for _ in range(2))
        objective = draw.choice(SingleInstance.objectives[:6])
        if draw.random() < (0.6 if objective == "lex" else 0.1):
            w = [length * draw.choice([1, 1, 1, 2]) for length in p]
        # A due date at the end of some jobs is met exactly by some order.
        d = [sum(draw.sample(p, draw.randint(0, count))) + draw.choice([0, 0, 1, -1]) * time() for _ in p]
        weight_step = Fraction(draw.choice(["1", "1", "0.5", "0.01"]))
        return cls(objective, list(zip(p, d, w, h, strict=True)), step, weight_step)

    @property
    def unit(self):
        return self.weight_step * (1 if self.objective == "late-jobs" else self.step)

    def instance(self):
        steps = (self.step, self.step, self.weight_step, self.weight_step)
        return SingleInstance(*([job[at] * step for job in self.jobs] for at, step in enumerate(steps)))

    def optimum(self):
        return tuple(term * self.unit for term in single_optimum(self.jobs, self.objective))

    def relatives(self, draw):
        return [replace(self, jobs=shuffled(self.jobs, draw))]


@dataclass(frozen=True)
class ShopCase:
    times: list
    machines: list
    routing: str
    step: Fraction
    problem, objective = "shop", "makespan"

    @classmethod
    def draw(cls, draw, time, step, *, large):
        routing = draw.choice(["flow", "flow", "open"])
        shapes = [(1, 1), (1, 3), (2, 2), (2, 3), (3, 1), (3, 2), (3, 2), (5, 1)]
        if routing == "flow":
            shapes += [(3, 3), (3, 3), (3, 4), (4, 2), (4, 2), (4, 3), (5, 2)]
        jobs, stages = (draw.randint(5, 7), 3) if large else draw.choice(shapes)
        times = [[time() for _ in range(stages)] for _ in range(jobs)]
        return cls(times, [draw.choice([1, 1, 1, 2, 2, 3, 7]) for _ in range(stages)], routing, step)

    @property
    def unit(self):
        return self.step

    def instance(self):
        times = [[time * self.step for time in row] for row in self.times]
        return ShopInstance(times, self.machines, self.routing)

    def optimum(self):
        return (shop_optimum(self.times, self.machines, self.routing) * self.step,)

    def relatives(self, draw):
        mirrored = replace(self, times=[row[::-1] for row in self.times], machines=self.machines[::-1])
        return [replace(self, times=shuffled(self.times, draw)), mirrored]


class CyclicRun(NamedTuple):
    p: int
    earliest: int
    latest: int
    window_start: int
    window_end: int
    early: list
    late: list


def _curve(draw, time, shape):
    if shape == "unit":
        return [(0, 0), (1, 1)]
    if shape == "slopes" or draw.random() < 0.4:
        return [(0, 0), (draw.choice([1, 1, 2]), draw.choice([0, 1, 1, 2, 3, 7]))]
    pieces = [(1 + time() // 3, draw.choice([0, time(), time()])) for _ in range(draw.randint(2, 3))]
    if shape == "convex":
        pieces.sort(key=lambda piece: Fraction(piece[1], piece[0]))
    points = [(0, 0)]
    for length, rise in pieces:
        points.append((points[-1][0] + length, points[-1][1] + rise))
    return points


@dataclass(frozen=True)
class CyclicCase:
    objective: str
    cycles: list
    waits: list
    step: Fraction
    problem = "cyclic"

    @classmethod
    def draw(cls, draw, time, step, *, large):
        shape = draw.choice(["unit", "slopes", "convex", "any"])
        sizes = [(1, 1), (1, 2), (2, 1), (3, 1), (3, 1), (2, 2), (2, 2), (2, 2)]
        sizes += [(4, 1)] if shape == "any" else [(3, 2), (2, 3)]
        count, width = (draw.randint(3, 4), 3) if large else draw.choice(sizes)
        waits = [[other for other in range(width) if draw.random() < 0.75] for _ in range(width)]
        cycles, ends = [], None
        for _ in range(count):
            starts = [max((ends[at] for at in row), default=0) if ends else -time() for row in waits]
            cycles.append([cls._run(draw, time, start, shape) for start in starts])
            ends = [start + run.p for start, run in zip(starts, cycles[-1], strict=True)]
        return cls(draw.choice(CyclicInstance.objectives), cycles, waits, step)

    @staticmethod
    def _run(draw, time, start, shape):
        """One in forty has a latest start that may leave no schedule."""
        p, opens = time(), start + time() - time()
        latest = start + (time() if draw.random() < 0.975 else -time())
        closes = opens + p + draw.choice([0, time() // 2, -time() // 2])
        curves = _curve(draw, time, shape), _curve(draw, time, shape)
        return CyclicRun(p, start - draw.choice([0, time(), time()]), latest, opens, closes, *curves)

    @property
    def unit(self):
        return self.step

    def instance(self):
        def written(value):
            if isinstance(value, int):
                return value * self.step
            if len(value) == 2:
                return Fraction(value[1][1], value[1][0])
            return {"points": [[x * self.step, y * self.step] for x, y in value]}

        p, *moments, early, late = (
            [[written(run[field]) for run in cycle] for cycle in self.cycles] for field in range(7)
        )
        waits = [[machine + 1 for machine in row] for row in self.waits]
        return CyclicInstance(p, waits, *moments, early_penalty=early, late_penalty=late)

    def optimum(self):
        least = cyclic_optimum(self.cycles, self.waits, self.objective)
        return None if least is None else (least * self.step,)

    def relatives(self, draw):
        order = shuffled(range(len(self.waits)), draw)
        waits = [[order.index(other) for other in self.waits[machine]] for machine in order]
        return [replace(self, cycles=[[cycle[at] for at in order] for cycle in self.cycles], waits=waits)]


def _scaled(value, step):
    if isinstance(value, dict):
        return {key: each if key in NOT_TIMES else _scaled(each, step) for key, each in value.items()}
    if isinstance(value, list):
        return [_scaled(each, step) for each in value]
    return None if value is None else value * step


@dataclass(frozen=True)
class OperationsCase:
    """Any shop, job shop or single machine, with any mix of features."""

    data: dict
    objective: str
    step: Fraction
    problem = "operations"

    @classmethod
    def draw(cls, draw, time, step, *, large):
        size = {"jobs": draw.randint(4, 6), "steps": 3} if large else {}
        if not large and draw.random() < 0.3:
            size = {"jobs": draw.randint(3, 4), "steps": 2, "kind": "jobshop"}
            size = draw.choice([size, {"jobs": 6, "kind": draw.choice(["single", "permutation"])}])
        return cls(*random_workshop(draw.random(), longest=max(2, time(), time()), **size), step)

    @property
    def unit(self):
        return 1 if self.objective == "late-jobs" else self.step

    def instance(self):
        return read(_scaled(self.data, self.step))

    def optimum(self):
        return (optimum(self.data, self.objective) * self.unit,)

    def relatives(self, draw):
        return []


CASES = {case.problem: case for case in (SingleCase, ShopCase, CyclicCase, OperationsCase)}


def random_case(problem, seed, *, large=False, times=None):
    """The kind of its times, and the case."""
    draw = random.Random(f"{problem} {seed}")
    times = times or draw.choices(list(TIMES), FREQUENCIES)[0]
    time, steps = TIMES[times]
    return times, CASES[problem].draw(draw, lambda: time(draw), Fraction(draw.choice(steps)), large=large)
