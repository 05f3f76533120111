import datetime
import zipfile

import openpyxl
import pytest

from tests.tables.samples import CLEAN, ROWS, assert_sample, noted, write_book
from xlbercop.errors import BercopError
from xlbercop.tables import ReadOptions, number, read_losses
from xlbercop.tables.formats.workbook import read_sheets, sheet_names

NOTES = [["Gross losses"], ["Version", 2], ["Year", 2020]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "losses.xlsx"


def read(path, **options):
    return read_losses(path, ReadOptions(**options))


def test_the_evident_table_is_found(path):
    rows = [[], [None, "Gross losses"], [], *[[None, *row] for row in ROWS]]
    sheets = {"Notes": NOTES, "Empty": [], "Losses": rows, "Old": ROWS}
    table = read(write_book(path, sheets, lambda book: book.worksheets()[3].hide()))
    assert_sample(table)
    assert noted(table, "sheet 'Losses'")
    assert noted(table, "column B", "Year")


def test_one_of_several_tables_must_be_named(path):
    net = [["a", "b"], [1, 5], [7, 2], [4, 4]]
    write_book(path, {"Net": net, "Gross": ROWS})
    with pytest.raises(BercopError, match=r"'Net' and 'Gross'\. Name one with --sheet"):
        read(path)
    for sheet in ("gross", "2"):
        assert_sample(read(path, sheet=sheet))
    with pytest.raises(BercopError, match=r"no sheet 'Ceded'.*'Net' and 'Gross'"):
        read(path, sheet="Ceded")


@pytest.mark.parametrize("cells", ["B2:D8", "$d$8:$b$2", "'Our data'!B2:D8", "Losses"])
def test_a_range_picks_the_table(path, cells):
    rows = [[9] * 5, *[[9, *row, 9] for row in ROWS], [9] * 5]
    write_book(
        path, {"Our data": rows}, lambda book: book.define_name("Losses", "='Our data'!$B$2:$D$8")
    )
    assert_sample(read(path, cell_range=cells))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell_range": "B2"}, "--range is 'B2'"),
        ({"cell_range": "X50:Z60", "sheet": "Data"}, "no numbers"),
        ({"cell_range": "Notes!A:C", "sheet": "Data"}, "different sheets"),
    ],
)
def test_a_bad_range_is_refused(path, options, message):
    with pytest.raises(BercopError, match=message):
        read(write_book(path, {"Data": ROWS, "Notes": NOTES}), **options)


def test_dates_are_labels_and_text_may_hold_numbers(path):
    rows = [[datetime.date(year, 3, 4), str(storm), flood] for year, storm, flood in ROWS[1:]]
    table = read(write_book(path, {"Data": [["When", "Storm", "Flood"], *rows]}))
    assert_sample(table)
    assert table.labels[0] == "1990-03-04"


@pytest.mark.parametrize(
    ("cell", "message"),
    [(datetime.date(2020, 1, 2), "holds '2020-01-02'"), (True, "holds 'True'"), (None, "is blank")],
)
def test_a_cell_that_is_no_loss_is_named(path, cell, message):
    with pytest.raises(BercopError, match=f"Cell Data!B8 of losses.xlsx {message}"):
        read(write_book(path, {"Data": [*ROWS, [1996, cell, 2]]}))


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!"])
def test_an_error_amid_the_data_is_named(path, error):
    write_book(
        path, {"Data": ROWS}, lambda book: book.worksheets()[0].write("C4", "=X1", None, error)
    )
    with pytest.raises(BercopError, match=f"Data!C4 of losses.xlsx holds the error {error}"):
        read(path)


def test_a_currency_format_does_not_round(path):
    def edit(book):
        currency = book.add_format({"num_format": "$#,##0.00"})
        book.worksheets()[0].write_column("B2", [1.00001, 1.00002], currency)

    assert read(write_book(path, {"Data": ROWS}, edit)).values[:2, 0].tolist() == [1.00001, 1.00002]


