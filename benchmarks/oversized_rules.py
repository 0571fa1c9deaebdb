"""Inputs at the limits on constraints, resources, closed spans and proof folders, by each road to them.

`cases(1)` are just past their limits, and `cases(0)` just inside. `reading.py` measures both.
"""

import hashlib
import json
import shutil
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from oversized import VERIFY, Case, Maker, listed, numbered, python, repeated, row

from schedcert.formats.grids.sheet_writing import workbook_bytes
from schedcert.instances.limits import MAX_CONSTRAINTS, MAX_FILE_BYTES, MAX_SPANS
from schedcert.verify.proof_folders import MAX_PART_BYTES, MAX_PARTS

SAMPLES = Path(__file__).parents[1] / "tests" / "samples"
STORED_RESULT = SAMPLES / "result-1" / "jobshop-clause-parts.json"
READ = ("read", "{}")
WITH_HOURS = (*READ, "--machine-hours", "{}.hours")
WITH_SHIFTS = (*WITH_HOURS, "--origin", "2027-01-08", "--time-unit", "hours")
OPERATIONS = ["job", "machine", "time"], [["A", "Saw", 3], ["A", "Mill", 4], ["B", "Saw", 5]]
ROUTES = [[{"Saw": 3}, {"Mill": 4}], [{"Saw": 5}]]
LINK = {"type": "precedence", "before": {"job": 1}, "after": {"job": 2}}
# The most jobs whose pairs are within the limit on constraints, and whose square is within that on demands.
LINKED_JOBS = 632
DEMANDING_JOBS = 4472


def dumped(data: Any) -> Maker:
    """`data` is a function, so that nothing large is made until it is needed."""
    return lambda path: path.write_text(json.dumps(data()))


def shop_with(constraints: Any, routes: Any = ROUTES) -> Maker:
    return dumped(lambda: {"problem": "jobshop", "routes": routes, "constraints": constraints()})


def in_python(title: str, constraints: str, routes: str = repr(ROUTES)) -> Case:
    return python(title, f"schedcert.JobShopInstance({routes}, constraints={constraints})")


def lines(rows: Iterable[str]) -> str:
    return "".join(f"{each}\n" for each in rows)


def written(text: Any) -> Maker:
    return lambda path: path.write_text(text())


def sheet_of_constraints(header: Sequence[str], rows: Any) -> Maker:
    return lambda path: path.write_bytes(
        workbook_bytes({"jobs": OPERATIONS, "constraints": (header, rows())})
    )


def with_hours(text: Any) -> Maker:
    def make(path: Path) -> None:
        path.write_text("job,machine,time\nA,Saw,3\nA,Mill,4\nB,Saw,5\n")
        Path(f"{path}.hours").write_text(text())

    return make


def all_links(header: str, jobs: int, link: str) -> Maker:
    """Each job waits for all before it."""
    cells = (";".join(link.format(other) for other in range(job)) for job in range(jobs))
    return written(lambda: header + lines(f"J{job},5,{cell}" for job, cell in enumerate(cells)))


def all_lags(count: int) -> str:
    """ProGen/max's layout, with a lag from each activity to all after it."""
    later = [range(job + 1, count) for job in range(count)]
    links = (
        f"{job} 1 {len(own)} {' '.join(map(str, own))} {row('[1]', len(own), ' ')}"
        for job, own in enumerate(later)
    )
    return lines([f"{count - 2} 1 0 0", *links, *(f"{job} 1 1 1" for job in range(count)), "5"])


def constraints(more: int) -> list[Case]:
    count = MAX_CONSTRAINTS + more
    jobs = LINKED_JOBS + more
    header = ["constraint", "type", "job", "after_job"]
    sheet = sheet_of_constraints(header, lambda: [[at, "precedence", "A", "B"] for at in range(count)])
    deadlines = numbered("job,p,hard deadline\n", "{},5,9999999\n", count)
    return [
        Case("constraints", "json", shop_with(lambda: [LINK] * count), READ),
        Case("constraints, on their sheet", "xlsx", sheet, READ),
        Case("constraints, as predecessors", "csv", all_links("job,p,predecessors\n", jobs, "J{}"), READ),
        Case("constraints, as deadlines", "csv", deadlines, READ),
        Case(
            "constraints, as a project's lags",
            "csv",
            all_links("activity,duration,predecessors\n", jobs, "J{}+2"),
            READ,
        ),
        Case("constraints, progen-max", "txt", written(lambda: all_lags(jobs)), READ),
        in_python("constraints", f"[{LINK}] * {count}"),
    ]


