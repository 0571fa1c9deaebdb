"""Both checkers of `end-tree-parts`, against damaged and incomplete proofs."""

import itertools
import random
import struct
import zlib
from pathlib import Path

import pytest

from helpers.line_cases import random_times
from helpers.tree_parts import Files, certificate_in, drive, new_prover
from schedcert import ShopInstance
from schedcert.plain import end_parts
from soak.two_checkers import bounds_of

SHOP = ShopInstance(random_times(7, 8, 6), routing="permutation", release=[0, 40, 0, 90, 10, 0, 200, 5])
REFUSED = (None, None)


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    _, prover = new_prover(SHOP, folder)
    drive(prover, workers=1, most_nodes=16)
    certificate = certificate_in(folder, prover)
    assert 3 < len(certificate["parts"]) < 12
    return certificate


@pytest.fixture
def files(proof):
    return Files(Path(proof["folder"]))


def verdicts(proof, **changes):
    return bounds_of(SHOP, "makespan", {**proof, **changes})


def with_row(proof, index, **changes):
    return [{**row, **changes} if place == index else row for place, row in enumerate(proof["parts"])]


def content_of(files, row):
    return zlib.decompress((files.path / "parts" / row["sha256"]).read_bytes())


@pytest.mark.parametrize("batch_size", [100, end_parts.BATCH_SIZE])
def test_it_holds_for_the_makespan_only(proof, batch_size, monkeypatch):
    monkeypatch.setattr(end_parts, "BATCH_SIZE", batch_size)
    assert verdicts(proof) == ((proof["refuted"] + 1,),) * 2
    assert bounds_of(SHOP, "weighted-completion", proof) == REFUSED
    assert bounds_of(ShopInstance(random_times(7, 8, 6)), "makespan", proof) == REFUSED


def test_no_part_can_be_left_out_repeated_or_moved(proof):
    rows = proof["parts"]
    for index in range(len(rows)):
        assert verdicts(proof, parts=rows[:index]) == REFUSED
        assert verdicts(proof, parts=rows[:index] + rows[index + 1 :]) == REFUSED
        assert verdicts(proof, parts=rows[: index + 1] + rows[index:]) == REFUSED
    assert verdicts(proof, parts=[rows[0], rows[2], rows[1], *rows[3:]]) == REFUSED
    assert verdicts(proof, parts=with_row(proof, 1, sha256=rows[0]["sha256"])) == REFUSED


def test_no_other_start_will_do(proof):
    start = proof["parts"][2]["start"]
    others = [[*start[:-1], step] for step in range(-1, 17) if step != start[-1]]
    others += [
        start[:-1],
        start + start[-1:],
        [start[0] ^ 1, *start[1:]],
        [*range(0, 16, 2)],
        [1.0],
        "0",
        None,
    ]
    for other in others:
        assert verdicts(proof, parts=with_row(proof, 2, start=other)) == REFUSED


@pytest.mark.parametrize(
    "changes",
    [{"refuted": 0}, {"refuted": 2**48}, {"refuted": -1}, {"grid": 2}, {"grid": 0}, {"folder": None}],
)
def test_damaged_fields_fail(proof, changes):
    assert verdicts(proof, **changes) == REFUSED


def test_the_optimum_is_not_refuted(proof):
    assert verdicts(proof, refuted=proof["refuted"] + 1) == REFUSED


def test_a_part_of_the_wrong_length_fails(proof, files):
    content = content_of(files, proof["parts"][0])
    for altered in (b"", content[:-1], content + b"\0", bytes(32), b"\xff" * 32 + content[32:]):
        digest = files.put(zlib.compress(altered))
        assert verdicts(proof, parts=with_row(proof, 0, sha256=digest)) == REFUSED
    for digest in ("0" * 64, "../parts", None):
        assert verdicts(proof, parts=with_row(proof, 0, sha256=digest)) == REFUSED


def test_a_sound_part_under_another_name_fails(proof, files):
    part = files.path / "parts" / proof["parts"][0]["sha256"]
    part.with_name("1" * 64).write_bytes(part.read_bytes())
    assert verdicts(proof, parts=with_row(proof, 0, sha256="1" * 64)) == REFUSED


def test_both_checkers_agree_on_altered_bits_and_counts(proof, files):
    draw = random.Random(0)
    seen = set()
    for _ in range(30):
        index = draw.randrange(len(proof["parts"]))
        content = bytearray(content_of(files, proof["parts"][index]))
        place = draw.choice([4 * draw.randrange(8), draw.randrange(32, len(content))])
        content[place] ^= 1 << draw.randrange(8)
        ours, plain = verdicts(proof, parts=with_row(proof, index, sha256=files.put(zlib.compress(content))))
        assert ours == plain
        seen.add(ours is None)
    assert seen == {True, False}


def test_no_bits_refute_an_order_of_two_jobs(tmp_path):
    shop = ShopInstance([[2, 3], [4, 2]], routing="permutation")
    files = Files(tmp_path)
    for count, root, others in itertools.product(range(3), range(2), range(4)):
        content = struct.pack("<2IB", 1, count, root) + bytes([others] if count else [])
        rows = [{"start": [], "sha256": files.put(zlib.compress(content))}]
        certificate = {
            "kind": "end-tree-parts",
            "grid": 1,
            "refuted": 8,
            "folder": str(tmp_path),
            "parts": rows,
        }
        assert bounds_of(shop, "makespan", certificate) == REFUSED


# Only these jobs are through the first machine soon enough to come first. They lie in three groups of jobs.
QUICK_JOBS = [3, 5, 35, 64, 69]


def bottleneck(grid):
    """The second machine has 700 to do, and every job then needs 3 more. So the optimum is 705."""
    times = [[1 if job in [*QUICK_JOBS, 40] else 5, 10, 3] for job in range(70)]
    release = [4 if job == 40 else 1 for job in range(70)]
    coarse = [[time * grid + grid - 1 for time in row] for row in times]
    return ShopInstance(coarse, routing="permutation", release=[time * grid for time in release])


def stretch(files, first_job, child_count):
    """The root, where there is no first job, grows at the front. Its children grow at the back, and die."""
    is_root = first_job is None
    counts = struct.pack("<70I", is_root, child_count, *[0] * 68)
    bits = bytes([0] * is_root + [2**child_count - 1] * bool(child_count))
    return {"start": [] if is_root else [2 * first_job], "sha256": files.put(zlib.compress(counts + bits))}


@pytest.mark.parametrize("grid", [1, 2])
@pytest.mark.parametrize("cut", range(5))
def test_a_part_takes_on_the_later_jobs_of_every_group(grid, cut, tmp_path):
    files = Files(tmp_path)
    shop = bottleneck(grid)
    fields = {"kind": "end-tree-parts", "grid": grid, "refuted": 704, "folder": str(tmp_path)}
    for count in range(1, 6):
        rows = [stretch(files, None, cut), stretch(files, QUICK_JOBS[cut], count)]
        expected = (705 * grid,) if cut + count == len(QUICK_JOBS) else None
        assert bounds_of(shop, "makespan", fields | {"parts": rows}) == (expected, expected)
