"""A user's computer in memory: Excel's cells and VBA are pyopenvba's, and xlwings is the real one.

Stand-ins replace only what leaves VBA for the operating system: files, the shell and the DLL.
"""

import re
import sys
import tempfile
import zipfile
from pathlib import Path
from unittest import mock

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.apps.excel import ExcelApplication, _model
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAErrorValue, VBAInt, error

from tests.hosts.excel.com import Dispatch, to_python, to_variant
from xlbercop.tables.block import column_letters
from xlbercop.workbooks.names import STUDY_SHEETS

INTERPRETER = r"C:\Tools\xlbercop\Scripts\python.exe"
SETTINGS_FILE = r"C:\Users\me\.xlbercop\xlbercop.conf"
EXCELS_FILTER = 77
VALUE, NUM = VBAErrorValue(2015), VBAErrorValue(2036)
NOT_AVAILABLE, SPILL = VBAErrorValue(2042), VBAErrorValue(2045)

_SYSTEM = """
Public Computer As Object
Function XLPy(): Set XLPy = Computer.Start(): End Function
Function WScript(): Set WScript = Computer: End Function
Function CoRegisterMessageFilter(wanted, previous)
    previous = Computer.Filter: Computer.SetFilter wanted
End Function
Function CreateGUID(): CreateGUID = "0": End Function
Function Environ(key): Environ = "C:\\Users\\me": End Function
Function AppleScriptTask(file, handler, text): Computer.Script file, text: End Function
Function ToPosixPath(path): ToPosixPath = path: End Function
Function GetMacDir(folder, outside): GetMacDir = "/Users/me": End Function
Function ReadFile(path): ReadFile = "": End Function
Function FileExists(path): FileExists = Computer.Exists(path): End Function
Function GetConfigFromFile(path, key, found)
    found = Computer.Setting(path, key): GetConfigFromFile = found <> ""
End Function
"""
_PROBES = """
Function ServerCommand(): Dim own As New xlwings: ServerCommand = own.XLPyCommand(): End Function
Function StraySettingsFile()
    Dim own As New xlwings: StraySettingsFile = own.GetDirectoryConfigFilePath()
End Function
"""


class Computer(VBAObject):
    """The files, the shell and the server of cell functions, as xlwings' VBA reaches them."""

    def __init__(self, desk):
        self.desk = desk
        self.files = {INTERPRETER, SETTINGS_FILE, "/Users/me/xlbercop.conf"}
        self.settings = {"INTERPRETER_WIN": INTERPRETER, "ADD_WORKBOOK_TO_PYTHONPATH": "false"}
        # The interpreter cannot compare this setting's default, "False", with True.
        self.settings["SHOW CONSOLE"] = "0"
        self.start_failure = self.shell_failure = None
        self.starts, self.message_filter = 0, EXCELS_FILTER
        self.other_settings = {}  # by the path of their file
        self.sent, self.scripts, self.commands = [], [], []

    @member
    def Exists(self, path):
        return path in self.files

    @member
    def Setting(self, path, key):
        return self.other_settings.get(path, self.settings).get(key, "")

    @member
    def Filter(self):
        return VBAInt(self.message_filter, "Long")

    @method
    def SetFilter(self, wanted):
        self.message_filter = int(wanted)
        return EMPTY

    @method
    def ExpandEnvironmentStrings(self, text):
        return text

    @method
    def Start(self):
        self.starts += 1
        if self.start_failure:
            raise error(1000, self.start_failure)
        return self

    @method
    def CallUDF(self, *args):
        self.sent.append(to_python(args[2]))
        try:
            reply = self.desk.xlwings.com_server.XLPython().CallUDF(*map(to_python, args))
        except Exception as failure:
            raise error(-2147467259, f"Unexpected Python Error: {failure!r}") from failure
        # pywin32 would take a tuple for the result followed by output arguments.
        assert not isinstance(reply, tuple)
        return to_variant(reply)

    @method
    def Script(self, name, parameters):
        self.scripts.append((name, parameters))
        return ""

    @method
    def Run(self, command, style, wait):
        if self.shell_failure:
            raise error(70, self.shell_failure)
        self.commands.append(command)
        program, code, options = re.search(
            r'& "([^"]*)" -B (?:-P )?-c "(.*?)"  (--wb.*) 2>', command
        ).groups()
        assert program == INTERPRETER
        argv = ["-c", *(o.replace('"', "") for o in re.findall(r'--\w+=(?:"[^"]*"|\S+)', options))]
        self.desk.run_python(code.replace('\\"', '"'), argv)
        return VBAInt(0, "Long")


