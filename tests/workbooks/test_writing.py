import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.worksheet.cell_range import CellRange, MultiCellRange

from tests.workbooks.conftest import AWKWARD_NAMES, STUDIES, awkward_study, yearly_study
from tests.workbooks.damage import damage
from tests.workbooks.xlsx import Xlsx
from xlbercop.errors import BercopError
from xlbercop.functions import FUNCTIONS
from xlbercop.study import analyse
from xlbercop.workbooks.kit.cells import Exact, literal
from xlbercop.workbooks.sheets import marginals, simulation
from xlbercop.workbooks.writing import write_workbook

# The 99.5 % VaR by quadrature, and the paper's Tab. 10.
REFERENCE = {
    "Bernstein 10×10": (1357.3474, 1334),
    "Bernstein 34×34 (full grid)": (1356.8501, 1348),
    "Bernstein 5×5": (1358.3480, 1356),
    "Bernstein 4×4": (1361.6298, 1369),
    "Gaussian": (1384.4599, 1386),
    "Independence": (1348.4019, 1349),
    "Comonotonic": (1501.7894, 1500),
    "Countermonotonic": (1326.3847, 1327),
}
LITERAL = re.compile(r'"(?:[^"]|"")*"')
FUNCTION = re.compile(r"([\w.]+)\(")
# What Excel 2007 had needs no prefix. A later function without its prefix shows #NAME?.
NATIVE = {
    *("ABS", "AND", "CHOOSE", "COLUMNS", "COUNT", "COUNTA", "COUNTIF", "CRITBINOM", "EXP"),
    *("FREQUENCY", "GAMMADIST", "IF", "IFERROR", "INDEX", "ISNUMBER", "LEFT", "LN", "MATCH"),
    *("MAX", "MEDIAN", "MIN", "N", "NORMSDIST", "RAND", "ROUND", "ROUNDUP", "SMALL", "SUM"),
    *("FIND", "NOW", "T", "OR", "VLOOKUP", "ROWS", "ROW", "COLUMN", "MOD", "LOOKUP", "OFFSET"),
    *("SUMPRODUCT", "MMULT", "FIXED", "LEN", "TRANSPOSE"),
    *("_xlfn.BETA.INV", "_xlfn.GAMMA.INV", "_xlfn.NORM.S.INV"),
}


def called(book, sheet=None):
    texts = {cell.formula for name, _, cell in book.formulas() if sheet in (None, name)}
    return {name for text in texts for name in FUNCTION.findall(LITERAL.sub("", text))}


def test_pandas_reads_the_figures_not_zeros(written, kind):
    sheet = pd.read_excel(written("demo", kind).path, "Models", header=None, engine="openpyxl")
    rows = {row[0]: row for row in sheet.to_numpy().tolist()}
    for model, (var, printed) in REFERENCE.items():
        assert rows[model][1] == pytest.approx(var, rel=1e-5)
        assert rows[model][9] == printed


@pytest.mark.parametrize("study", STUDIES)
def test_every_formula_carries_a_value_that_is_no_error(written, study, kind):
    formulas = list(written(study, kind).formulas())
    assert len(formulas) > 2000
    faulty = [
        (sheet, at)
        for sheet, at, cell in formulas
        if cell.kind == "e" or (cell.value is None and cell.kind != "str")
    ]
    assert not faulty


def test_the_live_arrays_store_what_the_plain_workbook_shows(written):
    plain, live = written("demo", "plain"), written("demo", "live")
    for name in ("Comparison", "Figures", "Skeleton", "Marginals"):
        values, stored = plain.values(name), live.values(name)
        assert live.cells(name)[0][0].array == live.names[name].split("!")[1].replace("$", "")
        assert [row[: len(values[0])] for row in stored[: len(values)]] == values
        assert {cell for row in stored[len(values) :] for cell in row} <= {None}


def test_the_plain_workbook_needs_no_add_in(written):
    assert called(written("awkward", "plain")) <= NATIVE
    assert {"RAND", "MATCH", "_xlfn.BETA.INV"} <= called(written("demo", "plain"), "Simulation")


def test_the_live_workbook_calls_only_known_functions_and_shows_each(written):
    live = written("demo", "live")
    assert called(live) - NATIVE == set(FUNCTIONS) == called(live, "Functions")
    assert called(live, "Simulation") <= NATIVE


