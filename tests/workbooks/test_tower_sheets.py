"""A tower's way from the flags into a workbook, through a user's edit, and back."""

import openpyxl
import pytest
from click.testing import CliRunner

from xlbercop import Layer, read_workbook
from xlbercop.cli import main


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_a_tower_is_stored_edited_and_read_back(tmp_path):
    data, path = tmp_path / "losses.csv", tmp_path / "study.xlsx"
    data.write_text("Storm,Flood\n12,8\n48,30\n8,11\n21,6\n160,53\n9,5\n")
    flags = ["--cover", "Storm=50,100/150,200,0.8", "--sum-cover", "200", "--marginal", "lognormal"]
    result = CliRunner().invoke(main, ["run", str(data), "-o", str(path), *flags])
    assert result.exit_code == 0, result.output

    book = openpyxl.load_workbook(path)
    shown = [row[0] for row in book["Reinsurance"].values]
    assert {"Storm: 100 xs 50", "Storm: 80 % of 200 xs 150"} <= set(shown)
    sheet = book["Risks"]
    spare = [row[0] for row in sheet.values].index("Layer on") + 4
    for column, value in enumerate(["sum", 100, 100], 1):
        sheet.cell(spare, column, value)
    book.save(path)

    settings = read_workbook(path).study.settings
    assert settings.covers == ((Layer(50, 100), Layer(150, 200, 0.8)), None)
    assert settings.sum_cover == (Layer(200), Layer(100, 100))
