from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.tables.samples import LOSSES, ROWS, assert_sample, noted
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_RISKS, MAX_ROWS
from xlbercop.tables import (
    Block,
    LossTable,
    as_block,
    check_losses,
    losses_from_block,
    losses_from_frame,
    numbers,
    trim,
)


def selected(rows):
    return Block(rows, sheet="Data", origin=(2, 1))


@pytest.mark.parametrize(
    ("value", "rows"),
    [
        (5, [[5]]),
        ("full", [["full"]]),
        ([1, 2], [[1, 2]]),
        ([[1], [2, 3]], [[1, None], [2, 3]]),
        (np.arange(2), [[0, 1]]),
        ([], []),
    ],
)
def test_any_argument_becomes_a_rectangle(value, rows):
    assert [list(row) for row in as_block(value, "x").rows] == rows


@pytest.mark.parametrize(
    "value", [np.broadcast_to(0.0, (10**6, 10**4)), [[0.0] * 10_000] * 1_000_000]
)
def test_a_huge_range_is_refused_by_its_shape(value):
    with pytest.raises(BercopError, match="ranks has 10,000,000,000 cells"):
        as_block(value, "ranks")


def test_padding_is_trimmed_but_not_a_gap_within():
    rows = [[1, 2, "#N/A"], [None, None, ""], [3, 4, None], [-2146826246, "", "#N/A"]]
    assert trim(Block(rows)).rows == [[1, 2], [None, None], [3, 4]]


def test_numbers_take_a_header_text_and_padding():
    rows = [["a", None, None], ["1,234", "2.5", None], [Decimal(3), 4, None], ["#N/A"] * 3]
    header, matrix = numbers(as_block(rows, "losses"))
    assert header == ("a", "")
    assert matrix.tolist() == [[1234, 2.5], [3, 4]]


def test_numbers_keep_every_column_of_an_array():
    array = np.array([[1, 1990], [2, 1991], [3, 1992]])
    header, matrix = numbers(as_block(array, "losses"))
    assert header is None
    assert matrix.dtype == np.float64
    assert matrix.tolist() == array.tolist()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["a", 2], [1, 2]], "Data!B3 holds 'a'"),
        ([["a", "#REF!"], [1, 2]], "Data!B3 holds 'a'"),
        ([[None, None], [1, 2]], "Data!B3 is blank"),
        ([[1, 2], [3, True]], "Data!C4 holds 'True'"),
        ([[1, "1,234"], [3, 4]], "Data!C3 holds the text '1,234'"),
        ([["1.5", "2,5"]], "decimal point, but cell Data!C3"),
        ([["a", "b"]], "no numbers follow"),
        ([[None]], "is empty"),
        (np.array([[1, 2], [np.nan, 4]]), "Data!B4 holds 'nan'"),
        (np.array([[1, 2], [3, -2146826243]]), "Data!C4 holds the error #SPILL!"),
    ],
)
def test_numbers_name_the_cell_they_refuse(rows, message):
    with pytest.raises(BercopError, match=message):
        numbers(selected(rows))


@pytest.mark.parametrize("read", [numbers, losses_from_block])
@pytest.mark.parametrize(
    ("cell", "error"),
    [("#N/A", "#N/A"), ("#SPILL!", "#SPILL!"), (-2146826243, "#SPILL!"), (-2146826246.0, "#N/A")],
)
@pytest.mark.parametrize("width", [1, 3])
def test_an_error_amid_the_data_is_neither_dropped_nor_a_loss(read, cell, error, width):
    rows = [list(row) for row in ROWS]
    rows[3][-width:] = [cell] * width
    with pytest.raises(BercopError, match=f"Data![BCD]6 holds the error {error}"):
        read(selected(rows))


def test_close_currency_values_do_not_tie():
    rows = [[Decimal("1.00001"), "$1.00001"], [Decimal("1.00002"), "$1.00002"]]
    assert numbers(Block(rows))[1].tolist() == [[1.00001, 1.00001], [1.00002, 1.00002]]


