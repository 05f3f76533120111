import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from xlbercop import (
    BercopError,
    Marginal,
    Settings,
    Study,
    analyse,
    read_workbook,
    regenerate,
    save_study,
)
from xlbercop.batch.jobs import Outcome

DATA = pd.DataFrame({"Storm": [3.0, 9, 4, 20], "Flood": [2.0, 1, 7, 5]})
# On a grid of one cell the risks are independent, so the sum is a gamma variable.
SETTINGS = Settings(grid=1, marginals=[Marginal("gamma", 1, 1), Marginal("gamma", 2, 1)])


def truth(level):
    return pytest.approx(stats.gamma.ppf(level, 3), rel=1e-5)


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder, analysis = tmp_path_factory.mktemp("books"), analyse(Study(DATA, SETTINGS))
    for name in ("plain.xlsx", "live.xlsx", "macro.xlsm"):
        save_study(analysis, folder / name, live=name != "plain.xlsx")
    return sorted(folder.iterdir())


@pytest.fixture
def plain(books):
    return books[2]


class Remote(Executor):
    """Lets nothing cross but by pickle, as a cluster does."""

    def submit(self, work, *arguments):
        work, arguments = pickle.loads(pickle.dumps((work, arguments)))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(work(*arguments))))
        return future


def test_names_kinds_and_figures_are_kept_whoever_does_the_work(books, tmp_path):
    before = [book.read_bytes() for book in books]
    spawned = regenerate(books, tmp_path / "spawned", workers=2)
    assert [book.read_bytes() for book in books] == before
    for book, outcome in zip(books, spawned.outcomes, strict=True):
        assert outcome.output == tmp_path / "spawned" / book.name
        assert read_workbook(outcome.output).kind == book.stem
        assert outcome.var.value == truth(0.995)
        assert outcome.var.value == pytest.approx(outcome.old_var, rel=1e-14)
    with ThreadPoolExecutor(2) as threads:
        for executor in (threads, Remote()):
            again = regenerate(books[2], tmp_path / "again", executor=executor)
            assert again.outcomes[0].var == spawned.outcomes[2].var


def test_a_sweep_and_its_overview(plain, tmp_path):
    reports = []
    done = regenerate(
        plain, tmp_path, levels=[0.9, 0.99, 0.01], workers=1, progress=lambda *x: reports.append(x)
    )
    assert [each.output.name for each in done.outcomes] == [
        "plain-level-0.9.xlsx",
        "plain-level-0.99.xlsx",
    ]
    assert reports == [("Workbooks", count, 2) for count in range(3)]
    overview = pd.read_excel(done.overview)
    assert overview["Old VaR"].tolist() == [truth(0.995)] * 2
    assert overview["New VaR"].tolist() == [truth(0.9), truth(0.99)]
    assert overview["Old level"].tolist() == [0.995] * 2
    assert regenerate([done.overview, tmp_path / "none.csv"], tmp_path / "next").skipped == (
        done.overview,
    )


def test_new_data_keep_the_studys_settings(plain, tmp_path):
    new = pd.concat([DATA, DATA + 0.5])[["Flood", "Storm"]]
    new.to_csv(tmp_path / "new.csv", index=False)
    [outcome] = regenerate(plain, tmp_path / "out", data=tmp_path / "new.csv", seed=4).outcomes
    study = read_workbook(outcome.output).study
    assert np.array_equal(study.table.values, new)
    assert [each.parameters for each in study.settings.marginals] == [(2, 1), (1, 1)]
    assert (study.settings.seed, study.settings.grid) == (4, 1)


def test_bad_files_stop_nothing_and_names_never_collide(tmp_path):
    for name in ("a/=x.csv", "b/=X.csv"):
        (tmp_path / name).parent.mkdir()
        DATA.to_csv(tmp_path / name, index=False)
    (tmp_path / "overview.csv").write_text("A,B\n1,2\n3,oops\n4,5\n")
    files = [tmp_path / name for name in ("overview.csv", "a/=x.csv", "gone.csv", "b/=X.csv")]
    done = regenerate(files, tmp_path / "out", workers=1, marginals="gamma")
    assert [each.source.name for each in done.failed] == ["overview.csv", "gone.csv"]
    assert "B3" in done.failed[0].problem
    assert "xlbercop-" not in done.failed[0].problem
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "=x.xlsx",
        "=X (2).xlsx",
        done.overview.name,
    }
    sheet = openpyxl.load_workbook(done.overview).active
    assert (sheet["B3"].value, sheet["B3"].data_type) == ("=x.xlsx", "s")
    assert [cell.value for cell in sheet["C"][1:]] == ["Failed", "Written", "Failed", "Written"]


def test_an_input_is_never_overwritten(plain, tmp_path):
    copy = tmp_path / "overview.xlsx"
    copy.write_bytes(plain.read_bytes())
    done = regenerate(copy, tmp_path)
    assert "is an input" in done.failed[0].problem
    assert copy.read_bytes() == plain.read_bytes()


def test_the_users_own_sheets_are_carried_over(plain, tmp_path):
    book = openpyxl.load_workbook(plain)
    book.create_sheet("My notes")
    book.save(tmp_path / "edited.xlsx")
    [outcome] = regenerate(tmp_path / "edited.xlsx", tmp_path / "out").outcomes
    assert "Carried over your own sheets" in outcome.notes[0]


def test_an_interruption_leaves_no_half_written_file(plain, tmp_path, monkeypatch):
    def interrupt(source, target):
        raise KeyboardInterrupt

    (tmp_path / "plain.xlsx").write_text("earlier")
    monkeypatch.setattr("xlbercop.batch.running.run_job", lambda job: (Outcome(job.source), b"new"))
    monkeypatch.setattr("os.replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        regenerate(plain, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": [99.5]}, "0.995"),
        ({"grids": ["fine"]}, "grid"),
        ({"colour": 1}, "no setting"),
        ({"level": 0.9, "levels": [0.9]}, "one of them"),
    ],
)
def test_bad_settings_are_refused_before_any_work(plain, tmp_path, options, message):
    with pytest.raises(BercopError, match=message):
        regenerate(plain, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
