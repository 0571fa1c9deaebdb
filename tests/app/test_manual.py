"""The manual's examples run, and print what it shows."""

import re
import shlex
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest
import typer.main

import schedcert
from helpers.format_files import Files
from schedcert.cli import main, start_time

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Their examples need files or programs that they do not show, or have tests of their own.
NOT_RUN = ("campaigns",)
RUNNABLE = [
    page
    for page in PAGES
    if re.search("```(console|python)", page.read_text(encoding="utf-8")) and page.stem not in NOT_RUN
]
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(csv|console|python)\n(.*?)```", re.DOTALL)
SHEET = re.compile(r"`(\w+\.xlsx)`:\n\n(?!\| sheet \|)((?:\|.*\n)+)")
EDITS = re.compile(r"`(\w+\.xlsx)`:\n\n\| sheet \|.*\n.*\n((?:\|.*\n)+)")


def typed(text):
    """What a spreadsheet makes of it."""
    if clock := re.fullmatch(r"(\d+):(\d+)", text):
        return time(*map(int, clock.groups()))
    if re.fullmatch(r"\d{4}-[\d-]+(?: [\d:]+)?", text):
        return (datetime if " " in text else date).fromisoformat(text)
    return int(text) if text.isdigit() else text or None


def edit(name, table):
    """Type each row's values into a saved workbook, from its cell to the right."""
    book = openpyxl.load_workbook(name)
    for line in table.splitlines():
        sheet, first, values = (part.strip() for part in line.split("|")[1:-1])
        for at, value in enumerate(re.findall("`(.*?)`", values)):
            book[sheet][first].offset(column=at).value = typed(value)
    book.save(name)


def steps_of(text):
    """A page's blocks and edits in their order, each as a file's name, a language and a content."""
    blocks = {found.start(): found.groups("") for found in BLOCK.finditer(text)}
    edits = {found.start(): (found[1], "edits", found[2]) for found in EDITS.finditer(text)}
    return [step for _, step in sorted((blocks | edits).items())]


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert schedcert.bench  # Imported first, or it would keep the longer limit as its default.
    monkeypatch.setattr("schedcert.solving.options.DEFAULT_SECONDS", 120)
    blocks = steps_of(page.read_text(encoding="utf-8"))
    assert blocks
    for name, table in SHEET.findall(page.read_text(encoding="utf-8")):
        rows = (line.split("|")[1:-1] for line in table.splitlines() if "---" not in line)
        Files(tmp_path).xlsx([[typed(cell.strip()) for cell in row] for row in rows], name)
    for name, language, content in blocks:
        if language == "csv" or name.endswith(".py"):
            Path(name or "unnamed.csv").write_text(content)
        elif language == "edits":
            edit(name, content)
        elif language == "python":
            exec(content, {})
        else:
            for line, *shown in map(squeezed, content.split("$ schedcert ")[1:]):
                monkeypatch.setattr(start_time, "BEGAN", start_time.clock())
                assert main.run(shlex.split(line)) == ("impossible" in "".join(shown)), line
                printed = squeezed(capsys.readouterr().out)
                for expected in shown:
                    pattern = re.escape(expected).replace(re.escape("..."), ".*")
                    assert any(re.fullmatch(pattern, each) for each in printed), (expected, printed)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere_and_the_readme_leads_here(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([\w/-]+\.\w+)?(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), anchor
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


def test_every_public_name_command_and_option_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name in schedcert.__all__:
        assert getattr(schedcert, name)
        assert name in (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name, command in typer.main.get_command(main.build_app()).commands.items():
        assert f"`{name}" in (ROOT / "docs/command.md").read_text(encoding="utf-8")
        for option in command.params:
            flags = [flag for flag in option.opts if flag.startswith("-")]
            assert not flags or any(flag in manual for flag in flags), flags
