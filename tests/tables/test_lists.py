"""Lists of claims. What each must give is summed here in plain Python."""

import datetime
import random
import re
import shlex
from collections import Counter

import click
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables.samples import noted, read
from xlbercop.cli.reading_flags import reading, take_read_options
from xlbercop.errors import BercopError
from xlbercop.functions.lists import pivot
from xlbercop.tables import Block, ReadOptions, losses_from_block, losses_from_frame, read_losses

PERILS = ("Flood", "Hail", "Storm")
YEARS = range(2008, 2016)
_rng = random.Random(1)
CLAIMS = sorted(
    (datetime.date(year, _rng.randint(1, 12), day), _rng.choice(PERILS), _rng.randint(9, 99999) / 4)
    for year in YEARS
    for day in (2, 9, 13, 21, 28)
    if year != 2011
)
TOTAL = sum(loss for _, _, loss in CLAIMS)


def expected(claims=CLAIMS, years=YEARS, perils=PERILS):
    sums = Counter()
    for date, peril, loss in claims:
        sums[date.year, peril] += loss
    return [[sums[year, peril] for peril in perils] for year in years]


def listing(header="Date,Peril,Loss", line="{date},{peril},{loss}"):
    rows = (
        line.format(i=i, date=date, peril=peril, loss=loss, half=loss / 2, later=date.year + i % 2)
        for i, (date, peril, loss) in enumerate(CLAIMS)
    )
    return header + "\n" + "\n".join(rows) + "\n"


def assert_claims(table, scale=1):
    assert (table.names, table.years.tolist()) == (PERILS, list(YEARS))
    np.testing.assert_allclose(table.values, scale * np.array(expected()), rtol=1e-14)


def with_flags(folder, flags):
    """Read the file again as the command line would."""
    command = click.command()(reading(lambda **given: take_read_options(given)))
    return read_losses(folder / "losses.csv", command(shlex.split(flags), standalone_mode=False))


def refusal(folder, text, **options):
    with pytest.raises(BercopError) as error:
        read(folder, text, **options)
    return str(error.value)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%d-%b-%y", "%d%b%Y"),
        *('"%A, %B %d, %Y"', "%Y%m%d", "%Y%m", "%d%m%Y", "%Y%m%d120000", "%b-%y", "FY%y", "%YQ1"),
        *("%Y-%m-%dT10:00:00Z", "%Y/%m/%d 1:05 PM", "%Y年%m月%d日", "%d %B %Y", "AY %Y"),
    ],
)
def test_a_plain_list_needs_no_flag_however_its_dates_are_spelt(tmp_path, spelling):
    rows = [f"{date.strftime(spelling)},{peril},{loss}\n" for date, peril, loss in CLAIMS]
    table = read(tmp_path, "Date,Peril,Loss\n" + "".join(rows))
    assert_claims(table)
    assert noted(table, "Read as a list")
    assert noted(table, "counted as no loss: 2011.")


SURROUNDINGS = {
    "titles": "Claims\nAs at 31/12/2020\n\n" + listing() + "\nSource: our books\n",
    "no header": listing("").lstrip(),
    "total": listing() + "Grand total,,1\n",
    "bare total": listing() + f",,{TOTAL}\n",
    "dated total": listing() + f"2015-12-31,Total,{TOTAL}\n",
    "other columns": listing(
        "Claim No,Note,LoB,Status,Year,Loss date,Deaths,Paid",
        "9{i}7,fire {i},{peril},open,{date.year},{date},{i},{loss}",
    ),
    "short years": listing("Year,Peril,Loss", "{date:%y},{peril},{loss}"),
    "terms": listing(
        "Start year,Start day,Group,Peril,Building limit,Building,Entry date",
        "{date.year},{date.day},Natural,{peril},{half},{loss},2020-01-01",
    ),
    "German": listing("Schadendatum;Sparte;Aufwand", "{date:%d/%m/%Y};{peril};{loss} €").replace(
        ".", ","
    ),
    **{
        f"rows of {name}": listing("Year,Entity,Loss", "{date.year},{peril},{loss}")
        + "".join(f"{y},{name},{sum(x)}\n" for y, x in zip(YEARS, expected(), strict=True))
        for name in ("Total", "All perils", "World", "")
    },
    "subtotals": listing()
    + "".join(f"{y} Total,,{sum(x)}\n" for y, x in zip(YEARS, expected(), strict=True)),
    "total losses": listing("Date,Peril,Loss,Remark", "{date},{peril},{loss},Partial").replace(
        "Partial", "Total", 7
    ),
}


