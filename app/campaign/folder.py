"""A campaign's folder, which must make sense whenever its writer is killed.

Whole files are replaced atomically. A run counts as done once its line of runs.csv is complete, and
whatever else it leaves is written before that line.
"""

import json
import mmap
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

import numpy as np

from schedcert.campaign import records
from schedcert.campaign.best_schedules import BestSchedules, Pair
from schedcert.campaign.plan import CampaignPlan
from schedcert.campaign.reference import Reference
from schedcert.campaign.tasks import TaskOutcome
from schedcert.formats.atomic_writes import replacing, write_text
from schedcert.formats.grids.encodings import decode_with_guess
from schedcert.formats.locks import locked
from schedcert.instances.errors import InputError, located, shown
from schedcert.instances.files import read_bytes

FORMAT_VERSION = 1
MANIFEST = "campaign.json"
RUNS = "runs.csv"
TRACES = "traces.jsonl"
REPORT = "report.html"
BOUNDS = "bounds"
SCHEDULES = "schedules"
TABLES = "tables"
FIGURES = "figures"


def _drop_torn_line(file: IO[bytes]) -> None:
    if file.seek(0, 2):
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            whole = content.rfind(b"\n") + 1
        file.truncate(whole)


class Folder:
    def __init__(self, path: Path, plan: CampaignPlan) -> None:
        self.path = path
        self.plan = plan
        self.environments: list[dict[str, str]] = []
        self.references: dict[str, Reference] = {}
        # The best value on each instance, from its bounding or from any run.
        self.best: dict[str, Fraction] = {}
        self.schedules = BestSchedules(path / SCHEDULES, plan)
        self.best_runs: dict[Pair, Fraction] = {}
        self.done = np.zeros(plan.shape, dtype=bool)
        self._code: Mapping[str, str] = {}
        self._files: dict[str, IO[bytes]] = {}

    @contextmanager
    def opened(self, code: Mapping[str, str], warn: Callable[[str], None]) -> Iterator[None]:
        """Begin the campaign or take it up again. `code` has a digest for each file of the user's methods."""
        with ExitStack() as stack:
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                stack.enter_context(locked(self.path, "campaign"))
                self._read_manifest(code, warn)
                self._recover()
                self._write_manifest()
                for name in (RUNS, TRACES):
                    self._files[name] = stack.enter_context((self.path / name).open("ab", buffering=0))
            except OSError as error:
                raise InputError(f"{self.path}: cannot be used as a folder ({error.strerror})") from None
            yield

    def _read_manifest(self, code: Mapping[str, str], warn: Callable[[str], None]) -> None:
        path = self.path / MANIFEST
        if not path.exists():
            for name in (RUNS, TRACES, REPORT, BOUNDS, SCHEDULES, TABLES):
                if (self.path / name).exists():
                    raise InputError(f"{self.path}: holds {name} but no {MANIFEST}: choose another folder")
            self._code = code
            self._write_manifest()
            return
        with located(path):
            content = read_bytes(path)
            try:
                stored = json.loads(content)
                version = stored["format_version"]
                if version == FORMAT_VERSION:
                    differences = "; ".join(self.plan.differences(CampaignPlan(**stored["plan"])))
                    self._code = dict(stored["code"])
                    self.environments = list(map(dict, stored["environments"]))
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError("this is not as a campaign wrote it") from None
            if version != FORMAT_VERSION:
                raise InputError(f"format version {shown(version)} needs a later release of schedcert")
        if differences:
            raise InputError(
                f"{self.path} holds another campaign: {differences}. Choose another folder, or only add to it"
            )
        self._code = {**code, **self._code}
        for name, digest in code.items():
            if self._code.get(name, digest) != digest:
                warn(f"{name} has changed since the campaign began, and finished runs are not made again")

    def _write_manifest(self) -> None:
        manifest = {"format_version": FORMAT_VERSION, "plan": asdict(self.plan), "code": self._code}
        manifest["environments"] = self.environments
        write_text(self.path / MANIFEST, json.dumps(manifest, indent=2) + "\n")

    def _recover(self) -> None:
        for part in ("", BOUNDS, SCHEDULES, TABLES, FIGURES):
            for scratch in (self.path / part).glob(".schedcert-*"):
                scratch.unlink()
        for name, file_name in self.plan.file_names.items():
            if (path := self.path / BOUNDS / file_name).exists():
                with located(path):
                    self._refer(name, Reference.of(decode_with_guess(read_bytes(path))[0]))
        with (self.path / RUNS).open("a+b") as file:
            _drop_torn_line(file)
            if not file.seek(0, 2):
                file.write(records.HEADER.encode())
        for row in self.rows():
            try:
                place = self.plan.place(*records.key_of(row))
            except KeyError:
                place = None
            if place is None or self.done[place]:
                run = "{}, {}, seed {}".format(*records.key_of(row))
                raise InputError(
                    f"{self.path / RUNS}: the run {run} is there twice, or is not of this campaign"
                )
            self.done[place] = True
            self._note_value(row["instance"], row["objective"])
            self._note_run((row["instance"], row["method"]), row["objective"])
        self.schedules.recover(self.best_runs)
        self._match_traces()

    def _match_traces(self) -> None:
        """Drop the traces of runs that have no row, since those will be made again."""
        path = self.path / TRACES
        wanted = self.done.copy()
        path.touch()
        with replacing(path) as scratch, scratch.open("wb") as file:
            for key, trace in records.read_traces(path):
                with suppress(KeyError):
                    if wanted[place := self.plan.place(*key)]:
                        wanted[place] = False
                        file.write(records.trace_line(key, trace).encode())

    def rows(self) -> Iterator[dict[str, Any]]:
        return records.read_rows(self.path / RUNS)

    def _note_value(self, name: str, value: Fraction | None) -> bool:
        """Whether it is the best so far."""
        if value is None or (name in self.best and self.best[name] <= value):
            return False
        self.best[name] = value
        return True

    def _note_run(self, pair: Pair, value: Fraction | None) -> None:
        if value is not None:
            self.best_runs[pair] = min(value, self.best_runs.get(pair, value))

    def _refer(self, name: str, reference: Reference) -> None:
        self.references[name] = reference
        self._note_value(name, reference.best)

    def save(self, part: str, file_name: str, content: str | bytes) -> None:
        with suppress(OSError):  # Writing names the cause.
            (self.path / part).mkdir(exist_ok=True)
        if isinstance(content, str):
            write_text(self.path / part / file_name, content)
        else:
            with replacing(self.path / part / file_name) as scratch:
                scratch.write_bytes(content)

    def _append(self, name: str, line: str) -> None:
        rest = line.encode()
        try:
            while rest:
                rest = rest[self._files[name].write(rest) :]
        except OSError as error:
            raise InputError(f"{self.path / name}: cannot be written ({error.strerror})") from None

    def add_environment(self, environment: dict[str, str]) -> None:
        if environment not in self.environments:
            self.environments.append(environment)
            self._write_manifest()

    def add_bound(self, name: str, result: str) -> None:
        self.save(BOUNDS, self.plan.file_names[name], result)
        # It may replace one, on an instance that has no runs yet.
        if name in self.references:
            self.best.pop(name, None)
        self._refer(name, Reference.of(result))

    def add_run(self, key: records.Key, outcome: TaskOutcome) -> None:
        name = key[0]
        pair = key[:2]
        value = outcome.score[0] if outcome.score else None
        # Saved first: should it contradict the bound, it is the evidence.
        if self._note_value(name, value) and outcome.schedule:
            self.save(SCHEDULES, self.plan.file_names[name], outcome.schedule)
        if value is not None and outcome.schedule and value < self.schedules.values.get(pair, value + 1):
            self.save(SCHEDULES, self.schedules.file_name(pair), outcome.schedule)
            self.schedules.values[pair] = value
        self._note_run(pair, value)
        row = records.row_line(key, outcome, self.references[name])
        if outcome.trace:
            self._append(TRACES, records.trace_line(key, outcome.trace))
        self._append(RUNS, row)
        self.done[self.plan.place(*key)] = True
