"""The real worker, with a function table that misbehaves."""

import sys

import pytest

from xlbercop.hosts.calc.extension.client import MARK, Failure, Worker, worker_command

NOISY = f"""
import os, sys
from xlbercop.hosts.calc import worker

def call(name, *arguments):
    print('{MARK.decode()}{{"result": 666}}', flush=True)
    os.write(1, b"\\xff" * 200_000)
    if name == "fault":
        return [][0]
    if name == "random":
        return os.urandom(8).hex()
    if name == "nan":
        return float("nan")
    return [[sys.stdin.read(), True], [None], arguments]

worker.call = call
worker.main()
"""


def request(name, *arguments):
    return {"do": "call", "name": name, "arguments": arguments}


@pytest.fixture(scope="module")
def noisy():
    with Worker([sys.executable, "-c", NOISY]) as worker:
        yield worker


def test_stray_output_and_input_do_not_touch_the_conversation(noisy):
    for number in (1, 2):
        assert noisy.ask(request("f", number, "a")) == [["", 1], ["", ""], [number, "a"]]


@pytest.mark.parametrize("name", ["fault", "nan"])
def test_a_fault_of_ours_is_reported_as_one(noisy, name):
    with pytest.raises(Failure, match="fault in xlbercop"):
        noisy.ask(request(name))
    assert noisy.ask(request("f", 3, 4))[2] == [3, 4]


def test_only_the_same_request_gets_a_remembered_reply(noisy):
    assert noisy.ask({"do": "prepare"}) is None
    replies = [noisy.ask(request("random", number)) for number in range(300)]
    assert len(set(replies)) == 300
    assert noisy.ask(request("random", 299)) == replies[299]
    assert noisy.ask(request("random", 0)) != replies[0]  # the oldest are forgotten
    large = request("random", "x" * 1_000_000)
    assert noisy.ask(large) != noisy.ask(large)


def test_an_unknown_macro_points_to_reinstalling(noisy):
    with pytest.raises(Failure, match="xlbercop install calc"):
        noisy.ask({"do": "dance"})


def test_python_files_beside_a_workbook_are_not_run(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit('imported from the current folder')")
    monkeypatch.chdir(tmp_path)
    with Worker(worker_command(sys.executable)) as worker:
        ranks = worker.ask(request("BERCOP_RANKS", [[30, 1], [10, 2], [20, 3]]))
    assert ranks == [[3, 1], [1, 2], [2, 3]]
