import numpy as np
import pytest

from tests.tables.samples import CLEAN, LOSSES, assert_sample, lines, noted, read
from xlbercop.errors import BercopError
from xlbercop.tables import Block, losses_from_block

SCATTERED = [340, 12, 9050, 77, 1500, 260]


def beside(heading, cells):
    """Write a column to the left of the sample's two risks."""
    rows = [f"{cell},{storm},{flood}\n" for cell, (storm, flood) in zip(cells, LOSSES, strict=True)]
    return f"{heading},Storm,Flood\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("heading", "pattern"),
    [
        *[(name, "{year}") for name in ("YEAR", "Schadenjahr", "UY", "Aasta", "", "Loss year")],
        *[
            (name, "{i}")
            for name in ("No.", "#", "idx", "Claim ID", "", "Unnamed: 0", "Year", "년도")
        ],
        ("Year", "{year}.0"),
        ("Month", "2020.0{i}"),
        ("Policy", "P-10{i}"),
        *[
            ("When", pattern)
            for pattern in (
                "{year}-01-0{i}",
                "0{i}.03.{year}",
                "3/{i}/99",
                "{i} Mar {year}",
                '"March {i}, {year}"',
                "{year}-01-0{i}T10:00:00Z",
                "{year}/9{i}",
                "{year}Q1",
                "FY{year}",
                "{year}010{i}",
                "{year}0{i}",
                "Storm no. {i}",
            )
        ],
        ("Date of loss", "4{i}321"),
    ],
)
def test_a_label_column_is_left_out_and_kept_as_labels(tmp_path, heading, pattern):
    table = read(tmp_path, f"{heading},Storm,Flood\n" + lines(pattern + ",{storm},{flood}"))
    assert_sample(table)
    assert table.labels[0] == pattern.format(i=1, year=1990).strip('"')
    assert noted(table, "Left out column A")


def test_years_label_the_rows_rather_than_an_index(tmp_path):
    text = "Name,Storm,No,Flood,Year\n" + lines("x{i},{storm},{i},{flood},{year}")
    table = read(tmp_path, text)
    assert_sample(table)
    assert table.label_name == "Year"


def test_years_are_found_in_any_order(tmp_path):
    assert_sample(read(tmp_path, beside("Vintage", [1993, 1990, 1995, 1991, 1994, 1992])))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Losses per year", SCATTERED),
        ("100-year flood", SCATTERED),
        ("Hail data", SCATTERED),
        ("All other perils", SCATTERED),
        ("Premium risk", SCATTERED),
        ("Hail", [1.5, 4.25, 9, 30, 31.5, 800]),
        ("Hail loss", [1, 2, 3, 4, 5, 6]),
        ("NO", [3.5, 1.25, 9, 30, 2.5, 8]),
        ("N1", SCATTERED),
    ],
)
def test_a_risk_is_not_taken_for_a_label(tmp_path, heading, cells):
    table = read(tmp_path, beside(heading, cells))
    assert table.names == (heading, "Storm", "Flood")
    assert table.values[:, 0].tolist() == cells


def test_a_table_sorted_by_whole_losses_keeps_them(tmp_path):
    assert read(tmp_path, "A,B\n10,3\n25,9\n70,2\n150,40\n900,7\n2400,11\n").names == ("A", "B")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("x", [1, 2, 3, 4, 5, 6]),
        ("x", [4, 2, 6, 1, 5, 3]),
        ("x", [101, 103, 104, 108, 110, 111]),
        ("x", [43101, 43140, 43300, 43302, 43500, 43777]),
        ("x", [1990, 2004, 1971, 2011, 1999, 1985]),
        ("x", [1990.5, 1991.5, 1992.5, 1993.5, 1994.5, 1995.5]),
        ("Hail event", SCATTERED),
        ("Hail season", SCATTERED),
        ("Total loss", SCATTERED),
        ("All risks", SCATTERED),
        ("Premium", SCATTERED),
        ("Number of claims", SCATTERED),
    ],
)
def test_a_doubtful_column_is_settled_by_naming_the_risks(tmp_path, heading, cells):
    text = beside(heading, cells)
    with pytest.raises(BercopError, match=r'Column A .* a risk.*--columns "Storm,Flood"'):
        read(tmp_path, text)
    assert_sample(read(tmp_path, text, columns="Storm,Flood"))
    assert read(tmp_path, text, columns=[heading, "Storm"]).values[:, 0].tolist() == cells


@pytest.mark.parametrize("header", ["r1,r2\n", "Rank storm,Rank flood\n", ""])
def test_a_sorted_column_of_ranks_is_not_an_index(tmp_path, header):
    table = read(tmp_path, header + "1,3\n2,4\n3,1\n4,2\n5,5\n")
    assert table.values.T.tolist() == [[1, 2, 3, 4, 5], [3, 4, 1, 2, 5]]


def test_ranks_beside_their_losses_are_left_out(tmp_path):
    table = read(tmp_path, beside("Rank of storm", [4, 3, 6, 1, 5, 2]))
    assert_sample(table)
    assert noted(table, "column A", "ranks")