def resources(more: int) -> list[Case]:
    count = DEMANDING_JOBS + more
    names = [f"R{at}" for at in range(count)]
    project = {"problem": "project", "resources": dict.fromkeys(names, 1)}
    project |= {"jobs": [{"time": 3, "uses": {name: 1}} for name in names]}
    tools = ({"type": "resource", "name": name, "capacity": 1, "demands": [0] * count} for name in names)
    tool = f"{{'type': 'resource', 'name': name, 'capacity': 1, 'demands': [0] * {count}}}"
    in_rows = numbered("job,machine,time,tool\n", "{0},Saw,3,Die {0}\n", count)
    on_sheet = {
        "jobs": (["job", "p"], [[name, 3] for name in names]),
        "constraints": (
            ["type", "name", "capacity", "job", "demand"],
            [["resource", name, 1, name, 1] for name in names],
        ),
    }
    needs = numbered("activity,duration,predecessors,resources\n", "{0},3,,Die{0}\n", count)
    limit = "[{'type': 'at-most', 'objective': 'max-workload', 'value': 9}]"
    return [
        Case("resources", "json", shop_with(lambda: list(tools), [[{"Saw": 3}]] * count), READ),
        Case("resources of a project", "json", dumped(lambda: project), READ),
        Case("resources, as tools", "csv", in_rows, READ),
        Case("resources of a project", "csv", needs, READ),
        Case(
            "resources, on their sheet", "xlsx", lambda path: path.write_bytes(workbook_bytes(on_sheet)), READ
        ),
        in_python("resources", f"[{tool} for name in range({count})]", f"[[{{'Saw': 3}}]] * {count}"),
        in_python("resources, as workloads", limit, f"[[{{at: 3}}] for at in range({count})]"),
    ]


def closed(machine: str, spans: Any, **keys: int) -> dict[str, Any]:
    return {"type": "closed", "machine": machine, "spans": spans, **keys}


def pairs(count: int, first: int = 1) -> list[list[int]]:
    return [[first + 2 * at, first + 2 * at + 1] for at in range(count)]


def crew(**keys: Any) -> dict[str, Any]:
    return {"type": "resource", "name": "Crew", "capacity": 1, "demands": [[1, 1], [1]], **keys}


