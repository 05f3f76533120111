"""A user's own sheets and names survive regenerating, and so do files that -o replaces."""

import base64
import shutil
import zipfile
from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
from defusedxml.ElementTree import fromstring
from openpyxl.workbook.defined_name import DefinedName

from tests.workbooks.damage import damage
from tests.workbooks.test_reading import FIXTURES
from tests.workbooks.xlsx import Xlsx
from xlbercop.study import analyse
from xlbercop.tables import Block
from xlbercop.tables.formats.workbook import read_sheets
from xlbercop.workbooks.carrying.formulas import rectangle
from xlbercop.workbooks.carrying.moves import Moves
from xlbercop.workbooks.carrying.own_sheets import with_own_sheets
from xlbercop.workbooks.carrying.package import Package
from xlbercop.workbooks.reading import read_workbook
from xlbercop.workbooks.saving import replace_workbook, save_study
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

DOT = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg=="
)
TEXTS = ["=1+1", "007", '<c s="1"><f>Data!B7</f></c> & more', " Data!B7 "]


def add_report(book):
    sheet = book.add_worksheet("Board's report")
    look = book.add_format({"bold": True, "bg_color": "#123456", "num_format": '0.0 "m"', "top": 2})
    sheet.merge_range("A1:C1", "Capital", look)
    sheet.set_column("B:B", 31)
    for row, text in enumerate(TEXTS, 1):
        sheet.write_string(row, 0, text)
    sheet.write("B2", 1.5, look)
    formulas = ["=HeadlineVaR*Margin", "=Data!B8", "=SUM(Data!$C$7:$C$11)", '="Data!B7"&B2']
    for row, formula in enumerate(formulas, 2):
        sheet.write_formula(row, 1, formula, None, 999)
    red = book.add_format({"font_color": "#FF0000"})
    sheet.conditional_format("B2:B5", {"type": "formula", "criteria": "=B2>1", "format": red})
    sheet.write_comment("A2", "Checked")
    sheet.add_table("E1:F3", {"data": [[1, 2], [3, 4]]})
    sheet.insert_image("H1", "dot.png", {"image_data": BytesIO(DOT)})
    chart = book.add_chart({"type": "line"})
    chart.add_series({"values": "=Data!$B$7:$B$11"})
    sheet.insert_chart("A9", chart)
    book.define_name("Margin", "='Board''s report'!$B$2")
    book.add_worksheet("Sums").write_formula("A1", "=2+3", None, 5)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """Give an old workbook with a report, and a new one whose losses have a year more on top."""
    folder = tmp_path_factory.mktemp("carrying")
    study = read_workbook(FIXTURES / "plain.xlsx").study
    study = replace(study, settings=replace(study.settings, draws=5000))
    table = replace(
        study.table,
        values=study.table.values[[2, 0, 1, 2, 3, 4]],
        labels=("2000", *study.table.labels),
    )
    longer = analyse(replace(study, table=table))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "_MOST_DRAWS", 500)
        write_workbook(analyse(study), folder / "old.xlsx", finish=add_report)
        write_workbook(longer, folder / "new.xlsx")
    return folder, longer.var().value


def regenerated(books, old, target):
    content, notes = with_own_sheets((books[0] / "new.xlsx").read_bytes(), old)
    target.write_bytes(content)
    package = Package(BytesIO(content))
    for name, part in package.parts.items():
        assert not name.endswith((".xml", ".rels")) or fromstring(part) is not None
        assert all(link.is_external or link.target in package.parts for link in package.links(name))
    assert damage(Xlsx(target)) == []
    return openpyxl.load_workbook(target), notes


def test_a_report_is_carried_whole_and_then_again(books, tmp_path):
    regenerated(books, books[0] / "old.xlsx", tmp_path / "once.xlsx")
    book, notes = regenerated(books, tmp_path / "once.xlsx", tmp_path / "twice.xlsx")
    assert notes == ["Carried over your own sheets: 'Board's report' and 'Sums'."]
    sheet = book["Board's report"]
    assert [(cell.value, cell.data_type) for (cell,) in sheet["A2:A5"]] == [(x, "s") for x in TEXTS]
    assert [cell.value for (cell,) in sheet["B2:B6"]] == [
        1.5, "=HeadlineVaR*Margin", "=Data!B9", "=SUM(Data!$C$8:$C$12)", '="Data!B7"&B2',
    ]  # fmt: skip
    cell = sheet["B2"]
    look = cell.font.b, cell.fill.fgColor.rgb, cell.number_format, cell.border.top.style
    assert look == (True, "FF123456", '0.0 "m"', "medium")
    assert (str(sheet.merged_cells), int(sheet.column_dimensions["B"].width)) == ("A1:C1", 31)
    assert sheet.conditional_formatting["B2:B5"][0].dxf.font.color.rgb == "FFFF0000"
    assert (sheet["A2"].comment.text, len(sheet.tables)) == ("Checked", 1)
    assert book.defined_names["Margin"].value == "'Board''s report'!$B$2"
    with zipfile.ZipFile(tmp_path / "twice.xlsx") as archive:
        parts = [archive.read(name) for name in archive.namelist()]
    assert DOT in parts
    assert any(b"<c:f>Data!$B$8:$B$12</c:f>" in part for part in parts)

    values = openpyxl.load_workbook(tmp_path / "twice.xlsx", data_only=True)
    assert [cell.value for (cell,) in values["Board's report"]["B3:B5"]] == [None, 20, None]
    assert values["Sums"]["A1"].value == 5


