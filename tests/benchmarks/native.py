"""The native workbook in IronCalc against the package: python -m tests.benchmarks.native"""

import tempfile
import time
import warnings
from pathlib import Path

from tests.workbooks.native.engine import Sheets
from tests.workbooks.native.test_functions import losses
from xlbercop import Study, analyse, demo_study, save_study

SHAPES = [(34, 2, 0), (1000, 2, 0), (20, 3, 0.7), (45, 5, 0.3), (30, 10, 0)]


def main():
    warnings.simplefilter("ignore")
    print("| rows × risks | zeros | against the package | error shown | seconds |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demo.xlsx")
        save_study(analyse(Study(demo_study().table)), path, native=True)
        for n, d, zeros in SHAPES:
            values = losses(0, n, d, zeros)
            sheets = Sheets(path).paste([f"Risk {k}" for k in range(d)], values)
            start = time.process_time()
            found, error = sheets.calculated()["HeadlineVaR"], sheets["HeadlineError"]
            seconds, exact = time.process_time() - start, analyse(Study(values)).var().value
            print(
                f"| {n:,} × {d} | {100 * zeros:.0f} % | {100 * (found / exact - 1):+.3f} % "
                f"| {100 * error / exact:.2f} % | {seconds:.1f} |"
            )


if __name__ == "__main__":
    main()