@pytest.mark.parametrize("form", SURROUNDINGS)
def test_what_surrounds_a_list_changes_no_loss(tmp_path, form):
    assert_claims(read(tmp_path, SURROUNDINGS[form]))


def test_the_notes_reconcile_rows_and_totals(tmp_path):
    table = read(
        tmp_path, listing() + f"Total,,{TOTAL}\n", where="Peril!=hail", periods="2009-2017"
    )
    kept = [x for x in CLAIMS if x[1] != "Hail" and x[0].year > 2008]
    total = sum(loss for _, _, loss in kept)
    assert table.values.tolist() == expected(kept, range(2009, 2018), ("Flood", "Storm"))
    figures = [
        float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d+)?", table.notes[-1])
    ]
    assert figures == [36, 36 - len(kept), len(kept), 2 * TOTAL, 2 * TOTAL - total, total]


def test_labels_that_differ_in_case_or_spaces_are_one_risk(tmp_path):
    table = read(
        tmp_path,
        listing()
        .replace("Storm", "STORM ", 2)
        .replace("Hail", "Ha il", 1)
        .replace("Flood", "Ｆlood.", 1),
    )
    assert_claims(table)
    assert noted(table, "'Storm' = 'STORM'", "'Hail' = 'Ha il'")


def test_each_reading_of_an_ambiguous_list_comes_with_flags_that_work(tmp_path):
    header = 'Loss date,Report year,Peril,Gross loss,"Net loss, $m"'
    message = refusal(tmp_path, listing(header, "{date},{later},{peril},{loss},{half}"))
    tables = [with_flags(tmp_path, line) for line in message.splitlines()[1:]]
    assert [table.values.sum() for table in tables] == [TOTAL, TOTAL / 2] * 2
    assert_claims(tables[0])
    assert_claims(tables[1], 0.5)
    assert tables[2].years[-1] == 2016


def test_columns_of_amounts_can_be_added(tmp_path):
    text = listing("Date,Peril,Paid,Reserve", "{date},{peril},{loss},{half}")
    assert_claims(read(tmp_path, text, loss="Paid+Reserve"), 1.5)


def test_a_list_with_a_column_for_each_risk_is_summed_only_if_asked(tmp_path):
    text = listing("ID,Date,Building,Contents", "C{i},{date},{loss},{i}.5")
    assert len(read(tmp_path, text).values) == len(CLAIMS)
    table = read(tmp_path, text, period="Date")
    assert table.names == ("Building", "Contents")
    assert table.values[:, 0].tolist() == list(map(sum, expected()))
    rows = [(x[0].year, x[2] + i + 0.5) for i, x in enumerate(CLAIMS)]
    assert table.largest.tolist() == [max([x for y, x in rows if y == at] or [0]) for at in YEARS]


@pytest.mark.parametrize("header", ["Date,Region,Building,Expenses", "Date,Region,Building,Other"])
def test_no_column_that_may_hold_losses_is_passed_over(tmp_path, header):
    message = refusal(tmp_path, listing(header, "{date},{peril},{loss},{i}"))
    table = with_flags(tmp_path, "--period Date --risk Region --loss Building")
    assert "--period Date --risk Region --loss Building" in message
    assert_claims(table)


