import csv
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyopenvba import ExcelFile

from xlbercop.errors import BercopError
from xlbercop.hosts.excel import diagnose, install, installer, settings, uninstall

VERSION = metadata.version("xlwings")
OFFICE = "Library/Group Containers/UBF8T346G9.Office/User Content.localized"
ADDIN = {
    "win32": "Roaming/Microsoft/Excel/XLSTART/xlbercop.xlam",
    "darwin": f"{OFFICE}/Startup.localized/Excel/xlbercop.xlam",
}
SETTINGS = {
    "win32": ".xlbercop/xlbercop.conf",
    "darwin": "Library/Containers/com.microsoft.Excel/Data/xlbercop.conf",
}
SCRIPT = f"Library/Application Scripts/com.microsoft.Excel/xlwings-{VERSION}.applescript"
KEY = {"win32": "INTERPRETER_WIN", "darwin": "INTERPRETER_MAC"}

windows_only = pytest.mark.parametrize("machine", ["win32"], indirect=True)
mac_only = pytest.mark.parametrize("machine", ["darwin"], indirect=True)


def make_environment(folder):
    (folder / "Scripts").mkdir(parents=True)
    for name in ("Scripts/python.exe", f"xlwings32-{VERSION}.dll", f"xlwings64-{VERSION}.dll"):
        (folder / name).touch()
    return (folder / "Scripts/python.exe").as_posix()


