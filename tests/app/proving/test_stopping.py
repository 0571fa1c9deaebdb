"""The command goes on after it has been killed or interrupted."""

import json
import os
import signal
import subprocess

import pytest

from helpers.clause_runs import square_job_shop
from schedcert.verify import check


def _manifest(folder):
    try:
        return json.loads((folder / "manifest.json").read_text())
    except FileNotFoundError:
        return {}


def _heed_ctrl_c():
    """A process that runs in the background ignores it, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "Ctrl-C"])
def test_a_kill_and_then_a_signal_lose_no_saved_work(how, tools, tmp_path):
    shop = tmp_path / "shop.json"
    shop.write_text(json.dumps(square_job_shop(1, 20)))
    folder = tmp_path / "proof"
    line = ["schedcert", "bound", shop, "--proof", folder, "--time-limit", "inf", "--workers", 1]
    line += ["-o", tmp_path / "result.json"]

    killed = tools.start(*line)
    tools.wait(lambda: (_manifest(folder).get("state") or {}).get("proven"))
    killed.kill()
    killed.wait()
    saved = _manifest(folder)
    proven = 1 + min(part["refuted"] for part in saved["state"]["proven"]["parts"])

    ended = tools.start(*line, stderr=subprocess.PIPE, text=True, preexec_fn=_heed_ctrl_c)
    with ended.stderr:
        progress = next(each for each in ended.stderr if " folder " in each)
        tools.wait(lambda: _manifest(folder)["state"] != saved["state"])
        ended.send_signal(how)
        assert "Traceback" not in ended.stderr.read()
    assert ended.wait() == 130
    assert " gap " in progress
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["checked_bound"] >= proven
    assert result["objective"] <= max(row["end"] for row in saved["schedule"])
    assert check(tmp_path / "result.json", require="checked").ok
