"""Both checkers against forged trees of parts, and against damaged files."""

import json
import os
import random
import struct
import zlib
from pathlib import Path

import pytest

import schedcert
from helpers.clause_parts import A_FIRST, SAW, SAW_BOUNDS, SAW_OBJECTIVE, SAW_STEPS, Files, saw_rows
from schedcert.plain.basics import Failure
from schedcert.plain.kinds import derive, problem_of
from schedcert.verify.checkers import derive_bound
from schedcert.verify.fields import CertificateError
from schedcert.verify.proof_folders import MAX_PART_BYTES
from soak.two_checkers import as_saved, bounds_of, our_bound

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "tests" / "samples" / "result-1" / "jobshop-clause-parts.json"
B_FIRST = A_FIRST + 1
# The first step after those of the shop's six clauses.
FIRST_LEMMA = 17
REFUSED = (None, None)
SEVEN = ((7,), (7,))


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def saw_bounds(files, rows):
    return bounds_of(schedcert.read(SAW), SAW_OBJECTIVE, files.certificate(rows))


def test_the_manuals_example(files):
    page = (ROOT / "docs" / "certificates-parts.md").read_text(encoding="utf-8")
    rows = saw_rows(files)
    assert saw_bounds(files, rows) == SEVEN
    for (digest, _, _, case), word_count in zip(rows, (7, 3, 3), strict=True):
        content = zlib.decompress((files.path / "parts" / digest).read_bytes())
        words = struct.unpack_from(f"<{word_count}i", content)
        assert f"words {', '.join(map(str, words))} and" in page
        assert f"| {', '.join(map(str, content[4 * word_count :]))} |" in page
        assert f'"case": {json.dumps(case)}' in page


def test_the_least_target_counts(files):
    root, one, other = saw_rows(files)
    assert saw_bounds(files, [root, [one[0], 4, *one[2:]], other]) == ((5,), (5,))
    assert saw_bounds(files, [root, [one[0], 9, *one[2:]], other]) == SEVEN


def test_a_derived_clause_is_handed_on(files):
    root = files.part([*SAW_STEPS, 1, B_FIRST, 5, 0], SAW_BOUNDS, [[(B_FIRST, 1)]])
    leaf = files.part([0, FIRST_LEMMA, 6, 0])
    assert saw_bounds(files, [[root, 6, None, None], [leaf, 6, 0, None]]) == SEVEN


