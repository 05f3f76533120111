"""The .xlam: the cell functions for any workbook, and the macros on a ribbon tab."""

import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import xlsxwriter

from xlbercop import __version__
from xlbercop.files import atomic_write
from xlbercop.workbooks.macro_list import MACROS
from xlbercop.workbooks.vba.project import embed_project
from xlbercop.workbooks.vba.wording import macro_name

_WORKBOOK_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_ADDIN_TYPE = b"application/vnd.ms-excel.addin.macroEnabled.main+xml"

# The relationship's type and the ribbon's namespace are a pair: both are Office 2007's.
_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_RIBBON_RELATIONSHIP = (
    f'<Relationship Id="rIdRibbon" Target="{_RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)
_ICONS = {
    "monte_carlo": "MacroPlay",
    "make_study": "FileNew",
    "rebuild_study": "Refresh",
    "why": "ErrorChecking",
    "self_test": "AcceptInvitation",
}


def write_addin(path: Path) -> None:
    """Write the add-in. It is a macro workbook with another content type and a ribbon."""
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as workbook:
        workbook.add_worksheet()
        workbook.set_properties({"title": "xlbercop", "comments": f"xlbercop {__version__}"})
        embed_project(workbook, addin=True)

    with zipfile.ZipFile(packed) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(_WORKBOOK_TYPE, _ADDIN_TYPE)
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(
        b"</Relationships>", f"{_RIBBON_RELATIONSHIP}</Relationships>".encode()
    )
    parts[_RIBBON_PART] = _ribbon().encode()

    with (
        atomic_write(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name, content in parts.items():
            target.writestr(name, content)


def _ribbon() -> str:
    buttons = "".join(
        f'<button id="{macro_name(macro.id)}" label={quoteattr(macro.label)} '
        f"screentip={quoteattr(macro.label)} supertip={quoteattr(macro.help)} "
        f'imageMso="{_ICONS[macro.id]}" size="large" onAction="BercopRibbonClick"/>'
        for macro in MACROS
    )
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<customUI xmlns="{_RIBBON_NAMESPACE}"><ribbon><tabs>'
        '<tab id="BercopTab" label="xlbercop"><group id="BercopGroup" label="Capital study">'
        f"{buttons}</group></tab></tabs></ribbon></customUI>"
    )
