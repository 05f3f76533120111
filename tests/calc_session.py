"""Real LibreOffice Calc, with a profile of its own and a named pipe.

    def test_total(calc, tmp_path):
        with calc.open(tmp_path / "study.xlsx") as book:
            book.write("Data!B2", [[1.5], [2.5]])
            book.calculate()
            assert book.value("Summary!B4") == 4 and not book.errors()

The fixtures are `calc` and, for BERCOP_ formulas, `calc_with_extension`. Starting one takes
seconds, so all tests share them: close what you open.

A reference is "Sheet!A1:B2", "A1" on the first sheet, a defined name, or a sheet's name for all
of it. A blank reads as "" and an error as its text. Our Python has no `uno`, so `calc_driver`
does the work under one that has.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import threading
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

PATIENCE = 300  # seconds, after which a Calc that hangs is stopped and its test fails


@cache
def find_calc():
    """Return the paths of soffice and of a Python that can drive it, or None."""
    places = [
        "soffice",
        "/Applications/LibreOffice.app/Contents/MacOS/soffice",
        r"C:\Program Files\LibreOffice\program\soffice.exe",
    ]
    for soffice in filter(None, map(shutil.which, places)):
        program = Path(soffice).resolve().parent
        bundled = [program / "python", program / "python.exe", program / "../Resources/python"]
        for python in filter(Path.is_file, [*bundled, Path("/usr/bin/python3")]):
            if subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
                return soffice, python
    return None


def private_environment(folder):
    """Variables that keep LibreOffice's profile, and root's extensions, inside `folder`."""
    if find_calc() is None:
        pytest.skip("LibreOffice is absent (on Debian: apt install libreoffice-calc python3-uno)")
    (folder / "shared").mkdir(parents=True, exist_ok=True)
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        "XDG_CACHE_HOME": str(folder / "cache"),
        # LibreOffice would take an active virtual environment for its own Python.
        "PATH": os.pathsep.join(
            place for place in os.get_exec_path() if not Path(place, "../pyvenv.cfg").exists()
        ),
    }


def account(user):
    """Arguments with which root starts a process as `user`; none without a user."""
    if user is None:
        return {}
    import pwd

    return {"user": user, "group": pwd.getpwnam(user).pw_gid, "extra_groups": []}


def install_extension(folder):
    script = "from xlbercop.hosts import calc; calc.install()"
    environment = os.environ | private_environment(folder)
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)


class Calc:
    """A running Calc, which keeps its profile in `folder`. Use it in a `with` block.

    It is headless unless it gets a `screen`. It starts with `file` open, as after a double click.
    """

    def __init__(
        self, folder, *, extension=False, screen=None, file=None, user=None, first_on_path=None
    ):
        self.folder = Path(folder)
        environment = os.environ | private_environment(self.folder) | {"LC_ALL": "C.UTF-8"}
        if extension:
            install_extension(self.folder)
        if first_on_path:
            environment["PATH"] = f"{first_on_path}{os.pathsep}{environment['PATH']}"
        if user:
            environment["HOME"] = str(self.folder)
        soffice, python = find_calc()
        pipe = f"xlbercop-{uuid.uuid4().hex}"
        options = ["--norestore", "--nologo", "--nodefault", f"--accept=pipe,name={pipe};urp;"]
        options += [] if screen else ["--headless"]
        options += [file] if file else []
        environment |= screen.environment if screen else {}
        shared = {"env": environment, "cwd": self.folder, **account(user)}
        self.double_click = lambda path: subprocess.run([soffice, path], check=True, **shared)
        with open(self.folder / "soffice.log", "ab") as log:
            self.office = subprocess.Popen(
                [soffice, *options],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **shared,
            )
        self._driver = subprocess.Popen(
            [python, "-c", Path(__file__).with_name("calc_driver.py").read_text("utf-8"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            **shared,
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def open(self, path=None):
        """Open a workbook, or a new one."""
        return Book(self, self.ask("open", path and str(Path(path).resolve())))

    def settle(self):
        """Wait until Calc has handled every event, and has nothing left to do."""
        self.run('create("com.sun.star.awt.Toolkit").processEventsToIdle()')

    def in_front(self):
        """Return the workbook in the active window."""
        return Book(self, self.ask("in_front"))

    def run(self, code, **variables):
        """Run UNO code that sees `uno`, `context`, `desktop` and `create`; return its `result`."""
        return self.ask("run", None, textwrap.dedent(code), variables)

    def ask(self, *request):
        watchdog = threading.Timer(PATIENCE, self.crash)
        watchdog.start()
        try:
            print(json.dumps(request), file=self._driver.stdin, flush=True)
            line = self._driver.stdout.readline()
        finally:
            watchdog.cancel()
        reply = json.loads(line) if line else {"error": "Calc has stopped."}
        if "error" in reply:
            raise RuntimeError(f"{reply['error']}\nSee {self.folder / 'soffice.log'}")
        return reply["result"]

    def close(self):
        with suppress(RuntimeError, OSError):
            self.run("for document in list(desktop.Components): document.close(True)")
        with suppress(RuntimeError, OSError):  # The pipe may close before the reply.
            self.run("desktop.terminate()")
        try:
            self.office.wait(30)
        except subprocess.TimeoutExpired:
            self.crash()
        self._driver.kill()
        with suppress(OSError):
            self._driver.communicate()

    def crash(self):
        """End Calc at once, with no chance to save anything."""
        self._driver.kill()
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError):
                os.killpg(self.office.pid, signal.SIGKILL)
        self.office.kill()
        self.office.wait()


class Book:
    """An open workbook. Leaving its `with` block closes it without saving."""

    def __init__(self, calc, number):
        self._calc, self._number = calc, number

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def read(self, reference):
        return self._calc.ask("read", self._number, reference)

    def value(self, reference):
        return self.read(reference)[0][0]

    def write(self, reference, value):
        """Write a value, or rows of them from the reference's first cell. Text stays text."""
        rows = value if isinstance(value, list) else [[value]]
        self._calc.ask("write", self._number, reference, rows)

    def enter(self, reference, formula):
        """Enter a formula as Excel spells it: an array formula if the reference has a colon."""
        self._calc.ask("enter", self._number, reference, formula)

    def clear(self, reference):
        self._calc.ask("clear", self._number, reference)

    def calculate(self):
        """Recalculate every formula, and return the seconds that took."""
        return self.run("""
            import time
            start = time.perf_counter()
            document.calculateAll()
            result = time.perf_counter() - start
        """)

    def errors(self):
        """Every error value in the workbook, such as {"Summary!B4": "#NAME?"}."""
        return self._calc.ask("errors", self._number)

    def sheet_names(self):
        return self.run("result = document.Sheets.ElementNames")

    def save_as(self, path):
        """Save a copy as .xlsx, .xlsm or .ods, or export it as .pdf."""
        self._calc.ask("save", self._number, str(Path(path).resolve()))

    def run(self, code, **variables):
        """As `Calc.run`, with `document` and `cells(reference)` too."""
        return self._calc.ask("run", self._number, textwrap.dedent(code), variables)

    def close(self):
        self.run("document.close(True)")


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    """Calc without our extension."""
    with Calc(tmp_path_factory.mktemp("calc")) as session:
        yield session


@pytest.fixture(scope="session")
def calc_with_extension(tmp_path_factory):
    """Calc in which BERCOP_ formulas calculate."""
    with Calc(tmp_path_factory.mktemp("calc"), extension=True) as session:
        yield session
