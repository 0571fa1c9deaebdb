"""A chart shows closed times, blocked machines, the precedences that bind and each resource's load."""

from dataclasses import replace

import pytest

import schedcert
from helpers.constraint_cases import ALL_KINDS, TYPES, random_constrained
from schedcert.instances.rows import schedule_from_rows
from schedcert.output.charts.gantt.contents import gantt_of
from schedcert.output.charts.lettering import Lettering

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def showing(instance, rows):
    result = schedcert.solve(schedcert.SingleInstance([1]), objective="makespan", time_limit=0)
    return replace(result, instance=instance, _schedule=schedule_from_rows(instance, rows))


def listed(spans):
    return list(zip(spans.lane.tolist(), spans.start.tolist(), spans.end.tolist(), strict=True))


def test_each_constraint_shows_where_it_acts(tmp_path):
    shop = schedcert.JobShopInstance(
        [[{"Saw": 3}, {"Oven": 4}], [{"Saw": 2}], [{"Saw": 1}]],
        constraints=[
            {"type": "blocking"},
            {"type": "closed", "machine": "Saw", "spans": [[1, 3]]},
            {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}, "min": 1},
            {"type": "precedence", "before": {"job": 1}, "after": {"job": 3}},
            {"type": "resource", "name": "$Crew_", "capacity": 2, "demands": [[1.5, 0], [2], [0]]},
        ],
    )
    starts = {(1, 1): 0, (1, 2): 6, (2, 1): 11, (3, 1): 13}
    result = showing(
        shop, [{"job": job, "operation": at, "start": start} for (job, at), start in starts.items()]
    )
    gantt = gantt_of(result, Lettering([], viewer_has_fonts=True))
    behind = {spans.legend: listed(spans) for spans in gantt.behind}
    assert (behind["closed"], behind["blocked"]) == ([(0, 1, 3)], [(0, 5, 6)])
    assert [(link.from_lane, link.from_time, link.to_lane, link.to_time) for link in gantt.links] == [
        (1, 10, 0, 11)
    ]
    (load,) = gantt.loads
    used = dict(zip(load.times.tolist(), load.used.tolist(), strict=True))
    assert [used[time] for time in (0, 1, 3, 5, 11, 13)] == [1.5, 0, 1.5, 0, 2, 0]
    result.plot(tmp_path / "chart.svg")
    drawing = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert all(words in drawing for words in ("$Crew_", "closed", "blocked", "precedence that binds"))


@pytest.mark.parametrize("kind", ALL_KINDS)
def test_any_mix_is_drawn_even_if_its_schedule_is_invalid(kind):
    data, _ = random_constrained(1, kind, types=TYPES, features=["setups", "choices"])
    instance = schedcert.read(data)
    operations = instance.operations
    keys = (operations.job, operations.step)[: len(instance.key_fields)]
    machines = operations.first_machine[operations.pool[operations.first_choice[:-1]]]
    result = showing(instance, [])
    schedule = replace(
        result._schedule,
        keys=keys,
        start=operations.step,
        machine=machines if instance.has_machines else None,
    )
    figure = replace(result, _schedule=schedule, status="invalid", violations=("some",)).plot()
    assert "resource" in [axes.get_ylabel() for axes in figure.axes]