@pytest.fixture(params=["win32", "darwin"])
def machine(request, tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    system = SimpleNamespace(platform=request.param, executable=make_environment(tmp_path / "env"))
    system.base_prefix = str(tmp_path / "python")
    monkeypatch.setattr(installer, "sys", system)
    monkeypatch.setattr(Path, "home", lambda: home)
    monkeypatch.setenv("APPDATA", str(home / "Roaming"))
    return SimpleNamespace(
        home=home,
        system=system,
        addin=home / ADDIN.get(request.param, ""),
        settings=home / SETTINGS.get(request.param, ""),
        key=KEY.get(request.param),
    )


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def broken():
    findings = [finding for finding in diagnose() if finding.status == "broken"]
    assert all(finding.remedy for finding in findings)
    return " ".join(finding.detail for finding in findings)


def test_install_then_uninstall(machine):
    assert [finding.status for finding in diagnose()] == ["absent"]
    assert files(machine.home) == {}

    install()
    lines = install()
    assert str(machine.addin) in lines[0]
    assert [finding.status for finding in diagnose()] == ["ok"] * 3
    assert list(csv.reader(machine.settings.read_text().splitlines())) == [
        [machine.key, machine.system.executable],
        ["ADD_WORKBOOK_TO_PYTHONPATH", "false"],
    ]
    # Excel opens every file in that folder.
    assert list(machine.addin.parent.iterdir()) == [machine.addin]

    assert len(uninstall()) == 2
    assert set(files(machine.home)) <= {machine.home / SCRIPT}
    assert [finding.status for finding in diagnose()] == ["absent"]
    assert uninstall()[0].startswith("Nothing to remove")


def test_the_users_own_settings_are_left_as_they_were(machine):
    theirs = machine.settings.with_name("xlwings.conf")
    if machine.system.platform == "win32":
        theirs = machine.home / ".xlwings/xlwings.conf"
    for path in (theirs, machine.settings):
        path.parent.mkdir(parents=True, exist_ok=True)
    theirs.write_bytes(f'"{machine.key}","another python"\r\n'.encode())
    extra = b'"TEMP DIR","D:\\T\xe4mp, mine"'
    machine.settings.write_bytes(
        b'\xef\xbb\xbf"%s","old"\r\n%s' % (machine.key.lower().encode(), extra)
    )
    before = theirs.read_bytes()

    install()
    assert machine.settings.read_bytes().splitlines()[0] == extra
    assert b"old" not in machine.settings.read_bytes().replace(
        machine.system.executable.encode(), b""
    )
    uninstall()
    assert machine.settings.read_bytes().splitlines() == [extra]
    assert theirs.read_bytes() == before


@windows_only
def test_windows_gets_its_own_line_ends_and_code_page(machine, tmp_path, monkeypatch):
    monkeypatch.setattr(settings.locale, "getencoding", lambda: "cp1252")
    machine.system.executable = make_environment(tmp_path / "Jürgen M")
    install()
    assert b'J\xfcrgen M/Scripts/python.exe"\r\n' in machine.settings.read_bytes()
    assert broken() == ""

    before = files(machine.home)
    machine.system.executable = make_environment(tmp_path / "Дмитрий")
    with pytest.raises(BercopError, match="code page"):
        install()
    assert files(machine.home) == before


@mac_only
def test_a_mac_gets_the_script_and_refuses_a_path_that_it_would_split(machine, tmp_path):
    assert "cell functions need Excel for Windows" in " ".join(install())
    assert "on VbaHandler" in (machine.home / SCRIPT).read_text(encoding="latin-1")
    (machine.home / SCRIPT).unlink()
    assert "applescript is missing" in broken()

    machine.system.executable = make_environment(tmp_path / "Application Support")
    with pytest.raises(BercopError, match="has a space"):
        install()


@windows_only
@pytest.mark.parametrize(
    ("kind", "remedy"),
    [("win-amd64", "virtual environment"), ("win-arm64", "(x64)"), ("win32", "(x64)")],
)
def test_a_missing_library_is_reported(machine, tmp_path, monkeypatch, kind, remedy):
    monkeypatch.setattr(installer.sysconfig, "get_platform", lambda: kind)
    (tmp_path / f"env/xlwings64-{VERSION}.dll").unlink()
    assert any(line.startswith("Warning") for line in install())
    assert remedy in diagnose()[-1].remedy


@windows_only
def test_the_stores_python_installs_nothing_that_excel_could_not_see(machine):
    package = "PythonSoftwareFoundation.Python.3.12_3.12.2800.0_x64__qbz5n2kfra8p0"
    machine.system.base_prefix = rf"C:\Program Files\WindowsApps\{package}"
    with pytest.raises(BercopError, match=r"Microsoft Store.*python\.org"):
        install()
    assert files(machine.home) == {}
    assert "Microsoft Store" in broken()


def test_doctor_sees_another_or_a_lost_interpreter(machine, tmp_path):
    install()
    recorded = Path(machine.system.executable)
    machine.system.executable = make_environment(tmp_path / "newer")
    assert "Excel starts" in broken()
    recorded.unlink()
    assert "no longer exists" in broken()
    machine.settings.unlink()
    assert "names no interpreter" in broken()
    install()
    assert broken() == ""


@windows_only
def test_doctor_sees_a_stale_damaged_or_missing_addin(machine):
    install()
    with ExcelFile(machine.addin) as book:
        book.set_module("xlwings", book.get_module("xlwings").replace(VERSION, "0.1.0"))
        book.save()
    assert "another version" in broken()
    machine.addin.write_bytes(b"not a workbook")
    assert "cannot be read" in broken()
    machine.addin.unlink()
    assert "is missing" in broken()


@windows_only
def test_an_addin_that_excel_holds_open_stays_whole(machine, monkeypatch):
    install()
    before = machine.addin.read_bytes()
    machine.addin.with_name("~$xlbercop.xlam").touch()
    with pytest.raises(BercopError, match="Quit Excel"):
        install()

    def refuse(path):
        raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(BercopError, match="Quit Excel"):
        uninstall()
    assert machine.addin.read_bytes() == before
    assert broken() == ""


@pytest.mark.parametrize("machine", ["linux"], indirect=True)
def test_linux_is_pointed_to_calc(machine):
    with pytest.raises(BercopError, match="xlbercop install calc"):
        install()
    assert uninstall()[0].startswith("Nothing to remove")
    assert [finding.status for finding in diagnose()] == ["absent"]
    assert files(machine.home) == {}
