"""A row of runs.csv, and a line of traces.jsonl. Each is one line of text, so a torn one is easy to drop."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from schedcert.campaign.reference import Reference
from schedcert.campaign.tasks import TaskOutcome, Trace
from schedcert.formats.grids.cells import unguarded
from schedcert.formats.grids.sheet_writing import table_text
from schedcert.instances.errors import InputError, InternalError
from schedcert.numeric.jsontext import number_fields
from schedcert.numeric.numbers import exact, plain, text
from schedcert.output.text import harmless
from schedcert.verify.gap import deviation, gap, is_optimal

COLUMNS = (
    "instance",
    "method",
    "seed",
    "objective",
    "lower_bound",
    "gap",
    "deviation",
    "runtime",
    "status",
    "evidence",
    "message",
    "objective_exact",
)
HEADER = ",".join(COLUMNS) + "\n"
LONGEST_MESSAGE = 300

Key = tuple[str, str, int]


def row_line(key: Key, outcome: TaskOutcome, reference: Reference) -> str:
    bound = reference.bound
    score = outcome.score
    cells: dict[str, Any] = {
        **dict(zip(COLUMNS, key, strict=False)),
        **number_fields("lower_bound", bound[0] if bound else None, round_down=True),
        "runtime": round(outcome.seconds, 4),
        "status": outcome.failure,
        "evidence": reference.evidence,
        "message": harmless(" ".join(outcome.message.split())[:LONGEST_MESSAGE]),
    }
    if score is not None:
        if bound is None or score < bound:
            raise InternalError(
                f"on {key[0]}, the bound from {reference.source} is above a verified schedule of "
                f"{text(score[0])} from {key[1]}, seed {key[2]}"
            )
        over = deviation(score[0], bound[0])
        cells |= number_fields("objective", score[0])
        cells |= {"gap": float(gap(score[0], bound[0])), "deviation": None if over is None else float(over)}
        cells["status"] = "optimal" if is_optimal(score, bound) else "feasible"
    return table_text([cells.get(column) for column in COLUMNS], [])


def trace_line(key: Key, trace: Trace) -> str:
    return json.dumps({**dict(zip(COLUMNS, key, strict=False)), "trace": trace}, separators=(",", ":")) + "\n"


def _typed(cells: list[str]) -> dict[str, Any]:
    row: dict[str, Any] = dict(zip(COLUMNS, map(unguarded, cells), strict=True))
    row["objective"] = row.pop("objective_exact") or row["objective"]
    for name in ("objective", "lower_bound"):
        row[name] = plain(exact(row[name])) if row[name] else None
    for name in ("gap", "deviation"):
        row[name] = float(row[name]) if row[name] else None
    return row | {"seed": int(row["seed"]), "runtime": float(row["runtime"])}


def read_rows(path: Path) -> Iterator[dict[str, Any]]:
    """One at a time, with numbers as numbers and None for an empty one."""
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        lines = csv.reader(file)
        try:
            if next(lines, None) != list(COLUMNS):
                raise ValueError("the header has changed")
            yield from (_typed(cells) for cells in lines if cells)
        except (ValueError, csv.Error):
            raise InputError(f"{path}, line {lines.line_num}: this is not as a campaign wrote it") from None


def key_of(record: dict[str, Any]) -> Key:
    return record["instance"], record["method"], record["seed"]


def read_traces(path: Path) -> Iterator[tuple[Key, Trace]]:
    """A line that cannot be read costs its run a place in the plots, and no more."""
    with path.open("rb") as file:
        for line in file:
            try:
                record = json.loads(line)
                key = key_of(record)
                trace = tuple((float(at), float(value)) for at, value in record["trace"])
                hash(key)
            except (ValueError, KeyError, TypeError):
                continue
            yield key, trace
