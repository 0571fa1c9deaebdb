"""The tree of both ends, with its bits in files."""

from functools import partial
from pathlib import Path

import numpy as np

from schedcert.plain.basics import Array, Json, listed, need, rounded_up, whole
from schedcert.plain.ends import BATCH_SIZE, CaseBatch, EndTree, bits_of, one_order_times
from schedcert.plain.proof_folders import check_each, part_content, part_file
from schedcert.plain.shop import Shop

# Cases that are yet to be opened, with their depth. The last come first.
Agenda = list[tuple[int, CaseBatch]]


def agenda_at(tree: EndTree, start: list[int]) -> Agenda:
    """The case at the end of the path, and the later siblings of every case on it."""
    agenda = []
    case = tree.root()
    for depth, step in enumerate(start, 1):
        need(type(step) is int and 0 <= step < 2 * tree.job_count, "a step names no job")
        job, end = divmod(step, 2)
        is_free = case.table[tree.free_rows][job, case.columns[0]]
        table, columns = tree.children(case, np.array([end]))
        places = np.flatnonzero(table[tree.free_rows][job, columns] == 0)
        need(is_free and len(places), "a part starts at no case of the tree")
        place = places[0]
        agenda.append((depth, CaseBatch(table, columns[place + 1 :])))
        case = CaseBatch(table, columns[place : place + 1])
    return [*agenda, (len(start), case)]


def single_cases(agenda: Agenda) -> list[tuple[int, list[int]]]:
    """Each case by itself, in a form that can be compared."""
    return sorted((depth, case) for depth, (table, columns) in agenda for case in table.T[columns].tolist())


def counted_levels(content: bytes, job_count: int) -> tuple[list[int], list[Array]]:
    need(len(content) >= 4 * job_count, "a part is too short for its counts")
    counts = np.frombuffer(content, "<u4", job_count).tolist()
    need(any(counts), "a part has no case")
    bounds = np.cumsum([4 * job_count] + [rounded_up(count, 8) for count in counts])
    need(bounds[-1] == len(content), "a part's levels do not match its counts")
    return counts, np.split(np.frombuffer(content, np.uint8), bounds)[1:-1]


def check_stretch(tree: EndTree, part: tuple[Path, list[int], list[int] | None]) -> None:
    """Open cases for as long as their depth has bits. What is left must be the next part's agenda."""
    file, start, next_start = part
    counts, levels = counted_levels(part_content(file), tree.job_count)
    handed_on = [] if next_start is None else agenda_at(tree, next_start)
    room = sum(len(cases.columns) for _, cases in handed_on)
    at_once = 1 + BATCH_SIZE // (tree.job_count * len(tree.root().table))
    bits_used = [0] * tree.job_count
    left: Agenda = []
    waiting = agenda_at(tree, start)
    while waiting:
        depth, (table, columns) = waiting.pop()
        if not len(columns):
            continue
        count = min(len(columns), at_once, counts[depth] - bits_used[depth])
        if count == 0:
            room -= len(columns)
            need(room >= 0, "the parts do not cover the tree")
            left.append((depth, CaseBatch(table[:, columns], np.arange(len(columns)))))
            continue
        bits = bits_of(levels[depth], bits_used[depth], count)
        bits_used[depth] += count
        waiting.append((depth, CaseBatch(table, columns[count:])))
        waiting.append((depth + 1, tree.children(CaseBatch(table, columns[:count]), bits)))
    need(bits_used == counts, "a level is too long")
    need(single_cases(left) == single_cases(handed_on), "the parts do not cover the tree")


def end_tree_parts(shop: Shop, certificate: Json) -> int:
    """The first part takes on the root, each hands on all that it leaves, and the last leaves nothing. So all
    cases die out, as in `end_tree`."""
    grid = whole(certificate, "grid", 1)
    target = whole(certificate, "refuted", 0, 2**48)
    times = np.array(one_order_times(shop), object) // grid
    release = np.array(shop.release, object) // grid
    most_work = max(times.sum(axis=0).max(), (release + times.sum(axis=1)).max())
    need(most_work <= target, "the target is below the work of a machine or a job")
    tree = EndTree(times, release, target)
    rows = listed(certificate["parts"])
    starts = [listed(row["start"]) for row in rows]
    need(starts and not starts[0], "the first part must start at the root")
    files = [part_file(certificate, row) for row in rows]
    bit_count = sum(8 * file.stat().st_size for file in files)
    seconds = 4e-10 * bit_count * (tree.job_count + 40) * (tree.machine_count + 4)
    parts = list(zip(files, starts, [*starts[1:], None], strict=True))
    check_each(partial(check_stretch, tree), parts, seconds)
    return (target + 1) * grid
