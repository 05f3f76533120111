"""Installing, removing and checking the Calc extension."""

import json
import re
import shutil
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

from xlbercop.errors import BercopError
from xlbercop.files import atomic_write
from xlbercop.hosts.calc import environment, oxt
from xlbercop.hosts.calc.basic import MODULE
from xlbercop.hosts.calc.extension.client import MEND, Failure, Worker, worker_command
from xlbercop.hosts.calc.office import OVERRIDE, Office, find_office, is_root
from xlbercop.hosts.findings import Finding

_GET_OFFICE = (
    "Install LibreOffice from libreoffice.org or your distribution (not as a Snap or Flatpak), "
    f"or set {OVERRIDE} to the path of its soffice program."
)
_GET_PYTHON = (
    "Install LibreOffice's Python support: python3-uno on Debian and Ubuntu, "
    "libreoffice-pyuno on Fedora."
)
_EXTENSION = "Calc extension"


def install() -> list[str]:
    """Install the extension, replacing any older one. Return the lines to print."""
    office = find_office()
    if office is None:
        raise BercopError(f"LibreOffice was not found. {_GET_OFFICE}")
    if not office.runs_python:
        raise BercopError(f"LibreOffice cannot run Python extensions. {_GET_PYTHON}")
    if problem := _worker_problem(sys.executable):
        raise BercopError(
            f"Calc would not be able to calculate: {problem} "
            "Install xlbercop into that Python with pip; PYTHONPATH does not reach Calc."
        )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, oxt.FILE_NAME)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in oxt.contents(sys.executable).items():
                archive.writestr(name, text)
        office.unopkg("add", "--force", str(path), shared=is_root())
    environment.add_signpost()
    whom = "for all users, as you are root" if is_root() else "for your account"
    return [
        f"Installed the Calc extension {whom}. It calculates with {sys.executable}.",
        f"Restart LibreOffice, then choose {oxt.MENU} > Self-test in Calc.",
    ]


def uninstall() -> list[str]:
    """Remove the extension and its Basic module. Return the lines to print."""
    office = find_office()
    if office is None:
        return ["LibreOffice was not found, so there is no Calc extension to remove."]
    lines = []
    if _installed(office, shared=is_root()):
        office.unopkg("remove", oxt.IDENTIFIER, shared=is_root())
        lines.append("Removed the Calc extension. If LibreOffice is open, restart it.")
    _remove_copies(office)
    environment.remove_signpost()
    if _remove_saved_module(office.profile):
        lines.append("Removed the Basic module from your LibreOffice profile.")
    if not is_root() and _installed(office, shared=True):
        lines.append("A copy installed for all users remains. Run this as root to remove it.")
    return lines or ["The Calc extension is not installed."]


def diagnose() -> list[Finding]:
    """Say what is installed, and how to mend what is not."""
    try:
        office = find_office()
    except BercopError as error:
        return [Finding("LibreOffice", "broken", str(error), _GET_OFFICE)]
    if office is None:
        return [Finding("LibreOffice", "absent", "not found", _GET_OFFICE)]
    found = Finding("LibreOffice", "ok", f"in {office.program}")
    try:
        return [found, _check_extension(office)]
    except BercopError as error:
        return [found, Finding(_EXTENSION, "broken", str(error), MEND)]


def _check_extension(office: Office) -> Finding:
    # A user's own copy hides the one installed for all.
    own = None if is_root() else _installed(office, shared=False)
    installed = own or _installed(office, shared=True)
    if installed is None:
        first = "" if office.runs_python else f"{_GET_PYTHON} "
        return Finding(
            _EXTENSION, "absent", "not installed", f"{first}Run 'xlbercop install calc'."
        )
    folder, enabled = installed
    if not office.runs_python:
        return Finding(_EXTENSION, "broken", "LibreOffice cannot run Python", _GET_PYTHON)
    if not enabled:
        remedy = "Enable it in LibreOffice, under Tools > Extension Manager."
        return Finding(_EXTENSION, "broken", "disabled", remedy)
    try:
        python = json.loads((folder / oxt.SETTINGS_FILE).read_text("utf-8"))["python"]
        files = oxt.contents(python).items()
        current = all((folder / name).read_text("utf-8") == text for name, text in files)
    except (OSError, ValueError, KeyError):
        return Finding(_EXTENSION, "broken", f"files are missing or damaged in {folder}", MEND)
    if problem := _worker_problem(python):
        return Finding(_EXTENSION, "broken", problem, MEND)
    if not current:
        return Finding(_EXTENSION, "broken", "made by another version of xlbercop", MEND)
    whom = "this user" if own else "all users"
    return Finding(_EXTENSION, "ok", f"installed for {whom}; calculates with {python}")


def _installed(office: Office, *, shared: bool) -> tuple[Path, bool] | None:
    """Return the extension's folder and whether it is enabled, if it is installed."""
    extensions = office.extensions(shared=shared)
    # Looking first spares a slow call, which would also create a profile where there is none.
    copies = list(extensions.glob(f"*/{oxt.FILE_NAME}"))
    if not copies:
        return None
    # Replaced and removed copies linger for a while, so ask which one counts.
    listing = office.unopkg("list", shared=shared)
    entry = re.search(
        rf"^Identifier: {re.escape(oxt.IDENTIFIER)}\s.*?URL: (\S+).*?is registered: (\w+)",
        listing,
        re.MULTILINE | re.DOTALL,
    )
    if entry is None:
        return None
    return extensions.joinpath(*entry[1].split("/")[-2:]), entry[2] == "yes"


def _worker_problem(python: str) -> str | None:
    """Start a worker as Calc would, and have it answer."""
    try:
        with Worker(worker_command(python)) as worker:
            worker.ask(
                {"do": "call", "name": "BERCOP_RANKS", "arguments": [[[1, 2], [2, 1], [3, 3]]]}
            )
    except Failure as failure:
        return str(failure).removesuffix(MEND).strip()
    return None


def _remove_copies(office: Office) -> None:
    """The extension manager leaves its working copies behind, some of them for good."""
    working = office.profile / "user/extensions/tmp/extensions"
    for folder in (working, office.extensions(shared=is_root())):
        for copy in folder.glob(f"*/{oxt.FILE_NAME}"):
            shutil.rmtree(copy, ignore_errors=True)
            with suppress(OSError):
                copy.with_name(f"{oxt.FILE_NAME}properties").unlink()


def _remove_saved_module(profile: Path) -> bool:
    """The module stays in a profile only if LibreOffice saved its macros and then crashed."""
    library = profile / "user/basic/Standard"
    module, index = library / f"{MODULE}.xba", library / "script.xlb"
    if not module.exists():
        return False
    # The index goes first: LibreOffice complains of a module that is listed but missing.
    if index.exists():
        entry = rf'\s*<library:element library:name="{MODULE}"\s*/>'.encode()
        with atomic_write(index) as scratch:
            scratch.write_bytes(re.sub(entry, b"", index.read_bytes()))
    module.unlink()
    return True
