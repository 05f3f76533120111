"""The contents of the LibreOffice extension, an .oxt file."""

import json
from importlib import resources
from xml.sax.saxutils import escape

from xlbercop import __version__
from xlbercop.hosts.calc import extension
from xlbercop.hosts.calc.basic import MODULE, basic_module
from xlbercop.limits import MAX_RANGE_CELLS
from xlbercop.workbooks.macro_list import MACROS
from xlbercop.workbooks.names import STUDY_SHEETS

IDENTIFIER = "org.xlbercop"
FILE_NAME = "xlbercop.oxt"
SETTINGS_FILE = "settings.json"
MENU = "xlbercop"

_PACKAGE = "xlbercop_calc"
_SERVICES = ("Functions", "Library", "Menu")  # each a class in the module of that name
_REGISTRY = (
    '<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
    'oor:package="org.openoffice.Office" oor:name="{name}">{body}</oor:component-data>'
)


def contents(python: str) -> dict[str, str]:
    """Return each file's text, for an extension whose worker is run by `python`."""
    from xlbercop.functions import FUNCTIONS

    settings = {
        "python": python,
        "version": __version__,
        "module": MODULE,
        "max_cells": MAX_RANGE_CELLS,
        "study_sheets": STUDY_SHEETS,
        "macros": {macro.id: macro.label for macro in MACROS},
    }
    documents = {
        "META-INF/manifest.xml": _manifest(),
        "description.xml": _description(),
        "services.components": _components(),
        "Addons.xcu": _menu(),
        "Jobs.xcu": _start_up_job(),
    }
    return {
        **{name: f'<?xml version="1.0" encoding="UTF-8"?>\n{x}\n' for name, x in documents.items()},
        **{
            f"pythonpath/{_PACKAGE}/{source.name}": source.read_text("utf-8")
            for source in resources.files(extension).iterdir()
            if source.name.endswith(".py")
        },
        "services.py": _entry_point(),
        "functions.bas": basic_module(FUNCTIONS, f"{IDENTIFIER}.Functions"),
        SETTINGS_FILE: json.dumps(settings, indent=2),
    }


def _entry_point() -> str:
    lines = ["import unohelper", "g_ImplementationHelper = unohelper.ImplementationHelper()"]
    for name in _SERVICES:
        service = f"{IDENTIFIER}.{name}"
        lines += [
            f"from {_PACKAGE}.{name.lower()} import {name}",
            f"g_ImplementationHelper.addImplementation({name}, {service!r}, ({service!r},))",
        ]
    return "\n".join(lines) + "\n"


def _manifest() -> str:
    kinds = {
        "services.components": "uno-components",
        "Addons.xcu": "configuration-data",
        "Jobs.xcu": "configuration-data",
    }
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" '
        f'manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in kinds.items()
    )
    namespace = "http://openoffice.org/2001/manifest"
    return f'<manifest:manifest xmlns:manifest="{namespace}">{entries}</manifest:manifest>'


def _description() -> str:
    return (
        '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        '<display-name><name lang="en">xlbercop: BERCOP_ functions for Calc</name></display-name>'
        "</description>"
    )


def _components() -> str:
    implementations = "".join(
        f'<implementation name="{IDENTIFIER}.{name}"><service name="{IDENTIFIER}.{name}"/>'
        "</implementation>"
        for name in _SERVICES
    )
    return (
        '<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="services.py">{implementations}'
        "</component></components>"
    )


def _menu() -> str:
    entries = "".join(
        _node(
            f"m{number:02}",
            "replace",
            Title=macro.label,
            URL=f"service:{IDENTIFIER}.Menu?{macro.id}",
            Target="_self",
        )
        for number, macro in enumerate(MACROS)
    )
    menu = _node(
        IDENTIFIER,
        "replace",
        _node("Submenu", "modify", entries),
        Title=MENU,
        Context="com.sun.star.sheet.SpreadsheetDocument",
    )
    body = _node("AddonUI", "modify", _node("OfficeMenuBar", "modify", menu))
    return _REGISTRY.format(name="Addons", body=body)


def _start_up_job() -> str:
    job = _node("Jobs", "modify", _node(IDENTIFIER, "replace", Service=f"{IDENTIFIER}.Library"))
    # "fuse" keeps the jobs that other extensions run on the same event.
    event = _node("OnStartApp", "fuse", _node("JobList", "modify", _node(IDENTIFIER, "replace")))
    return _REGISTRY.format(name="Jobs", body=job + _node("Events", "modify", event))


def _node(name: str, operation: str, children: str = "", **properties: str) -> str:
    values = "".join(
        f'<prop oor:name="{key}"><value>{escape(value)}</value></prop>'
        for key, value in properties.items()
    )
    return f'<node oor:name="{name}" oor:op="{operation}">{values}{children}</node>'
