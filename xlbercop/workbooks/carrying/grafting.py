"""Moving the user's sheets, with all that hangs on them, from one package into another."""

import html
import re
from typing import NamedTuple

from xlbercop.errors import quoted
from xlbercop.files import numbered
from xlbercop.tables.request import listed
from xlbercop.workbooks.carrying.cells import Trace, Translation, without_stale_values
from xlbercop.workbooks.carrying.defined_names import DefinedName, names_of, sort_names
from xlbercop.workbooks.carrying.formats import Formats
from xlbercop.workbooks.carrying.formulas import Rewriter
from xlbercop.workbooks.carrying.moves import Moves
from xlbercop.workbooks.carrying.package import OFFICE, Link, Package, parsed

# These live partly in the old workbook itself, so a sheet cannot take them along.
_BOUND = {
    "pivotTable": "a pivot table (its values stay)",
    "queryTable": "a table's query (its values stay)",
    "slicer": "slicers, with the charts and shapes of their sheet",
    "timeline": "timelines, with the charts and shapes of their sheet",
    "threadedComment": "threaded comments (their text stays as notes)",
}
_STRING = re.compile(r"<si\b[^>]*?(?:/>|>(.*?)</si>)", re.DOTALL)
_LONGEST_SHEET_NAME = 31


class Tab(NamedTuple):
    name: str
    state: str
    link: Link


def tabs_of(package: Package) -> list[Tab]:
    links = {link.id: link for link in package.links(package.main)}
    return [
        Tab(sheet.get("name"), sheet.get("state", "visible"), links[sheet.get(f"{{{OFFICE}}}id")])
        for sheet in parsed(package.parts[package.main]).iterfind("{*}sheets/*")
    ]


