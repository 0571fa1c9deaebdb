"""The explanations as a user meets them: in the summary, the files and the chart."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import schedcert
from schedcert.explaining import sizes
from schedcert.output.charts.compared import compared_gantts
from schedcert.output.charts.gantt.contents import gantt_of
from schedcert.output.charts.lettering import Lettering
from schedcert.output.text import verdict_in_words

QUICK = {"workers": 1, "iterations": 50}
ROUTES = [[{"Saw": 2}, {"Paint": 4}], [{"Saw": 1}, {"Paint": 3}]]


@pytest.fixture(scope="module")
def worse():
    shop = schedcert.JobShopInstance(ROUTES, jobs=["<b>Gate", "Rack"], due=[6, 6])
    return schedcert.certify(shop, ["<b>Gate", "Rack"], **QUICK)


def test_a_worse_schedule_names_its_dearer_jobs_and_the_page_keeps_names_as_text(worse, tmp_path):
    assert "higher than in the better schedule for job Rack (3 against 0)" in str(worse)
    worse.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.index("1 of 2 jobs is late") < page.index('<div class="verdict')
    assert "3 waiting for machine Paint, busy with job &lt;b&gt;Gate" in page
    assert "<b>Gate" not in page
    assert page.index("so no schedule&#39;s weighted-tardiness is below 1") < page.index("certificate argues")


def test_the_two_charts_share_a_time_axis_and_mark_the_late_jobs(worse):
    upper, lower = worse.plot().axes[:2]
    assert upper.get_xlim() == lower.get_xlim()
    lettering = Lettering((), viewer_has_fonts=True)
    charts = compared_gantts(worse, gantt_of(worse, lettering), lettering)
    rims = [next(spans for spans in chart.behind if spans.legend == "late jobs") for chart in charts]
    assert [sorted(spans.end.tolist()) for spans in rims] == [[3, 9], [3, 8]]


def test_the_saved_pieces_are_exact_and_not_judged():
    third = Fraction(1, 3)
    shop = schedcert.JobShopInstance([[{"Saw": 1}]], due=[0])
    result = schedcert.certify(shop, [{"job": 1, "operation": 1, "start": third}], **QUICK)
    pieces = [{"cause": "work", "time": 1}, {"cause": "idle", "time": third, "at": "machine Saw"}]
    assert result.why_late == [{"job": 1, "pieces": pieces}]
    assert json.loads(result.to_json())["why_late"][0]["pieces"][1]["time_exact"] == "1/3"
    report = schedcert.verify.check(result)
    assert report.ok
    assert "why_late" in report.not_judged


def test_dates_and_hours_are_used_where_the_instance_has_them():
    night = {"type": "closed", "machine": "Paint", "spans": [[480, 1440]], "every": 1440}
    shop = schedcert.JobShopInstance(
        [[{"Paint": 300}], [{"Paint": 270}]], due=[1470] * 2, constraints=[night]
    )
    result = schedcert.solve(shop.replaced(origin="2027-01-11T07:00:00", time_unit="minutes"), **QUICK)
    overload = "machine Paint has 9 h 30 min of work due by Tue 2027-01-12 07:30, and is open for 8 h 30 min"
    assert overload in str(result)
    assert "16 h while machine Paint was closed or down" in str(result)


def test_no_overload_is_invented_where_set_ups_make_a_job_late():
    machine = schedcert.SingleInstance([1, 1], [2, 2], setups=[[0, 5], [5, 0]])
    words = schedcert.solve(machine, **QUICK).explain()
    assert "none was found to be late even alone" in words
    assert "why bound" not in words


def test_a_reason_says_how_far_it_goes_and_what_does_the_rest(worse):
    assert "below 1; the certificate adds 1, to reach 2\n" in worse.explain()
    on_trust = replace(worse, checked_bound=0)
    assert "below 1; the rest, up to 2, is a solver's word" in on_trust.explain()
    assert "unavoidable" not in on_trust.explain()


def test_only_a_bare_claim_is_called_neither_refuted_nor_beaten(worse):
    plan = replace(worse, verdict="open", best_known=None)
    assert "3 is reached by a valid schedule" in verdict_in_words(plan)
    assert "neither refuted nor beaten" in verdict_in_words(replace(plan, claimed_value=2))


def test_a_huge_instance_is_explained_only_on_request(worse, monkeypatch):
    monkeypatch.setattr(sizes, "MAX_OPERATIONS", 3)
    assert "why" not in str(worse)
    assert "why_late" not in worse.to_json()
    assert [record["job"] for record in worse.why_late] == ["Rack"]


def test_what_cannot_be_explained_is_refused_or_left_out(worse):
    with pytest.raises(schedcert.InputError, match="no job 'Door'"):
        worse.explain("Door")
    rows = [row | {"start": 0, "end": row["end"] - row["start"]} for row in worse.schedule]
    invalid = schedcert.certify(worse.instance, rows, **QUICK)
    assert (invalid.status, invalid.explain(), invalid.why_late) == ("invalid", "", [])
    with pytest.raises(schedcert.InputError, match="valid schedule"):
        invalid.explain("Rack")
