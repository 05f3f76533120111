"""The client against small stand-ins for the worker that misbehave in known ways."""

import sys

import pytest

from xlbercop.hosts.calc.extension.client import MARK, PROTOCOL, Failure, Worker

STAND_IN = f"""
import json, os, sys, time

def send(**message):
    print("\\n{MARK.decode()}" + json.dumps(message), flush=True)

print("A line printed at start-up, and half of another:", end="")
send(protocol={PROTOCOL})
for line in sys.stdin:
    request = json.loads(line)
    if request == "die":
        sys.exit("Segmentation fault")
    if request in ("slow", "endless"):
        send(progress=["Simulating", 1, 2])
    if request == "endless":
        time.sleep(3600)
    if request == "refuse":
        send(error="The mean is infinite.", cell_error="#NUM!")
    else:
        send(result=[request, os.getpid(), os.environ.get("PYTHONHOME")])
    if request == "last":
        break
"""


@pytest.fixture
def worker():
    with Worker([sys.executable, "-c", STAND_IN]) as worker:
        yield worker


def test_one_process_answers_every_request(worker):
    first, second = worker.ask("Größe\n€"), worker.ask(0.1 + 0.2)
    assert (first[0], second[0]) == ("Größe\n€", 0.1 + 0.2)
    assert first[1] == second[1]


def test_a_worker_that_stands_by_ends_unless_it_is_used(worker):
    worker.stand_by(seconds=0)
    assert worker._process is None
    process = worker.ask("in time")[1]
    worker.stand_by(seconds=0)
    assert worker.ask("later")[1] == process


def test_standing_by_keeps_a_fault_for_the_first_formula(tmp_path):
    worker = Worker([str(tmp_path / "python")])
    worker.stand_by(seconds=0)
    with pytest.raises(Failure, match="Python cannot be started"):
        worker.ask("now")


def test_a_refusal_keeps_its_error_value_and_the_process(worker):
    process = worker.ask("before")[1]
    with pytest.raises(Failure, match="infinite") as caught:
        worker.ask("refuse")
    assert caught.value.cell_error == "#NUM!"
    assert worker.ask("after")[1] == process


@pytest.mark.parametrize("length", [1, 1_000_000], ids=["short", "overfills the pipe"])
def test_a_worker_that_died_idle_is_replaced_unnoticed(worker, length):
    process = worker.ask("last")[1]
    answer, replacement, _ = worker.ask("x" * length)
    assert len(answer) == length
    assert replacement != process


def test_a_request_that_kills_the_worker_fails_alone(worker):
    worker.ask("before")
    with pytest.raises(Failure, match=r"stopped while calculating \(Segmentation fault\)"):
        worker.ask("die")
    assert worker.ask("after")[0] == "after"


def test_progress_is_passed_on(worker):
    reports = []
    assert worker.ask("slow", lambda *report: reports.append(report))[0] == "slow"
    assert reports == [("Simulating", 1, 2)]


@pytest.mark.parametrize("running", [False, True])
def test_cancelling_ends_the_work_and_does_not_try_again(worker, running):
    reports = []
    worker.ask("before") if running else worker.cancel()
    with pytest.raises(Failure):
        worker.ask("endless", lambda *report: reports.append(worker.cancel()))
    assert len(reports) == running


def test_an_abandoned_reply_does_not_answer_the_next_request(worker):
    with pytest.raises(ZeroDivisionError):
        worker.ask("slow", lambda *report: 1 / 0)
    assert worker.ask("next")[0] == "next"


def test_libreoffices_python_settings_do_not_reach_the_worker(worker, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    assert worker.ask("home")[2] is None


def test_a_missing_interpreter_is_named_with_the_remedy(tmp_path):
    with (
        Worker([str(tmp_path / "gone")]) as worker,
        pytest.raises(Failure, match=r"gone.*xlbercop install calc"),
    ):
        worker.ask("anything")


def test_a_broken_installation_is_started_once_for_many_formulas(tmp_path):
    starts = tmp_path / "starts"
    script = f"open({str(starts)!r}, 'a').write('x'); import a_missing_module"
    with Worker([sys.executable, "-c", script]) as worker:
        for _ in range(20):
            with pytest.raises(Failure, match="No module named 'a_missing_module'"):
                worker.ask("anything")
    assert starts.read_text() == "x"


def test_a_worker_of_another_protocol_is_refused():
    script = STAND_IN.replace(f"protocol={PROTOCOL}", f"protocol={PROTOCOL + 1}")
    with (
        Worker([sys.executable, "-c", script]) as worker,
        pytest.raises(Failure, match="another version"),
    ):
        worker.ask("anything")
