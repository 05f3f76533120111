"""A CSV, TSV or text file becomes a block of text cells."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from xlbercop.errors import BercopError
from xlbercop.tables.block import Block
from xlbercop.tables.formats.encoding import decode, marked_encoding
from xlbercop.tables.formats.source import SAMPLE_ROWS, SAVE_AS, check_extent
from xlbercop.tables.rectangle import Rectangle
from xlbercop.tables.request import Request
from xlbercop.tables.scanning import DATE, classify

_DELIMITERS = "\t;|, "
_HEAD_BYTES = 1 << 20
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_HINT = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?:\r*\n|\r)', re.IGNORECASE)
_SPACED_WORDS = re.compile(r"\S \S")
_NUMBER_OR_QUOTE = re.compile(r'"|(?:^|  )[-(]?\d')
_MARKUP = re.compile(r'\s*(?:<(?:\?xml|!doctype|html|table)|\[?\s*\{\s*")', re.IGNORECASE)


class _PackedRows(Sequence[list[str]]):
    """Rows kept as one string each, in a fifth of the memory that a string a cell takes."""

    def __init__(self, packed: list[str]) -> None:
        self._packed = packed
        self.lengths = [row.count("\0") + 1 for row in packed]

    def __len__(self) -> int:
        return len(self._packed)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [row.split("\0") for row in self._packed[index]]
        return self._packed[index].split("\0")

    def in_column(self, rows: list[int], column: int) -> list[str | None]:
        packed, lengths, splits = self._packed, self.lengths, column + 1
        return [
            packed[x].split("\0", splits)[column] if lengths[x] > column else None for x in rows
        ]


def read_text(path: Path, request: Request, area: Rectangle) -> Block:
    """Return the fields in an area of a text file, and put its delimiter in the request."""
    return _block(decode(path.read_bytes(), path, request), path.name, request, area)


def preview_text(path: Path, request: Request, area: Rectangle) -> tuple[Block, int]:
    """Return the first rows of an area and its height, holding little of the file at a time."""
    with open(path, "rb") as file:
        head = chunk = file.read(_HEAD_BYTES)
        ending = b"\n" if b"\n" in head else b"\r"
        lines = blank_end = 0
        while chunk:
            lines += chunk.count(ending)
            filled = len(chunk.rstrip(b"\r\n\0\t ,;"))
            blank_end = chunk.count(ending, filled) + (0 if filled else blank_end)
            chunk = file.read(_HEAD_BYTES)
    text = head.decode(marked_encoding(head[:4096]) or "utf-8", errors="replace").replace("\0", "")
    height = min(lines - blank_end + 1, area.bottom) - area.top
    check_extent(path.name, height, 1)
    top = area._replace(bottom=min(area.bottom, area.top + SAMPLE_ROWS))
    return _block(text, path.name, request, top), height


def _block(text: str, name: str, request: Request, area: Rectangle) -> Block:
    if _MARKUP.match(text, 0, 1000):
        raise BercopError(f"{name} holds HTML, XML or JSON, not a delimited table. {SAVE_AS}")
    hint = _HINT.match(text)
    delimiter = request.options.delimiter or (hint[1] if hint else _find_delimiter(text))
    request.delimiter = delimiter
    # The sep= line stays as a blank row, so that rows are numbered as the file's lines are.
    lines = _lines(text, hint.end() if hint else 0, len(text.rstrip(f"\r\n {delimiter}")))
    packed = [""] if hint and not area.top else []
    skipped = max(area.top - bool(hint), 0)
    width = 0
    for row in islice(_records(lines, delimiter, name), skipped, area.bottom - bool(hint)):
        row = row[area.left : area.right]
        packed.append("\0".join(row))
        if len(row) > width or len(packed) % 1000 == 0:
            width = max(width, len(row))
            check_extent(name, len(packed), width)
    return Block(_PackedRows(packed), name, None, area[:2])


def _lines(text: str, start: int = 0, stop: int = sys.maxsize) -> Iterator[str]:
    """Yield the lines that begin in this span. A spreadsheet may save a million empty ones."""
    for line in _LINE.finditer(text, start):
        if line.start() >= stop:
            return
        yield line[0]


def _split(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = map(_aligned_line, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _aligned_line(line: str) -> str:
    """Prepare a line to be split at spaces. Headings set apart by wide gaps may hold spaces."""
    line = line.replace("\t", "  ").strip()
    if "  " in line and _SPACED_WORDS.search(line) and not _NUMBER_OR_QUOTE.search(line):
        line = " ".join(f'"{heading}"' for heading in re.split(" {2,}", line))
    return line + "\n"


def _records(lines: Iterable[str], delimiter: str, name: str) -> Iterator[list[str]]:
    reader = _split(lines, delimiter)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallows_rows(row, delimiter):
                raise csv.Error
            line = reader.line_num
            yield row
    except csv.Error as error:
        raise BercopError(
            f"Line {line + 1} of {name} opens a quotation mark that it does not close, or is "
            "too long to be a row of a table. Correct that line."
        ) from error


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Tell whether a field of several lines is really rows, caught by a stray quotation mark."""
    return any(
        sum(classify(cell)[0] >= DATE for cell in line.split(delimiter)) >= 2
        and line.count(delimiter) >= len(row) - 1
        for cell in row
        for line in cell.splitlines()[1:]
    )


def _find_delimiter(text: str) -> str:
    """Return the delimiter that leaves the most digits in whole numbers and dates."""
    sample = list(islice(_lines(text[:50_000]), SAMPLE_ROWS))

    def score(delimiter: str) -> int:
        if not any(delimiter in line for line in sample):
            return -1
        rows = [row for row in _split(sample, delimiter) if len(row) > 1]
        # In "1, 2, 3" the comma is the delimiter, although "1," alone reads as a number.
        cells = [cell for row in rows for cell in row if cell.strip()[-1:] != ","]
        widths = [len(row) for row in rows]
        share = widths.count(max(set(widths), key=widths.count)) / len(rows) if rows else 0
        digits = sum(sum(map(str.isdigit, cell)) for cell in cells if classify(cell)[0] >= DATE)
        # Spaces also occur in titles and between thousands, so they must win clearly.
        return round(digits * (0.7 * share if delimiter == " " else 1))

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores.values())
    if best <= 0:
        return next((delimiter for delimiter in "\t;" if scores[delimiter] == 0), ",")
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.9 * best)
