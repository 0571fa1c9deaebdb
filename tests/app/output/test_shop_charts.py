from dataclasses import replace
from itertools import combinations

import numpy as np

from schedcert.instances.shop import ShopInstance
from schedcert.output.charts.gantt.contents import gantt_of
from schedcert.output.charts.job_colours import as_seen, palette
from schedcert.output.charts.lettering import Lettering
from schedcert.output.result_page import result_page


def described(result):
    return gantt_of(result, Lettering([], viewer_has_fonts=True))


def spans(each):
    return sorted(zip(each.lane.tolist(), each.start.tolist(), each.end.tolist(), strict=True))


def in_order(result, shop, order):
    return replace(result, instance=shop, _schedule=shop.completed(shop.schedule_from_order(order)))


def test_set_ups_dates_and_late_work_are_shown(case):
    gantt = described(case("job shop"))
    assert spans(gantt.bars) == [(0, 0, 3), (0, 3, 5), (1, 3, 7), (1, 9, 10)]
    assert (spans(gantt.behind[0]), spans(gantt.in_front[0])) == ([(1, 7, 9)], [(1, 9, 10)])
    assert spans(gantt.below.in_front[0]) == [(1, 8, 10)] and gantt.below.due_dates.tolist() == [7, 8]
    assert np.array_equal(gantt.below.release_dates, [np.nan, 1], equal_nan=True)
    machines, jobs, _ = case("job shop").plot().axes
    assert machines.get_xlim() == jobs.get_xlim()
    assert "1 of 2 late" in result_page(case("job shop"))


def test_a_single_machine_without_due_dates_has_no_late_job(case):
    gantt = described(case("no dates"))
    assert not len(gantt.in_front[0].lane) and np.isnan(gantt.due_dates).all()
    assert spans(gantt.behind[2]) == [(0, 0, 1)] and gantt.release_dates[1] == 5


def test_colours_differ_and_stay_with_their_jobs(case):
    seen = as_seen(palette()[:, :3])
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen[:20], 2)) > 0.07
    assert len(np.unique(seen, axis=0)) == len(seen)
    shop, colours = ShopInstance([[job + 1, 3] for job in range(20)]), []
    for order in (range(20), range(19, -1, -1)):
        gantt = described(in_order(case("shop"), shop, order))
        colours.append(dict(zip(gantt.key_of_bar.tolist(), map(tuple, gantt.bars.colour), strict=True)))
    assert colours[0] == colours[1] and len(set(colours[0].values())) == 20


def test_long_names_get_a_key(case):
    names = [f"_WO-{1040 + job} Brothers & Sons" for job in range(15)]
    machines, key = in_order(case("shop"), ShopInstance([[5, 5]] * 15, jobs=names), range(15)).plot().axes
    assert sorted(int(text.get_text()) for text in machines.texts) == sorted(list(range(1, 16)) * 2)
    entries = [text.get_text() for text in key.get_legend().get_texts()]
    assert entries == [f"{job}: {name}" for job, name in enumerate(names, 1)]
    assert key.get_legend().get_window_extent().width <= key.bbox.width


def test_rows_that_overlap_get_lanes_of_their_own(case):
    gantt = described(case("job shop clash"))
    assert spans(gantt.bars) == [(0, 0, 3), (1, 1, 3), (2, 3, 7), (3, 6, 7)]
    assert gantt.edges.tolist() == [0, 2, 4]
