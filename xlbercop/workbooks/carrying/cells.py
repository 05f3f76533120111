"""Rewriting the stored form of one carried sheet, chart or table."""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from openpyxl.formula.translate import Translator

from xlbercop.tables import error_text, is_blank
from xlbercop.workbooks.carrying.formats import Formats
from xlbercop.workbooks.carrying.formulas import Rewriter, Rewritten

_CELL = re.compile(r"<c\b([^>]*?)(?:/>|>(.*?)</c>)", re.DOTALL)
_CELL_FORMULA = re.compile(r"<f\b([^>]*?)(?:/>|>([^<]*)</f>)")
_VALUE = re.compile(r"<v\b[^>]*?(?:/>|>([^<]*)</v>)")
_FORMULA = re.compile(r"(<(?:\w+:)?(?:f|formula[12]?|\w+Formula)\b[^<>]*(?<!/)>)([^<]+)")
_FORMULA_ATTRIBUTE = re.compile(r'(\b(?:location|textlink|fmlaLink|fmlaRange)=")([^"]+)')
_CELL_FORMAT = re.compile(r'(<(?:c|row)\b[^>]*?\ss="|<col\b[^>]*?\sstyle=")(\d+)')
_RULE_FORMAT = re.compile(r'(\s\w*[dD]xfId=")(\d+)')
# These tie a sheet to its old workbook: its macros, its being selected, pictures inside cells.
_TIES = re.compile(r'\s(?:codeName|tabSelected|vm|\w+CellStyle)="[^"]*"')


@dataclass
class Trace:
    """What a sheet's formulas `use`, and where they `lost` a reference, with that reference."""

    uses: set[str] = field(default_factory=set)
    lost: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class Translation:
    """`strings` are the old workbook's shared texts, as they are stored."""

    rewriter: Rewriter
    formats: Formats
    strings: list[str]
    keeps_spills: bool

    def sheet(self, xml: str, trace: Trace) -> str:
        """Return a worksheet with its own texts, new format numbers and rewritten formulas."""
        if prefix := re.search(r"<(\w+):worksheet\b", xml):
            xml = re.sub(rf"(</?){prefix[1]}:", r"\1", xml).replace(f"xmlns:{prefix[1]}=", "xmlns=")
        head, start, rest = xml.partition("<sheetData>")
        body, end, tail = rest.partition("</sheetData>")
        shared: dict[str, Translator] = {}
        # Only tags are searched, as a cell's text could look like anything.
        body = re.sub("<(?:c|row) [^>]*>", lambda tag: self._tag(tag[0]), body)
        body = _CELL.sub(lambda cell: self._cell(cell, shared, trace), body)
        head, tail = (self.other(x, "a rule or a link", trace) for x in (head, tail))
        return head + start + body + end + tail

    def other(self, xml: str, place: str, trace: Trace) -> str:
        """Rewrite anything but cells. `place` names it in a note."""

        def formula(found: re.Match[str]) -> str:
            return found[1] + html.escape(self.formula(found[2], place, trace).text)

        def tag(found: re.Match[str]) -> str:
            return _FORMULA_ATTRIBUTE.sub(formula, self._tag(found[0]))

        return _FORMULA.sub(formula, re.sub("<[^>]*>", tag, xml))

    def formula(self, stored: str, place: str, trace: Trace) -> Rewritten:
        result = self.rewriter.rewrite(html.unescape(stored))
        trace.uses |= result.uses
        trace.lost += [(place, reference) for reference in result.lost]
        return result

    def _tag(self, tag: str) -> str:
        def renumbered(carry: Callable[[int], int]) -> Callable[[re.Match[str]], str]:
            return lambda found: f"{found[1]}{carry(int(found[2]))}"

        tag = _CELL_FORMAT.sub(renumbered(self.formats.of_cell), _TIES.sub("", tag))
        if not self.keeps_spills:
            tag = re.sub(r'\scm="\d+"', "", tag)
        return _RULE_FORMAT.sub(renumbered(self.formats.of_rule), tag)

    def _cell(self, cell: re.Match[str], shared: dict[str, Translator], trace: Trace) -> str:
        attributes, inside = cell[1], cell[2] or ""
        value, formula = _VALUE.search(inside), _CELL_FORMULA.search(inside)
        if _attribute(attributes, "t") == "s" and value:
            text = self.strings[int(value[1])]
            return f'<c{_untyped(attributes)} t="inlineStr"><is>{text}</is></c>'
        if not formula:
            return cell[0]
        address, settings, text = _attribute(attributes, "r"), formula[1], formula[2] or ""
        # A filled formula is stored once, but its copies' references may each move differently.
        if _attribute(settings, "t") == "shared":
            group, settings = _attribute(settings, "si"), ""
            if text:
                shared[group] = Translator(f"={html.unescape(text)}", address)
            text = html.escape(shared[group].translate_formula(address)[1:])
        result = self.formula(text, address, trace)
        stored = f"<f{settings}>{html.escape(result.text, quote=False)}</f>"
        if result.only:
            return _repeating(attributes, stored, self.rewriter.moves.value(*result.only))
        return f"<c{attributes}>{stored}{value[0] if value else ''}</c>"


def without_stale_values(xml: str) -> str:
    """Drop the stored values of a sheet's formulas, since Calc would show them as current."""

    def cleared(cell: re.Match[str]) -> str:
        formula = _CELL_FORMULA.search(cell[2] or "")
        if not formula or _FRESH in cell[0]:
            return cell[0]
        return f"<c{_untyped(cell[1])}>{formula[0]}</c>"

    return _CELL.sub(cleared, xml).replace(_FRESH, "")


_FRESH = "<!--fresh-->"  # marks a value that was taken from the new workbook, until it is packed


def _repeating(attributes: str, formula: str, value: object) -> str:
    if is_blank(value) or error_text(value) or isinstance(value, bool):
        return f"<c{_untyped(attributes)}>{formula}</c>"
    kind = ' t="str"' * isinstance(value, str)
    return f"<c{_untyped(attributes)}{kind}>{formula}<v>{html.escape(str(value))}</v>{_FRESH}</c>"


def _attribute(attributes: str, name: str) -> str:
    found = re.search(rf'\s{name}="([^"]*)"', attributes)
    return found[1] if found else ""


def _untyped(attributes: str) -> str:
    return re.sub(r'\st="[^"]*"', "", attributes)
