"""Only a study that is just as this version wrote it may open without a full recalculation."""

import re
import zipfile

import pytest
from click.testing import CliRunner

from xlbercop import __version__
from xlbercop.cli import main
from xlbercop.workbooks.sheets import simulation

pytestmark = pytest.mark.calc

STALE = 123456.0


def with_a_stale_figure(source, target, old, new):
    """Copy a workbook with a wrong stored figure on Summary, and a change to its properties."""
    changes = {
        "xl/worksheets/sheet1.xml": (
            rb'(<c r="A5"[^>]*><f>[^<]*</f><v>)[^<]*',
            b"\\g<1>%d" % STALE,
        ),
        "docProps/core.xml": (old.encode(), new.encode()),
    }
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for entry in before.infolist():
            part = before.read(entry)
            if entry.filename in changes:
                part, count = re.subn(*changes[entry.filename], part)
                assert count == 1
            after.writestr(entry, part)
    return target


@pytest.mark.parametrize(
    ("old", "new", "is_trusted"),
    [
        ("Capital study", "Capital study", True),
        (f"xlbercop {__version__}", "xlbercop 1.0.0", False),
        (r"(<dcterms:modified[^>]*>)\d{4}", r"\g<1>2099", False),
    ],
    ids=["as written", "another version", "saved again"],
)
def test_stored_figures_are_trusted_only_as_written(
    session, demo_path, tmp_path, old, new, is_trusted
):
    with session.open(with_a_stale_figure(demo_path, tmp_path / "stale.xlsx", old, new)) as book:
        shown = book.value("Summary!A5")
        assert shown == (STALE if is_trusted else book.value("'Chart data'!E11"))


def assert_a_first_edit_reaches_every_cell(book):
    sheets = [name for name in book.sheet_names() if name not in ("Simulation", "Chart data")]
    book.write("Data!B7", 2500)
    edited = {name: book.read(name) for name in sheets}
    charted = book.run("result = cells('Chart data').getDataArray()")
    book.calculate()
    assert book.value("Status").startswith("OK")
    assert edited == {name: book.read(name) for name in sheets}
    again = book.run("result = cells('Chart data').getDataArray()")
    columns = zip(zip(*charted, strict=True), zip(*again, strict=True), strict=True)
    assert all("These draws" in old for old, new in columns if old != new)


def test_a_first_edit_reaches_every_cell_of_the_demo(demo):
    assert_a_first_edit_reaches_every_cell(demo)


def test_a_first_edit_reaches_every_cell_of_a_users_study(session, tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)  # Calc opens it sooner.
    data, path = tmp_path / "losses.csv", tmp_path / "study.xlsx"
    data.write_text("Storm,Flood\n12,8\n48,30\n8,11\n21,6\n160,53\n9,5\n")
    flags = ["--live", "--cover", "Storm=50,100/150,200,0.8"]
    assert CliRunner().invoke(main, ["run", str(data), "-o", str(path), *flags]).exit_code == 0
    with session.open(path) as book:
        assert_a_first_edit_reaches_every_cell(book)