def test_a_column_shown_in_percent_is_not_added_to_amounts(path):
    def edit(book):
        shares = ["Q", 0.1, 0.5, 0.2, 0.9, 0.3, 0.25]
        book.worksheets()[0].write_column("D1", shares, book.add_format({"num_format": "0.0%"}))

    write_book(path, {"Data": ROWS}, edit)
    with pytest.raises(BercopError, match=r"Data!D2 .* a percentage.*--columns"):
        read(path)
    assert_sample(read(path, columns="B,C"))


def test_hidden_rows_and_columns_count_and_are_noted(path):
    def edit(book):
        book.worksheets()[0].set_row(3, options={"hidden": True})
        book.worksheets()[0].set_column("C:C", options={"hidden": True})

    table = read(write_book(path, {"Data": ROWS}, edit))
    assert_sample(table)
    assert noted(table, "Hidden", "row 4")
    assert noted(table, "Hidden", "column C")


def test_a_formula_gives_its_stored_value(path):
    def edit(book):
        book.worksheets()[0].write_formula("C3", "=1-1", None, 0)
        book.worksheets()[0].write_formula("C4", "=4.2*2", None, 8.4)

    assert_sample(read(write_book(path, {"Data": ROWS}, edit)))


@pytest.mark.parametrize("writer", ["openpyxl", "xlsxwriter"])
def test_a_formula_that_was_never_calculated_is_refused(path, writer):
    """One library stores no value, and the other stores 0."""
    rows = [*ROWS, [None, "=SUM(B2:B7)", 2]]
    if writer == "openpyxl":
        book = openpyxl.Workbook()
        book.active.title = "Data"
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        write_book(path, {"Data": rows})
    with pytest.raises(BercopError, match=r"Data!B8 .* formula .* without its value.*recalculate"):
        read(path)
    assert_sample(read(path, missing="drop"))
    block = read_sheets(path, ["Data"])["Data"]
    with pytest.raises(BercopError, match=r"Data!B8 .* formula"):
        number(block.rows[7][1], block.where(7, 1))


def test_an_uncalculated_total_does_no_harm(path):
    rows = [[*ROWS[0], "Total"], *[[*row, "=B1+C1"] for row in ROWS[1:]], ["Total", "=1", "=2"]]
    assert_sample(read(write_book(path, {"Data": rows})))


def test_sheets_are_read_whole_from_a1(path):
    write_book(path, {"One": [[], [None, " a ", True], [2.5]], "Two": []})
    assert sheet_names(path) == ["One", "Two"]
    blocks = read_sheets(path, ["One", "Two", "Absent"])
    assert blocks["One"].rows == [[None] * 3, [None, " a ", True], [2.5, None, None]]
    assert blocks["One"].where(1, 2) == "cell One!C2 of losses.xlsx"
    assert blocks["Two"].rows == []
    assert "Absent" not in blocks


def test_the_content_decides_and_not_the_ending(path):
    assert_sample(read(write_book(path, {"Data": ROWS}).rename(path.with_suffix(".csv"))))
    path.write_text(CLEAN)
    assert_sample(read(path))
    with pytest.raises(BercopError, match="not a workbook"):
        sheet_names(path)


@pytest.mark.parametrize(
    ("stream", "message"), [("Workbook", "damaged"), ("EncryptedPackage", "password")]
)
def test_a_compound_file_is_named_for_what_it_is(path, stream, message):
    path.write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504) + stream.encode("utf-16-le"))
    with pytest.raises(BercopError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("part", "message"),
    [("mimetype", "damaged"), ("encrypted-package", "password"), ("losses.csv", "zip archive")],
)
def test_other_archives_are_named_for_what_they_are(path, part, message):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(part, "x")
    with pytest.raises(BercopError, match=message):
        read(path)


@pytest.mark.parametrize("part", [None, "xl/worksheets/sheet1.xml", "xl/workbook.xml"])
def test_a_workbook_cut_short_is_refused(path, part):
    whole = write_book(path.with_name("whole.xlsx"), {"Data": ROWS})
    path.write_bytes(whole.read_bytes()[:-500])
    if part:
        with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                target.writestr(name, source.read(name)[: -200 if name == part else None])
    with pytest.raises(BercopError, match="damaged or incomplete"):
        read(path)