def test_a_long_heading_leaves_room_for_the_remedy():
    rows = [["x" * 300, "Flood"], *[[7, flood] for flood in LOSSES[:, 1]]]
    with pytest.raises(BercopError, match="Select the losses without it") as refusal:
        losses_from_block(selected(rows))
    assert len(str(refusal.value)) < 255


def test_a_selection_is_read_like_a_file():
    rows = [["Gross losses", None, None], *ROWS, ["Total", 1075.2, 18.8], ["#N/A"] * 3]
    table = losses_from_block(selected(rows))
    assert_sample(table)
    assert (table.label_name, table.labels[0]) == ("Year", "1990")
    assert noted(table, "row 11", "Total")
    assert noted(table, "column B", "Year")
    assert noted(table, "1 row of #N/A")


@pytest.mark.parametrize(
    "rows",
    [
        [["x", "a", "b"], *[[i + 1, *row] for i, row in enumerate(LOSSES.tolist())]],
        [list(column) for column in zip(*ROWS, strict=True)][1:],
        [*ROWS, [1996, None, 3]],
        [*ROWS, [None, 2, 3]],
        [["a", "b"], ["1.234", "2.345"], ["3.456", "1.111"], ["7.001", "9.876"]],
        [*ROWS, [None] * 3, *ROWS],
        [["a", 2], *LOSSES.tolist()],
        [["a", "b"]],
        [],
    ],
)
def test_a_selection_is_never_sent_to_a_flag(rows):
    with pytest.raises(BercopError) as refusal:
        losses_from_block(selected(rows))
    assert "--" not in str(refusal.value)


def test_a_heading_settles_a_doubtful_column_in_a_selection():
    rows = [["Storm loss", "Flood"], [1, 0.4], [2, 0], [3, 0], [4, 0], [5, 0]]
    assert losses_from_block(selected(rows)).values[:, 0].tolist() == [1, 2, 3, 4, 5]


def test_a_frame_keeps_every_column_and_its_index_gives_labels():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    assert losses_from_frame(frame).names == ("Year", "Storm", "Flood")
    assert losses_from_frame(frame).labels == ()
    table = losses_from_frame(frame.set_index("Year"))
    assert_sample(table)
    assert (table.label_name, table.labels[-1]) == ("Year", "1995")
    dated = pd.DataFrame(LOSSES, index=pd.date_range("2020-01-01", periods=6))
    assert losses_from_frame(dated).labels[0] == "2020-01-01"
    for losses in (dated, LOSSES, LOSSES.tolist()):
        assert_sample(losses_from_frame(losses), ("Risk 1", "Risk 2"))


@pytest.mark.parametrize(
    ("losses", "message"),
    [
        (pd.DataFrame({"a": [1, 2], "b": [3, np.nan]}), "Row 2, column 2"),
        (pd.DataFrame({"a": pd.array([1, None], "Int64"), "b": [3, 4]}), "Row 2, column 1"),
        (pd.DataFrame({"a": pd.date_range("2020", periods=2), "b": [3, 4]}), "Row 1, column 1"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), "Row 2, column 1"),
        (np.ones((2, 2), bool), "Row 1, column 1"),
        (np.arange(5.0), "must be a table"),
        ([[1, 2], [3]], "must be a table"),
        (np.broadcast_to(0.0, (MAX_ROWS + 1, 2)), "limit is 1,000,000"),
        (np.broadcast_to(0.0, (5, MAX_RISKS + 1)), "101 risks"),
        (np.broadcast_to(0.0, (MAX_ROWS, 21)), "21,000,000 losses"),
    ],
)
def test_a_frame_is_read_strictly(losses, message):
    with pytest.raises(BercopError, match=message):
        losses_from_frame(losses)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (LOSSES[:, :0], "no risk"),
        (LOSSES[:2], "2 rows of losses, which is too few"),
        (LOSSES * [1, 0], "'b' is constant"),
        (LOSSES + np.array([0, np.inf]), "Row 1 of 'b'"),
    ],
)
def test_a_table_without_dependence_is_refused(values, message):
    with pytest.raises(BercopError, match=message):
        check_losses(LossTable(("a", "b")[: values.shape[1]], values))
