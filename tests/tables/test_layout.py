import re

import numpy as np
import pytest

from tests.tables.samples import (
    CLEAN,
    HEADER,
    ROWS,
    SUMS,
    UNLABELLED,
    YEARS,
    assert_sample,
    lines,
    noted,
    read,
)
from xlbercop.errors import BercopError

NAMED = "Name,Storm,Flood\n" + lines("Event {i},{storm},{flood}")
SUBTOTALS = (
    CLEAN.replace("1993", "{0},1050.35,11.65\n1993") + "{0},24.85,7.15\n" + f"{{1}},{SUMS}\n"
)
ACROSS = "".join(",".join(map(str, column)) + "\n" for column in zip(*ROWS, strict=True))

SURROUNDINGS = {
    "title": ("Gross losses, in EUR, 2020 prices\n\n" + CLEAN, "row 1"),
    "details": ("Report,Cat losses\nYears,1990,1995\nRows:,6\n\n" + CLEAN, "rows 1, 2 and 3"),
    "comments": ("# made 2020-01-01\n" + CLEAN.replace("1993", "# new\n1993"), "row 6"),
    "units": (HEADER + ",EUR m,EUR m\n" + lines(), "row 2"),
    "units of thousands": (HEADER + ",$000,'000\n" + lines(), "row 2"),
    "dashes for units": (HEADER + ",-,-\n" + lines(), "row 2"),
    "groups": ("Details,Values,\n" + CLEAN, "row 1"),
    "blank rows and columns": (
        ",Year,,Storm,Flood\n" + lines(",{year},,{storm},{flood}").replace(",1993", "\n,1993"),
        "row 5",
    ),
    "header on each page": (CLEAN.replace("1993", HEADER + "1993"), "row 5"),
    "notes": (CLEAN + "\nSource: our books\n", "row 9"),
    "note with a number": (CLEAN + "\nExchange rate,1.1\n", "row 9"),
    "total": (CLEAN + f"Total,{SUMS}\n", "row 8"),
    "total that is stale": (CLEAN + "Grand total,999,99\n", "row 8"),
    "total on top": (HEADER + f"Summe,{SUMS}\n" + lines(), "row 2"),
    "total in any language": (CLEAN + f"Ukupno,{SUMS}\n", "row 8"),
    "total, rounded and unlabelled": (CLEAN + ",1075,19\n", "row 8"),
    "total of the years too": (CLEAN + f"11955,{SUMS}\n", "row 8"),
    "total with no label column": (UNLABELLED + f"{SUMS}\n", "row 8"),
    "total below names": (NAMED + f"Total losses,{SUMS}\n", "row 8"),
    "subtotals": (SUBTOTALS.format("Subtotal", "Total"), "rows 5, 9 and 10"),
    "unlabelled subtotals": (SUBTOTALS.format("", ""), "rows 5, 9 and 10"),
    "statistics": (CLEAN + "\nMean,179.2,3.1\nStd. dev.,417,6\n", "rows 9 and 10"),
    "unlabelled mean": (UNLABELLED + "179.2,3.1333\n", "row 8"),
    "label on the right": (
        "Storm,Flood,\n" + lines("{storm},{flood},") + "1030.1,11.7,Max\n",
        "row 8",
    ),
}


@pytest.mark.parametrize("form", SURROUNDINGS)
def test_what_surrounds_the_losses_is_left_out_and_noted(tmp_path, form):
    text, rows = SURROUNDINGS[form]
    table = read(tmp_path, text)
    assert_sample(table)
    assert noted(table, rows)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "1996*,5,6\n",
        CLEAN + "1996 (est.),5,6\n",
        NAMED + "Total loss,5,6\n",
        "Year,Storm,Flood,Note\n" + lines("{year},{storm},{flood},") + "1996,5,6,Max\n",
        "Year,Storm,Flood,\n" + lines("{year},{storm},{flood},") + "1996,5,6,Max\n",
    ],
)
def test_a_last_row_of_losses_is_kept(tmp_path, text):
    assert read(tmp_path, text).values[6:].tolist() == [[5, 6]]


def test_a_year_filled_in_with_the_mean_is_kept(tmp_path):
    assert len(read(tmp_path, CLEAN + "1996,179.2,3.1333\n").values) == 7