class Toolbar(VBAObject):
    """The toolbar and its first button, which the Function Wizard disables."""

    enabled = True

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return self.enabled


def _add_member(host, name, getter, setter=None, parameters=()):
    kind = "method" if parameters else "property"
    host.vba_add_member(MemberSpec(name, kind, getter, setter, parameters=parameters))


def _save_copy(book, path):
    name, folder = book.name, book.path
    book.vba_get("SaveAs", [path])
    book.name, book.path = name, folder
    return EMPTY


def _macro_options(application, macro, description, category, notes):
    if application.vba_get("ThisWorkbook").vba_get("IsAddin"):
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    if notes is not MISSING and not notes.items:
        raise error(9)  # Unlike the interpreter, VBA cannot make an array from 1 to 0.
    application.wizard[macro] = (
        description,
        category,
        () if notes is MISSING else to_python(notes),
    )
    application.vba_get("ThisWorkbook").vba_set("Saved", False)
    return EMPTY


_add_member(_model.Application, "Hwnd", lambda application: VBAInt(1, "Long"))
_add_member(_model.Application, "Caller", lambda application: application.caller)
_add_member(_model.Application, "EnableCancelKey", None, lambda application, value: None)
_add_member(_model.Application, "CommandBars", lambda app, name: app.toolbar, parameters=("Index",))
_add_member(
    _model.Application,
    "MacroOptions",
    _macro_options,
    parameters=("Macro", "Description", "Category", "ArgumentDescriptions"),
)
_add_member(
    _model.Worksheet,
    "EnableCalculation",
    None,
    lambda sheet, value: vars(sheet).setdefault("switched", []).append(value),
)
_add_member(_model.Workbook, "SaveCopyAs", _save_copy, parameters=("Filename",))
_add_member(_model.Workbook, "HasVBProject", lambda book: book.name.endswith(".xlsm"))
_add_member(
    _model.Workbook,
    "IsAddin",
    lambda book: vars(book).get("hidden", book.name.endswith(".xlam")),
    lambda book, value: vars(book).update(hidden=value),
)


# pyopenvba cuts every range that it reads to the used cells. Excel does not.
_used_part = _model.Range.bounded
_model.Range.bounded = lambda cells: (
    cells.first if cells.first.rows * cells.first.columns < 100_000 else _used_part(cells)
)


def _as_variant(value):
    return value if isinstance(value, VBAErrorValue) else to_variant(value)


def read_modules(path):
    with ExcelFile(path) as book:
        return {module.name: module for module in book.vba_project().modules}