def test_the_rows_of_one_event_count_together_as_the_largest(tmp_path):
    text = "Year,Event,Line,Loss\n2001,A,x,5\n2001,A,y,4\n2001,B,x,7\n2002,A,x,1\n2003,C,y,2\n"
    assert read(tmp_path, text).largest.tolist() == [9, 1, 2]
    assert (
        read(tmp_path, "Year,Line,Loss\n2001,x,5\n2001,y,4\n2002,x,1\n2003,y,2\n").largest is None
    )


def test_codes_are_risks_and_a_list_may_have_one_risk(tmp_path):
    coded = listing("Date,LoB,Loss").replace("Flood", "2").replace("Hail", "7")
    table = read(tmp_path, coded.replace("Storm", "10"))
    assert (table.names, table.values.tolist()) == (("LoB 2", "LoB 7", "LoB 10"), expected())
    table = read(tmp_path, listing("Date,Claim", "{date},{loss}"))
    assert table.values.tolist() == [[sum(year)] for year in expected()]


def test_simulated_periods_run_from_one_to_their_stated_number(tmp_path):
    text = "Trial,Peril,Loss\n2,a,5\n2,b,1\n3,a,2\n2,a,4\n5,b,8\n"
    assert read(tmp_path, text).values.T.tolist() == [[0, 9, 2, 0, 0], [0, 1, 0, 0, 8]]
    table = read(tmp_path, text, periods=7)
    assert (len(table.values), table.are_years, table.years) == (7, True, None)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            listing("Date,Peril,Basis,Loss", "{date},{peril},Gross,{loss}\n{date},{peril},Net,1"),
            "--where Basis=Gross",
        ),
        (
            listing("Date,Peril,Ccy,Loss", "{date},{peril},EUR,{loss}\n{date},{peril},USD,1"),
            "--where Ccy=EUR",
        ),
        (listing() + "1900-01-01,Storm,7\n", "--periods 2008-2015"),
        (listing() + "2105-01-01,Storm,7\n", "--periods 2008-2015"),
        (listing() + "unknown,Storm,7\n", "--missing drop"),
        (listing() + "2012-01-01,Storm,#N/A\n", "--missing zero"),
    ],
)
def test_a_list_that_would_be_summed_wrongly_is_refused_with_a_flag_that_works(
    tmp_path, text, flags
):
    assert flags in refusal(tmp_path, text)
    assert_claims(with_flags(tmp_path, flags))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "Year,Line,Loss\n" + "".join(f"{y},a,1\n,b,2\n,c,4\n" for y in YEARS),
            {"missing": "drop"},
            "A3 .* is blank",
        ),
        (listing("Year,Lag,Line,Paid", "{date.year},{i},{peril},{loss}"), {}, "valuations"),
        (listing("Year,Peril,Loss", "{date:%y},{peril},{loss}") + "98,Hail,1\n", {}, "four digits"),
        ("Gross\n" + listing() + "Net\n" + listing("").lstrip(), {}, "second table"),
        (listing(), {"where": "Peril=Quake"}, "'Quake', which no row has.*'Storm'"),
        (listing(), {"periods": 30}, "--periods 2008-2015"),
        (listing(), {"periods": "2014-2015"}, "at least 3"),
        (listing(), {"risk": "Line"}, "--risk names 'Line'"),
        (listing(), {"risk": "Loss", "loss": "Loss"}, "three different"),
        (listing(), {"loss": "Peril"}, "B2 .* not a number"),
    ],
)
def test_a_list_that_cannot_be_summed_is_refused(tmp_path, text, options, message):
    assert re.search(message, refusal(tmp_path, text, **options))


@pytest.mark.parametrize(
    "options",
    [
        {"periods": "2020-1990"},
        {"where": "Loss>=5"},
        {"as_of": 2020},
        {"trend": "3"},
        {"most_risks": 101},
        {"columns": "A", "risk": "B"},
    ],
)
def test_options_that_make_no_sense_are_refused(options):
    with pytest.raises(BercopError, match="--" + next(iter(options)).replace("_", "-")):
        ReadOptions(**options)


