"""Rewriting a carried formula, so that it points at what it pointed at."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from xlsxwriter.utility import quote_sheetname

from xlbercop.tables.block import column_letters
from xlbercop.tables.rectangle import Rectangle, parse_rectangle
from xlbercop.workbooks.carrying.moves import Moves

_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_CELLS = rf"{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d{{1,7}}:\$?\d{{1,7}}"
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*)"'
    r"|(?P<sheet>'(?:[^']|'')+'|(?:\[\d+\])?[\w.]+(?::[\w.]+)?)!"
    rf"(?P<cells>(?:{_CELLS})(?![\w.(]))?"
    r"|\[[^\]]*\]"
    r"|(?P<name>(?<![\w.$#])[^\W\d][\w.]*+)(?!\()"
)
_CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)(\d*)")


@dataclass
class Rewritten:
    """A formula's new `text`, and the sheets and names that it `uses`, in lower case.

    `lost` are its references that no longer lead anywhere. `only` is the new cell that the
    formula merely repeats, if it does.
    """

    text: str = ""
    uses: set[str] = field(default_factory=set)
    lost: list[str] = field(default_factory=list)
    only: tuple[str, int, int] | None = None


@dataclass
class Rewriter:
    """Sheets and names are keyed in lower case.

    `ours` are the old workbook's generated sheets. `renamed` has the user's sheets, with "!",
    and names that had to make way for ours. `gone` are names of ours that the new workbook
    lacks, and `named` has the new place of each old range that a name of ours covered.
    """

    moves: Moves
    ours: Mapping[str, str]
    renamed: Mapping[str, str]
    gone: set[str]
    named: Mapping[tuple[str, Rectangle], tuple[str, Rectangle]]

    def rewrite(self, formula: str) -> Rewritten:
        result = Rewritten()
        result.text = _TOKEN.sub(lambda token: self._token(token, formula, result), formula)
        return result

    def _token(self, token: re.Match[str], formula: str, result: Rewritten) -> str:
        if token["text"] and "INDIRECT(" in formula.upper():
            # An address in a text cannot be followed.
            if token["text"].partition("!")[0].strip("'").casefold() in self.ours:
                result.lost.append(token[0])
                return "#REF!"
        elif token["name"]:
            name = token["name"].casefold()
            result.uses.add(name)
            result.lost += [token[0]] * (name in self.gone)
            return self.renamed.get(name, token[0])
        elif token["sheet"]:
            return self._reference(token, formula, result)
        return token[0]

    def _reference(self, token: re.Match[str], formula: str, result: Rewritten) -> str:
        sheet = unquoted(token["sheet"]).casefold()
        result.uses.add(f"{sheet}!")
        if f"{sheet}!" in self.renamed:
            return f"{quote_sheetname(self.renamed[f'{sheet}!'])}!{token['cells'] or ''}"
        if self.ours.keys().isdisjoint(sheet.split(":")):
            return token[0]
        if not token["cells"]:  # A name follows, which is the workbook's and needs no sheet.
            return ""
        cells, place = rectangle(token["cells"]), None
        if cells and sheet in self.ours:
            place = self.named.get((sheet, cells)) or self.moves.moved(self.ours[sheet], cells)
        if place is None:
            result.lost.append(token[0])
            return "#REF!"
        if token[0] == formula.strip().lstrip("=+") and ":" not in token["cells"]:
            result.only = place[0], place[1].top, place[1].left
        return f"{quote_sheetname(place[0])}!{_address(place[1], token['cells'])}"


def unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


def rectangle(address: str) -> Rectangle | None:
    return parse_rectangle(address if ":" in address else f"{address}:{address}")


def _address(cells: Rectangle, like: str) -> str:
    """Spell cells with the dollar signs, and the omissions, of another address."""
    corners = (cells.top, cells.left), (cells.bottom - 1, cells.right - 1)
    parts = like.split(":")
    if len(parts) == 1 and corners[0] != corners[1]:
        parts *= 2
    spelt = []
    for (row, column), part in zip(corners, parts, strict=False):
        first, letters, second, digits = _CORNER.findall(part)[0]
        spelt.append(f"{first}{letters and column_letters(column)}{second}{digits and row + 1}")
    return ":".join(spelt)
