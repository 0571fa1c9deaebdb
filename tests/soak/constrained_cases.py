"""Seeded shops and projects under constraints. Each is whole numbers and a step, and knows its optimum."""

import copy
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from helpers.constraint_cases import ALL_KINDS, TYPES, optimum, random_constrained
from helpers.every_start import MACHINE_TIME, Oracle, TooManyTries
from helpers.machine_time_cases import plain_optimum, random_machine_time
from schedcert import read
from schedcert.engine.run import Run
from schedcert.models.constrained import cpsat
from schedcert.numeric.compiling import clock
from schedcert.solving.board import VerifyingBoard

ORACLE_TRIES = 3000
MOST_ORACLE_OPERATIONS = 4
STEPS = ("1", "1", "1", "0.1", "0.25", "1000")
# Under these keys, in an instance or a constraint, no number is a time.
NOT_TIMES = {"machines", "weights", "w", "weight", "factories", "job", "stage", "operation", "machine"}
NOT_TIMES |= {"resources", "budgets", "uses", "successors", "capacity", "demands", "pauses"}

# What is asked of `random_constrained`. All but the mixes have methods of their own.
FAMILIES = {
    "mix": lambda draw: {},
    "calendars": lambda draw: {"types": ["closed", "closed", "resource", draw.choice(TYPES)]},
    "no-wait": lambda draw: {"kind": "permutation", "types": ["no-wait"]},
    "blocking": lambda draw: {"kind": "permutation", "types": ["blocking"]},
    "factories": lambda draw: {"kind": "factories", "types": []},
    "coupled": lambda draw: {"kind": "jobshop", "types": [draw.choice(["no-wait", "blocking"])]},
    "project": lambda draw: {"kind": "project", "types": ["precedence"] * draw.randint(0, 2)},
}
FREQUENCIES = (10, 3, 1, 1, 1, 1, 3)


def _scaled(value, step):
    if isinstance(value, list):
        return [_scaled(each, step) for each in value]
    if not isinstance(value, dict):
        return value * step if isinstance(value, int) else value
    scaled = {key: each if key in NOT_TIMES else _scaled(each, step) for key, each in value.items()}
    if "changes" in value:
        scaled["changes"] = [[time * step, capacity] for time, capacity in value["changes"]]
    return value if value.get("objective") == "late-jobs" else scaled


@dataclass(frozen=True)
class ConstrainedCase:
    """With a `sliver`, a deadline that never binds makes the unit that much finer, and the numbers large."""

    data: dict
    objective: str
    step: Fraction = Fraction(1)
    sliver: Fraction = Fraction(0)

    @property
    def unit(self):
        return 1 if self.objective == "late-jobs" else self.step

    def instance(self):
        data = copy.deepcopy(self.data)
        if self.sliver:
            job = next(iter(Oracle(data).ways))[0] + 1
            data["constraints"] = [*data.get("constraints", []), {"type": "window", "job": job}]
        data = _scaled(data, self.step)
        if self.sliver:
            data["constraints"][-1]["latest_end"] = (10**5 + self.sliver) * self.step
        return read(data)

    @cached_property
    def _least(self):
        """By trying every start. Where that takes too long, CP-SAT stands in."""
        limited = {rule.get("objective") for rule in self.data.get("constraints", [])}
        if {self.objective, *limited} <= set(MACHINE_TIME):
            return plain_optimum(self.data, self.objective), "every order"
        if len(Oracle(self.data).ways) <= MOST_ORACLE_OPERATIONS:
            try:
                return optimum(self.data, self.objective, ORACLE_TRIES), "every start"
            except TooManyTries:
                pass
        instance = read(self.data)
        board = VerifyingBoard(instance, self.objective, clock())
        cpsat.solve(Run(instance, self.objective, board, isolate=False))
        return board.score and board.score[0], "CP-SAT"

    @property
    def oracle(self):
        return self._least[1]

    def optimum(self):
        least = self._least[0]
        return None if least is None else (least * self.unit,)

    def loosened(self, draw):
        """With one constraint dropped or one of its numbers moved by one, or None if it has none."""
        constraints = copy.deepcopy(self.data.get("constraints", []))
        if not constraints:
            return None
        rule = draw.choice(constraints)
        looser = {"min": -1, "max": 1, "latest_start": 1, "latest_end": 1, "capacity": 1, "value": 1}
        keys = [key for key in looser if key in rule]
        if keys and draw.random() < 0.6:
            key = draw.choice(keys)
            rule[key] += looser[key]
        else:
            constraints.remove(rule)
        return replace(self, data=self.data | {"constraints": constraints})


def _size(kind, family, draw):
    """Most have up to four operations. Mixes have up to six, and the others up to fifteen."""
    if draw.random() < 0.6:
        return {}
    if kind in ("single", "project"):
        return {"jobs": draw.randint(5, 6 if family in ("mix", "calendars") else 9), "longest": 9}
    shapes = [(3, 2), (2, 3)] if family in ("mix", "calendars") else [(4, 2), (4, 3), (5, 3)]
    jobs, steps = draw.choice(shapes)
    return {"jobs": jobs, "steps": steps, "longest": draw.choice([4, 9, 30])}


def random_constrained_case(seed):
    """Its family, and the case."""
    draw = random.Random(f"soak {seed}")
    family = draw.choices(list(FAMILIES), FREQUENCIES)[0]
    wishes = {"kind": draw.choice(ALL_KINDS)} | FAMILIES[family](draw)
    if family not in ("mix", "calendars") and draw.random() < 0.7:
        wishes |= {"objective": "makespan", "features": draw.choice([(), (), None])}
    data, objective = random_constrained(seed, **wishes, **_size(wishes["kind"], family, draw))
    return family, _in_some_unit(data, objective, draw)


def random_machine_time_case(seed):
    """The same for the workloads and the total set-up, as objectives and as limits."""
    draw = random.Random(f"soak of machine time {seed}")
    is_plain = draw.random() < 0.4
    sizes = draw.choice(
        [{}, {}, {"jobs": 3, "steps": 2, "longest": 9}, {"jobs": 5, "steps": 1, "longest": 9}]
    )
    data, objective = random_machine_time(seed, is_plain=is_plain, **sizes)
    return "machine time" if is_plain else "machine time in a mix", _in_some_unit(data, objective, draw)


def _in_some_unit(data, objective, draw):
    # With closed times, a finer unit may allow a better schedule: a sliver of work can be left for later.
    may_refine = Oracle(data).ways and all(rule["type"] != "closed" for rule in data.get("constraints", []))
    sliver = (
        Fraction(1, 10 ** draw.choice([3, 9, 18])) if may_refine and draw.random() < 0.08 else Fraction(0)
    )
    return ConstrainedCase(data, objective, Fraction(draw.choice(STEPS)), sliver)
