import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex

from helpers.calls import solve_here
from schedcert.instances.errors import InputError
from schedcert.instances.problems import PROBLEMS
from schedcert.instances.shop import ShopInstance
from schedcert.instances.single import SingleInstance
from schedcert.numeric.late_imports import loaded
from schedcert.output.charts import lettering
from schedcert.output.charts.figures import RED
from schedcert.output.charts.gantt.contents import gantt_of
from schedcert.solving.board import Step
from schedcert.solving.methods import problem_named

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def described(result):
    return gantt_of(result, lettering.Lettering([], viewer_has_fonts=True))


def legend(ax):
    return [entry.get_text() for entry in ax.get_legend().get_texts()]


def svg_texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def showing(result, instance, schedule):
    """A result with a large schedule, at no cost in solving."""
    return replace(result, instance=instance, _schedule=instance.completed(schedule))


def test_every_problem_has_a_chart():
    assert all(callable(loaded(problem_named(problem).gantt)) for problem in PROBLEMS)


def test_any_result_is_drawn_with_its_status(any_result, tmp_path):
    for kind in ("gantt", "convergence"):
        any_result.plot(tmp_path / "chart.svg", kind=kind)
        assert any(text.startswith(f"{any_result.status}:") for text in svg_texts(tmp_path / "chart.svg"))


