"""Inputs just past each limit, in each form that can carry it. `reading.py refusals` measures them."""

import base64
import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import schedcert
from schedcert.formats.grids.sheet_writing import workbook_bytes
from schedcert.instances import limits

Maker = Callable[[Path], object]


@dataclass(frozen=True)
class Case:
    """`words` are the command's, with {} for the file; or one statement of Python, for the form 'Python'."""

    title: str
    form: str
    make: Maker = lambda _: None
    words: tuple[str, ...] = ("solve", "{}")


def repeated(head: str, piece: str = "", times: int = 0, tail: str = "") -> Maker:
    return lambda path: path.write_text(head + piece * times + tail)


def row(cell: str, count: int, separator: str = ",") -> str:
    return separator.join([cell] * count)


def listed(head: str, entry: str, count: int, tail: str = "}") -> Maker:
    return repeated(head + "[", entry + ", ", count - 1, entry + "]" + tail)


def numbered(head: str, piece: str, count: int, each: int = 1) -> Maker:
    """Rows of `piece` with a job's number in it, `each` to a job."""
    return lambda path: path.write_text(
        head + "".join(piece.format(job) * each for job in range(1, count + 1))
    )


def sparse(path: Path) -> None:
    with path.open("wb") as file:
        file.write(b"p,d\n")
        file.truncate(limits.MAX_TABLE_BYTES + 1)


def workbook(header: list[str], cells: bytes, count: int) -> Maker:
    def make(path: Path) -> None:
        rows = (b"<row>" + cells + b"</row>") * count + b"</sheetData>"
        with (
            zipfile.ZipFile(io.BytesIO(workbook_bytes({"Data": (header, [])}))) as small,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large,
        ):
            for name in small.namelist():
                large.writestr(name, small.read(name).replace(b"</sheetData>", rows))

    return make


def families(jobs: int) -> Maker:
    orders = ["job", "p", "family"], [[job, 5, "xy"[job % 2]] for job in range(jobs)]
    setups = ["from/to", "x", "y"], [["x", 0, 3], ["y", 2, 0]]
    return lambda path: path.write_bytes(workbook_bytes({"jobs": orders, "setups": setups}))


def square(jobs: int) -> Maker:
    """Jobs, and beside them a file of their set-ups."""

    def make(path: Path) -> None:
        numbered("job,p\n", "{},5\n", jobs)(path)
        names = ",".join(map(str, range(1, jobs + 1)))
        numbered(f"from/to,{names}\n", f"{{}},{row('12', jobs)}\n", jobs)(Path(f"{path}.setups"))

    return make


def refutation(instance: Callable[[], Any], proof_bytes: int = 1) -> Maker:
    """A sound result, whose certificate gives way to one by clauses."""

    def make(path: Path) -> None:
        saved = schedcert.solve(instance(), objective="makespan", method="search", iterations=1, workers=1)
        steps = base64.b64encode(zlib.compress(bytes(proof_bytes), 1)).decode()
        certificate = {"kind": "clauses", "refuted": 1, "grid": 1, "steps": steps}
        path.write_text(json.dumps(json.loads(saved.to_json()) | {"certificate": certificate}))

    return make


def python(title: str, statement: str) -> Case:
    return Case(title, "Python", words=(statement,))


def calendar(title: str, text: str) -> Case:
    return Case(
        title, "--calendar", words=("solve", "example:shop", "--origin", "2027-01-08", "--calendar", text)
    )


JOB_SHOP = '{"problem": "jobshop", "routes": '
SHOP = '{"problem": "shop", "times": '
RESULT = '{"format_version": 1, "instance": '
VERIFY = ("verify", "{}")
ROUTE = "[" + row('{"M1": 3}', 10, ", ") + "]"
FLEXIBLE = "[" + row('{"M1": 3, "M2": 4}', 5, ", ") + "]"
SETUPS = f'{SHOP}[{row("[5]", 4473)}], "setups": ['
SETUP_ROW = f"[{row('12', 4473)}]"
CELL = b"<c><v>12</v></c>"
STAGES = [f"M{stage}" for stage in range(1, 11)]
CENTURIES = "Mon-Fri 8-16; closed 2027-01-01..2327-01-01"
MINUTES = " ".join(f"{at // 30}:{at % 30 * 2:02}-{at // 30}:{at % 30 * 2 + 1:02}" for at in range(720))
DATED = {
    "problem": "shop",
    "times": [[1]],
    "time_unit": "hours",
    "origin": "2027-01-08",
    "calendar": CENTURIES,
}
WITH_SETUPS = ("solve", "{}", "--setups", "{}.setups")

