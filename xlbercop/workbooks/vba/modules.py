"""The source of our VBA modules: those in basic/, and the wrappers made from the function table."""

import re
from collections.abc import Iterable
from importlib import metadata, resources
from string import Template

from xlbercop.functions.spec import Function
from xlbercop.limits import MAX_RANGE_CELLS
from xlbercop.workbooks.vba.wording import argument_help, parameter_name, shorten


def our_modules(*, addin: bool) -> dict[str, str]:
    """Return each module's code by name. "ThisWorkbook" is the workbook's own module."""
    from xlbercop.functions import FUNCTIONS

    functions = FUNCTIONS.values()
    modules = {
        "ThisWorkbook": _source("ThisWorkbook.cls"),
        "BercopFunctions": _wrappers(functions),
        "BercopBridge": Template(_source("BercopBridge.bas")).substitute(
            xlwings_version=metadata.version("xlwings"),
            max_cells=MAX_RANGE_CELLS,
            max_cells_text=f"{MAX_RANGE_CELLS:,}",
        ),
        "BercopHelp": Template(_source("BercopHelp.bas")).substitute(
            calls="\n".join(f"    Describe_{function.name}" for function in functions),
            descriptions="\n".join(map(_description, functions)),
        ),
        "BercopButtons": _source("BercopButtons.bas"),
    }
    if addin:
        modules["BercopRibbon"] = _source("BercopRibbon.bas")
    return {name: code.replace("\n", "\r\n") for name, code in modules.items()}


def literal(text: str) -> str:
    """Return an ASCII expression for `text`, as a module is read in the machine's code page."""
    parts = []
    for plain, other in re.findall(r"([ -~]+)|(.)", text, flags=re.DOTALL):
        if plain:
            parts.append('"' + plain.replace('"', '""') + '"')
        else:
            units = memoryview(other.encode("utf-16")).cast("H")[1:]
            parts.extend(f"ChrW({unit})" for unit in units)
    return " & ".join(parts) or '""'


def _source(name: str) -> str:
    return (resources.files(__package__) / "basic" / name).read_text(encoding="ascii")


def _wrappers(functions: Iterable[Function]) -> str:
    lines = [
        "' The cell functions. Every argument is optional here, so that one left out by mistake",
        "' reaches Python and gets a reason.",
        "Option Explicit",
    ]
    for function in functions:
        names = [parameter_name(argument) for argument in function.arguments]
        labels = ", ".join(literal(argument.name) for argument in function.arguments)
        parameters = ", ".join(f"Optional {name} As Variant" for name in names)
        lines += [
            "",
            f"Public Function {function.name}({parameters}) As Variant",
            f'    {function.name} = BercopCall("{function.name}", _',
            f"        Array({labels}), Array({', '.join(names)}))",
            "End Function",
        ]
    return "\n".join(lines) + "\n"


def _description(function: Function) -> str:
    """Each function has a procedure of its own, since a compiled one holds only 64 KB."""
    lines = ["", f"Private Sub Describe_{function.name}()"]
    describe = f'    Describe "{function.name}", {literal(shorten(function.help))}'
    if function.arguments:
        lines.append(f"    Dim notes(1 To {len(function.arguments)}) As String")
        for number, argument in enumerate(function.arguments, start=1):
            lines.append(f"    notes({number}) = {literal(argument_help(argument))}")
        describe += ", notes"
    return "\n".join([*lines, describe, "End Sub"])
