"""The layouts of Ruiz and Vallada, and files that hold what schedcert does not schedule."""

from pathlib import Path

import pytest

from helpers.format_files import TIMES

PAIRS = "0 4 1 7\n0 5 1 2\n0 9 1 6\n"
FIRST = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
SECOND = [[0, 7, 7], [8, 0, 8], [9, 9, 0]]
SSD = "SSD\nM0\n0 1 2\n3 0 4\n5 6 0\nM1\n0 7 7\n8 0 8\n9 9 0\n"
RELDUE = "Reldue\n-1 20 -1 2\n3 -1 -1 -1\n-1 15 -1 1\n"
JOB_SHOP = "3 2\n0 4 1 7\n1 5 0 2\n0 9 1 6\n"


@pytest.mark.parametrize("format", [None, "ruiz-flow"])
def test_a_flow_shop_with_setups_and_dates(files, format):
    shop = files.read(f"3 2\n{PAIRS}{SSD}{RELDUE}", format=format)
    assert (shop.routing, shop.times, shop.setups, shop.warnings) == (
        "permutation",
        TIMES,
        [FIRST, SECOND],
        (),
    )
    assert (shop.release, shop.due, shop.weights) == ([0, 3, 0], [20, None, 15], [2, 1, 1])
    assert files.read(f"3 2\n{PAIRS}{RELDUE}", format=format).setups == [None, None]


def test_setups_follow_their_machine_along_the_route(files):
    assert files.read(f"3 2\n1 4 0 7\n1 5 0 2\n1 9 0 6\n{SSD}").setups == [SECOND, FIRST]


@pytest.mark.parametrize("format", [None, "parallel-setups"])
def test_unrelated_machines_with_setups(files, format):
    routes = [[{"0": first, "1": second}] for first, second in TIMES]
    shop = files.read(f"3 2 1\n2\n{PAIRS}{SSD}", format=format)
    assert (shop.routes, shop.warnings) == (routes, ())
    assert [shop.job_data.listed(shop.job_data.setups[at]) for at in (0, 1)] == [FIRST, SECOND]
    assert files.read(f"3 2 1\n2\n{PAIRS}", format=format).routes == routes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"3 2\n{PAIRS}{SSD.partition('M1')[0]}", "each of M0 to M1, found 1"),
        (f"3 2\n{PAIRS}{SSD.replace('3 0 4', '3 0')}", "line 8: expected 3 numbers, found 2"),
        (f"3 2\n{PAIRS}{SSD}Buffers\n1 1\n", "the section 'Buffers'"),
        (f"3 2\n{PAIRS}{SSD}Reldue\n", "ends at 'Reldue'"),
        (f"3 2 2\n1 1\n{PAIRS}{SSD}", "states 2 stages"),
        (f"{JOB_SHOP}{SSD}", "in one order"),
    ],
)
def test_a_damaged_section_is_named(files, content, message):
    assert message in files.refusal(content)


def test_numbers_that_are_left_out_draw_a_warning(files):
    assert "to itself" in files.read(f"3 2\n{PAIRS}{SSD.replace('3 0 4', '3 2 4')}").warnings[0]
    assert "earliness" in files.read(f"3 2\n{PAIRS}{RELDUE.replace('20 -1', '20 5')}").warnings[0]


def test_fjs_with_a_short_header_wins_where_pairs_would_be_absurd(files):
    content = "2 4\n3 1 0 2 1 1 3 1 2 2\n3 1 2 1 1 0 3 1 1 2\n"
    shop = files.read(content)
    assert (shop.routes[0], shop.warnings) == ([{"0": 2}, {"1": 3}, {"2": 2}], ())


@pytest.mark.parametrize("format", [None, "jobshop", "fjs"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("% ours\njobs = 2;\ntimes = [| 4, 7 | 5, 2 |];\n", "MiniZinc data"),
        (f"{JOB_SHOP}# Time lags\n0 2\n2 0\n", "line 5: 'Time lags' heads time lags"),
        (f"3 2 1\n2\n{PAIRS}Resources\n1\n", "resources"),
    ],
)
def test_another_problem_is_refused_for_what_it_is(files, content, cause, format):
    assert cause in files.refusal(content, format=format)


def test_untitled_numbers_beside_a_layout_get_their_likely_cause(files):
    assert "factories" in files.refusal(f"3 2\n2\n{PAIRS}")
    assert "transport times" in files.refusal(f"{JOB_SHOP}0 2 1\n2 0 1\n1 1 0\n")


def test_words_that_speak_against_the_reading_draw_a_warning(files):
    assert "no limit on waiting" in files.read(f"# a no-wait shop\n{JOB_SHOP}").warnings[0]
    shop = files.read("3 2\n4 7\n5 2\n# due dates\n19 16\n", format="openshop")
    assert shop.warnings == ("the file says 'due dates', but it was read with no due dates",)
    assert not files.read("3\n2\n# due dates\n30 20 40\n4 7\n5 2\n9 6\n").warnings


def test_the_manuals_example(files):
    page = (Path(__file__).parents[2] / "docs" / "formats-benchmarks.md").read_text(encoding="utf-8")
    section = page.split("### The sections of Ruiz and Vallada")[1]
    shop = files.read(section.split("```text\n")[1].split("```")[0])
    assert (shop.due, shop.weights, shop.setups[1], shop.warnings) == ([12, 20], [2, 1], [[0, 2], [6, 0]], ())


def test_dates_at_the_end_of_each_route_are_doubted(files):
    assert "dates or weights" in files.read("2 2\n0 4 1 7 0 20\n1 5 0 2 1 30\n").warnings[0]