@pytest.mark.parametrize("heading", ["Total", "Gesamt", "Total loss", "Portfolio", ""])
@pytest.mark.parametrize("total", ["{total}", "{total:.0f}", "{total:.1f}"])
def test_a_total_column_is_left_out_however_it_is_headed_or_rounded(tmp_path, heading, total):
    text = f"Year,Storm,Flood,{heading}\n" + lines("{year},{storm},{flood}," + total)
    table = read(tmp_path, text)
    assert_sample(table)
    assert noted(table, "column D", "a total.")


def test_a_total_that_does_not_add_up_is_reported(tmp_path):
    table = read(tmp_path, beside("Total", SCATTERED))
    assert_sample(table)
    assert noted(table, "column A", "differs from the sum")


def test_subtotal_columns_are_left_out():
    a, b, c, d = np.random.default_rng(2).lognormal(3, 1, (4, 30))
    columns = np.column_stack([a + b + c + d, a, b, a + b, c, d, c + d]).round(1)
    header = ["Group", "a", "b", "Property", "c", "d", "Casualty"]
    assert losses_from_block(Block([header, *columns.tolist()])).names == ("a", "b", "c", "d")


def test_risks_that_are_each_called_total_are_kept(tmp_path):
    text = CLEAN.replace("Storm,Flood", "Storm total,Flood total")
    assert_sample(read(tmp_path, text), ("Storm total", "Flood total"))


@pytest.mark.parametrize("seed", range(20))
def test_chance_makes_no_totals(seed):
    """Sparse, rounded and nearly comonotonic risks of unlike size come closest to adding up."""
    rng = np.random.default_rng(seed)
    shared = rng.lognormal(0, 2, (20, 1))
    sparse = rng.poisson(0.7, (20, 4)) * 1.0
    alike = (shared * rng.lognormal(0, 0.02, (20, 4)) * [100, 100, 0.01, 30]).round(2)
    for losses in (sparse, alike):
        table = losses_from_block(Block([list("abcd"), *losses.tolist()]))
        np.testing.assert_array_equal(table.values, losses)


def test_amounts_in_words_are_not_left_out_as_text(tmp_path):
    with pytest.raises(BercopError, match=r"A2 .* holds '340k'.*--columns"):
        read(tmp_path, beside("Hail", [f"{loss}k" for loss in SCATTERED]))


@pytest.mark.parametrize("columns", ["Flood,Storm", "FLOOD, storm", "C,B", "3,2"])
def test_columns_are_named_by_heading_letter_or_number(tmp_path, columns):
    text = "Year,Storm,Flood,Hail\n" + lines("{year},{storm},{flood},#N/A")
    table = read(tmp_path, text, columns=columns)
    assert table.names == ("Flood", "Storm")
    np.testing.assert_array_equal(table.values, LOSSES[:, ::-1])
    assert table.label_name == "Year"
    assert noted(table, "Hail", "--columns")


def test_columns_override_what_would_be_left_out(tmp_path):
    text = "Year,Storm,Flood,Total\n" + lines("{year},{storm},{flood},{total}")
    assert read(tmp_path, text, columns="Year,Total").values[0].tolist() == [1990, 15.75]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (CLEAN, "Storm,Hail", "'Hail', which the table does not have.*'Storm' and 'Flood'"),
        (CLEAN, "B,Z", "does not have"),
        (CLEAN.replace("Storm,Flood", "A,B"), "A,C", "'C', which the table does not have"),
        (CLEAN, "Storm,storm", "twice"),
        ("Year,Storm\n" + lines("{year},x{i}"), None, "no risk, since column A"),
        (beside("Hail", [0] * 6), None, "'Hail', column A, is constant.*--columns"),
    ],
)
def test_unusable_columns_are_refused(tmp_path, text, columns, message):
    with pytest.raises(BercopError, match=message):
        read(tmp_path, text, columns=columns)


def test_one_risk_is_a_table(tmp_path):
    for text, columns in (CLEAN, "Storm"), ("Year,Storm\n" + lines("{year},{storm}"), None):
        table = read(tmp_path, text, columns=columns)
        assert (table.names, table.values.tolist()) == (("Storm",), LOSSES[:, :1].tolist())


@pytest.mark.parametrize(
    "names",
    [
        ("Fire_Claim", "Theft_Claim"),
        ("Fire event", "Hail event"),
        ("Zone J", "Zone K"),
        ("FireClaim", "Theft"),
    ],
)
def test_a_heading_that_ends_like_a_counter_may_be_a_risk(tmp_path, names):
    rows = [
        f"{2001 + i},{a},small,{b}\n"
        for i, (a, b) in enumerate(zip(SCATTERED, SCATTERED[::-1], strict=True))
    ]
    table = read(tmp_path, f"Year,{names[0]},Area,{names[1]}\n" + "".join(rows))
    assert table.names == names
    assert table.values.T.tolist() == [SCATTERED, SCATTERED[::-1]]
