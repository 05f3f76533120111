import pytest

from tests.hosts.excel.com import xlwings_for_windows
from tests.hosts.excel.desk import Desk
from xlbercop.hosts.excel.addin import write_addin
from xlbercop.workbooks.saving import save_study


@pytest.fixture(scope="package")
def xlwings():
    with xlwings_for_windows() as module:
        yield module


@pytest.fixture(scope="package")
def addin_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlbercop.xlam"
    write_addin(path)
    return path


@pytest.fixture(scope="package")
def study_file(tmp_path_factory):
    from xlbercop.study import analyse, demo_study

    path = tmp_path_factory.mktemp("study") / "study.xlsm"
    save_study(analyse(demo_study()), path)
    return path


@pytest.fixture(params=["addin_file", "study_file"])
def either_file(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def desk(xlwings, addin_file):
    """Excel with the add-in loaded and a new workbook in front."""
    desk = Desk(xlwings, addin_file)
    desk.excel.add_workbook()
    return desk