def closed_spans(more: int) -> list[Case]:
    count = MAX_SPANS + more
    header = ["constraint", "type", "machine", "start", "end"]
    sheet = sheet_of_constraints(header, lambda: [[1, "closed", "Saw", *span] for span in pairs(count)])
    halves = shop_with(
        lambda: [closed("Saw", pairs(count // 2)), closed("Mill", pairs(count - count // 2, 2))]
    )
    down = with_hours(lambda: "machine,down\n" + lines(f"Saw,{start}-{end}" for start, end in pairs(count)))
    # Each of these pairs of periods has no common divisor.
    periods = [closed("Saw", [[0, 1]], every=every) for every in (99_999, 100_000 + 3 * more)]
    # Six spans a week reach the limit in 639 years.
    far = with_hours(lambda: f"machine,shift,down\nSaw,Mon-Fri 8-16,{2660 + 200 * more}-01-13\n")
    long_routes = [[{"Saw": count}, {"Mill": 4}], [{"Saw": 5}]]
    halls = 1000 + more
    ways = [{"type": "transport", "times": {0: {1: 2}}}]
    return [
        Case("closed spans", "json", shop_with(lambda: [closed("Saw", pairs(count))]), READ),
        Case("closed spans, on two machines", "json", halves, READ),
        Case("closed spans, on their sheet", "xlsx", sheet, READ),
        Case("closed spans, as down times", "csv", down, WITH_HOURS),
        Case("closed spans, of periods that multiply", "json", shop_with(lambda: periods), READ),
        Case("closed spans, of shifts up to a far date", "csv", far, WITH_SHIFTS),
        in_python("closed spans", f"[{closed('Saw', [])} | {{'spans': [[1, 2]] * {count}}}]"),
        Case(
            "closed spans: changes of a capacity",
            "json",
            shop_with(lambda: [crew(changes=pairs(count))]),
            READ,
        ),
        Case(
            "closed spans: pauses in one operation",
            "json",
            shop_with(lambda: [crew(), closed("Saw", [[1, 2]], every=2)], long_routes),
            READ,
        ),
        Case("transport", "json", shop_with(lambda: ways, [[{at: 3} for at in range(halls)]]), READ),
    ]


def manifest_of(size: int) -> Maker:
    def make(path: Path) -> None:
        shutil.copytree(SAMPLES / "proof-1", path, dirs_exist_ok=True)
        with (path / "manifest.json").open("r+b") as file:
            file.truncate(size)

    return make


def proof_of(part: Any, depth: int = 1) -> Maker:
    """A stored result, whose proof gets a stem of so many copies of this part above its root."""

    def make(path: Path) -> None:
        saved = json.loads(STORED_RESULT.read_text())
        certificate = saved["certificate"]
        folder = path.with_name(certificate["folder"])
        shutil.copytree(STORED_RESULT.with_suffix(""), folder, dirs_exist_ok=True)
        content = part()
        digest = hashlib.sha256(content).hexdigest()
        (folder / "parts" / digest).write_bytes(content)
        rows = certificate["parts"]
        stem = [rows[0] | {"sha256": digest, "parent": at - 1 if at else None} for at in range(depth)]
        below = [each | {"parent": depth + (-1 if each is rows[0] else each["parent"])} for each in rows]
        path.write_text(json.dumps(saved | {"certificate": certificate | {"parts": stem + below}}))

    return make


def hints(size: int) -> bytes:
    """A part that hands on one bound, which holds anyway, again and again."""
    count = (size - 12) // 8
    return zlib.compress(count.to_bytes(12, "little") + bytes(8 * count))


PROVING = ("bound", "example:jobshop", "--proof", "{}")
MANY_PARTS = (
    f"import json; saved = json.load(open('{STORED_RESULT}')); "
    f"saved['certificate']['parts'] = saved['certificate']['parts'][:1] * {MAX_PARTS + 1}; "
    f"sys.exit(str(schedcert.verify.check(saved, proof='{STORED_RESULT.with_suffix('')}')))"
)
PSPLIB = (
    "jobs (incl. supersource/sink ): 5000\n- renewable : 4001\n- nonrenewable : 0\nPRECEDENCE RELATIONS:\n"
)
_ALL_AFTER = [{"time": 1, "successors": list(range(1, 2238))}] * 2237
ONLY_PAST = [
    Case(
        "constraints, millions",
        "json",
        listed('{"problem": "shop", "times": [[1], [2]], "constraints": ', json.dumps(LINK), 2_000_000),
        READ,
    ),
    Case(
        "closed spans, millions",
        "json",
        listed(
            '{"problem": "shop", "times": [[1]], "constraints": [{"type": "closed", "stage": 1, "spans": ',
            "[1, 2]",
            5_000_000,
            "}]}",
        ),
        READ,
    ),
    Case("successors", "json", dumped(lambda: {"problem": "project", "jobs": _ALL_AFTER}), READ),
    python("successors", "schedcert.ProjectInstance([{'time': 1, 'successors': range(1, 2238)}] * 2237)"),
    Case("resources, by psplib's header", "txt", repeated(PSPLIB), READ),
    Case(
        "resources, by patterson's header", "txt", repeated("5000 4001\n"), (*READ, "--format", "patterson")
    ),
    Case("resources, by progen-max's header", "txt", repeated("5000 4001 0 0\n0 1 1 1 [0]\n"), READ),
    python("resources, generated", "schedcert.generate('project', jobs=5000, resources=4001)"),
    Case("proof: the manifest", "folder", manifest_of(MAX_FILE_BYTES + 1), PROVING),
    Case("proof: a part", "json", proof_of(lambda: bytes(MAX_PART_BYTES + 1)), VERIFY),
    Case("proof: a part, inflated", "json", proof_of(lambda: hints(10 * MAX_PART_BYTES)), VERIFY),
    python("proof: parts", MANY_PARTS),
]
ONLY_INSIDE = [
    Case("proof: a part, inflated", "json", proof_of(lambda: hints(MAX_PART_BYTES)), VERIFY),
    Case("proof: 30,000 parts, each below the last", "json", proof_of(lambda: hints(12), 30_000), VERIFY),
]


def cases(more: int) -> list[Case]:
    return [*constraints(more), *resources(more), *closed_spans(more), *(ONLY_PAST if more else ONLY_INSIDE)]
