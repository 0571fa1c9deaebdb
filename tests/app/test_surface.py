"""What has been released stays. `PIN_SURFACE=1 pytest tests/app/test_surface.py` adds what is new."""

import json
import os
import subprocess
import sys
from pathlib import Path

from helpers.surface import surface

ROOT = Path(__file__).parents[2]
PINNED = ROOT / "tests" / "samples" / "surface.json"


def broken(pinned, now, path=()):
    if not isinstance(pinned, dict):
        return [] if pinned == now else [f"{' / '.join(path)}: {pinned} became {now}"]
    lost = [" / ".join((*path, key)) + " is gone" for key in pinned if key not in now]
    return lost + [
        each for key in pinned if key in now for each in broken(pinned[key], now[key], (*path, key))
    ]


def newly_required(pinned, now):
    return [
        (name, argument)
        for group in ("parameters", "commands")
        for name, arguments in pinned[group].items()
        for argument, facts in now[group][name].items()
        if argument not in arguments and "default" not in facts
    ]


def test_the_released_surface_still_stands(tmp_path):
    pages = {page.name: page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md")}
    pinned = json.loads(PINNED.read_text())
    now = surface(tmp_path, pages)
    assert broken(pinned, now) == []
    assert newly_required(pinned, now) == []
    if os.environ.get("PIN_SURFACE"):
        PINNED.write_text(json.dumps(now, indent=1) + "\n")


def test_a_lost_name_and_a_changed_default_are_noticed():
    pinned = {"solve": {"seed": {"default": "0"}, "start": {}}}
    assert len(broken(pinned, {"solve": {"seed": {"default": "1"}, "new": {}}})) == 2


def test_the_folder_of_audits_does_not_hide_the_function():
    script = "import schedcert.audit.verdicts, schedcert; print(callable(schedcert.audit))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
