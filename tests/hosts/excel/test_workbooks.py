import re
import zipfile

import openpyxl
import pytest

from tests.hosts.excel.desk import Desk
from xlbercop.errors import BercopError
from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.reading import read_workbook
from xlbercop.workbooks.saving import save_study


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("a.xlsx", {}, (False, False)),
        ("a.XLSX", {"live": True}, (True, False)),
        ("a.XLSM", {}, (True, True)),
    ],
)
def test_the_ending_chooses_the_kind(monkeypatch, tmp_path, name, options, expected):
    written = []

    def write(analysis, path, *, live, finish=None):
        written.append((live, finish is not None))
        path.touch()

    monkeypatch.setattr("xlbercop.workbooks.writing.write_workbook", write)
    save_study(None, tmp_path / name, **options)
    assert written == [expected]


@pytest.mark.parametrize("name", ["a.xls", "a.csv", "a.xlam", "a"])
def test_other_endings_are_refused(tmp_path, name):
    with pytest.raises(BercopError, match=r"End the name in \.xlsx"):
        save_study(None, tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_the_macro_workbook_reads_back_with_its_figure(study_file):
    stored = read_workbook(study_file)
    assert (stored.kind, stored.foreign_sheets) == ("macro", ())
    assert stored.stored_var == pytest.approx(dict(analyse(demo_study()).table("headline"))["VaR"])


def test_its_own_vba_calculates_the_tables_that_it_stores(xlwings, study_file):
    desk = Desk(xlwings, study_file)
    inputs = [desk.app.Range(name) for name in ("Losses", "Settings", "Risks")]
    pattern = (
        r'<f t="array" ref="([\w:]+)">[^<]*?'
        r'BERCOP_PAD\(BERCOP_STUDY\(Losses,Settings,Risks,"([\w ]+)"\),(\d+),(\d+)\)'
    )
    stored, checked = openpyxl.load_workbook(study_file, read_only=True, data_only=True), set()
    with zipfile.ZipFile(study_file) as package:
        for number, sheet in enumerate(stored, start=1):
            text = package.read(f"xl/worksheets/sheet{number}.xml").decode()
            for address, name, height, width in re.findall(pattern, text):
                table = desk.call("BERCOP_STUDY", *inputs, name)
                shown = desk.call("BERCOP_PAD", table, float(height), float(width))
                for row, cells in zip(shown, sheet[address], strict=False):
                    values = ["" if cell.value is None else cell.value for cell in cells]
                    close = [v if isinstance(v, str) else pytest.approx(v) for v in values]
                    assert row == close, name
                checked.add(name)
    stored.close()
    assert checked >= {"headline", "models", "assessment"}
