"""The parts of an .xlsx file, and the links between them."""

import html
import posixpath
import re
import zipfile
from io import BytesIO
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]

from xlbercop.files import numbered

_TYPES = "[Content_Types].xml"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def parsed(xml: bytes) -> Any:
    return fromstring(xml)


class Link(NamedTuple):
    """`target` is a part's full name, or an address if the link `is_external`."""

    id: str
    type: str
    target: str
    is_external: bool = False

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


class Package:
    """An .xlsx or .xlsm file in memory. `main` is the name of its workbook part."""

    def __init__(self, file: IO[bytes]) -> None:
        with zipfile.ZipFile(file) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}
        self.main = next(x.target for x in self.links("") if x.kind == "officeDocument")

    def text(self, part: str) -> str:
        return self.parts[part].decode()

    def insert(self, part: str, before: str, text: str) -> None:
        self.parts[part] = self.text(part).replace(before, text + before, 1).encode()

    def links(self, part: str) -> list[Link]:
        if _links_part(part) not in self.parts:
            return []
        found = []
        for link in parsed(self.parts[_links_part(part)]):
            target, is_external = link.get("Target"), link.get("TargetMode") == "External"
            if not is_external:
                path = posixpath.join("/", posixpath.dirname(part), unquote(target))
                target = posixpath.normpath(path).lstrip("/")
            found.append(Link(link.get("Id"), link.get("Type"), target, is_external))
        return found

    def linked(self, kind: str) -> str | None:
        """Return the workbook's part of this kind, such as "styles"."""
        return next((link.target for link in self.links(self.main) if link.kind == kind), None)

    def set_links(self, part: str, links: list[Link]) -> None:
        lines = []
        for link in links:
            folder = "/" + posixpath.dirname(part)
            target = (
                link.target if link.is_external else posixpath.relpath("/" + link.target, folder)
            )
            mode = ' TargetMode="External"' * link.is_external
            lines.append(
                f'<Relationship Id="{link.id}" Type="{link.type}" '
                f'Target="{html.escape(target)}"{mode}/>'
            )
        if lines:
            xml = f'<Relationships xmlns="{_RELATIONSHIPS}">{"".join(lines)}</Relationships>'
            self.parts[_links_part(part)] = xml.encode()

    def link_to_workbook(self, link_type: str, part: str) -> str:
        """Link a part to the workbook, and return the link's identifier."""
        links = self.links(self.main)
        link = Link(f"rId{10_000 + len(links)}", link_type, part)
        self.set_links(self.main, [*links, link])
        return link.id

    def content_type(self, part: str) -> str:
        entries = [entry.attrib for entry in parsed(self.parts[_TYPES])]
        own = [x for x in entries if x.get("PartName", "").lower() == f"/{part}".lower()]
        ending = part.rpartition(".")[2].lower()
        usual = [x for x in entries if x.get("Extension", "").lower() == ending]
        return next((x["ContentType"] for x in own + usual), "application/octet-stream")

    def add(self, like: str, content_type: str, content: bytes) -> str:
        """Add a part under a free name like this one, and return that name."""
        stem, ending = posixpath.splitext(like)
        stem = re.sub(r"[^\w/]|\d+$", "", stem, flags=re.ASCII)
        taken = set(map(str.lower, self.parts))
        part = next(x + ending for x in numbered(stem, "{}") if (x + ending).lower() not in taken)
        self.parts[part] = content
        self.insert(
            _TYPES, "</Types>", f'<Override PartName="/{part}" ContentType="{content_type}"/>'
        )
        return part

    def packed(self) -> bytes:
        file = BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.parts.items():
                archive.writestr(name, content)
        return file.getvalue()


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
