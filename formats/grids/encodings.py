"""Text from bytes, in UTF-8, UTF-16, UTF-32 or a common code page."""

import codecs
import re
from itertools import islice

from schedcert.instances.errors import InputError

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
_CHINESE_OR_KOREAN = re.compile(rb"(?:[\x20-\x7f]|[\xb0-\xc8][\xa1-\xfe])*+")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,8}[\x80-\xff][\x40-\xff]{0,200}")


def _marked_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:200]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return name
    return None


def _is_korean(sample: bytes) -> bool:
    """Chinese bytes read as Korean too, but as syllables with rare vowels and final consonants."""
    syllables = [
        ord(each) - 0xAC00 for each in sample.decode("cp949", errors="replace") if not each.isascii()
    ]
    usual = sum(
        0 <= each < 11_172 and each % 28 in (0, 1, 4, 8, 16, 17, 21) and each // 28 % 21 not in (3, 10, 15)
        for each in syllables
    )
    return 5 * usual >= 4 * len(syllables)


def _code_page(content: bytes) -> str:
    """A guess, on which only the spelling of names depends."""
    sample = b" ".join(word[0] for word in islice(_FOREIGN_WORD.finditer(content), 2000))
    # A few names give a statistical detector too little to go on, so the plain cases come first.
    for name, sign in _SIGNS.items():
        if sign.fullmatch(sample):
            return name
    if _CHINESE_OR_KOREAN.fullmatch(sample):
        return "cp949" if _is_korean(sample) else "gb18030"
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