def forged_trees(files):
    root, one, other = saw_rows(files)
    empty = files.part([])
    by_lemma = [files.part([0, FIRST_LEMMA, 6, 0]), 6, 0, None]
    b_first = [[(B_FIRST, 1)]]

    def under(steps, bounds, clauses=()):
        return [files.part(steps, bounds, clauses), 6, None, None]

    def with_cases(first, second):
        return [root, [*one[:3], first], [*other[:3], second]]

    return {
        "no parts": [],
        "a case left out": [root, one],
        "one case twice": [root, one, one],
        "three cases": [root, one, other, other],
        "a gap between the cases": with_cases([A_FIRST, 1], [B_FIRST, 2]),
        "cases of two variables": with_cases([A_FIRST, 1], [0, 2]),
        "a case beside none": with_cases(None, [B_FIRST, 1]),
        "a case on no side": with_cases([16, 1], [17, 1]),
        "a case on a negative side": with_cases([-2, 1], [-1, 1]),
        "a huge case": with_cases([A_FIRST, 2**63], [B_FIRST, 2 - 2**63]),
        "a case of truths": with_cases([A_FIRST, True], [B_FIRST, True]),
        "a root with a case": [[empty, 6, None, [A_FIRST, 2]]],
        "a root with a parent": [[root[0], 6, 0, None], one, other],
        "a part below none": [root, one, other, [other[0], 0, -1, None]],
        "a root alone": [root],
        "two roots": [root, one, other, root],
        "a leaf with no contradiction": [root, one, [empty, *other[1:]]],
        "swapped leaves": [root, [other[0], *one[1:]], [one[0], *other[1:]]],
        "a swapped parent": [[empty, 6, None, None], one, other],
        "its own parent": [root, one, other, [other[0], 6, 3, None]],
        "a parent from the end": [root, one, [other[0], 6, -3, other[3]]],
        "the bounds of a grandparent": [
            root,
            [empty, 6, 0, None],
            [one[0], 6, 1, one[3]],
            [other[0], 6, 1, other[3]],
        ],
        "raised targets": [[digest, 7, *rest] for digest, _, *rest in (root, one, other)],
        "a negative target": [root, one, [other[0], -1, *other[2:]]],
        "bounds with no steps": [under([], SAW_BOUNDS), one, other],
        "a bound too tight": [under(SAW_STEPS, [(1, 1), (3, 0)]), one, other],
        "a bound on no side": [under(SAW_STEPS, [*SAW_BOUNDS, (-1, 0)]), one, other],
        "a huge bound": [under(SAW_STEPS, [*SAW_BOUNDS, (0, 2**31 - 1)]), one, other],
        "a bound that was only assumed": [under([*SAW_STEPS, 1, A_FIRST, 0], b_first[0]), by_lemma],
        "a clause with no entry": [under(SAW_STEPS, SAW_BOUNDS, b_first), by_lemma],
        "a clause whose entry fails": [under([*SAW_STEPS, 1, B_FIRST, 0], SAW_BOUNDS, b_first), by_lemma],
        "another clause": [under([*SAW_STEPS, 1, A_FIRST, 6, 0], SAW_BOUNDS, b_first), by_lemma],
        "half a clause": [under([*SAW_STEPS, 2, B_FIRST, A_FIRST, 0], SAW_BOUNDS, b_first), by_lemma],
        "an empty clause": [under(SAW_STEPS, SAW_BOUNDS, [[]]), by_lemma],
        "more clauses than there are": [under(SAW_STEPS, SAW_BOUNDS, b_first * 9), by_lemma],
        "an entry that fails unused": [under([*SAW_STEPS, 1, B_FIRST, 0], SAW_BOUNDS), one, other],
        "an entry cut short": [under(SAW_STEPS[:-1], SAW_BOUNDS), one, other],
        "a step that does not exist": [under([*SAW_STEPS, 0, FIRST_LEMMA, 0], SAW_BOUNDS), one, other],
        "a path for a hash": [root, one, [f"../parts/{other[0]}", *other[1:]]],
    }


def test_forged_trees_are_refused(files):
    passed = {name for name, rows in forged_trees(files).items() if saw_bounds(files, rows) != REFUSED}
    assert passed == set()


@pytest.mark.parametrize("counts", [(-1, 2, 0), (0, 0, -1), (2**31 - 1,) * 3, (0, 1, 0), (0, 0)])
def test_counts_that_do_not_fit_are_refused(files, counts):
    digest = files.put(zlib.compress(struct.pack(f"<{len(counts)}i", *counts)))
    # This target is contradictory from the start, so only the counts can be at fault.
    shop = schedcert.read(SAW | {"release": [2, 0]})
    assert bounds_of(shop, "makespan", files.certificate([[files.part([]), 0, None, None]])) == ((1,), (1,))
    assert bounds_of(shop, "makespan", files.certificate([[digest, 0, None, None]])) == REFUSED


@pytest.mark.parametrize(
    ("sizes", "values", "is_whole"),
    [
        ([1, 1], [1, 1], True),
        ([2, 0], [1, 1], False),
        ([3, -1], [1, 1], False),
        ([1, 2], [1, 1], False),
        ([1], [1, 1], False),
        ([1, 1], [2**30, -(2**30)], True),
        ([1, 1], [2**30 + 1, 1], False),
        ([1, 1], [1, -(2**30) - 1], False),
    ],
)
def test_lemmas_must_be_whole_even_where_they_need_not_be_derived(files, sizes, values, is_whole):
    """The root is contradictory from the start. Its child would still load them, unguarded."""
    words = [0, len(sizes), len(values), *sizes, *(word for value in values for word in (0, value))]
    root = files.put(zlib.compress(struct.pack(f"<{len(words)}i", *words)))
    certificate = files.certificate([[root, 0, None, None], [files.part([]), 0, 0, None]])
    shop = schedcert.read(SAW | {"release": [2, 0]})
    assert our_bound(shop, "makespan", certificate) == ((1,) if is_whole else None)