class Graft:
    """`generated` are the old workbook's sheets, in lower case, that are not the user's."""

    def __init__(self, old: Package, new: Package, generated: set[str], moves: Moves) -> None:
        self._old, self._new, self._tabs = old, new, tabs_of(old)
        self._ours = {
            x.name.casefold(): x.name for x in self._tabs if x.name.casefold() in generated
        }
        self._own = [tab for tab in self._tabs if tab.name.casefold() not in generated]
        self._first_place = len(tabs_of(new))
        self._copies: dict[str, str] = {}
        self._dropped: list[str] = []
        self._renamed: dict[str, str] = {}
        taken = {tab.name.casefold() for tab in tabs_of(new)}
        for tab in self._own:
            if tab.name.casefold() in taken:
                stem = f"{tab.name[: _LONGEST_SHEET_NAME - 11]} (yours)"
                used = taken | {x.name.casefold() for x in self._own}
                free = (x for x in numbered(stem, " {}") if x.casefold() not in used)
                self._renamed[f"{tab.name.casefold()}!"] = next(free)
        names = sort_names(old, new, self._ours, [self._tabs.index(tab) for tab in self._own])
        self._names = names.own
        self._renamed |= names.clash
        strings = old.linked("sharedStrings")
        self._styles = new.linked("styles") or ""
        old_styles = old.parts.get(old.linked("styles") or "", new.parts[self._styles])
        self._translation = Translation(
            Rewriter(moves, self._ours, self._renamed, names.gone, names.moved),
            Formats(old_styles, new.parts[self._styles]),
            _STRING.findall(re.sub(r"(</?)\w+:", r"\1", old.text(strings))) if strings else [],
            keeps_spills=self._copy_spill_marks(),
        )

    def _copy_spill_marks(self) -> bool:
        """Copy the part that tells spilling formulas from fixed arrays, if it says only that."""
        part = self._old.linked("sheetMetadata")
        if (
            part is None
            or self._new.linked("sheetMetadata")
            or b"XLRICHVALUE" in self._old.parts[part]
        ):
            return False
        copy = self._new.add(part, self._old.content_type(part), self._old.parts[part])
        self._new.link_to_workbook(f"{OFFICE}/sheetMetadata", copy)
        return True

    @property
    def is_empty(self) -> bool:
        return not self._own and not self._names

    def carry(self) -> list[str]:
        """Put the user's sheets and names into the new package, and say what became of them."""
        new, traces = self._new, {}
        for place, tab in enumerate(self._own, self._first_place + 1):
            trace = traces[f"{tab.name}!"] = Trace()
            link = new.link_to_workbook(tab.link.type, self._copy(tab.link, tab.name, trace))
            name = html.escape(self._renamed.get(f"{tab.name.casefold()}!", tab.name))
            entry = f'<sheet name="{name}" sheetId="{place}" state="{tab.state}" r:id="{link}"/>'
            new.insert(new.main, "</sheets>", entry)
        self._copy_external_links()
        for defined in self._names:
            new.insert(new.main, "</definedNames>", self._name(defined, traces))
        new.parts[self._styles] = self._translation.formats.xml()

        stale = {f"{sheet}!" for sheet in self._ours} | {
            x.name.casefold() for x in names_of(self._old) if x not in self._names
        }
        for _ in traces:
            stale |= {key.casefold() for key, trace in traces.items() if trace.uses & stale}
        for tab in self._own:
            if f"{tab.name.casefold()}!" in stale:
                part = self._copies[tab.link.target]
                new.parts[part] = without_stale_values(new.text(part)).encode()
        return self._notes(traces)

    def _copy(self, link: Link, sheet: str, trace: Trace) -> str:
        """Copy a part and those that it links to, and return its new name."""
        old, part = self._old, link.target
        if part in self._copies:
            return self._copies[part]
        copy = self._copies[part] = self._new.add(part, old.content_type(part), old.parts[part])
        links = [x for x in old.links(part) if x.is_external or x.target in old.parts]
        bound = {x: kind for x in links if (kind := self._bound_kind(x))}
        self._dropped += [f"{_BOUND[kind]} on {quoted(sheet)}" for kind in set(bound.values())]
        if {"slicer", "timeline"} & set(bound.values()):
            bound |= {x: "" for x in links if x.kind == "drawing"}
        if link.kind == "worksheet":
            xml = _without(old.text(part), [x.id for x in bound])
            self._dropped += [f"pictures or data types in cells of {quoted(sheet)}"] * bool(
                re.search(r'<c [^>]*\bvm="', xml)
            )
            self._new.parts[copy] = self._translation.sheet(xml, trace).encode()
        elif link.kind in ("chart", "chartEx", "chartsheet", "drawing", "table", "ctrlProp"):
            xml = self._translation.other(old.text(part), f"a {link.kind}", trace)
            self._new.parts[copy] = xml.encode()
        kept = [x for x in links if x not in bound]
        self._new.set_links(
            copy,
            [x if x.is_external else x._replace(target=self._copy(x, sheet, trace)) for x in kept],
        )
        return copy

    def _bound_kind(self, link: Link) -> str | None:
        inner = [x.kind for x in self._old.links(link.target)] if link.kind == "table" else []
        return next((kind for kind in (link.kind, *inner) if kind in _BOUND), None)

    def _copy_external_links(self) -> None:
        """Formulas refer to other workbooks by number, so all are copied, in their order."""
        links = {link.id: link for link in self._old.links(self._old.main)}
        entries = ""
        for entry in parsed(self._old.parts[self._old.main]).iterfind("{*}externalReferences/*"):
            link = links[entry.get(f"{{{OFFICE}}}id")]
            copy = self._new.link_to_workbook(link.type, self._copy(link, "", Trace()))
            entries += f'<externalReference r:id="{copy}"/>'
        if entries:
            self._new.insert(
                self._new.main,
                "<definedNames>",
                f"<externalReferences>{entries}</externalReferences>",
            )

    def _name(self, defined: DefinedName, traces: dict[str, Trace]) -> str:
        attributes = {key: value for key, value in defined.attributes.items() if "}" not in key}
        attributes["name"] = self._renamed.get(defined.name.casefold(), defined.name)
        if "localSheetId" in attributes:
            tab = self._tabs[int(attributes["localSheetId"])]
            attributes["localSheetId"] = str(self._first_place + self._own.index(tab))
        trace = traces.setdefault(defined.name, Trace())
        formula = self._translation.formula(html.escape(defined.formula), "", trace).text
        spelt = "".join(f' {key}="{html.escape(value)}"' for key, value in attributes.items())
        return f"<definedName{spelt}>{html.escape(formula, quote=False)}</definedName>"

    def _notes(self, traces: dict[str, Trace]) -> list[str]:
        notes = []
        if self._own:
            sheets = listed([quoted(tab.name) for tab in self._own], most=12)
            notes.append(f"Carried over your own sheets: {sheets}.")
        if self._renamed:
            renamed = listed(list(map(quoted, self._renamed.values())))
            notes.append(f"Renamed, as xlbercop now uses those names itself: {renamed}.")
        if self._dropped:
            notes.append(f"Not carried over: {listed(self._dropped, most=12)}.")
        lost = [
            f"{key}{place} (was {was})"
            if " " not in place
            else f"{place} on {key[:-1]} (was {was})"
            for key, trace in traces.items()
            for place, was in dict.fromkeys(trace.lost)
        ]
        if lost:
            notes.append(
                "What these formulas of yours pointed at is not in the new workbook, so they now "
                f"give an error: {listed(lost, most=30)}. Point them at it anew. Defined names "
                "such as HeadlineVaR always keep their meaning."
            )
        return notes


def _without(xml: str, links: list[str]) -> str:
    """Remove from a sheet the elements that use these links."""
    for link in map(re.escape, links):
        xml = re.sub(rf'<ext\b(?:(?!</ext>).)*?:id="{link}".*?</ext>', "", xml, flags=re.DOTALL)
        xml = re.sub(rf'<\w+ [^>]*:id="{link}"[^>]*/>', "", xml)
    if links:
        xml = re.sub(r"<tableParts [^>]*>", "<tableParts>", xml)
        xml = re.sub(r"<(tableParts|extLst)>\s*</\1>", "", xml)
    return xml
