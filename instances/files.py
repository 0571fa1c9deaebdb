"""Bytes in, and atomic writes out."""

import codecs
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from schedcert.instances.errors import InputError
from schedcert.instances.limits import MAX_FILE_BYTES, MAX_TABLE_BYTES

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp949", "big5", "cp1250", "cp1253", "cp1256")
_SIGNS = {
    # Western accents come singly or in pairs, inside words of plain letters.
    "cp1252": re.compile(
        rb"(?!.*(?:[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|(?<!\S)[\xa1-\xff]{2}(?![a-z]))).*"
    ),
    # Cyrillic words are lower case after their first letter.
    "cp1251": re.compile(rb"(?:[\x20-\x7f]|[\xa8\xc0-\xdf](?![\xa8\xc0-\xdf])|[\xb8\xe0-\xff])*+"),
    # Common Chinese characters reach beyond the first bytes that Korean uses.
    "gb18030": re.compile(
        rb"(?:[\x20-\x7f]|[\xa1-\xc8][\xa1-\xfe])*+[\xc9-\xd7][\xa1-\xfe](?:[\x20-\x7f]|[\xa1-\xf7][\xa1-\xfe])*+"
    ),
}
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,8}[\x80-\xff][\x40-\xff]{0,200}")


def read_bytes(path: PathLike) -> bytes:
    """A file's content. The error does not name the file: callers do, with `located`."""
    try:
        with Path(path).open("rb") as file:
            head = file.read(4096)
            is_json = head.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith((b"{", b"["))
            limit = MAX_FILE_BYTES if is_json else MAX_TABLE_BYTES
            # A pipe states no size, so what arrives is counted too.
            size = os.fstat(file.fileno()).st_size
            content = head if size > limit else head + file.read(limit + 1 - len(head))
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)})") from None
    if max(size, len(content)) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MB")
    return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return name
    return None


def _code_page(content: bytes) -> str:
    """A guess, on which only the spelling of names depends."""
    sample = b" ".join(word[0] for word in islice(_FOREIGN_WORD.finditer(content), 2000))
    # A few names give a statistical detector too little to go on, so the plain cases come first.
    for name, sign in _SIGNS.items():
        if sign.fullmatch(sample):
            return name
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return "latin-1" if guess is None else guess.encoding


def decode_with_guess(content: bytes) -> tuple[str, str | None]:
    """The text, and the code page that had to be guessed, if any."""
    marked = _marked_encoding(content)
    try:
        return content.decode(marked or "utf-8"), None
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"byte {error.start} is not {marked} text; save the file as UTF-8") from None
    head = content[:1_000_000].decode(errors="replace")
    if 3 * head.count("\ufffd") < len(head) - len(head.encode("ascii", errors="ignore")):
        return content.decode(errors="replace"), "UTF-8 with its stray bytes replaced"
    guess = _code_page(content)
    try:
        return content.decode(guess), guess
    except UnicodeDecodeError:
        return content.decode("latin-1"), "latin-1"


def decode(content: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or a common code page."""
    return decode_with_guess(content)[0]


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".schedcert-{uuid.uuid4().hex}{target.suffix}")


def check_writable(path: PathLike) -> None:
    """Raise now the error that writing this file would raise after the work is done."""
    try:
        target = Path(path).resolve()
        if target.is_dir():
            raise InputError(f"{path}: cannot be written (it is a folder)")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written (it is read-only)")
        scratch = _scratch_beside(target)
        scratch.touch()
        scratch.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which takes the file's place only if the block succeeds."""
    target = Path(path).resolve()
    check_writable(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written (it is not an ordinary file)")
    scratch = _scratch_beside(target)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: PathLike, content: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(content, encoding="utf-8", errors="backslashreplace", newline="")
