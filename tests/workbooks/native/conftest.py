import pytest
from click.testing import CliRunner

from tests.workbooks.native.engine import Functions
from xlbercop.cli import main


@pytest.fixture(scope="session")
def native_demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("native") / "demo.xlsx"
    result = CliRunner().invoke(main, ["demo", "--native", "-o", str(path)])
    assert result.exit_code == 0, result.output
    return path


@pytest.fixture(scope="session")
def native(native_demo):
    return Functions(native_demo)
