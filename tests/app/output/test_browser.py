import pytest

from helpers.browser import CHROMIUM, browser

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium")

MIDDLES = """[...document.querySelectorAll('figure svg text')].filter(each => each.textContent == '<B>')
    .map(each => each.getBoundingClientRect()).map(box => [box.x + box.width / 2, box.y + box.height / 2])"""
HOVERED = """[...document.querySelectorAll('.bars rect:hover')]
    .map(each => [each.textContent, getComputedStyle(each).stroke != 'none'])"""


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with browser(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


def test_the_page_shows_the_chart_and_runs_no_name(case, tab, tmp_path):
    case("names").save(tmp_path / "page.html")
    tab.open(tmp_path / "page.html")
    counts = tab.value("['svg', 'table', 'script'].map(tag => document.querySelectorAll(tag).length)")
    assert counts[0] == 1 and counts[1] > 0 and counts[2] == 0
    assert all(words in tab.value("document.body.innerText") for words in ("Optimal", "工件"))


def test_the_bar_under_the_pointer_is_named(case, tab, tmp_path):
    case("job shop").save(tmp_path / "page.html")
    tab.open(tmp_path / "page.html")
    seen = []
    for x, y in tab.value(MIDDLES):
        tab.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        seen += tab.value(HOVERED)
    assert sorted(seen) == [
        ["job <B>, operation 1, machine Saw: 3 to 5", True],
        ["job <B>, operation 2, machine Mill: 9 to 10", True],
    ]