def test_a_first_year_without_losses_is_kept(tmp_path):
    table = read(tmp_path, HEADER + "1989,-,-\n" + lines())
    assert table.values[0].tolist() == [0, 0]
    assert noted(table, "dash", "2 cells")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + ",50,9\n", "A8 .* is blank where other rows have a year.*--range"),
        (CLEAN + "Prosjek,50,9\n", "A8 .* holds 'Prosjek'"),
        (CLEAN + "1990-1995,50,9\n", "A8 .* holds '1990-1995'"),
        (UNLABELLED + "\n50,9\n", "sets row 9 apart"),
        (CLEAN + "\nNet\n" + CLEAN, "A10 .* second table.*--range"),
        (CLEAN + CLEAN, "A8 .* second table"),
        (
            "Year,Storm,Flood,,Year,Storm,Flood\n"
            + lines("{year},{storm},{flood},,{year},{flood},{storm}"),
            "Column E .* second table",
        ),
        (HEADER + "1989,n/a,n/a\n" + lines(), "B2 .* holds 'n/a'"),
        (CLEAN + "1996,,\n", "B8 .* is blank"),
        (UNLABELLED + "pending,3\n", "A8 .* holds 'pending'"),
        (NAMED.replace("7.75,0.0", "tbc,tbc"), "B3 .* holds 'tbc'"),
        (NAMED.replace("12.5,3.25", "12.5m,3.25m"), "B2 .* holds '12.5m'"),
        (CLEAN.replace("Flood", "#REF!"), "C1 .* holds the error #REF!"),
        (HEADER + "1990,1,2\n1991,3,1\n", "2 rows of losses, which is too few"),
    ],
)
def test_a_row_that_may_or_may_not_be_losses_is_refused(tmp_path, text, message):
    with pytest.raises(BercopError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "pattern", ["{year},{storm},{flood}", "{i},{storm},{flood}", "{storm},{flood}"]
)
@pytest.mark.parametrize("title", ["", "Gross losses\n\n"])
def test_a_table_needs_no_header(tmp_path, pattern, title):
    table = read(tmp_path, title + lines(pattern))
    assert_sample(table, ("Risk 1", "Risk 2"))
    assert noted(table, "no header")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Year,Storm,storm", ("Storm", "storm (2)")),
        ("Year,,Flood", ("Risk 1", "Flood")),
        ("Année,Tempête,Überschwemmung", ("Tempête", "Überschwemmung")),
        ('Year,=1+1,"say ""a"""', ("=1+1", 'say "a"')),
        ('Year,"Storm\n(gross)", Flood ', ("Storm (gross)", "Flood")),
        ("Year,1,2", ("1", "2")),
        ("Year,NA,EU", ("NA", "EU")),
        ("Year,Storm,Flood\n,Gross,Gross", ("Storm", "Flood")),
    ],
)
def test_headings_become_distinct_names(tmp_path, header, names):
    assert_sample(read(tmp_path, f"{header}\n{lines()}"), names)


def test_two_rows_of_headings_are_joined(tmp_path):
    text = "Year,Storm,,Flood,\n,Gross,Net,Gross,Net\n"
    table = read(tmp_path, text + lines("{year},{storm},{i}.5,{flood},{i}{i}.25"))
    assert table.names == ("Storm Gross", "Storm Net", "Flood Gross", "Flood Net")
    assert table.label_name == "Year"


def test_a_header_of_numbers_needs_the_flag(tmp_path):
    text = "0,1\n" + lines("{storm},{flood}")
    with pytest.raises(BercopError, match="--header or --no-header"):
        read(tmp_path, text)
    assert_sample(read(tmp_path, text, header=True), ("0", "1"))
    assert read(tmp_path, text, header=False).values[0].tolist() == [0, 1]


def test_a_faulty_first_row_is_not_taken_for_a_header(tmp_path):
    text = "about 3,4\n" + lines("{storm},{flood}")
    with pytest.raises(BercopError, match=r"A1 .*--header"):
        read(tmp_path, text)
    with pytest.raises(BercopError, match=r"A1 .* not a number"):
        read(tmp_path, text, header=False)


@pytest.mark.parametrize(
    "text",
    [
        ACROSS,
        ACROSS.replace("Year", ""),
        "Gross losses\n\n" + ACROSS + "\nSource: our books\n",
        *(
            re.sub(r"\b(199\d)\b", pattern, ACROSS.replace("Year", "Line"))
            for pattern in (r"X\1", r"\1 [YR\1]", r"AY \1", r"Loss_\1", r"\1A", r"31.12.\1")
        ),
    ],
)
def test_years_across_make_each_named_row_a_risk(tmp_path, text):
    table = read(tmp_path, text)
    assert_sample(table)
    assert table.years.tolist() == YEARS
    assert noted(table, "each row was read as a risk")


@pytest.mark.parametrize(
    "text",
    [
        ACROSS.split("\n", 1)[1],
        "Peril,Y1,Y2,Y3,Y4,Y5,Y6\n" + ACROSS.split("\n", 1)[1],
    ],
)
def test_risks_in_rows_need_the_flag(tmp_path, text):
    with pytest.raises(BercopError, match="--risks-in rows"):
        read(tmp_path, text)
    assert_sample(read(tmp_path, text, orientation="rows"))


def test_cells_keep_their_address_when_risks_are_in_rows(tmp_path):
    with pytest.raises(BercopError, match=r"Cell D3 of losses.csv is blank"):
        read(tmp_path, ACROSS.replace("8.4", ""), orientation="rows")


def test_more_risks_than_years(tmp_path):
    losses = np.random.default_rng(1).lognormal(size=(4, 9)).round(4)
    body = "".join(",".join(map(str, row)) + "\n" for row in losses)
    np.testing.assert_array_equal(read(tmp_path, "a,b,c,d,e,f,g,h,z\n" + body).values, losses)
    with pytest.raises(BercopError, match="--risks-in columns"):
        read(tmp_path, body)
    np.testing.assert_array_equal(read(tmp_path, body, orientation="columns").values, losses)


@pytest.mark.parametrize("between", ["Net,,\n", "Net\n", "\n", "\nNet\n\n", ",Net,\n", HEADER])
@pytest.mark.parametrize(
    "options", [{}, {"missing": "drop"}, {"missing": "zero"}, {"period": "Year"}]
)
def test_no_flag_merges_two_tables_and_the_one_offered_reads_the_first(tmp_path, between, options):
    text = "Gross\n" + CLEAN + between + lines("{year},{flood},{i}.5")
    with pytest.raises(BercopError, match=r"second table.*--range 1:8 for the first"):
        read(tmp_path, text, **options)
    assert_sample(read(tmp_path, text, cell_range="1:8"))
