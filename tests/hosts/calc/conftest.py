import pytest

from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook


@pytest.fixture(scope="session")
def session(calc_with_extension):
    return calc_with_extension


@pytest.fixture
def book(session):
    """An empty workbook."""
    with session.open() as book:
        yield book


@pytest.fixture(scope="package")
def demo_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.xlsx"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "_MOST_DRAWS", 500)  # Calc opens it sooner.
        write_workbook(analyse(demo_study()), path, live=True)
    return path


@pytest.fixture
def demo(session, demo_path):
    """The live demo, freshly opened."""
    with session.open(demo_path) as book:
        yield book
