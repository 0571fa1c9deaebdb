"""`proof=`: what a folder refuses, keeps and mends."""

import errno
import json
import math
import os
import shutil
import stat
from pathlib import Path

import pytest

import schedcert
from schedcert import InputError
from schedcert.formats.locks import locked
from schedcert.proving import call
from schedcert.proving.folder import CannotWrite, ProofFolder
from schedcert.proving.manifest import sealed
from schedcert.solving.proof_request import size_in_bytes
from schedcert.verify import check

SHOP = "example:jobshop"
OPTIMUM = 597
SAMPLE = Path(__file__).parents[2] / "samples" / "proof-1"

pytestmark = pytest.mark.usefixtures("only_proving")


def prove(folder, instance=SHOP, **options):
    return schedcert.bound(instance, proof=folder, **({"time_limit": math.inf, "workers": 2} | options))


def assert_closed(result):
    assert result.checked_bound == result.objective == OPTIMUM
    assert check(result, require="checked").ok


def parts_of(result):
    return [Path(result.certificate["folder"], "parts", row["sha256"]) for row in result.certificate["parts"]]


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def reseal(folder, change):
    path = folder / "manifest.json"
    fields = json.loads(path.read_text())
    del fields["sha256"]
    change(fields)
    path.write_bytes(sealed(json.dumps(fields)[1:].encode()))


@pytest.fixture
def folder(tmp_path):
    """A closed proof, as the first release of the format wrote it."""
    return Path(shutil.copytree(SAMPLE, tmp_path / "proof"))


@pytest.mark.parametrize("name", ["jobshop", "shop", "permutation", "project"])
def test_each_prover_reaches_the_ordinary_optimum(name, tmp_path, capfd):
    result = prove(tmp_path / "new" / "proof", f"example:{name}")
    assert result.certificate["folder"] == str((tmp_path / "new" / "proof").resolve())
    assert result.checked_bound == result.objective
    assert check(result, require="checked").ok
    assert capfd.readouterr() == ("", "")


def test_a_saved_proof_is_taken_up_without_proving(folder, monkeypatch):
    monkeypatch.setattr(call, "TaskRunner", None)
    (orphan := folder / "parts" / ("0" * 64)).write_bytes(b"left by a run that was killed")
    (own := folder / "parts" / "notes.txt").write_text("mine")
    result = prove(folder)
    assert_closed(result)
    assert not result.warnings
    assert not result.notes
    assert not orphan.exists()
    assert own.exists()


def test_parts_that_were_only_hashed_are_owned_up_to(folder, monkeypatch):
    monkeypatch.setattr(call, "REPLAY_SHARE", 0)
    result = prove(folder, time_limit=600)
    assert_closed(result)
    assert "only the hashes" in result.notes[-1]


@pytest.mark.parametrize("share", [0, 0.25])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"other")])
def test_a_damaged_part_is_made_again(folder, damage, share, monkeypatch):
    damage(parts_of(prove(folder))[0])
    monkeypatch.setattr(call, "REPLAY_SHARE", share)
    result = prove(folder, time_limit=600)
    assert_closed(result)
    assert "must be made again" in result.warnings[0]


def _raise_the_targets(fields):
    for part in fields["state"]["proven"]["parts"]:
        part["refuted"] = OPTIMUM + 5


@pytest.mark.parametrize(
    "change",
    [
        _raise_the_targets,
        lambda fields: fields.update(state=[3]),
        lambda fields: fields["state"]["proven"].update(parts=[]),
        lambda fields: fields.update(ordinary={"source": "x", "sha256": "../manifest.json"}),
        lambda fields: fields.update(schedule=[row | {"start": 0} for row in fields["schedule"]]),
    ],
)
def test_nothing_in_the_manifest_is_believed(folder, change):
    reseal(folder, change)
    result = prove(folder)
    assert_closed(result)
    assert result.warnings


def test_the_parts_of_an_earlier_result_outlive_their_proof(folder):
    earlier = prove(folder)
    reseal(folder, lambda fields: fields.update(state=None, files=[], schedule=None))
    later = prove(folder, seed=1)
    assert set(parts_of(earlier)) - set(parts_of(later))
    assert_closed(earlier)


@pytest.mark.parametrize(
    "damage", [lambda text: text[:200], lambda text: text.replace("596", "597"), str.upper]
)
def test_a_damaged_manifest_is_refused_and_nothing_is_deleted(folder, damage):
    manifest = folder / "manifest.json"
    manifest.write_text(damage(manifest.read_text()))
    with pytest.raises(InputError, match=r"manifest\.json: it is damaged"):
        prove(folder)
    assert names_in(folder / "parts") == names_in(SAMPLE / "parts")