def test_parts_prove_nothing_false_of_another_instance_objective_or_grid(files):
    certificate = files.certificate(saw_rows(files))
    shorter = schedcert.read({"problem": "jobshop", "routes": [[{"Saw": 1}], [{"Saw": 4}]]})
    assert bounds_of(shorter, SAW_OBJECTIVE, certificate) == REFUSED
    assert bounds_of(schedcert.read(SAW), "makespan", certificate) == REFUSED
    for grid in (2, 0, -1, 1.5, 2**70):
        assert bounds_of(schedcert.read(SAW), SAW_OBJECTIVE, certificate | {"grid": grid}) == REFUSED


def test_objectives_that_are_no_cost_for_each_job_are_refused(files):
    single = schedcert.read("example:single")
    certificate = files.certificate([[files.part([]), 0, None, None]])
    for objective in ("composite", "lex", "total-setup"):
        assert bounds_of(single, objective, certificate) == REFUSED


def test_no_altered_part_of_the_sample_refutes_the_optimum(files):
    result = json.loads(SAMPLE.read_text())
    shop = schedcert.read(SAMPLE)
    draw = random.Random(0)
    rows = result["certificate"]["parts"]
    contents = [
        zlib.decompress((SAMPLE.with_suffix("") / "parts" / row["sha256"]).read_bytes()) for row in rows
    ]
    found = set()
    for _ in range(80):
        altered = list(map(bytearray, contents))
        content = draw.choice(altered)
        content[draw.randrange(len(content))] ^= 1 << draw.randrange(7)
        rise = draw.randrange(2)
        forged = [
            [files.put(zlib.compress(content)), row["refuted"] + rise, row["parent"], row["case"]]
            for row, content in zip(rows, altered, strict=True)
        ]
        found.update(bounds_of(shop, "makespan", files.certificate(forged)))
    assert found == {None, (result["objective"],)}


def _replaced(make):
    def damage(path):
        path.unlink()
        make(path)

    return damage


DAMAGES = {
    "missing": Path.unlink,
    "truncated": lambda path: os.truncate(path, 9),
    "altered": lambda path: path.write_bytes(zlib.compress(bytes(15))),
    "huge": lambda path: os.truncate(path, MAX_PART_BYTES + 1),
    "folder": _replaced(Path.mkdir),
    "pipe": _replaced(lambda path: os.mkfifo(path)),
    "device": _replaced(lambda path: path.symlink_to(os.devnull)),
    "loop": _replaced(lambda path: path.symlink_to(path)),
}


def assert_both_name(digest, certificate):
    shop = schedcert.read(SAW)
    with pytest.raises(CertificateError, match=digest):
        derive_bound(shop, SAW_OBJECTIVE, certificate)
    with pytest.raises(Failure, match=digest):
        derive(problem_of(as_saved(shop.to_json()), SAW_OBJECTIVE), certificate)


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("at", [0, 2])
def test_a_damaged_file_is_named(files, damage, at):
    rows = saw_rows(files)
    DAMAGES[damage](files.path / "parts" / rows[at][0])
    assert_both_name(rows[at][0], files.certificate(rows))


def test_a_file_with_the_right_hash_must_still_be_a_part(files):
    rows = saw_rows(files)
    steps = bytes([*bytes(12), 0, 6, 0])
    whole = zlib.compress(steps)
    bomb = zlib.compress(steps + bytes(MAX_PART_BYTES), 1)
    for content in (b"", b"text", whole[:-1], whole + b"\0", bomb):
        rows[2][0] = files.put(content)
        assert_both_name(rows[2][0], files.certificate(rows))
