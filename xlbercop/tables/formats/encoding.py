"""The encoding of a text file."""

import codecs
import re
from io import BytesIO
from itertools import islice
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.tables.formats.source import SAVE_AS
from xlbercop.tables.request import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1255, 1256, 932, 949, 950)]
_HIGH = re.compile(rb"[\x80-\xff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}")
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[a-z][\xa3\xa5\xb3\xb9\xbf][a-z]")


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark declares, or that UTF-16's zero bytes show."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, path: Path, request: Request) -> str:
    """Return a file's text. A code page that had to be guessed is noted."""
    stated = marked_encoding(data[:4096]) or request.options.encoding
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeError as error:
        if stated:
            raise BercopError(
                f"{path.name} is not valid {stated.removesuffix('-sig')} text, or is cut short. "
                "Name its encoding with --encoding, or save it again as CSV UTF-8."
            ) from error
        guess = _likely_encoding(data)
        text = data.decode(guess, errors="replace")
        request.note(
            f"The file is not valid UTF-8, and was read as {guess}"
            f"{', with � for each stray byte' if '�' in text else ''}. "
            "If names look wrong, give the encoding with --encoding."
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise BercopError(
            f"{path.name} has a zero byte in line {line}, so it is damaged, or is neither text "
            f"nor a workbook. {SAVE_AS}"
        )
    return text.lstrip("\ufeff").rstrip("\x1a")


def _likely_encoding(data: bytes) -> str:
    """Take Western European unless the bytes speak against it: a few accents cannot tell more."""
    sample = b"\n".join(islice(filter(_HIGH.search, BytesIO(data)), 200))[:200_000]
    mended = sample.decode(errors="replace")
    if sum(not letter.isascii() for letter in mended) >= 2 * mended.count("�"):
        return "utf-8"
    if not _HIGH_RUN.search(sample) and not _NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "gbk"]).best()
    return best.encoding if best else "cp1252"
