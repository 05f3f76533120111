from pathlib import Path

import pytest

from tests.workbooks.conftest import yearly_study
from tests.workbooks.xlsx import Xlsx
from xlbercop.study import Analysis, analyse
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook

PAPER = {"Ranks", "Skeletons", "Matrices", "Pictures", "Histograms"}


@pytest.mark.parametrize("study", ["awkward", "yearly", "single"])
def test_a_study_shows_the_answer_the_inputs_and_at_most_twelve_tabs(written, study, kind):
    book = written(study, kind)
    assert book.shown[:4] == ["Summary", "Data", "Settings", "Risks"]
    assert len(book.shown) <= 12
    assert not PAPER & set(book.sheet_names)
    assert "Monte Carlo" in set(book.sheet_names) - set(book.shown)
    assert set(book.sheet_names) <= set(book.text("About").split("\n"))


def test_a_sheet_with_nothing_to_say_is_not_shown(written, kind):
    assert {"Reinsurance", "Dependence"} <= set(written("awkward", kind).shown)
    assert not {"Reinsurance", "Dependence", "Models"} & set(written("single", kind).shown)


def test_the_demo_has_the_papers_tables_and_figures(written, kind):
    assert set(written("demo", kind).shown) >= PAPER


@pytest.mark.parametrize("study", ["demo", "yearly"])
def test_every_released_name_stays(written, study, kind):
    released = Xlsx(Path(__file__).parent / "fixtures" / f"{kind}.xlsx").names
    assert set(released) <= set(written(study, kind).names)


def test_the_papers_tables_are_not_computed_for_a_users_study(tmp_path, monkeypatch):
    asked, table = set(), Analysis.table

    def watched(analysis, name, *item):
        asked.add(name)
        return table(analysis, name, *item)

    monkeypatch.setattr(Analysis, "table", watched)
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)
    write_workbook(analyse(yearly_study()), tmp_path / "study.xlsx")
    assert "assessment" in asked
    assert not asked & {"histograms", "return periods", "density", "grids", "fits", "bootstrap"}


def test_the_demo_is_small(written, kind):
    assert written("demo", kind).path.stat().st_size < 700_000
