"""Seeded cases of 12 to 40 operations. Each has what the reference model finds out about its optimum."""

import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from helpers.every_start import Oracle, rows_of
from helpers.front_cases import capped
from helpers.machine_time_cases import machine_objectives_of
from helpers.workshop_cases import OBJECTIVES, SUMS
from soak.constrained_cases import STEPS, ConstrainedCase
from soak.larger_rules import SHOP_TYPES, TYPES_OF, RuleDrawer
from soak.larger_shops import DATED_OBJECTIVES, Drawer, with_job_data, with_setups
from soak.reference_model import LEX_BASE, NEVER_IDLE, Bracket, ReferenceModel

KINDS = {
    "job_shop": 5,
    "flexible": 4,
    "flow": 2,
    "hybrid": 3,
    "open": 3,
    "permutation": 5,
    "factories": 2,
    "parallel": 2,
    "single": 3,
    "project": 5,
}
# The makespan with no feature at all, for which most problems have bounds of their own.
CLASSICS = (
    *[("job_shop", None), ("flexible", None), ("hybrid", None), ("permutation", None)] * 2,
    *[("flow", None), ("open", None), ("factories", None), ("project", None)],
    *[("permutation", "no-wait"), ("permutation", "blocking")],
)
SHARE_OF_CLASSICS = 0.3
# A sum over the jobs with no constraint has bounds of its own too. Every so many cases is one.
PLAIN_SUM_EVERY = 13
PLAIN_SUM_KINDS = ("job_shop", "job_shop", "flexible", "flow", "hybrid", "open", "permutation", "parallel")
SHARE_UNDER_A_LIMIT = 0.2
TIME_KEYS = ("times", "routes", "p", "time", "setups", "first_setups")


def _is_plain_single_machine(data):
    if data["problem"] != "single":
        return False
    has_releases = any(job.get("r") for job in data["jobs"])
    return not (has_releases or data.keys() & {"setups", "first_setups", "constraints"})


def _shortened(value, draw, *, is_time=False):
    if isinstance(value, dict):
        return {
            key: _shortened(each, draw, is_time=is_time or key in TIME_KEYS) for key, each in value.items()
        }
    if isinstance(value, list):
        return [_shortened(each, draw, is_time=is_time) for each in value]
    return value - 1 if is_time and value and value > 1 and draw.random() < 0.08 else value


@dataclass(frozen=True)
class LargerCase:
    """Its `data` and its `bracket` are in whole numbers. The product is given each time as so many `step`."""

    data: dict
    objective: str
    step: Fraction = Fraction(1)

    def instance(self):
        return ConstrainedCase(self.data, self.objective, self.step).instance()

    @cached_property
    def bracket(self) -> Bracket:
        reference = ReferenceModel(self.data)
        if _is_plain_single_machine(self.data) and self.objective in SUMS:
            # Idle time would gain nothing, and may break this problem's rules.
            reference.forbid_idle_time()
        return reference.least(self.objective)

    def whole(self, score, objective=None):
        """One of the product's scores, as the reference model counts."""
        objective = objective or self.objective
        if objective == "lex":
            first, second, third = (*score, 0, 0)[:3]
            return (first * LEX_BASE + second) * LEX_BASE + third
        return Fraction(score[0]) / (1 if objective == "late-jobs" else self.step)

    def rows(self, schedule):
        return [row | {"start": row["start"] * self.step} for row in rows_of(self.data, schedule)]

    def schedule(self, rows):
        """The product's rows, as the reference model has them."""
        keys = Oracle(self.data).ways
        placed = {}
        for row in rows:
            key = (row["job"] - 1, row.get("stage", row.get("operation", 1)) - 1)
            machine = row.get("factory", row.get("mode", row.get("machine", 1)))
            if key in keys:
                way = (machine, 0) if self.data["problem"] == "jobshop" else (key[1], machine - 1)
                start = Fraction(row["start"]) / self.step
                assert start.denominator == 1, f"{row} starts between two steps"
                placed[key] = (way, int(start))
        assert placed.keys() == keys.keys(), f"{rows} leave out some work"
        return placed

    def values_of(self, rows, objectives):
        """In the reference model. They are infinite if it does not allow the schedule."""
        last_end = math.ceil(max(Fraction(row["end"]) for row in rows) / self.step)
        reference = ReferenceModel(self.data, max(last_end, *Oracle(self.data).release))
        reference.fix(self.schedule(rows))
        return [reference.least(objective, effort=10).value for objective in objectives]

    def nearby(self, draw):
        """With a looser constraint, or with a few times shorter by one."""
        looser = ConstrainedCase(self.data, self.objective).loosened(draw) if draw.random() < 0.5 else None
        return replace(self, data=looser.data if looser else _shortened(self.data, draw))


