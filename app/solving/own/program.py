"""A user's program, in any language, as a method. No shell ever sees its command."""

import contextlib
import difflib
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from schedcert.formats.reading_options import FORMATS
from schedcert.formats.writing import instance_text
from schedcert.instances.base import Instance
from schedcert.instances.errors import InputError, located, shown, unknown
from schedcert.instances.schedule import Schedule
from schedcert.solving.own.improvements import Improvements, MethodFailed
from schedcert.solving.own.method import Own, Survey, end_of_run
from schedcert.solving.own.program_output import Printed, Rewritten
from schedcert.solving.processes import serving
from schedcert.solving.processes.worker import Died
from schedcert.solving.schedule_reading import read_schedule

PLACEHOLDERS = ("instance", "seed", "time_limit", "output")
POLL_SECONDS = 0.01
MAX_SENT_BYTES = 50 * 2**20
_PLACEHOLDER = re.compile(r"\{(\w+(?::[\w-]+)?)\}")
_SUFFIXES = {"json": ".json", "table": ".csv"}


def _split(command: str) -> list[str]:
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    lexer.escape = "" if os.name == "nt" else "\\"
    try:
        return list(lexer)
    except ValueError as error:
        raise InputError(f"the command cannot be split into arguments ({error})") from None


def _name_and_command(spec: str) -> tuple[str, str]:
    """Both may hold '=', so the name ends at the first one that an existing program follows."""
    signs = [found.start() for found in re.finditer("=", spec) if len(spec[: found.start()].split()) == 1]
    if not signs:
        raise InputError(f"--program is written NAME='COMMAND ARGUMENTS', not {shown(spec)}")

    def starts_a_command(at: int) -> bool:
        with contextlib.suppress(InputError):
            return any(map(shutil.which, _split(spec[at + 1 :])[:1]))
        return False

    at = next(filter(starts_a_command, signs), signs[0])
    return spec[:at], spec[at + 1 :]


def read_programs(specs: Iterable[str]) -> dict[str, str]:
    """Commands by name, from `--program NAME=COMMAND`."""
    programs: dict[str, str] = {}
    for spec in specs:
        name, command = _name_and_command(spec)
        if name.strip() in programs:
            raise InputError(f"two programs are named {shown(name)}")
        programs[name.strip()] = command
    return programs


@dataclass(frozen=True)
class OwnProgram(Own):
    arguments: tuple[str, ...]

    @classmethod
    def of(cls, name: str, command: str | Sequence[Any]) -> "OwnProgram":
        with located(f"the program {name}"):
            if not re.fullmatch(r"[^\s\[\],:]+", str(name)):
                raise InputError("a name cannot hold spaces, brackets, commas or colons")
            arguments = tuple(_split(command) if isinstance(command, str) else map(str, command))
            if not arguments:
                raise InputError("the command is empty")
            program = cls(str(name), arguments)
            for word in program._words():
                kind, _, format = word.partition(":")
                if kind == "instance" and format and format not in FORMATS:
                    raise unknown("format", format, FORMATS)
                is_near = difflib.get_close_matches(kind, PLACEHOLDERS, cutoff=0.85)
                if is_near and kind not in PLACEHOLDERS and f"{{{word}}}" in arguments:
                    raise unknown("placeholder", word, PLACEHOLDERS)
        return program

    def _words(self) -> set[str]:
        return {word for argument in self.arguments for word in _PLACEHOLDER.findall(argument)}

    def _settings(self) -> frozenset[str]:
        names = frozenset(word for word in self._words() if word.partition(":")[0] not in PLACEHOLDERS)
        for name in self.settings:
            if name not in names:
                raise InputError(f"the program {self.name} has no {{{name}}} in its command")
        return names

    def require_installed(self) -> None:
        if shutil.which(self.arguments[0]) is None:
            cause = "is not executable" if os.path.isfile(self.arguments[0]) else "was not found"  # noqa: PTH113
            raise InputError(f"the program {self.name}: {shown(self.arguments[0])} {cause}")

    def survey(self) -> Survey:
        # Unlike pathlib, os.path is not upset by an argument that is too long for a file's name.
        paths = [Path(argument) for argument in self.arguments if os.path.isfile(argument)]  # noqa: PTH113
        near = [path for path in paths if not path.anchor and ".." not in path.parts]
        files = {path.as_posix(): path.read_bytes() for path in near if path.stat().st_size <= MAX_SENT_BYTES}
        return Survey(self._settings(), files)

    def prepared(self, instance: Instance, seed: int) -> Callable[[Improvements], None]:
        self._settings()
        self.require_installed()
        folder = Path(tempfile.gettempdir(), "run")
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(exist_ok=True)
        values = {**self.settings, "seed": seed, "output": folder / "schedule.csv"}
        for word in self._words():
            if word.partition(":")[0] == "instance":
                format = word.partition(":")[2] or "json"
                values[word] = path = folder / f"instance-{format}{_SUFFIXES.get(format, '.txt')}"
                path.write_text(instance_text(instance, format), encoding="utf-8")
        return partial(self._run, values)

    def _run(self, values: dict[str, Any], found: Improvements) -> None:
        values = {**values, "time_limit": f"{found.limit:.6f}".rstrip("0").rstrip(".")}
        line = [_PLACEHOLDER.sub(lambda at: str(values.get(at[1], at[0])), each) for each in self.arguments]
        output: Path = values["output"]
        with Path(os.devnull if "output" in self._words() else output).open("wb") as printed:
            try:
                process = subprocess.Popen(line, stdout=printed, stderr=subprocess.PIPE, bufsize=0)
            except (OSError, ValueError) as error:
                raise MethodFailed("crashed", f"could not be started: {error}") from None
        tail: deque[bytes] = deque(maxlen=2)
        reader = threading.Thread(target=_keep_tail, args=(process.stderr, tail), daemon=True)
        reader.start()
        follower = (Rewritten if "output" in self._words() else Printed)(output, found)
        waiter = threading.Thread(target=process.wait, daemon=True)
        waiter.start()
        try:
            while waiter.is_alive():
                follower.look()
                waiter.join(POLL_SECONDS)
        except MethodFailed:
            serving.retire()  # That ends the program too.
            raise
        end_of_run(found)
        ending = Died(process.returncode)
        reader.join(0.1)
        if reader.is_alive():  # It has left a process behind.
            serving.retire()
        if ending.from_outside:
            raise ending
        if ending.status:
            said = b"".join(list(tail)).decode(errors="replace").strip().splitlines()[-1:]
            raise MethodFailed("crashed", ": ".join([f"failed ({ending})", *said]))
        follower.finish()

    def read(self, instance: Instance, answer: Any) -> Schedule:
        if not answer.is_file() or not answer.stat().st_size:
            place = "{output}" if "output" in self._words() else "standard output"
            raise InputError(f"it wrote nothing to {place}")
        try:
            return read_schedule(instance, answer)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{answer}: ")) from None


def _keep_tail(pipe: IO[bytes], tail: deque[bytes]) -> None:
    with pipe:
        while chunk := pipe.read(4096):
            tail.append(chunk)
