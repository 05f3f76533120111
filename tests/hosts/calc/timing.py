"""Print how long Calc takes to calculate: python -m tests.hosts.calc.timing"""

import statistics
import tempfile
import time
from pathlib import Path

from tests.calc_session import Calc
from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.writing import write_workbook

REPEATS = 5


def report(label, seconds):
    print(f"{label:<52}{statistics.median(seconds):6.2f} s  (at most {max(seconds):.2f})")


def time_samples(calc):
    for rows in (5_000, 100_000):
        with calc.open() as book:
            book.enter(f"A1:B{rows}", f"=BERCOP_SAMPLE({{1,1,0.5;2,2,0.5}},{rows})")
            book.value("A1")
            report(f"A sample of {rows:,}×2 cells", [book.calculate() for _ in range(REPEATS)])


def time_demo(calc, path):
    start = time.perf_counter()
    with calc.open(path) as book:
        assert book.value("Status").startswith("OK")
        report("Opening the demo: start Python, load, calculate", [time.perf_counter() - start])
        seconds = []
        for loss in range(100, 100 + REPEATS):
            start = time.perf_counter()
            book.write("Data!B7", loss)
            assert book.value("Status").startswith("OK")  # which waits for every table
            seconds.append(time.perf_counter() - start)
        report("An edit of a loss", seconds)
        report("Full recalculation, same inputs", [book.calculate() for _ in range(REPEATS)])
        assert not book.errors()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Calc(folder, extension=True) as calc:
        demo = Path(folder, "demo.xlsx")
        write_workbook(analyse(demo_study()), demo, live=True)
        calc.open().close()
        time_demo(calc, demo)
        time_samples(calc)
