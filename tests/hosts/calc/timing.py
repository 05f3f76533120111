"""Print how long Calc takes to calculate: python -m tests.hosts.calc.timing"""

import statistics
import tempfile
import time
from pathlib import Path

import openpyxl

from tests.calc_screen import Screen
from tests.calc_session import Calc, install_extension
from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.writing import write_workbook

REPEATS = 5
FINDING_THE_FILE = 5  # seconds between starting Calc and opening a workbook


def report(label, seconds):
    print(f"{label:<52}{statistics.median(seconds):6.2f} s  (at most {max(seconds):.2f})")


def time_samples(calc):
    for rows in (5_000, 100_000):
        with calc.open() as book:
            book.enter(f"A1:B{rows}", f"=BERCOP_SAMPLE({{1,1,0.5;2,2,0.5}},{rows},D1)")
            seconds = []
            for seed in range(1, 1 + REPEATS):
                start = time.perf_counter()
                book.write("D1", seed)
                book.value("A1")
                seconds.append(time.perf_counter() - start)
            report(f"A new seed for a sample of {rows:,}×2 cells", seconds)


def time_opening(folder, path, pause):
    """Time it in a new Calc, which has calculated nothing. Without a pause its start counts."""
    start = time.perf_counter()
    with Calc(folder) as calc:
        if pause:
            calc.open().close()
            time.sleep(pause)
            start = time.perf_counter()
        with calc.open(path) as book:
            assert book.value("Status").startswith("OK")
            return time.perf_counter() - start


def time_double_click(folder, path, screen):
    """Opening a window from the driver's thread can hang in GTK, so Calc starts with a file."""
    first = Path(folder, "first.xlsx")
    openpyxl.Workbook().save(first)
    with Calc(folder, screen=screen, file=first) as calc:
        screen.wait_for_window(first.name)
        time.sleep(FINDING_THE_FILE)
        start = time.perf_counter()
        calc.double_click(path)
        screen.wait_for_window(path.name)
        assert calc.in_front().value("Status").startswith("OK")
        return time.perf_counter() - start


def time_edits(calc, path):
    with calc.open(path) as book:
        seconds = []
        for loss in range(10, 10 + 4 * REPEATS, 4):  # each changes the ranks
            start = time.perf_counter()
            book.write("Data!B7", loss)
            assert book.value("Status").startswith("OK")  # which waits for every table
            seconds.append(time.perf_counter() - start)
        report("An edit of a loss", seconds)
        report("Full recalculation, same inputs", [book.calculate() for _ in range(REPEATS)])
        assert not book.errors()
        book.save_as(path.with_stem("saved"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        demo = Path(folder, "demo.xlsx")
        write_workbook(analyse(demo_study()), demo, live=True)
        install_extension(Path(folder))
        with Calc(folder) as calc:
            time_edits(calc, demo)
            time_samples(calc)
        for label, path, pause in [
            ("in a running Calc", demo, FINDING_THE_FILE),
            ("with Calc's start", demo, 0),
            ("after it was saved", demo.with_stem("saved"), FINDING_THE_FILE),
        ]:
            seconds = [time_opening(folder, path, pause) for _ in range(REPEATS)]
            report(f"Opening the demo {label}", seconds)
        with Screen() as screen:
            seconds = [time_double_click(folder, demo, screen) for _ in range(REPEATS)]
            report("Opening the demo by a double click, in a window", seconds)
