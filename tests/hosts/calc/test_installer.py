"""Installing into a real LibreOffice, with its profile and shared extensions in scratch folders."""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.calc_session import Calc, account, find_calc, private_environment
from xlbercop.errors import BercopError
from xlbercop.hosts import calc as host
from xlbercop.hosts.calc import environment, oxt
from xlbercop.hosts.calc.extension.client import MARK, PROTOCOL
from xlbercop.hosts.calc.office import is_root

pytestmark = pytest.mark.calc

FORMULA = "=INDEX(BERCOP_RANKS({30,1;10,2;20,3}),1,1)"
LIBRARIES = 'libraries = create("com.sun.star.script.ApplicationScriptLibraryContainer")\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, value in private_environment(tmp_path).items():
        monkeypatch.setenv(name, value)
    venv.create(tmp_path / "venv", symlinks=os.name == "posix")
    packages = sysconfig.get_path("purelib", "venv", {"base": tmp_path / "venv"})
    monkeypatch.setattr(environment, "sysconfig", SimpleNamespace(get_path=lambda name: packages))
    return tmp_path


def evaluate(session):
    with session.open() as book:
        book.enter("A1", FORMULA)
        return book.value("A1")


def traces(folder):
    return [
        path
        for path in folder.rglob("*")
        if "xlbercop" in path.name or (path.is_file() and b"xlbercop" in path.read_bytes())
    ]


def launcher(path, body):
    if os.name != "posix":
        pytest.skip("needs a shell script in Python's place")
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_calc_starts_from_a_terminal_where_our_environment_is_active(folder):
    theirs = subprocess.check_output([find_calc()[1], "--version"], text=True).split()[1]
    if sys.platform != "linux" or not theirs.startswith("{}.{}.".format(*sys.version_info)):
        pytest.skip("needs Linux, and the version of Python that LibreOffice has")
    host.install()
    with Calc(folder, first_on_path=folder / "venv/bin") as session:
        assert evaluate(session) == 3


def test_install_then_uninstall_after_a_crash_leaves_only_the_users_macros(folder):
    assert [finding.status for finding in host.diagnose()] == ["ok", "absent"]
    assert not (folder / "profile").exists()
    host.install()
    assert sys.executable in host.install()[0]
    assert [finding.status for finding in host.diagnose()] == ["ok", "ok"]

    module = folder / "profile/user/basic/Standard/xlbercop.xba"
    with Calc(folder) as session:
        assert evaluate(session) == 3
        session.run(
            LIBRARIES + 'libraries.getByName("Standard").insertByName("Mine", "Sub Hi\\nEnd Sub")\n'
            "libraries.storeLibraries()"
        )
        session.crash()
    assert module.exists()

    assert len(host.uninstall()) == 2
    assert not traces(module.parent)
    assert [finding.status for finding in host.diagnose()] == ["ok", "absent"]
    with Calc(folder) as session:
        assert evaluate(session) == "#NAME?"
        assert "Mine" in session.run(
            LIBRARIES + 'result = libraries.getByName("Standard").ElementNames'
        )
    assert traces(folder) == []
    assert host.uninstall() == ["The Calc extension is not installed."]


def test_an_ordinary_user_installs_into_their_own_profile():
    """Root tests this as nobody, who cannot read our Python: so a script answers 3 in its place."""
    user = "nobody" if is_root() else None
    folder = Path(tempfile.mkdtemp())
    try:
        variables = os.environ | private_environment(folder) | {"HOME": str(folder)}
        python = launcher(
            folder / "python",
            f"""echo '{MARK.decode()}{{"protocol": {PROTOCOL}}}'\n"""
            f"""while read -r request; do echo '{MARK.decode()}{{"result": [[3.0]]}}'; done""",
        )
        for path in [folder, *folder.iterdir()] if user else []:
            shutil.chown(path, user)

        def run(command):
            script = f"""if True:
                import encodings.cp437, os, sys
                from xlbercop.hosts import calc
                files = calc.oxt.contents({python!r})
                calc.oxt.contents = lambda python: files
                calc.environment.remove_signpost = lambda: None
                sys.executable = {python!r}
                if account := {account(user)!r}:
                    import pwd
                    os.setgroups([])
                    os.setgid(account["group"])
                    os.setuid(pwd.getpwnam(account["user"]).pw_uid)
                print(calc.{command}()[-1])
            """
            command = [sys.executable, "-c", script]
            return subprocess.check_output(command, env=variables, cwd=folder, text=True)

        run("install")
        assert "installed for this user" in run("diagnose")
        assert not traces(folder / "shared")
        with Calc(folder, user=user) as session:
            assert evaluate(session) == 3
        assert not traces(folder / "profile/user/basic")
        assert "Removed" in run("uninstall")
        assert traces(folder / "profile") == []
    finally:
        shutil.rmtree(folder)


def test_doctor_finds_a_stale_extension_and_a_vanished_python(folder, monkeypatch):
    python = launcher(folder / "python", f'exec "{sys.executable}" "$@"')
    monkeypatch.setattr(sys, "executable", python)
    host.install()
    (basic,) = folder.glob("**/uno_packages/*/xlbercop.oxt/functions.bas")
    basic.write_text(basic.read_text().replace("BERCOP_VAR", "BERCOP_OLD"))
    stale = host.diagnose()[1]
    assert (stale.status, "another version" in stale.detail) == ("broken", True)
    os.remove(python)
    vanished = host.diagnose()[1]
    assert (vanished.status, python in vanished.detail) == ("broken", True)
    assert "xlbercop install calc" in vanished.remedy


def test_a_python_that_cannot_serve_is_not_installed(folder, monkeypatch):
    python = launcher(folder / "python", "echo No module named xlbercop >&2")
    monkeypatch.setattr(sys, "executable", python)
    with pytest.raises(BercopError, match=r"No module named xlbercop.*PYTHONPATH"):
        host.install()
    assert host.diagnose()[1].status == "absent"


def test_the_extension_needs_only_what_an_old_libreoffice_has():
    sources = {name: text for name, text in oxt.contents("python").items() if name.endswith(".py")}
    imported = set()
    for text in sources.values():
        for node in ast.walk(ast.parse(text, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names == {"com", "uno", "unohelper", "xlbercop_calc"}
    assert "socket" not in imported
