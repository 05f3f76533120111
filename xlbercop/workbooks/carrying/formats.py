"""Adding the formats that carried cells use to those of the new workbook."""

from copy import deepcopy
from xml.etree.ElementTree import Element, tostring

from xlbercop.workbooks.carrying.package import parsed

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_FIRST_OWN_NUMBER_FORMAT = 164  # Those below are built in.


class Formats:
    """Turns the number of a format in the old workbook into its number in the new one."""

    def __init__(self, old: bytes, new: bytes) -> None:
        self._old, self._new = _plain(parsed(old)), _plain(parsed(new))
        self._known: dict[tuple[str, int], int] = {}
        if self._new.find("numFmts") is None:
            self._new.insert(0, Element("numFmts"))

    def of_cell(self, index: int) -> int:
        return self._carried("cellXfs", index)

    def of_rule(self, index: int) -> int:
        """Carry the format of a conditional rule or a table."""
        return self._carried("dxfs", index)

    def xml(self) -> bytes:
        self._new.set("xmlns", _MAIN)
        return tostring(self._new, "utf-8", xml_declaration=True)

    def _carried(self, group: str, index: int) -> int:
        if (group, index) not in self._known:
            old = self._old.findall(f"{group}/*")
            entry = deepcopy(old[index]) if index < len(old) else Element(group[:-1])
            if group == "cellXfs":
                entry.tag = "xf"
                for part in ("font", "fill", "border"):
                    place = self._carried(f"{part}s", int(entry.get(f"{part}Id", 0)))
                    entry.attrib |= {f"{part}Id": str(place), f"apply{part.title()}": "1"}
                number = self._number_format(int(entry.get("numFmtId", 0)))
                entry.attrib |= {"numFmtId": str(number), "applyNumberFormat": "1", "xfId": "0"}
            for inner in entry.findall("numFmt"):
                inner.set("numFmtId", str(self._add_number_format(inner.get("formatCode", ""))))
            self._known[group, index] = self._append(group, entry)
        return self._known[group, index]

    def _number_format(self, number: int) -> int:
        own = self._old.find(f"numFmts/numFmt[@numFmtId='{number}']")
        return number if own is None else self._add_number_format(own.get("formatCode", ""))

    def _add_number_format(self, code: str) -> int:
        known = {x.get("formatCode"): int(x.get("numFmtId", 0)) for x in self._new.iter("numFmt")}
        number = max([_FIRST_OWN_NUMBER_FORMAT - 1, *known.values()]) + 1
        listed = {x.get("formatCode"): x for x in self._new.findall("numFmts/numFmt")}
        if code in listed:
            return int(listed[code].get("numFmtId", 0))
        self._append("numFmts", Element("numFmt", numFmtId=str(number), formatCode=code))
        return number

    def _append(self, group: str, entry: Element) -> int:
        entries = next(self._new.iter(group))
        entries.append(entry)
        entries.set("count", str(len(entries)))
        return len(entries) - 1


def _plain(element: Element) -> Element:
    """Drop the main namespace, and whatever lies in another, as that refers to other parts."""
    element.tag = element.tag.rpartition("}")[2]
    element.attrib = {key: value for key, value in element.attrib.items() if "}" not in key}
    element[:] = [_plain(x) for x in element if x.tag.startswith(f"{{{_MAIN}}}")]
    element[:] = [x for x in element if x.tag != "extLst"]
    return element
