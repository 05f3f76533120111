"""Workbooks that are not .xlsx. Calc writes two of the formats, and the third is built here."""

import datetime
import struct
import zipfile

import pytest

from tests.tables.samples import ROWS, assert_sample, noted, write_book
from xlbercop.errors import BercopError
from xlbercop.tables import ReadOptions, read_losses

FILTERS = {"ods": "calc8", "xls": "MS Excel 97"}


def convert(calc, path, ending):
    target = path.with_suffix(f".{ending}")
    with calc.open(path) as book:
        code = """
            from com.sun.star.beans import PropertyValue
            document.storeToURL(url, (PropertyValue(Name="FilterName", Value=kind),))
        """
        book.run(code, url=target.as_uri(), kind=FILTERS[ending])
    return target


@pytest.mark.calc
@pytest.mark.parametrize("ending", FILTERS)
def test_what_calc_saves_is_read_like_the_xlsx(calc, tmp_path, ending):
    dated = [[None, datetime.date(row[0], 3, 4), *row[1:]] for row in ROWS[1:]]
    sheets = {"Losses": [["Title"], [], [None, "Date", *ROWS[0][1:]], *dated], "Faulty": ROWS}

    def edit(book):
        book.worksheets()[0].set_row(4, options={"hidden": True})
        book.worksheets()[1].write_formula("C3", "=NA()", None, "#N/A")
        book.define_name("Mine", "=Losses!$B$3:$D$9")

    path = convert(calc, write_book(tmp_path / "losses.xlsx", sheets, edit), ending)
    table = read_losses(path, ReadOptions(sheet="losses"))
    assert_sample(table)
    assert table.labels[0] == "1990-03-04"
    assert_sample(read_losses(path, ReadOptions(cell_range="Losses!B3:D9")))
    with pytest.raises(
        BercopError, match="Faulty!C3 .* " + ("#N/A" if ending == "ods" else "blank")
    ):
        read_losses(path, ReadOptions(sheet="2"))
    if ending == "ods":
        assert noted(table, "Hidden", "row 5")
        assert_sample(read_losses(path, ReadOptions(cell_range="Mine")))


def test_a_vast_ods_sheet_is_refused_before_it_is_filled(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(tmp_path / "vast.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "")
        archive.writestr(
            "content.xml",
            '<table:table table:name="S"><table:table-row table:number-rows-repeated="900000">'
            f'<table:table-cell table:number-columns-repeated="99"/>{cell}</table:table-row>',
        )
    with pytest.raises(BercopError, match="900,000 rows and 100 columns"):
        read_losses(tmp_path / "vast.ods")


def record(kind, body=b""):
    """A record of a binary workbook: its kind in groups of seven bits, its length, its body."""
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_a_binary_workbook_is_read(tmp_path):
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(ROWS) - 1, 0, 2)) + record(145)
    for at, row in enumerate(ROWS):
        sheet += record(0, struct.pack("<I", at) + bytes(13))
        for column, cell in enumerate(row):
            kind, value = (6, wide(cell)) if at == 0 else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<2I", column, 0) + value)
    tab = record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("Data"))
    link = (
        '<Relationships><Relationship Id="rId1" Target="{}" Type="http://schemas.openxmlformats.org'
        '/officeDocument/2006/relationships/{}"/></Relationships>'
    )
    with zipfile.ZipFile(tmp_path / "losses.xlsb", "w") as archive:
        archive.writestr("_rels/.rels", link.format("xl/workbook.bin", "officeDocument"))
        archive.writestr("xl/workbook.bin", record(143) + tab + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link.format("worksheets/a.bin", "worksheet"))
        archive.writestr("xl/worksheets/a.bin", sheet + record(146) + record(130))
    assert_sample(read_losses(tmp_path / "losses.xlsb"))