def _open(path):
    """Load only the sheets that macros use, and no formula: the model would take minutes."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
            sheets = re.findall(r'<sheet name="([^"]*)"', source.read("xl/workbook.xml").decode())
            for part in source.namelist():
                content = source.read(part)
                if number := re.fullmatch(r"xl/worksheets/sheet(\d+)\.xml", part):
                    used = sheets[int(number[1]) - 1] in (*STUDY_SHEETS, "Monte Carlo")
                    content = re.sub(rb"<f[ >].*?</f>" if used else rb"<row .*</row>", b"", content)
                target.writestr(part, content)
        return ExcelApplication.open(copy, with_vba=False)


class Desk:
    """Excel with one of our files open and its VBA loaded."""

    def __init__(self, xlwings, path, *, mac=False):
        self.xlwings = xlwings
        self.excel = _open(path)
        self.excel.application.wizard = self.wizard = {}
        self.excel.application.toolbar = Toolbar()
        self.excel.application.caller = VBAErrorValue(2023)  # as when no cell is calling
        self.app = Dispatch(self.excel.application)
        self.computer = Computer(self)
        self.alerts = []

        for name, module in read_modules(path).items():
            standard = module.kind is VBAModuleKind.standard
            if standard or name in ("ThisWorkbook", "xlwings"):
                # The interpreter cannot read a comment after a directive, delete a file, or
                # reach a DLL.
                source = re.sub(r"(?m)^(\s*#[^'\n]*)'.*$", r"\1", module.source)
                source = strip_directives(source, constants={"Mac": mac})
                source = source.replace("Kill LOG_FILE", "").replace("As LongPtr", "As Long")
                source = re.sub(r"Private Declare .* CoRegisterMessageFilter.*\n.*", "", source)
                kind = "standard" if standard else "class" if name == "xlwings" else "document"
                self.excel.add_module(source, name=name, kind=kind)
        system = self.excel.add_module(_SYSTEM, name="System")
        self.excel.add_module(_PROBES, name="Probes")
        library = self.excel.interpreter.module("xlwings")
        for name in system.procedures:
            if name in library.procedures:
                library.procedures[name] = system.procedures[name]
        system.initialise()
        system.variables["computer"].set(self.computer)

    def range(self, address):
        return self.app.ActiveSheet.Range(address)

    def put(self, rows, corner="A1"):
        """Fill cells of the active sheet, and return their range."""
        first = self.range(corner)
        cells = self.app.ActiveSheet.Range(first, first.Cells(len(rows), len(rows[0])))
        cells.Value2 = rows
        return cells

    def set_cell(self, cell, value):
        """Set a cell or an address, also to an error value, which COM cannot carry."""
        cell = self.range(cell) if isinstance(cell, str) else cell
        cell._object.vba_set("Value2", _as_variant(value))

    def lay_out(self, arguments):
        """Put each block in cells of its own, and make each number a Double, as a formula has."""
        laid = []
        for place, value in enumerate(arguments):
            if isinstance(value, list):
                rows = [[f"'{c}" if isinstance(c, str) else c for c in row] for row in value]
                value = self.put(rows, f"{column_letters(30 * place)}1")
            laid.append(float(value) if type(value) is int else value)
        return laid

    @staticmethod
    def as_shown(result):
        """Return a result of the core's as cells show it."""
        rows = result if isinstance(result, list) else [[result]]
        rows = [["" if cell is None else cell for cell in row] for row in rows]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def call(self, name, *arguments):
        """Call VBA as a formula does. None is an omitted argument."""
        variants = [MISSING if value is None else _as_variant(value) for value in arguments]
        result = self.excel.interpreter.run(name, variants)
        if isinstance(result, VBAErrorValue):
            return result
        result = to_python(result)
        if not isinstance(result, tuple):
            return result
        rows = [list(row) for row in (result if isinstance(result[0], tuple) else [result])]
        too_long = any(isinstance(cell, str) and len(cell) > 255 for row in rows for cell in row)
        return VALUE if too_long else rows

    @property
    def reason(self):
        return self._reason_slot().get()

    def forget_reason(self):
        self._reason_slot().set("")

    def _reason_slot(self):
        bridge = self.excel.interpreter.module("BercopBridge")
        bridge.initialise()
        return bridge.variables["bercopreason"]

    @property
    def messages(self):
        """What VBA has shown in message boxes. Python's are in `alerts`."""
        return [dialog[1] for dialog in self.excel.dialogs]

    def run_python(self, code, argv):
        windows = self.xlwings._xlwindows

        def message_box(window, text, title, style):
            self.alerts.append((text, {64: "info", 48: "warning"}[style]))
            return 1

        with (
            mock.patch.object(sys, "argv", argv),
            mock.patch.object(sys, "path", list(sys.path)),
            mock.patch.object(self.xlwings.main, "sys", mock.Mock(platform="win32", argv=argv)),
            mock.patch.object(windows, "get_xl_app_from_hwnd", return_value=self.app),
            mock.patch.object(windows.win32api, "MessageBox", message_box),
        ):
            exec(code, {})
