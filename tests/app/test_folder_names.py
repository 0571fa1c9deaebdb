"""A result and the folder of its proof, as they are saved, moved and used again."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import schedcert
from schedcert.cli import main
from schedcert.output.one_file import needs_of, plain_checker
from schedcert.output.proofs import proof_in_words
from schedcert.plain import command
from schedcert.verify import check

SAMPLE = Path(__file__).parents[1] / "samples" / "result-1" / "jobshop-clause-parts.json"
FOLDER = SAMPLE.stem
OPTIMUM = json.loads(SAMPLE.read_text())["objective"]
RESULT = "sent/result.json"


@pytest.fixture(autouse=True)
def sent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SAMPLE.with_suffix(""), f"sent/{FOLDER}")
    shutil.copy(SAMPLE, RESULT)


def statuses(*arguments):
    return main.run(["verify", *arguments]), command.main(list(arguments))


def folder_in(text):
    return json.loads(text)["certificate"]["folder"]


def reused(bound=RESULT):
    shop = schedcert.read(RESULT)
    return schedcert.certify(shop, shop.jobs, bound=bound)


def test_the_folder_is_found_beside_the_result_or_in_the_working_folder():
    assert statuses(RESULT) == (0, 0)
    Path("link.json").symlink_to(RESULT)
    assert statuses("link.json") == (0, 0)
    shutil.move(f"sent/{FOLDER}", FOLDER)
    Path(f"sent/{FOLDER}/parts").mkdir(parents=True)
    assert statuses(RESULT) == (0, 0)
    assert check(json.loads(SAMPLE.read_text())).ok


def test_a_missing_folder_fails_and_names_the_option(capsys):
    shutil.move(f"sent/{FOLDER}", "elsewhere")
    assert statuses(RESULT) == (1, 1)
    assert capsys.readouterr().out.count("--proof DIR") == 2
    assert statuses(RESULT, "--proof", "elsewhere") == statuses("--proof=elsewhere", RESULT) == (0, 0)
    assert check(RESULT, proof=Path("elsewhere")).ok
    with pytest.raises(schedcert.InputError, match=f"{FOLDER} is missing"):
        reused()
    started = schedcert.solve(schedcert.read(RESULT), start=RESULT, iterations=1, workers=1)
    assert any(f"{FOLDER} is missing" in warning for warning in started.warnings)


def test_the_option_is_not_passed_over_for_a_better_folder():
    assert statuses(RESULT, "--proof", "absent") == (1, 1)
    assert statuses(str(SAMPLE.with_name("shop-job.json")), "--proof", "absent") == (0, 0)


@pytest.mark.parametrize(
    "folder", [None, 3, "", "a\0b", "x" * 5000, "\ud800", ["sent"]], ids=lambda name: f"{name!a:.9}"
)
def test_a_folder_that_is_no_path_fails(folder):
    result = json.loads(SAMPLE.read_text())
    result["certificate"]["folder"] = folder
    Path(RESULT).write_text(json.dumps(result))
    assert not check(result).ok
    assert command.main([RESULT]) == 1


def test_a_new_result_names_the_folder_from_its_own_place(tmp_path, monkeypatch):
    result = reused()
    assert result.checked_bound == OPTIMUM
    assert result.certificate["folder"] == str((tmp_path / "sent" / FOLDER).resolve())
    assert folder_in(result.to_json()) == f"sent/{FOLDER}"
    assert f"in {len(result.certificate['parts'])} parts" in proof_in_words(result)
    assert reused(result).certificate == result.certificate
    Path("new").mkdir()
    result.save("new/again.json")
    assert folder_in(Path("new/again.json").read_text()) == f"../sent/{FOLDER}"
    shutil.copy("new/again.json", "sent")
    monkeypatch.chdir(tmp_path.parent)
    assert check(result).ok
    assert statuses(str(tmp_path / "new/again.json")) == (0, 0)
    # Both were sent, and now lie side by side.
    shutil.move(tmp_path / "sent", tmp_path / "received")
    assert statuses(str(tmp_path / "received/again.json")) == (0, 0)


def test_campaigns_and_audits_save_results_that_hold():
    Path("shop.json").write_text(json.dumps(json.loads(SAMPLE.read_text())["instance"]))
    Path("claims.csv").write_text(f"instance,value\nshop,{OPTIMUM}\n")
    bench = "bench shop.json --method ga --seeds 1 --iterations 1 --workers 1 -o campaign"
    assert main.run([*bench.split(), "--bound", RESULT]) == 0
    audit = "audit claims.csv --instances shop.json --proofs audited"
    assert main.run([*audit.split(), "--bound", RESULT]) == 0
    for pattern, up in (("campaign/bounds/*.json", "../.."), ("audited/*.json", "..")):
        (saved,) = Path().glob(pattern)
        assert folder_in(saved.read_text()) == f"{up}/sent/{FOLDER}"
        assert check(saved).ok


def test_the_plain_checker_shares_its_work_among_processes():
    text = plain_checker(needs_of([RESULT]))
    assert "SECONDS_WORTH_SHARING = 3\n" in text
    Path("check.py").write_text(text.replace("SECONDS_WORTH_SHARING = 3\n", "SECONDS_WORTH_SHARING = 0\n"))
    forged = json.loads(SAMPLE.read_text())
    for row in forged["certificate"]["parts"]:
        row["refuted"] += 1
    Path("sent/forged.json").write_text(json.dumps(forged))
    line = [sys.executable, "-I", "check.py", RESULT, "sent/forged.json"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr, done.stdout.count("HOLDS")) == (1, "", 1)
    assert "FAILED: in the part" in done.stdout