CASES = [
    Case("bytes", "csv", sparse),
    Case("bytes unpacked", "xlsx", workbook(["p"], b" " * 2**20, 256)),
    Case("cells", "csv", repeated("p,d\n", row("1", 1000) + "\n", 20_001)),
    Case("numbers", "txt", repeated("", row("1", 1000, " ") + "\n", 20_001)),
    Case("cells, mostly empty", "xlsx", workbook(["p"], b'<c r="XFD1"><v>1</v></c>', 1221)),
    Case("digits", "csv", repeated("p,d\n1e999999999,1\n")),
    Case("jobs", "csv", repeated("p,d\n", "1,2\n", 1_000_001)),
    Case("jobs", "json", listed('{"problem": "single", "jobs": ', '{"p": 1, "d": 2}', 1_000_001)),
    Case("jobs", "xlsx", workbook(["p", "d"], CELL * 2, 1_000_004)),
    Case("jobs, by a header", "txt", repeated("1000000000 5\n")),
    python("jobs", "schedcert.SingleInstance(range(1, 10**10))"),
    Case("a shop's times", "csv", numbered(f"job,{','.join(STAGES)}\n", f"{{}},{row('12', 10)}\n", 500_001)),
    Case("a shop's times", "xlsx", workbook(STAGES, CELL * 10, 500_004)),
    Case("a shop's times", "json", listed(SHOP, f"[{row('12', 10)}]", 500_001)),
    Case("a shop's times, unrelated", "txt", repeated("50001\n100\n", row("12", 100, " ") + "\n", 50_001)),
    Case(
        "a shop's times, taillard",
        "txt",
        repeated("number of jobs\n5001 1000 1 1 1\nprocessing times\n", row("12", 5001, " ") + "\n", 1000),
    ),
    python("a shop's times", "schedcert.ShopInstance(numpy.ones((500_001, 10), int))"),
    Case("runs", "json", listed('{"problem": "cyclic", "earliest": ', f"[{row('1', 1000)}]", 5001)),
    Case("routes", "csv", numbered("job,machine,time\n", "{},Saw,12\n", 500_001, 10)),
    Case("routes", "json", listed(JOB_SHOP, ROUTE, 500_001)),
    Case("routes, flexible", "json", listed(JOB_SHOP, FLEXIBLE, 500_001)),
    Case("routes, in a result", "json", listed(RESULT + JOB_SHOP, ROUTE, 500_001, "}}"), VERIFY),
    Case("routes, fjs", "txt", repeated("500001 5 2\n", f"5 {row('2 1 3 2 4', 5, ' ')}\n", 500_001)),
    Case("routes, jobshop", "txt", repeated("500001 10\n", row("0 12", 10, " ") + "\n", 500_001)),
    Case(
        "one long route, fjs",
        "txt",
        repeated(f"2001 1 1\n2500 {row('1 1 3', 2500, ' ')}\n", "1 1 1 3\n", 2000),
    ),
    Case(
        "one long route",
        "csv",
        numbered("job,machine,time\n" + "0,Saw,3\n0,Mill,2\n" * 1250, "{},Saw,3\n", 2000),
    ),
    Case("idle machines, by a header", "txt", repeated("1 5000000\n0 3\n")),
    python("routes", "schedcert.JobShopInstance([[{'Saw': 3}] * 10] * 500_001)"),
    python("routes, flexible", "schedcert.JobShopInstance([[{'Saw': 3, 'Mill': 4}] * 5] * 500_001)"),
    Case("set-ups", "json", listed(SETUPS, SETUP_ROW, 4473, "]}")),
    Case("set-ups, in a result", "json", listed(RESULT + SETUPS, SETUP_ROW, 4473, "]}}"), VERIFY),
    Case("set-ups", "csv", square(4473), WITH_SETUPS),
    Case("set-ups by family", "xlsx", families(4473)),
    Case(
        "set-ups, flow-setups", "txt", repeated("4473\n1\n" + "5\n" * 4473, row("12", 4473, " ") + "\n", 4473)
    ),
    python("set-ups", "schedcert.SingleInstance([5] * 4473, setups=numpy.ones((4473, 4473), int))"),
    python("set-ups, as rows", "schedcert.read({'p': [5] * 4473}, setups=[[12] * 4473] * 4473)"),
    calendar("days", CENTURIES),
    calendar("spans", f"daily {MINUTES}; closed 2027-01-01..2050-01-01"),
    calendar("characters", "Mon-Fri 8-16" + "; closed 2027-01-06" * 1100),
    Case("days, in a result", "json", repeated(RESULT + json.dumps(DATED) + "}"), VERIFY),
    Case("clauses: steps", "json", refutation(lambda: "example:jobshop", 2**26 + 1), VERIFY),
    Case("clauses: pairs", "json", refutation(lambda: schedcert.ShopInstance([[5]] * 1415)), VERIFY),
    Case("clauses: ways", "json", refutation(lambda: schedcert.ShopInstance([[5]] * 1051, [100])), VERIFY),
    Case(
        "clauses: set-ups",
        "json",
        refutation(lambda: schedcert.SingleInstance([5] * 1001, setups=[[1] * 1001] * 1001)),
        VERIFY,
    ),
]