def test_the_live_headline_is_a_chain_of_visible_blocks(written):
    live = written("demo", "live")
    assert "BERCOP_VAR(Skeleton,Marginals,Level" in live.cells("HeadlineVaR")[0][0].formula
    assert "BERCOP_SKELETON(Losses,Grid)" in live.cells("Skeleton")[0][0].formula
    assert "BERCOP_FIT(Losses,Families,Points)" in live.cells("Marginals")[0][0].formula


def test_formulas_and_rules_stay_within_excels_limits(written, kind):
    book = written("awkward", kind)
    for text in {re.sub(r"\d+", "9999", cell.formula) for *_, cell in book.formulas()}:
        assert len(text) <= 8192
        assert all(len(piece.replace('""', "'")) <= 257 for piece in LITERAL.findall(text)), text
        depth = deepest = 0
        for bracket in re.findall(r"[()]", LITERAL.sub("", text)):
            depth += 1 if bracket == "(" else -1
            deepest = max(deepest, depth)
        assert (depth, deepest <= 64) == (0, True), text
    for tree in book.trees.values():
        for rule in tree.iterfind(".//{*}dataValidation"):
            assert len(rule.get("error", "")) <= 255
            assert len(rule.findtext("{*}formula1")) <= 255
        # Excel takes another sheet in a conditional format only in a later file extension.
        assert not any("!" in rule.text for rule in tree.iterfind(".//{*}cfRule/{*}formula"))


@pytest.mark.parametrize("study", STUDIES)
def test_excel_would_find_nothing_to_repair(written, study, kind):
    assert damage(written(study, kind)) == []


def test_charts_have_a_title_labelled_axes_and_numbers_to_plot(written, kind):
    book = written("demo", kind)
    assert len(book.charts) > 20
    for chart in book.charts:
        assert len(chart.findall(".//{*}title")) == 3
        for axis in ("xVal", "yVal"):
            for reference in chart.iterfind(f".//{{*}}{axis}//{{*}}f"):
                assert all(isinstance(row[0], float) for row in book.values(reference.text))


def test_users_text_is_never_a_formula_a_link_or_a_name(written, kind):
    book, table = written("awkward", kind), awkward_study().table
    assert [(cell.value, cell.formula) for cell in book.cells("Losses")[0]] == [
        (name, None) for name in AWKWARD_NAMES
    ]
    assert set(table.labels) - {""} <= set(book.text("Data").split("\n"))
    code = {cell.formula for *_, cell in book.formulas()} | set(book.names.values())
    code |= {reference.text for chart in book.charts for reference in chart.iterfind(".//{*}f")}
    code = "\n".join(code | set(book.names))
    for fragment in ("=1+1", "été", "HYPERLINK", "SUM(A1)", "example.org"):
        assert fragment not in code
    assert not {"1+1", "Data!$A$1"} & set(code.split("\n"))
    assert not any(b"example.org" in part for name, part in book.parts.items() if "rels" in name)
    titles = {v.text for chart in book.charts for v in chart.iterfind(".//{*}title//{*}v")}
    assert set(AWKWARD_NAMES) <= titles


def test_stand_ins_are_named_wherever_amounts_are_shown(written, kind):
    demo, other = written("demo", kind), written("awkward", kind)
    for sheet in ("Data", "Risks", "Models", "Marginals", "Simulation", "Capital"):
        assert "Stand-in data" in demo.text(sheet)
        assert "Stand-in" not in other.text(sheet)
    assert "stand-ins" in demo.text("Summary")


def test_only_the_plain_workbook_says_that_edits_change_nothing(written):
    for sheet in ("Data", "Settings", "Risks"):
        assert "xlbercop batch" in written("demo", "plain").text(sheet)
        assert "xlbercop batch" not in written("demo", "live").text(sheet)