def objectives_of(data):
    """Those that may be limited, or be part of a front."""
    dates = data.get("due") or [job.get("d", job.get("due")) for job in data.get("jobs", [])]
    on_ends = OBJECTIVES if any(date is not None for date in dates) else OBJECTIVES[:2]
    return [*on_ends, *(() if data["problem"] == "project" else machine_objectives_of(data))]


def _objective(kind, draw):
    if kind == "single" and draw.random() < 0.25:
        return draw.choice(NEVER_IDLE)
    names = ["makespan"] * 4 + ["weighted-completion", "weighted-tardiness", *OBJECTIVES[1:]]
    if kind != "project":
        names.append("total-setup")
    if kind in ("flexible", "hybrid", "parallel", "factories"):
        names += ["max-workload", "max-workload", "total-workload"]
    return draw.choice(names[3:] if kind == "single" else names)


def _types(kind, draw):
    """Many have none. Some have only no-wait or blocking, for which there are methods of their own."""
    chance = draw.random()
    if kind in ("permutation", "job_shop") and chance < 0.3:
        return draw.choice([["no-wait"], ["no-wait"], ["no-wait", "transport"], ["blocking"], ["blocking"]])
    if chance > 0.6:
        return []
    types = TYPES_OF.get(kind, SHOP_TYPES)
    return draw.sample(types, min(len(types), draw.choice([1, 1, 2, 2, 3, 5])))


def _under_a_limit(case, draw):
    """It is just too tight, just wide enough, or a little wider. A makespan's may be put as deadlines."""
    name = draw.choice([case.objective, "makespan", *draw.sample(objectives_of(case.data), 2)])
    least = ReferenceModel(case.data).least(name).value
    if least == math.inf:
        return case
    most = max(0, least + draw.choice([-1, -1, 0, 0, 1, least // 10]))
    if name != "makespan" or draw.random() < 0.5:
        return replace(case, data=capped(case.data, [name], [most]))
    jobs = range(1, len(Oracle(case.data).of_job) + 1)
    deadlines = [{"type": "window", "job": job, "latest_end": most} for job in jobs]
    return replace(case, data=case.data | {"constraints": [*case.data.get("constraints", []), *deadlines]})


def _never_idle(data, objective, draw):
    data = with_job_data(data, draw, is_dated=True, may_release=False)
    return LargerCase(data | {"jobs": [job | {"h": draw.randint(0, 5)} for job in data["jobs"]]}, objective)


def _classic(draw):
    kind, coupling = draw.choice(CLASSICS)
    data = getattr(Drawer(draw, draw.choice([9, 20, 50, 99]), finds_it_hard=False), kind)()
    if coupling:
        data["constraints"] = [{"type": coupling}]
    return kind, LargerCase(data, "makespan", Fraction(draw.choice(STEPS)))


def _plain_sum(draw):
    kind = draw.choice(PLAIN_SUM_KINDS)
    longest = draw.choice([9, 20, 50])
    data = getattr(Drawer(draw, longest, finds_it_hard=True), kind)()
    data = with_job_data(data, draw, is_dated=True, may_release=True)
    if draw.random() < 0.25:
        data = with_setups(data, draw, longest)
    objective = draw.choice(SUMS)
    return kind, LargerCase(data, objective, Fraction(draw.choice(STEPS)))


def random_larger_case(seed, *, is_small=False):
    """Its kind, and the case."""
    draw = random.Random(f"larger {seed}")
    if seed % PLAIN_SUM_EVERY == 0:
        return _plain_sum(draw)
    if draw.random() < SHARE_OF_CLASSICS and not is_small:
        return _classic(draw)
    kind = draw.choices(list(KINDS), KINDS.values())[0]
    objective = _objective(kind, draw)
    types = _types(kind, draw)
    share_with_setups = {"project": 0, "parallel": 0.7, "single": 0.5}.get(kind, 0.2)
    has_setups = objective == "total-setup" or draw.random() < share_with_setups
    longest = draw.choice([6, 9, 20] if "closed" in types else [6, 9, 20, 50, 99])
    is_hard = is_small or has_setups or len(types) > 1 or objective.startswith("weighted")
    data = getattr(Drawer(draw, longest, finds_it_hard=is_hard), kind)()
    if objective in NEVER_IDLE:
        return kind, _never_idle(data, objective, draw)
    is_dated = objective in DATED_OBJECTIVES or draw.random() < 0.4
    data = with_job_data(data, draw, is_dated=is_dated, may_release=True)
    if has_setups:
        data = with_setups(data, draw, longest)
    if types:
        rules = RuleDrawer(draw, data, longest)
        data["constraints"] = [rule for name in types for rule in rules.constraints(name)]
    case = LargerCase(data, objective, Fraction(draw.choice(STEPS)))
    is_limited = draw.random() < SHARE_UNDER_A_LIMIT or objective == "total-workload"
    return kind, _under_a_limit(case, draw) if is_limited else case
