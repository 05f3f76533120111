import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner
from scipy import stats

from tests import paper
from xlbercop import BernsteinCopula, Layer, Marginal, Portfolio, read_workbook
from xlbercop.cli import main

LOSSES = "Year,Stürm,Flood,Total\n2001,3,2,5\n2002,9,1,10\n2003,4,7,11\n2004,20,5,25\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "losses.csv").write_text(LOSSES, encoding="utf-8")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_the_demo_as_json(run, tmp_path):
    (tmp_path / "windstorm-flood.xlsx").write_text("someone's work")
    found = json.loads(run("demo --json").stdout)
    assert (found["risks"], found["observations"]) == (["Windstorm", "Flood"], 34)
    assert found["var"] == pytest.approx(paper.VAR[10], rel=1e-6)
    assert all({"name", "var", "method", "error"} <= model.keys() for model in found["models"])
    assert any("stand-ins" in note for note in found["notes"])
    assert read_workbook(found["workbook"]).stored_var == pytest.approx(found["var"])
    assert (tmp_path / "windstorm-flood.xlsx").read_text() == "someone's work"


def test_a_new_study_is_averaged_and_its_json_gives_the_model_back(run):
    found = json.loads(run("run losses.csv --json --marginal Flood=table,10,6,200,15").stdout)
    assert [each["source"] for each in found["marginals"]] == ["averaged", "stated"]
    assert found["marginals"][1]["var"] == pytest.approx(15)
    marginals = [
        Marginal(x["family"], *x["parameters"], zero_mass=x["zero_mass"], shift=x["shift"])
        for x in found["marginals"]
    ]
    copula = BernsteinCopula.fit([[3, 2], [9, 1], [4, 7], [20, 5]])
    assert Portfolio(copula, marginals).var().value == found["var"]
    span = found["range"]
    assert span["low"] < found["var"] < found["recommended"]["var"] < span["high"]
    assert span["probability"] == 0.9
    again = json.loads(run(f"batch {found['workbook']} --out new --workers 1 --json").stdout)
    assert again["studies"][0]["range"] == pytest.approx(span)
    assert again["studies"][0]["recommended"] == found["recommended"]


def test_run_with_every_kind_of_setting(run):
    result = run(
        "run losses.csv -o out.xlsx --live --grid 1 --level 99% --marginal gamma,2,1 --marginal "
        "flood=Exponential,1 --cover Flood=1,,0.5 --sum-cover 9 --sum-cover 5,2 "
        "--draws 5000 --monte-carlo"
    )
    assert "VaR at 99 %" in result.stdout
    assert "only the last counts" in result.stderr
    for expected in ("'Year'", "'Total'", "Ceded on the sum", "5,000 random draws"):
        assert expected in result.stdout
    stored = read_workbook("out.xlsx")
    assert stored.kind == "live"
    assert stored.study.settings.covers == (None, Layer(1, share=0.5))
    again = json.loads(run("run out.xlsx --json").stdout)
    assert again["var"] == pytest.approx(stats.gamma.ppf(0.99, 3), rel=1e-5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run missing.csv", "does not exist"),
        ("run losses.csv --level 99.5", "give 0.995"),
        ("run losses.csv --grid 2x2x2", "3 sizes for 2 risks"),
        ("run losses.csv --marginal Hail=gamma", "no risk 'Hail'"),
        ("run losses.csv --marginal gamma,2", "--marginal"),
        ("demo --grid 10x2000000", "at most 1,000,000"),
        ("run losses.csv --draws 5", "--draws"),
        ("run losses.csv --marginal table,10,5", "two or more pairs"),
        ("run losses.csv -o losses.csv", ".xlsx"),
        ("run losses.csv -o nowhere/out.xlsx", "does not exist"),
    ],
)
def test_errors_are_messages_on_standard_error(run, tmp_path, line, message):
    result = run(f"{line} --json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["losses.csv"]


@pytest.mark.parametrize("lock", ["~$out.xlsx", ".~lock.out.xlsx#", None])
def test_an_open_or_read_only_target_is_left_alone(run, tmp_path, lock):
    target = tmp_path / "out.xlsx"
    target.write_text("old")
    if lock:
        (tmp_path / lock).touch()
    else:
        target.chmod(0o444)
    assert ("is open" if lock else "read-only") in run("demo -o out.xlsx").stderr
    assert target.read_text() == "old"


def test_batch_names_a_bad_file_and_goes_on(run, tmp_path):
    (tmp_path / "bad.csv").write_text("just words")
    result = run("batch bad.csv losses.csv --out new --grid 2,3 --workers 1")
    assert result.exit_code == 1
    assert "Failed: bad.csv" in result.stderr
    assert read_workbook("new/losses-grid-3.xlsx").study.settings.grid == 3


def test_doctor_reports_the_core_and_both_hosts(run):
    output = run("doctor").stdout
    assert "ok      Calculation" in output
    assert "Excel" in output
    assert "Calc" in output.replace("Calculation", "")


def test_help_loads_no_numerical_library():
    code = "import sys, xlbercop.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("command", [["run", "losses.csv"], ["demo"]])
def test_a_plain_study_does_without_scipys_slowest_part(run, command):
    code = (
        f"import sys, xlbercop.cli; xlbercop.cli.main({command}, standalone_mode=False);"
        "sys.exit('scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_terminal_without_unicode_gets_its_output(run):
    command = [sys.executable, "-m", "xlbercop", "run", "losses.csv"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp437"}
    output = subprocess.check_output(command, env=environment)
    for expected in (b"90 % range", b"worst year seen: 25 (2004)", b"Wrote losses-study.xlsx"):
        assert expected in output
    assert len(output.splitlines()) <= 12