def test_every_input_has_validation_and_no_formula(written, kind):
    book = written("awkward", kind)
    for name, (rows, columns) in {
        "Losses": (1, 0),
        "Settings": (0, 1),
        "Families": (0, 0),
        "Points": (0, 0),
    }.items():
        sheet, address = book.names[name].split("!")
        inputs = CellRange(address.replace("$", ""))
        inputs.shrink(top=rows, left=columns)
        rules = book.trees[sheet].iterfind(".//{*}dataValidation")
        checked = MultiCellRange(" ".join(rule.get("sqref") for rule in rules))
        assert set(inputs.cells) <= {cell for area in checked for cell in area.cells}
        assert not any(cell.formula for row in book.cells(name) for cell in row)


def test_the_matrix_is_laid_out_as_tab_9(written, kind):
    rows = written("demo", kind).values("Matrices!A6:K16")
    assert rows[0][1:] == list(range(1, 11))
    assert rows[1] == pytest.approx([10, 0.0118, 0, 0, 0, 0, *[0.0294] * 3, 0, 0], abs=5e-5)
    assert rows[10] == pytest.approx([1, 0, 0, 0.0588, 0, 0.0118, 0.0294, 0, 0, 0, 0], abs=5e-5)


def test_example_4_gives_tab_6_and_tab_7(written):
    book = written("demo", "live")
    arrays = {c.formula: c.array for c in book.sheets["Example 4"].values() if c.array}

    def result(start):
        [address] = (at for text, at in arrays.items() if f"PAD({start}" in text)
        return book.values(f"Example 4!{address}")

    sixtieths = [[1, 2, 6], [1, 3, 14], [2, 1, 15], [2, 2, 1], [2, 3, 1], [2, 4, 3], [3, 2, 8]]
    skeleton = [[a, b, round(60 * p, 9)] for a, b, p in result("BERCOP_SKELETON")[:8]]
    assert skeleton == [*sixtieths, [3, 4, 12]]
    pseudo_ranks = result("BERCOP_PSEUDORANKS")
    assert [pseudo_ranks[j - 1] for j in (1, 13, 27, 60)] == [
        [12, 36],
        [24, 48],
        [34, 10],
        [49, 49],
    ]


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "losses.xlsx"
    source.write_bytes(b"mine")
    with pytest.raises(BercopError, match="is an input"):
        write_workbook(analyse(awkward_study()), source, inputs=[source])
    assert source.read_bytes() == b"mine"


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    def fail(workbook):
        raise KeyboardInterrupt

    target = tmp_path / "study.xlsx"
    target.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_workbook(analyse(awkward_study()), target, finish=fail)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [
        ("study.xlsx", b"old")
    ]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_an_input_keeps_all_its_digits(number):
    assert float(f"{Exact(number):.16G}") == number


@given(st.text(alphabet='ab"&,', max_size=20), st.integers(1, 60))
def test_a_text_in_a_formula_spells_that_text(piece, times):
    spelled = literal(piece * times)
    parts = [part[1:-1].replace('""', '"') for part in LITERAL.findall(spelled)]
    assert "".join(parts) == piece * times
    assert max(map(len, parts)) <= 255
    assert set(LITERAL.sub("", spelled)) <= {"&"}


def test_a_shortened_display_says_so_and_the_data_stay_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(marginals, "_PLOTS", 1)
    monkeypatch.setattr(simulation, "_LOSSES", 1000)
    write_workbook(analyse(yearly_study()), tmp_path / "large.xlsx")
    book = Xlsx(tmp_path / "large.xlsx")
    assert "first 1 risks" in book.text("Marginals")
    assert "500 draws keep that quick" in book.text("Simulation")
    assert book.values("Losses")[1:] == yearly_study().table.values.tolist()


@pytest.mark.parametrize(
    ("limit", "live", "message"),
    [
        ("writing.MAX_RANGE_CELLS", True, "Write a plain .xlsx workbook"),
        ("sheets.headline.SHEET_COLUMNS", True, "empirical marginal of 9 losses does not fit"),
        ("kit.page.SHEET_ROWS", False, "which no spreadsheet has"),
    ],
)
def test_what_cannot_fit_is_refused_not_cut(tmp_path, monkeypatch, limit, live, message):
    monkeypatch.setattr(f"xlbercop.workbooks.{limit}", 100)
    with pytest.raises(BercopError, match=message):
        write_workbook(analyse(awkward_study()), tmp_path / "huge.xlsx", live=live)
    assert not list(tmp_path.iterdir())
