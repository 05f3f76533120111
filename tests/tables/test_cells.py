import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlbercop.errors import BercopError
from xlbercop.tables import ReadOptions, error_text, is_blank, number
from xlbercop.tables.block import Block
from xlbercop.tables.scanning import classify, scan_block


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (3, 3.0),
        (np.float32(0.5), 0.5),
        (np.int64(7), 7.0),
        (Decimal("1.00001"), 1.00001),
        (" 0.995 ", 0.995),
        ("0,995", 0.995),
        ("99.5%", 0.995),
        ("99,5\u00a0%", 0.995),
        ("1.5E+3", 1500),
        ("1,234e2", 123.4),
        (".5", 0.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1’234.50", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("1234.567", 1234.567),
        ("$1,200.00", 1200),
        ("($12.50)", -12.5),
        ("-€ 12,5", -12.5),
        ("12,5 kr.", 12.5),
        ("Fr. 12.50", 12.5),
        ("CHF 1'000", 1000),
        ("12.5-", -12.5),
        ("\u221212.5", -12.5),
        ("１２．５", 12.5),
        ("'12", 12),
        ('="12"', 12),
    ],
)
def test_a_number_is_read_in_any_spelling(cell, value):
    assert number(cell, "level") == value


@pytest.mark.parametrize(
    "cell",
    [
        *[None, "", True, np.True_, float("nan"), float("inf"), 10**400, Decimal("NaN")],
        *["nan", "1e999", "1_000", "12m", "10²", "1.2.3", "1,23,4", "1 2", "--5", "(-5)", "(5"],
        *["$5€", "-", "2020-01-02", "0x10", "$000", "#N/A", -2146826243, -2146826246.0],
    ],
)
def test_anything_else_is_refused_by_name(cell):
    with pytest.raises(BercopError, match=r"^level (holds|is blank)"):
        number(cell, "level")


@pytest.mark.parametrize("cell", ["1,234", "1.234", "€ 1.234"])
def test_text_with_two_readings_is_refused(cell):
    with pytest.raises(BercopError, match="about 1 or 1234"):
        number(cell, "cell B2")


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]))
def test_grouped_amounts_come_back_exactly(cents, marks):
    text = f"{Decimal(cents).scaleb(-2):,.2f}".translate(str.maketrans(",.", marks))
    assert number(text, "x") == cents / 100


@given(st.lists(st.from_regex(r"[-+]?[0-9]{0,4}[.,]?[0-9]{0,4}(e-?[0-9])?", fullmatch=True)))
def test_a_column_is_read_as_its_cells_are(texts):
    scan = scan_block(Block([[text] for text in texts]))
    for row, text in enumerate(texts):
        found = scan.kinds[row, 0], scan.values[row, 0], scan.marks[row, 0]
        np.testing.assert_array_equal(found, classify(text)[:3], text)


def test_errors_and_blanks_are_told_apart():
    assert error_text(-2146826243) == "#SPILL!"
    assert error_text(-2146826281) == "#DIV/0!"
    for text in ("#NAME?", "#NV", "#WERT!", "#¡VALOR!", "Err:502", "#####"):
        assert error_text(text) == text
    for cell in ("#", "# of claims", "#1", "#ID", -2146826243.5, 42, None):
        assert error_text(cell) is None
    assert all(map(is_blank, [None, "", " \u00a0"]))
    assert not any(map(is_blank, [0, False, "-", "#N/A"]))


def test_options_take_any_spelling():
    options = ReadOptions(
        columns='A, "B, gross"',
        decimal="Comma",
        delimiter="TAB",
        missing="Drop",
        orientation="ROWS",
    )
    assert options == ReadOptions(
        columns=["A", "B, gross"], decimal=",", delimiter="\t", missing="drop", orientation="rows"
    )


@pytest.mark.parametrize(
    ("field", "flag"),
    [
        ("decimal", "--decimal"),
        ("delimiter", "--delimiter"),
        ("encoding", "--encoding"),
        ("missing", "--missing"),
        ("orientation", "--risks-in"),
    ],
)
def test_a_bad_option_is_refused_by_its_flag(field, flag):
    with pytest.raises(BercopError, match=f"^{flag} is 'hex'"):
        ReadOptions(**{field: "hex"})


def test_options_load_without_numpy():
    code = "import sys, xlbercop.tables.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
