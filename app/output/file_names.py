"""Names of instances as names of files."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection

_PORTABLE = re.compile(r"(?!(?i:con|prn|aux|nul|com\d|lpt\d)(?:\.|\Z))[A-Za-z0-9_][\w#+.-]{0,79}", re.ASCII)


def file_names(instances: Collection[str]) -> dict[str, str]:
    """For each instance a file name that every system accepts, and that no other instance has."""
    uses = Counter(name.casefold() for name in instances)
    found = {}
    for name in instances:
        if _PORTABLE.fullmatch(name) and uses[name.casefold()] == 1:
            found[name] = f"{name}.json"
        else:
            digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
            found[name] = re.sub(r"[^A-Za-z0-9_#+]", "_", name)[-60:] + f"~{digest}.json"
    return found
