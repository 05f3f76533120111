"""The files' structure, against ECMA-376 Part 2, [MS-OVBA] and [MS-CUSTOMUI]."""

import posixpath
import re
import struct
import sys
import zipfile
from xml.etree import ElementTree

import olefile
import pytest
from oletools.olevba import decompress_stream
from pyopenvba import ExcelFile

from tests.hosts.excel.desk import read_modules
from tests.workbooks.damage import damage
from tests.workbooks.xlsx import Xlsx
from xlbercop.functions import FUNCTIONS
from xlbercop.workbooks.macro_list import MACROS

MAIN_TYPES = {
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    ".xlam": "application/vnd.ms-excel.addin.macroEnabled.main+xml",
}
OFFICE = "http://schemas.microsoft.com/office/2006/"
RIBBON = f"{{{OFFICE}01/customui}}"
WORKBOOK_CLASS = "0{00020819-0000-0000-C000-000000000046}"
WORKSHEET_CLASS = "0{00020820-0000-0000-C000-000000000046}"


class Package:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            assert len({name.lower() for name in names}) == len(names)
            self.parts = {name: archive.read(name) for name in names}

    def xml(self, part):
        return ElementTree.fromstring(self.parts[part])

    def content_type(self, part):
        types = self.xml("[Content_Types].xml")
        override = types.find(f"{{*}}Override[@PartName='/{part}']")
        default = types.find(f"{{*}}Default[@Extension='{part.rsplit('.')[-1]}']")
        return (default if override is None else override).get("ContentType")

    def related(self, part):
        """Return the type and target of each relationship within the package."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        entries = list(self.xml(listing)) if listing in self.parts else []
        assert len({entry.get("Id") for entry in entries}) == len(entries)
        return [
            (entry.get("Type"), posixpath.normpath(posixpath.join(folder, entry.get("Target"))))
            for entry in entries
            if entry.get("TargetMode") != "External"
        ]

    def targets(self, part, kind):
        return [target for found, target in self.related(part) if found.endswith(kind)]


def public_subs(path):
    source = "".join(module.source for module in read_modules(path).values())
    return dict(re.findall(r"(?m)^Public Sub (\w+)\((.*)\)", source))


def test_every_part_is_typed_well_formed_and_reached(either_file):
    package = Package(either_file)
    reached, waiting = set(), [""]
    while waiting:
        new = {target for _, target in package.related(waiting.pop())} - reached
        reached |= new
        waiting += new
    content = {part for part in package.parts if not part.endswith(".rels")}
    assert reached == content - {"[Content_Types].xml"}
    for part in reached:
        assert package.content_type(part)
        if part.endswith((".xml", ".vml")):
            package.xml(part)
    for override in package.xml("[Content_Types].xml").iterfind("{*}Override"):
        assert override.get("PartName")[1:] in package.parts


def test_excel_would_find_nothing_to_repair(either_file):
    assert damage(Xlsx(either_file)) == []


def test_the_content_types_match_the_ending(either_file):
    package = Package(either_file)
    assert package.content_type("xl/workbook.xml") == MAIN_TYPES[either_file.suffix]
    (vba,) = package.targets("xl/workbook.xml", f"{OFFICE}relationships/vbaProject")
    assert package.content_type(vba) == "application/vnd.ms-office.vbaProject"


def test_each_code_name_has_its_document_module_and_no_other_exists(either_file):
    package = Package(either_file)
    sheets = package.targets("xl/workbook.xml", "/worksheet")
    assert len(sheets) == len(package.xml("xl/workbook.xml").find("{*}sheets"))
    expected = {package.xml(s).find("{*}sheetPr").get("codeName"): WORKSHEET_CLASS for s in sheets}
    assert len(expected) == len(sheets)
    expected[package.xml("xl/workbook.xml").find("{*}workbookPr").get("codeName")] = WORKBOOK_CLASS

    with olefile.OleFileIO(package.parts["xl/vbaProject.bin"]) as storage:
        listing = storage.openstream("PROJECT").read().decode("cp1252")
    assert sorted(re.findall(r"(?m)^Document=(\w+)/&H00000000\r$", listing)) == sorted(expected)
    modules = read_modules(either_file)
    for name, base in expected.items():
        assert f'Attribute VB_Base = "{base}"' in modules[name].source
        assert "Attribute VB_PredeclaredId = True" in modules[name].source


def test_the_four_lists_of_modules_agree(either_file):
    data = Package(either_file).parts["xl/vbaProject.bin"]
    with olefile.OleFileIO(data, raise_defects=olefile.DEFECT_UNSURE) as storage:
        streams = {path[1] for path in storage.listdir() if path[0] == "VBA"}
        listing = storage.openstream("PROJECT").read().decode("cp1252")
        names = storage.openstream("PROJECTwm").read()
        directory = bytes(decompress_stream(bytearray(storage.openstream("VBA/dir").read())))
        cache = storage.openstream("VBA/_VBA_PROJECT").read()
    declared = re.findall(r"(?m)^(Document|Module|Class)=(\w+)", listing)
    modules = [name for _, name in declared]

    assert len(set(modules)) == len(modules)
    assert streams == {*modules, "dir", "_VBA_PROJECT"}
    assert names == b"".join(
        f"{n}\0".encode() + f"{n}\0".encode("utf-16-le") for n in modules
    ) + bytes(2)

    position = directory.index(struct.pack("<HIH", 0x0F, 2, len(modules)))
    procedural = {}
    while not directory.startswith(struct.pack("<HI", 0x10, 0), position):
        record, size = struct.unpack_from("<HI", directory, position)
        if record == 0x19:
            name = directory[position + 6 : position + 6 + size].decode()
        elif record in (0x21, 0x22):
            procedural[name] = record == 0x21
        position += 6 + size
    assert procedural == {name: kind == "Module" for kind, name in declared}
    assert ("Class", "Dictionary") in declared
    # With no compiled code to trust, Excel compiles the source.
    assert cache[:2] == b"\xcc\x61"
    assert not any(cache[7:])


def test_the_ribbon_has_each_macro_and_its_callback(addin_file):
    package = Package(addin_file)
    (part,) = package.targets("", f"{OFFICE}relationships/ui/extensibility")
    assert package.content_type(part) == "application/xml"
    root = package.xml(part)
    assert root.tag == f"{RIBBON}customUI"
    path = "/".join(RIBBON + tag for tag in ("ribbon", "tabs", "tab", "group", "button"))
    buttons = root.findall(path)
    assert [(b.get("label"), b.get("supertip")) for b in buttons] == [m[1:] for m in MACROS]

    identifiers = [element.get("id") for element in root.iter() if element.get("id")]
    assert len(set(identifiers)) == len(identifiers) == len(MACROS) + 2
    subs, dispatch = public_subs(addin_file), read_modules(addin_file)["BercopRibbon"].source
    for button in buttons:
        allowed = {"id", "label", "screentip", "supertip", "imageMso", "size", "onAction"}
        assert set(button.keys()) <= allowed
        assert subs[button.get("onAction")] == "control As IRibbonControl"
        assert subs[button.get("id")] == ""
        assert re.search(rf'Case "{button.get("id")}":.* {button.get("id")}\r', dispatch)


def test_the_library_that_defines_the_callback_is_referenced(addin_file):
    with ExcelFile(addin_file) as book:
        assert "Office" in [reference.name for reference in book.references()]


def test_each_button_has_its_macro_and_none_overlap(study_file):
    package = Package(study_file)
    shapes = [
        shape
        for sheet in package.targets("xl/workbook.xml", "/worksheet")
        for drawing in package.targets(sheet, "/vmlDrawing")
        for shape in package.xml(drawing).iterfind("{*}shape")
        if shape.find("{*}ClientData").get("ObjectType") == "Button"
    ]
    assert [shape.findtext(".//font") for shape in shapes] == [macro.label for macro in MACROS]
    macros = [shape.findtext(".//{*}FmlaMacro").removeprefix("[0]!") for shape in shapes]
    assert len(set(macros)) == len(MACROS)
    assert [public_subs(study_file)[macro] for macro in macros] == [""] * len(MACROS)

    edge = 0.0
    for shape in shapes:
        style = dict(re.findall(r"([\w-]+):([\d.]+)pt", shape.get("style")))
        assert float(style["margin-left"]) >= edge
        edge = float(style["margin-left"]) + float(style["width"])


def test_each_formula_has_its_function(study_file):
    package = Package(study_file)
    formulas = [
        formula.text or ""
        for sheet in package.targets("xl/workbook.xml", "/worksheet")
        for formula in package.xml(sheet).iterfind(".//{*}f")
    ]
    called = set(re.findall(r"([\w.!']*BERCOP_\w+)\(", " ".join(formulas)))
    source = read_modules(study_file)["BercopFunctions"].source
    assert called == set(re.findall(r"(?m)^Public Function (\w+)", source)) == set(FUNCTIONS)


@pytest.mark.parametrize("part", ["xl/vbaProject.bin", "xl/workbook.xml"])
def test_the_workbook_names_no_interpreter(study_file, part):
    content = Package(study_file).parts[part]
    source = "".join(module.source for module in read_modules(study_file).values())
    assert sys.prefix not in source
    assert sys.prefix.encode() not in content
