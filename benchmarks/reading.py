"""How long large files take to read, and inputs just past a limit to be refused.

Usage: python benchmarks/reading.py [factory | refusals [WORD] | inside [WORD]]
`inside` reads inputs just inside the limits on constraints and proofs. WORD is a pattern for the titles and
forms of the cases to keep. The files are made on the spot. Each case has a fresh process,
whose start counts. Needs Linux.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import oversized_rules
from factory_workbook import ORIGIN, write_factory
from oversized import CASES, Case, Maker

import schedcert
from schedcert.formats.writing import write_instance

MOST_SECONDS = 2
MOST_MB = 500
# A process's own figure for its peak would count that of its parent.
MEASURED = """
import atexit, runpy, sys, time
atexit.register(lambda: print(f"\\nCPU: {time.process_time()}", open("/proc/self/status").read()))
if len(sys.argv) > 2:
    runpy.run_module("schedcert", run_name="__main__")
else:
    import numpy, schedcert
    exec(sys.argv[1])
"""
REFUSAL = re.compile(r"limit|digits|too long|too large")


def generated(problem: str, **sizes: Any) -> Maker:
    return lambda path: write_instance(schedcert.generate(problem, **sizes), path)


LARGE = [
    Case(title, form, make, ("schedcert.read('{}')",))
    for title, form, make in (
        ("single machine, 20,000 rows", "xlsx", generated("single", jobs=20_000)),
        ("shop, 20,000 rows of 10 stages", "xlsx", generated("shop", jobs=20_000, stages=10)),
        ("single machine, 100,000 rows", "csv", generated("single", jobs=100_000)),
        ("cyclic, 100,000 runs", "csv", generated("cyclic", machines=200, cycles=500)),
        ("cyclic, 100,000 runs", "json", generated("cyclic", machines=200, cycles=500)),
        ("cyclic, 1,000,000 runs", "json", generated("cyclic", machines=1000, cycles=1000)),
    )
]
# The target for this one is 5 CPU seconds.
FACTORY = Case(
    "factory of 2,000 orders, on four sheets",
    "xlsx",
    lambda path: write_factory(path, 2000),
    (f"schedcert.read('{{}}', origin='{ORIGIN}')",),
)


def measured(case: Case, folder: str) -> list[object]:
    path = Path(folder, f"case.{case.form}")
    case.make(path)
    words = [word.replace("{}", str(path)) for word in case.words]
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *words], capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - began
    said, _, usage = done.stdout.rpartition("\nCPU: ")
    cpu = float(usage.split()[0])
    peak = int(re.findall(r"VmHWM:\s*(\d+)", usage)[0]) // 1024
    said = (said + done.stderr).strip()
    outcome = "read" if not done.returncode else "refused" if REFUSAL.search(said) else said[-200:]
    if outcome == "refused" and (cpu > MOST_SECONDS or peak > MOST_MB):
        outcome = "refused, but late or large"
    return [case.title, case.form, outcome, f"{seconds:.1f}", f"{cpu:.1f}", peak]


def main(mode: str = "", word: str = "") -> None:
    by_mode = {
        "": [*LARGE, FACTORY],
        "factory": [FACTORY],
        "refusals": [*CASES, *oversized_rules.cases(1)],
        "inside": oversized_rules.cases(0),
    }
    if mode not in by_mode:
        sys.exit(__doc__)
    print("| input | form | outcome | seconds | CPU seconds | peak MB |\n|---|---|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for case in (each for each in by_mode[mode] if re.search(word, f"{each.title} {each.form}")):
            print("|", " | ".join(map(str, measured(case, folder))), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:3])
