"""Open live workbooks in a real Calc window, again and again, and count those that are wrong.

    python -m tests.benchmarks.openings [--count 40] [WORKBOOK ...]

Each opening starts Calc afresh with the file, as a double click does. The workbooks take turns,
and every other round has a new profile. Without a workbook it opens release 1's and today's.
"""

import argparse
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.calc_screen import Screen
from tests.calc_session import Calc, install_extension
from xlbercop.study import analyse, demo_study
from xlbercop.workbooks.saving import save_study

# From git's history: the stored fixture is cut down, and has no room for its samples.
RELEASE_1 = ["git", "show", "c8b2f2c:workbook/windstorm-flood-live.xlsx"]
# Reading a cell can calculate it, so the window first gets this long to itself.
SETTLING_SECONDS = 1.5


def fault_on_opening(screen, folder, workbook):
    """Return what is wrong with the workbook once it is open, or None."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(workbook, Path(scratch, workbook.name))
        with Calc(folder, screen=screen, file=copy) as calc:
            screen.wait_for_window(workbook.name)
            time.sleep(SETTLING_SECONDS)
            calc.settle()
            book = calc.in_front()
            status, var, errors = book.value("Status"), book.value("HeadlineVaR"), book.errors()
            figure = dict(book.read("Figures")).get("VaR")
    if not status.startswith("OK") or errors:
        return f"{status} {errors or ''}"
    return None if math.isclose(var, figure, rel_tol=1e-4) else f"VaR {var}, not {figure}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbooks", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=40)
    options = parser.parse_args()
    wrong = 0
    with tempfile.TemporaryDirectory() as scratch, Screen() as screen:
        folder, workbooks = Path(scratch), options.workbooks
        if not workbooks:
            workbooks = [folder / "release-1.xlsx", folder / "today.xlsx"]
            workbooks[0].write_bytes(subprocess.check_output(RELEASE_1, cwd=Path(__file__).parent))
            save_study(analyse(demo_study()), workbooks[1], live=True)
        for number in range(options.count):
            turn, place = divmod(number, len(workbooks))
            if is_new := turn % 2 == 0:
                shutil.rmtree(folder / "profile", ignore_errors=True)
                # Root's extensions are outside the profile.
                if not list(folder.glob("shared/**/*.oxt")):
                    install_extension(folder)
            start = time.perf_counter()
            fault = fault_on_opening(screen, folder, workbooks[place])
            wrong += fault is not None
            print(
                f"{number + 1:3}  {workbooks[place].name:28}{'new' if is_new else 'used':5}profile"
                f"{time.perf_counter() - start:6.1f} s  load {os.getloadavg()[0]:4.1f}  "
                f"{fault or 'right'}",
                flush=True,
            )
    print(f"{wrong} of {options.count} openings were wrong.")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
