"""A folder's manifest as text. docs/long-proofs.md gives the format."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from schedcert.instances.base import Instance
from schedcert.instances.differences import differences
from schedcert.instances.errors import InputError, few, shown
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import schedule_from_rows, schedule_table
from schedcert.instances.saved_form import saved_json
from schedcert.instances.schedule import Schedule
from schedcert.numeric import jsontext

FORMAT_VERSION = 1
_ELSEWHERE = "Choose another folder"
_DAMAGED = f"it is damaged, or is no proof's manifest. {_ELSEWHERE}"


def sealed(rest: bytes) -> bytes:
    """The first line holds the SHA-256 of all that follows it."""
    return b'{"sha256": "%s",\n%s' % (hashlib.sha256(rest).hexdigest().encode(), rest)


@dataclass
class Manifest:
    instance: Instance
    objective: str
    # The prover's name, and what its `to_json` gave.
    prover: str
    state: Any = None
    schedule: Schedule | None = None
    # The source of the best certificate that stands alone, and the digest of its file.
    ordinary: tuple[str, str] | None = None
    # The files that the state needs, and those that a result may name.
    files: set[str] = field(default_factory=set)
    kept: set[str] = field(default_factory=set)

    @cached_property
    def _instance_text(self) -> str:
        return jsontext.dumps(saved_json(self.instance), 1)

    def to_bytes(self) -> bytes:
        rows = None if self.schedule is None else schedule_table(self.instance, self.schedule)
        ordinary = self.ordinary and dict(zip(("source", "sha256"), self.ordinary, strict=True))
        texts = {
            "format_version": json.dumps(FORMAT_VERSION),
            "objective_name": json.dumps(self.objective),
            "prover": json.dumps(self.prover),
            "state": json.dumps(self.state),
            "ordinary": json.dumps(ordinary),
            "files": json.dumps(sorted(self.files)),
            "kept": json.dumps(sorted(self.kept)),
            "schedule": jsontext.dumps(rows, 1),
            "instance": self._instance_text,
        }
        lines = ",\n".join(f'  "{name}": {text}' for name, text in texts.items())
        return sealed(f"{lines}\n}}\n".encode())

    def take_up(self, content: bytes) -> None:
        """Go on from a saved one, which must be for the same instance and objective."""
        content = content.replace(b"\r\n", b"\n")
        try:
            plain = json.loads(content)
            if plain["format_version"] != FORMAT_VERSION:
                version = shown(plain["format_version"])
                raise InputError(f"format version {version} needs a later release of schedcert")
            if content != sealed(content.partition(b"\n")[2]):
                raise InputError(_DAMAGED)
            exact = jsontext.loads(content.decode())
            self._require_same(instance_from_json(exact["instance"]), plain["objective_name"])
            if plain["prover"] != self.prover:
                raise InputError(f"it holds another kind of proof, {shown(plain['prover'])}. {_ELSEWHERE}")
            self.state = plain["state"]
            self.files = set(map(str, plain["files"]))
            self.kept = set(map(str, plain["kept"]))
            if ordinary := plain["ordinary"]:
                self.ordinary = str(ordinary["source"]), str(ordinary["sha256"])
            if exact["schedule"] is not None:
                self.schedule = schedule_from_rows(self.instance, exact["schedule"])
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(_DAMAGED) from None

    def _require_same(self, instance: Instance, objective: Any) -> None:
        if unlike := differences(instance, self.instance):
            raise InputError(f"it is for another instance, which differs in {few(unlike)}. {_ELSEWHERE}")
        if objective != self.objective:
            raise InputError(
                f"it bounds {objective}, and the objective here is {self.objective}. "
                f"{_ELSEWHERE}, or give --objective {objective}"
            )