@pytest.mark.parametrize(("name", "mark"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")])
def test_the_extension_names_the_format_and_the_bytes_repeat(case, tmp_path, name, mark):
    contents = set()
    for _ in range(2):
        case("names").plot(tmp_path / name)
        contents.add((tmp_path / name).read_bytes())
    assert len(contents) == 1 and contents.pop().startswith(mark)


def test_shop_bars_are_the_schedule_and_the_bound_is_a_line(case):
    result = case("impossible")
    ax = result.plot().axes[0]
    drawn = [(box.x0, box.x1) for box in (path.get_extents() for path in ax.collections[0].get_paths())]
    assert drawn == [(row["start"], row["end"]) for row in result.schedule]
    assert {line.get_label(): line.get_xdata()[0] for line in ax.lines} == {
        "makespan = lower bound = 9": 9,
        "claimed 8": 8,
    }
    lanes = [(row["stage"] - 1) * 2 + row["machine"] - 1 for row in result.schedule]
    assert described(result).bars.lane.tolist() == lanes


def test_single_lanes_follow_the_order_and_carry_due_dates(case):
    gantt = described(case("overlap"))
    assert [gantt.group_name(lane) for lane in range(3)] == ["A", "B", "C"]
    assert gantt.due_dates.tolist() == [2, 4, 9]
    assert described(case("suboptimal")).in_front[0].lane.tolist() == [2]


def test_cyclic_runs_are_drawn_in_their_windows_however_late_the_clock(case):
    for name in ("cyclic", "epoch"):
        gantt = described(case(name))
        window = gantt.behind[0]
        assert (window.end - window.start).tolist() == (gantt.bars.end - gantt.bars.start).tolist() == [2, 2]
        assert sum((part.end - part.start).sum() for part in gantt.in_front) == case(name).objective == 1
    assert gantt.time_is.startswith("time after 10000000000000000")


@pytest.mark.parametrize(
    ("name", "marked"), [("overlap", [(0, 2), (1, 4)]), ("overload", [(0, 2)]), ("infeasible", [(2, 4)])]
)
def test_violations_are_marked(case, name, marked):
    ax = case(name).plot().axes[0]
    (red,) = [shapes for shapes in ax.collections if to_hex(shapes.get_edgecolor()[0]) == RED]
    assert sorted((path.get_extents().x0, path.get_extents().x1) for path in red.get_paths()) == marked
    assert "violation" in legend(ax)


def test_an_overloaded_stage_gets_an_extra_lane(case):
    assert described(case("overload")).lane_names == ["M1", "M2", "extra", "M1"]


def test_a_far_due_date_does_not_flatten_the_bars(case):
    instance = SingleInstance([2, 3], [1, 10**9])
    ax = showing(case("single"), instance, instance.schedule_from_order([0, 1])).plot().axes[0]
    assert ax.get_xlim()[1] < 6 and "due date off the chart" in legend(ax)


def test_two_hundred_jobs_are_all_named_without_overlap(case):
    instance = SingleInstance([5] * 200, [500] * 200)
    figure = showing(case("single"), instance, instance.schedule_from_order(range(200))).plot()
    labels = figure.axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == [str(job) for job in range(1, 201)]
    assert 5.5 <= labels[0].get_fontsize() < 72 * figure.axes[0].bbox.height / figure.dpi / 200


def test_a_large_chart_stays_a_small_file(case, tmp_path):
    shop = ShopInstance(np.random.default_rng(0).integers(1, 99, (5000, 4)), [2] * 4)
    showing(case("shop"), shop, shop.schedule_from_order(range(5000))).plot(tmp_path / "large.svg")
    assert (tmp_path / "large.svg").stat().st_size < 500_000


def test_names_stay_text(case, tmp_path):
    case("names").plot(tmp_path / "names.svg")
    assert {"$x_{$", "工件", "Ωμέγα\\x1b[31m", "=1+1"} <= set(svg_texts(tmp_path / "names.svg"))
    # The caller may save the figure under settings of their own.
    case("names").plot().savefig(tmp_path / "again.png")


def test_a_name_that_no_font_has_is_shown_by_position(case, monkeypatch):
    monkeypatch.setattr(lettering, "_NOT_FOR_TEXT", ("",))
    figure = case("names").plot()
    assert {"#4", "Ωμέγα\\x1b[31m"} <= {label.get_text() for label in figure.axes[0].get_yticklabels()}
    assert figure.texts[-1].get_text() == lettering.Lettering.FOOTNOTE


def test_an_installed_font_fills_in_for_the_bundled_one():
    # matplotlib ships a serif font too, which has letters that its sans-serif lacks.
    extra = lettering._letters_of("DejaVu Serif") - lettering._letters_of("DejaVu Sans")
    letter = next(char for char in map(chr, sorted(extra)) if char.isprintable())
    assert any(ord(letter) in lettering._letters_of(family) for family in lettering.families_for([letter]))


@pytest.mark.parametrize(("counted", "axis"), [(False, "seconds"), (True, "iteration")])
def test_a_history_becomes_the_lower_panel(case, counted, axis):
    steps = [Step(0.001, None, None, 1), Step(0.002, None, None, 7)]
    steps += [Step(at / 10, at if counted else None, 15 - at, 7 + (at > 3)) for at in range(1, 7)]
    result = replace(case("shop"), history=tuple(steps), runtime=2.0)
    gantt, lower = result.plot().axes
    assert (gantt.get_xlabel(), lower.get_xlabel()) == ("time", axis)
    assert list(lower.lines[0].get_ydata()) == [14, 13, 12, 11, 10, 9, 9]
    assert list(lower.lines[1].get_ydata()) == [7, 7, 7, 8, 8, 8, 8]
    assert len(replace(result, history=result.history[:3]).plot().axes) == 1


def test_bad_requests_are_refused(case, tmp_path):
    with pytest.raises(InputError, match="did you mean 'gantt'"):
        case("shop").plot(kind="gant")
    with pytest.raises(InputError, match=r"chart\.jpg: unknown extension"):
        case("shop").plot(tmp_path / "chart.jpg")
    with pytest.raises(InputError, match="cannot be written"):
        case("shop").plot(tmp_path / "absent" / "chart.png")


def test_the_callers_settings_neither_matter_nor_change(case, tmp_path):
    case("shop").plot(tmp_path / "plain.svg")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        case("shop").plot(tmp_path / "styled.svg")
        assert [matplotlib.rcParams[key] for key in ("font.size", "text.parse_math")] == [30, True]
    assert (tmp_path / "plain.svg").read_bytes() == (tmp_path / "styled.svg").read_bytes()


def test_the_command_plots_without_pyplot(tmp_path):
    script = (
        "import sys; from schedcert.cli.main import run;"
        "status = run(['solve', 'example:cyclic', '--plot', 'a.png', '-o', 'a.html']);"
        "sys.exit(status or 'matplotlib.pyplot' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.html", "a.png"]


def test_a_long_title_is_wrapped_and_not_cut(tmp_path):
    shop = ShopInstance([[1, 2], [3, 4]], name="orders of the paint shop in the north hall, " * 2 + "week 12")
    figure = solve_here(shop, "neh").plot(tmp_path / "chart.png")
    title = [text for text in figure.texts if text.get_fontsize() == 11]
    assert len(title) > 1
    assert " ".join(text.get_text() for text in title) == f"{shop.name}: {shop.describe()}"
    figure.canvas.draw()
    assert all(text.get_window_extent().x1 < figure.bbox.x1 for text in title)
