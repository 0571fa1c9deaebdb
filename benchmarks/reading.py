"""How long large files take to read, and files past a limit to be refused.

Usage: python benchmarks/reading.py
The files are made on the spot. Each is read in a fresh process, whose start counts. Needs Linux.
"""

import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import schedcert
from schedcert.formats.writing import write_instance
from schedcert.instances import limits

READER = """
import re, sys, schedcert
try:
    schedcert.read(sys.argv[1])
    print("read")
except schedcert.InputError as error:
    print("refused" if re.search("limit|digits", str(error)) else error)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
Maker = Callable[[Path], object]


def generated(problem: str, **sizes: Any) -> Maker:
    return lambda path: write_instance(schedcert.generate(problem, **sizes), path)


def repeated(head: str, piece: str = "", times: int = 0) -> Maker:
    return lambda path: path.write_text(head + piece * times)


def oversized(path: Path) -> None:
    with path.open("wb") as file:
        file.write(b"p,d\n")
        file.truncate(2**30)


def unpacking(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", b" " * (limits.MAX_UNPACKED_BYTES + 1))


CASES: list[tuple[str, str, Maker]] = [
    ("single machine, 20,000 rows", ".xlsx", generated("single", jobs=20_000)),
    ("shop, 20,000 rows of 10 stages", ".xlsx", generated("shop", jobs=20_000, stages=10)),
    ("single machine, 100,000 rows", ".csv", generated("single", jobs=100_000)),
    ("cyclic, 100,000 runs", ".csv", generated("cyclic", machines=200, cycles=500)),
    ("cyclic, 100,000 runs", ".json", generated("cyclic", machines=200, cycles=500)),
    ("cyclic, 1,000,000 runs", ".json", generated("cyclic", machines=1000, cycles=1000)),
    ("a file of 1 GB", ".csv", oversized),
    ("a workbook that unpacks past the limit", ".xlsx", unpacking),
    ("a header that claims a billion jobs", ".txt", repeated("1000000000 5\n")),
    ("the number 1e999999999", ".csv", repeated("p,d\n1e999999999,1\n")),
    ("2,000,000 jobs", ".csv", repeated("p,d\n", "1,2\n", 2_000_000)),
    ("2,000,000 jobs", ".json", repeated('{"problem": "single", "jobs": [', '{"p": 1, "d": 2},', 2_000_000)),
    ("60,000,000 cells", ".csv", repeated("p,d\n", "1," * 999 + "1\n", 60_000)),
    ("60,000,000 numbers", ".txt", repeated("", "1 " * 999 + "1\n", 60_000)),
]


def main() -> None:
    print("| file | kind | outcome | seconds | peak MB |\n|---|---|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for title, suffix, make in CASES:
            path = Path(folder, f"case{suffix}")
            make(path)
            began = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", READER, path], capture_output=True, text=True, check=True
            )
            seconds = time.perf_counter() - began
            outcome, peak = done.stdout.splitlines()
            print(f"| {title} | {suffix[1:]} | {outcome} | {seconds:.1f} | {int(peak) // 1024} |", flush=True)


if __name__ == "__main__":
    main()
