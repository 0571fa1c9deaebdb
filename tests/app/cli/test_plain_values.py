import subprocess
import sys

import pytest
import typer.main

from schedcert.cli import main, plain_values

LINES = [
    "",
    "--seed 007 --workers 2 --time-limit 3",
    "--time-limit 0.25 --json --param a=1 --param b=2 -o é.json",
    "--seed -1 --iterations +5 --time-limit 1e3",
    "--seed 1234567890123456789012 --time-limit inf",
    "--seed 1.0 --time-limit .5 --sheet a\x07b --plot a\x07b",
    "--seed 1.5",
    "--seed ٣",
    "--time-limit soon",
]


def parsed(line):
    command = typer.main.get_command(main.build_app()).commands["solve"]
    try:
        return repr(command.make_context("solve", ["shop.csv", *line.split()]).params)
    except Exception as refusal:
        return f"refused: {refusal}"


@pytest.mark.parametrize("line", LINES)
def test_values_and_refusals_are_typers_own(line, monkeypatch):
    quick = parsed(line)
    monkeypatch.setattr(plain_values, "KNOWS_TYPER", False)
    assert quick == parsed(line)
    assert line or "'instance': 'shop.csv'" in quick


@pytest.mark.skipif(not plain_values.KNOWS_TYPER, reason="the shortcut is not taken")
def test_a_plain_command_does_not_load_pydantic():
    line = ["solve", "example:single", "--method", "edd", "--time-limit", "9.5", "--workers", "1", "--json"]
    script = (
        f"import sys\nfrom schedcert.cli.main import run\nsys.exit(run({line}) or 'pydantic' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