def test_references_into_version_1_are_kept_right_or_named(books, tmp_path):
    old = openpyxl.load_workbook(FIXTURES / "plain.xlsx")
    var = read_workbook(FIXTURES / "plain.xlsx").stored_var
    figure = next(x for row in old["Summary"].rows for x in row if x.value == var).coordinate
    sheet = old.create_sheet("Mine")
    for formula in (
        f"=Summary!{figure}",
        "=Settings!$B$6",
        "=Ranks!B8+1",
        '=INDIRECT("Models!B9")',
        "=Periods",
    ):
        sheet.append([formula])
    old.defined_names["Periods"] = DefinedName("Periods", attr_text="Mine!$A$2")
    old.defined_names["Chosen"] = DefinedName("Chosen", attr_text="Data!$B$7")
    old.save(tmp_path / "old.xlsx")
    book, notes = regenerated(books, tmp_path / "old.xlsx", tmp_path / "new.xlsx")
    values = read_sheets(tmp_path / "new.xlsx", ["Mine"])["Mine"].rows
    assert values[:2] == [[pytest.approx(books[1])], [0.99]]
    assert [x.value for (x,) in book["Mine"]["A3:A5"]] == [
        "=#REF!+1",
        "=INDIRECT(#REF!)",
        "=Periods_yours",
    ]
    assert "Mine!A3 (was Ranks!B8) and Mine!A4" in notes[-1]
    assert book.defined_names["Periods_yours"].value == "Mine!$A$2"
    assert book.defined_names["Chosen"].value == "Data!$B$8"


@pytest.mark.parametrize("file", ["plain.xlsx", "live.xlsx", "macro.xlsm"])
def test_nothing_of_an_untouched_version_1_is_taken_for_the_users(books, file):
    content = (books[0] / "new.xlsx").read_bytes()
    assert with_own_sheets(content, FIXTURES / file) == (content, [])


def test_nor_is_anything_of_a_native_workbook(books, tmp_path):
    study = read_workbook(books[0] / "old.xlsx").study
    save_study(analyse(study), tmp_path / "native.xlsx", native=True)
    content = (books[0] / "new.xlsx").read_bytes()
    assert with_own_sheets(content, tmp_path / "native.xlsx")[1] == []


def test_references_follow_their_labels_when_rows_change_places():
    def models(*rows, model):
        header = [["Models"], ["Comparison"], ["Model", "VaR", "Error"]]
        figures = [["The headline model"], ["Model", model], ["VaR", rows[0][1]]]
        return lambda sheet: Block([*header, *rows, *figures])

    full, coarse, gaussian = (
        ["Bernstein (full)", 7.5, 1],
        ["Bernstein 10", 6.5, 1],
        ["Gaussian", 8.5, 2],
    )
    old = models(full, coarse, gaussian, ["Gone", 9.5, 1], model=full[0])
    moves = Moves(old, models(coarse, full, gaussian, model=coarse[0]), ["Models"])
    wanted = {"B4": "B5", "B6": "B6", "A4:C6": "A4:C6", "B10": "B9", "B7": None, "B:B": None}
    for before, after in wanted.items():
        assert moves.moved("Models", rectangle(before)) == (after and ("Models", rectangle(after)))


def test_a_sheet_whose_name_is_now_ours_is_renamed(books, tmp_path):
    old = openpyxl.load_workbook(FIXTURES / "plain.xlsx")
    next(x for x in old["About"]["A"] if x.value == "Capital").value = "Ranks"
    old.create_sheet("Mine")["A1"] = "=Capital!A1"
    old.save(tmp_path / "old.xlsx")
    book, notes = regenerated(books, tmp_path / "old.xlsx", tmp_path / "new.xlsx")
    assert book["Mine"]["A1"].value == "='Capital (yours)'!A1"
    assert "'Capital (yours)'" in notes[1]


@pytest.mark.calc
def test_a_report_saved_by_calc_is_carried_and_calculates(books, calc, tmp_path):
    with calc.open(books[0] / "old.xlsx") as book:
        book.run('document.Sheets.getByName("Data").Rows.insertByIndex(0, 3)')
        book.save_as(tmp_path / "old.xlsx")
    _, notes = regenerated(books, tmp_path / "old.xlsx", tmp_path / "new.xlsx")
    assert len(notes) == 1
    with calc.open(tmp_path / "new.xlsx") as book:
        found = book.run("""
            sheet = document.Sheets.getByName("Board's report")
            result = [sheet.getCellRangeByName("B3:B5").DataArray, sheet.DrawPage.Count]
        """)
    assert [row[0] for row in found[0]] == pytest.approx([1.5 * books[1], 20, 17.5])
    assert found[1] == 3  # the comment, the picture and the chart


def test_only_a_file_that_we_wrote_and_nobody_touched_is_replaced_without_a_backup(books, tmp_path):
    content, target = (books[0] / "new.xlsx").read_bytes(), tmp_path / "study.xlsx"
    assert replace_workbook(target, content) == []
    assert replace_workbook(target, content) == []
    for number, spoil in enumerate(
        (
            lambda: openpyxl.load_workbook(target).save(target),
            lambda: target.write_text("Not a workbook"),
            lambda: target.write_bytes(with_own_sheets(content, books[0] / "old.xlsx")[0]),
        ),
        1,
    ):
        spoil()
        before = target.read_bytes()
        backup = tmp_path / f"study-backup{f'-{number}' * (number > 1)}.xlsx"
        assert backup.name in replace_workbook(target, content)[0]
        assert (backup.read_bytes(), target.read_bytes()) == (before, content)
    shutil.copy(FIXTURES / "plain.xlsx", target)
    assert replace_workbook(target, content) == []