def test_past_100_risks_the_smallest_can_be_grouped(tmp_path):
    text = "Year,Line,Loss\n" + "".join(f"{2001 + i % 3},L{i:03},{i}\n" for i in range(1, 121)) * 2
    assert "--most-risks 20" in refusal(tmp_path, text)
    table = with_flags(tmp_path, "--most-risks 20")
    assert table.names == (*(f"L{i}" for i in range(102, 121)), "Other risks")
    assert table.values[:, -1].sum() == 101 * 102


def test_a_thin_last_year_is_noted(tmp_path):
    months = [f"{2010 + i // 12}-{i % 12 + 1:02}-15,{i + 0.5}\n" for i in range(63)]
    table = read(tmp_path, "Month,Loss\n" + "".join(months))
    assert noted(table, "2015 has 3 rows", "--periods 2010-2014")


def test_where_filters_a_table_too(tmp_path):
    text = "Year,Basis,A,B\n" + "".join(f"{y},Gross,{y % 7},{y % 5}\n{y},Net,1,1\n" for y in YEARS)
    assert "--where Basis=Gross or --where Basis=Net" in refusal(tmp_path, text)
    assert read(tmp_path, text, where={"Basis": "gross"}).values.tolist() == [
        [y % 7, y % 5] for y in YEARS
    ]


def test_a_selection_a_frame_and_the_cell_function_give_the_same_table():
    header = ["Date", "Peril", "Loss"]
    serials = [[float((x[0] - datetime.date(1899, 12, 30)).days), *x[1:]] for x in CLAIMS]
    block = Block([header, *serials])
    assert_claims(losses_from_block(block))
    frame = pd.DataFrame(CLAIMS, columns=header).astype({"Date": "datetime64[ns]"})
    assert_claims(read_losses(frame))
    assert_claims(losses_from_frame(frame))
    assert_claims(read_losses(frame.set_index("Date"), ReadOptions(period="Date", risk="Peril")))
    rows = [[year, *losses] for year, losses in zip(YEARS, expected(), strict=True)]
    assert pivot.body(block) == [["Year", *PERILS], *rows]
    only = pivot.body(block, where=Block([["Peril=Hail"]]), part=Block([["losses"]]))
    assert only == [["Hail"], *expected(perils=["Hail"])]


def test_an_ambiguous_selection_is_sent_to_the_cell_function():
    block = Block([["Date", "Peril", "Paid", "Incurred"], *([*x, 1.5] for x in CLAIMS)])
    with pytest.raises(BercopError, match=r'BERCOP_PIVOT\(list, "Date", "Peril", "Paid"\)'):
        losses_from_block(block)
    named = [Block([[name]]) for name in ("Date", "Peril", "Paid")]
    assert [row[1:] for row in pivot.body(block, *named)[1:]] == expected()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(
            st.dates(datetime.date(2008, 1, 1), datetime.date(2015, 12, 31)),
            st.sampled_from(PERILS),
            st.integers(1, 10**6).map(lambda x: x / 7),
        ),
        min_size=1,
        max_size=30,
    )
)
def test_any_list_sums_as_a_plain_loop_does(claims):
    options = ReadOptions(period="A", risk="B", loss="C", periods=(2008, 2015))
    table = losses_from_block(Block([["A", "B", "C"], *claims]), options)
    np.testing.assert_allclose(table.values, expected(claims, perils=table.names), rtol=1e-13)
    assert set(table.names) == {peril for _, peril, _ in claims}


def test_a_few_claims_without_a_risk_are_kept_and_many_are_refused(tmp_path):
    table = read(tmp_path, listing() + "2015-12-30,,7\n")
    assert (table.names, table.values[:, 3].tolist()) == ((*PERILS, "Unnamed"), [0] * 7 + [7])
    assert noted(table, "Unnamed", "Peril")
    assert "Fill in the risk" in refusal(tmp_path, listing() + "2015-12-30,,7\n" * 15, risk="Peril")
