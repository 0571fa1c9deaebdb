"""The options of a long proof, validated once for the command line and the library alike."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schedcert.instances.errors import InputError, shown

_PREFIXES = "kmgt"
_SIZE = re.compile(rf"([0-9]{{1,18}}(?:\.[0-9]+)?) *(?:([{_PREFIXES}])(i?))?b?")


@dataclass(frozen=True)
class ProofRequest:
    folder: Path
    most_bytes: float
    cluster: str | None


def size_in_bytes(given: Any) -> float:
    """From a number of bytes, or from words such as '50GB'."""
    if isinstance(given, int | float) and not isinstance(given, bool) and given >= 0:
        return given
    match = _SIZE.fullmatch(given.strip().lower()) if isinstance(given, str) else None
    if match is None:
        raise InputError(f"--proof-limit takes a size such as 500MB or 50GB, not {shown(given)}")
    number, prefix, is_binary = match.groups()
    power = _PREFIXES.index(prefix) + 1 if prefix else 0
    return float(number) * math.pow(1024 if is_binary else 1000, power)


def size_in_words(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def proof_request(proof: Any, limit: Any, cluster: Any, **replanning: Any) -> ProofRequest | None:
    """`replanning` holds, by name, the options that plan again. None of them goes with a long proof."""
    if proof is None:
        for name, given in (("--proof-limit", limit), ("--cluster", cluster)):
            if given is not None:
                raise InputError(f"{name} is for a long proof: give --proof DIR too")
        return None
    for name, given in replanning.items():
        if given is not None:
            raise InputError(f"--proof does not go with --{name}")
    folder = os.fsdecode(proof) if isinstance(proof, str | os.PathLike) else ""
    if not folder or "\0" in folder:
        raise InputError(f"--proof takes the path of a folder, not {shown(proof)}")
    return ProofRequest(Path(folder), math.inf if limit is None else size_in_bytes(limit), cluster)
