"""A file's content, within the limits on its size."""

import json
import os
from pathlib import Path
from typing import Any

from schedcert.instances.errors import InputError
from schedcert.instances.json_sizes import check_json_sizes
from schedcert.instances.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES
from schedcert.numeric import jsontext

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """A file's content. The error does not name the file: callers do, with `located`."""
    try:
        with Path(path).open("rb") as file:
            is_json = file.peek().lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith((b"{", b"["))
            limit = MAX_FILE_BYTES if is_json else MAX_TABLE_BYTES
            # A pipe states no size, so what arrives is counted too.
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)})") from None
    if max(size, len(content)) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MB")
    if is_json:
        check_json_sizes(content)
    return content


def read_json(path: PathLike) -> Any:
    """A JSON file's content, with exact numbers. We write ASCII, but an editor may have saved it again."""
    content = read_bytes(path)
    try:
        return jsontext.loads(content.decode(json.detect_encoding(content)))
    except UnicodeDecodeError:
        return jsontext.loads(content.decode("latin-1"))
