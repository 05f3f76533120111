"""Installing the add-in for the current user, without starting Excel."""

import os
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.hosts.excel.settings import read_setting, update_settings
from xlbercop.hosts.findings import Finding

_INSTALL = "Quit Excel and run 'xlbercop install excel'."
_NO_EXCEL = "Excel runs only on Windows and macOS."
_OTHER_PYTHON = (
    "Install Python with the 64-bit (x64) installer from python.org, which also runs on ARM "
    "computers, and install xlbercop with that."
)
_STORE_PYTHON = (
    "This Python is the Microsoft Store's. Windows hides the files that it writes under AppData, "
    "so Excel would not find the add-in."
)

# For the VBA of release 1's workbooks. Otherwise a stray numpy.py beside one would be imported,
# and one on SharePoint would fail for want of a local folder.
_SEARCH_WORKBOOK_FOLDER = "ADD_WORKBOOK_TO_PYTHONPATH"


@dataclass(frozen=True)
class _Places:
    """Where Excel and xlwings look, on one platform."""

    addin: Path
    settings: Path
    interpreter_key: str
    line_end: bytes
    script: Path | None = None  # through which a Mac's Excel leaves its sandbox to start Python


def install() -> list[str]:
    """Put the add-in in Excel's start-up folder and record this interpreter."""
    places = _places()
    if places is None:
        raise BercopError(
            f"{_NO_EXCEL} Here, 'xlbercop install calc' gives LibreOffice Calc the same "
            "functions, and 'xlbercop demo -o study.xlsm' builds a workbook to take to Excel."
        )
    if _is_from_the_store():
        raise BercopError(f"{_STORE_PYTHON} {_OTHER_PYTHON}")
    from xlbercop.hosts.excel.addin import write_addin
    from xlbercop.workbooks.vba.library import xlwings_folder

    if places.script and shlex.quote(sys.executable) != sys.executable:
        raise BercopError(
            f"Excel for Mac cannot start {sys.executable}, as the path has a space or a special "
            "character. Install xlbercop in a folder with a plain name, and run this again."
        )
    with _explained():
        changes = {places.interpreter_key: sys.executable, _SEARCH_WORKBOOK_FOLDER: "false"}
        update_settings(places.settings, changes, places.line_end)
        if places.script:
            places.script.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(xlwings_folder() / places.script.name, places.script)
        places.addin.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_addin(places.addin)
        except BercopError as error:
            if not places.addin.exists():
                raise
            raise BercopError(f"The add-in cannot be replaced. {_INSTALL} ({error})") from error

    lines = [f"Installed {places.addin}", f"Recorded {sys.executable} in {places.settings}"]
    launcher = _launcher(places, Path(sys.executable))
    if launcher.status != "ok":
        lines.append(f"Warning: {launcher.detail} {launcher.remedy}")
    if places.script:
        lines.append("On a Mac the macros work, but cell functions need Excel for Windows.")
    return [*lines, "Restart Excel, open a workbook, and click Self-test on the xlbercop tab."]


def uninstall() -> list[str]:
    """Remove the add-in and our settings. A Mac's script stays, as other workbooks may use it."""
    places = _places()
    if places is None:
        return [f"Nothing to remove: {_NO_EXCEL}"]
    lines = []
    with _explained():
        if places.addin.exists():
            places.addin.unlink()
            lines.append(f"Removed {places.addin}")
        if read_setting(places.settings, places.interpreter_key) is not None:
            ours = dict.fromkeys([places.interpreter_key, _SEARCH_WORKBOOK_FOLDER])
            update_settings(places.settings, ours, places.line_end)
            lines.append(f"Removed the interpreter from {places.settings}")
    if places.script is None:
        with suppress(OSError):
            places.settings.parent.rmdir()
    return lines or ["Nothing to remove: the Excel add-in is not installed."]