def test_a_folder_serves_one_problem_and_one_run(folder):
    with pytest.raises(InputError, match="another instance, which differs in the problem"):
        prove(folder, "example:shop")
    with pytest.raises(InputError, match="it bounds makespan"):
        prove(folder, objective="flow-time")
    with locked(folder, "proof"), pytest.raises(InputError, match="another proof is running"):
        prove(folder)
    with pytest.raises(InputError, match="holds 'proof' but no proof's manifest"):
        prove(folder.parent)
    assert names_in(folder.parent) == ["proof"]
    with pytest.raises(InputError, match="cannot be used as a folder"):
        prove(folder / "manifest.json")
    reseal(folder, lambda fields: fields.update(format_version=2))
    with pytest.raises(InputError, match="needs a later release"):
        prove(folder)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"iterations": 5}, "--iterations"),
        ({"method": "cpsat"}, "--method"),
        ({"cross_check": True}, "--cross-check"),
        ({"now": 3}, "--now"),
        ({"promise": "1"}, "--promise"),
        ({"proof_limit": "much"}, "such as 500MB"),
        ({"instance": "example:cyclic"}, "does not take this instance"),
        ({"instance": "example:single"}, "does not take this instance"),
        ({"proof": None, "cluster": "x"}, "give --proof DIR too"),
        ({"proof": True}, "the path of a folder"),
    ],
)
def test_refusals_leave_no_folder(options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        schedcert.solve(**({"instance": SHOP, "proof": tmp_path / "proof"} | options))
    assert not names_in(tmp_path)


def test_sizes():
    assert [size_in_bytes(each) for each in ("50GB", "1.5 mb", "2KiB", "7", 7)] == [5e10, 1.5e6, 2048, 7, 7]


def test_the_size_limit_stops_the_proving(tmp_path):
    result = prove(tmp_path, proof_limit="1kB")
    assert "--proof-limit of 1 kB" in result.warnings[-1]
    assert call.STANDS_ALONE in result.notes
    assert check(result).ok
    assert_closed(prove(tmp_path))


@pytest.mark.parametrize("writes", [0, 1, 2, 3, 5, 8])
def test_a_disk_that_fills_at_any_moment(writes, tmp_path, monkeypatch):
    room = iter(range(writes))

    def fsync(handle):
        if stat.S_ISREG(os.fstat(handle).st_mode) and next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fsync)
        stopped = prove(tmp_path)
    assert "the disk is full" in stopped.warnings[-1] or "manifest could not" in stopped.warnings[-1]
    result = prove(tmp_path)
    assert_closed(result)
    assert not result.warnings
    assert check(stopped).ok


def test_an_ordinary_certificate_is_saved_and_preferred(folder):
    ordinary = schedcert.bound(SHOP, iterations=10**5, workers=1)
    assert_closed(ordinary)
    prove(folder, bound=ordinary)
    result = prove(folder)
    assert_closed(result)
    assert "folder" not in result.certificate
    assert call.STANDS_ALONE in result.notes


def test_files_in_hand_are_spared_and_a_closed_folder_takes_nothing(tmp_path):
    files = ProofFolder(tmp_path, math.inf)
    with files.opened():
        files.write_manifest(b"{}")
        files.put(b"handed over")
        files.hand_over()
        in_hand = files.put(b"in hand")
        files.keep_only(set())
        files.write_manifest(b"{}")
    with pytest.raises(CannotWrite):
        files.put(b"late")
    assert names_in(tmp_path / "parts") == [in_hand]


def test_a_manifest_past_its_limit_is_neither_read_nor_written(folder, monkeypatch):
    manifest = (folder / "manifest.json").read_bytes()
    files = ProofFolder(folder, math.inf)
    with files.opened(), monkeypatch.context() as small:
        small.setattr("schedcert.proving.folder.MAX_FILE_BYTES", len(manifest) - 1)
        with pytest.raises(CannotWrite, match="its manifest would pass the limit"):
            files.write_manifest(manifest)
    monkeypatch.setattr("schedcert.proving.folder.MAX_FILE_BYTES", len(manifest) - 1)
    with pytest.raises(InputError, match=r"manifest\.json: the file is larger than the limit"):
        prove(folder)


def test_a_certificate_past_the_limit_on_parts_fails(folder, monkeypatch):
    result = prove(folder)
    monkeypatch.setattr("schedcert.verify.proof_folders.MAX_PARTS", 0)
    assert "more than the limit of 0 parts" in str(check(result))