def diagnose() -> list[Finding]:
    """Check each link from Excel to Python, changing nothing."""
    places = _places()
    if places is None:
        return [Finding("Excel", "absent", _NO_EXCEL)]
    if _is_from_the_store():
        return [Finding("Excel's Python", "broken", _STORE_PYTHON, _OTHER_PYTHON)]
    try:
        recorded = read_setting(places.settings, places.interpreter_key)
    except OSError as error:
        detail = f"{places.settings} cannot be read ({error.strerror})."
        return [Finding("Excel's Python", "broken", detail, "Give this terminal access to it.")]
    if not recorded and not places.addin.exists():
        return [Finding("Excel add-in", "absent", "Not installed.", _INSTALL)]
    findings = [_addin(places), _interpreter(places, recorded)]
    if findings[-1].status == "ok":
        findings.append(_launcher(places, Path(sys.executable)))
    return findings


def _places() -> _Places | None:
    home = Path.home()
    if sys.platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
        addin = roaming / "Microsoft" / "Excel" / "XLSTART" / "xlbercop.xlam"
        return _Places(addin, home / ".xlbercop" / "xlbercop.conf", "INTERPRETER_WIN", b"\r\n")
    if sys.platform == "darwin":
        library = home / "Library"
        content = library / "Group Containers/UBF8T346G9.Office/User Content.localized"
        script = f"xlwings-{metadata.version('xlwings')}.applescript"
        return _Places(
            content / "Startup.localized/Excel/xlbercop.xlam",
            library / "Containers/com.microsoft.Excel/Data/xlbercop.conf",
            "INTERPRETER_MAC",
            b"\n",
            library / "Application Scripts/com.microsoft.Excel" / script,
        )
    return None


def _is_from_the_store() -> bool:
    """A virtual environment made from the Store's Python shares its sandbox."""
    return "pythonsoftwarefoundation.python." in sys.base_prefix.lower()


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BercopError(
            f"{error.filename} cannot be changed ({error.strerror}). Quit Excel, check that you "
            "may write to that folder, and try again."
        ) from error


def _addin(places: _Places) -> Finding:
    from xlbercop.workbooks.vba.project import holds_current_project

    subject = "Excel add-in"
    if not places.addin.exists():
        return Finding(subject, "broken", f"{places.addin} is missing.", _INSTALL)
    try:
        current = holds_current_project(places.addin, addin=True)
    except BercopError as error:
        return Finding(subject, "broken", str(error), f"Then: {_INSTALL}")
    except Exception as error:  # A damaged file can fail in the zip, the container or the VBA.
        return Finding(subject, "broken", f"{places.addin} cannot be read ({error}).", _INSTALL)
    if not current:
        detail = f"{places.addin} was built by another version of xlbercop or xlwings."
        return Finding(subject, "broken", detail, _INSTALL)
    return Finding(subject, "ok", str(places.addin))


def _interpreter(places: _Places, recorded: str | None) -> Finding:
    subject = "Excel's Python"
    if not recorded:
        return Finding(subject, "broken", f"{places.settings} names no interpreter.", _INSTALL)
    path = Path(os.path.expandvars(recorded))
    if not path.is_file():
        return Finding(subject, "broken", f"{path} no longer exists.", _INSTALL)
    # Environments link to one interpreter, so it is the folder that tells them apart.
    if not path.parent.samefile(Path(sys.executable).parent):
        detail = f"Excel starts {path}, but this xlbercop runs in {sys.executable}."
        return Finding(subject, "broken", detail, _INSTALL)
    return Finding(subject, "ok", str(path))


def _launcher(places: _Places, interpreter: Path) -> Finding:
    """Look for the file of xlwings' by which Excel starts Python."""
    subject = "xlwings"
    if places.script:
        if places.script.is_file():
            return Finding(subject, "ok", str(places.script))
        return Finding(subject, "broken", f"{places.script} is missing.", _INSTALL)
    # Excel's own 32 or 64 bits choose the library, whatever Python's are.
    names = [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (64, 32)]
    for folder in interpreter.parents[:2]:
        if all((folder / name).is_file() for name in names):
            return Finding(subject, "ok", str(folder / names[0]))
    if (kind := sysconfig.get_platform()) != "win-amd64":
        detail = f"xlwings has no library for this kind of Python ({kind}), so no cell functions."
        return Finding(subject, "broken", detail, _OTHER_PYTHON)
    return Finding(
        subject,
        "broken",
        f"{' and '.join(names)} are not beside {interpreter}, so cell functions cannot start.",
        "Install xlbercop in a virtual environment, not with pip's --user.",
    )
