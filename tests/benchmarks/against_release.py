"""Time a whole study beside an earlier release: python -m tests.benchmarks.against_release FOLDER

FOLDER is a checkout of that release. Both run in turn on one thread. It needs Linux or macOS.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import dependent, duration, row, table

HERE = Path(__file__).parents[2]
# Rows, risks and runs.
STUDIES = ((40, 3, 5), (4000, 3, 5), (40, 30, 5))


def run(checkout, folder):
    """Return the seconds until the first line, the figure to hold and the end, and the peak MB."""
    threads = {"XLBERCOP_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment = os.environ | threads | {"PYTHONPATH": str(Path(checkout).resolve())}
    line = [sys.executable, "-P", "-u", "-m", "xlbercop", "run", "losses.csv", "-o", "study.xlsx"]
    Path(folder, "study.xlsx").unlink(missing_ok=True)
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(line, cwd=folder, env=environment, **pipes) as process:
        lines = [(line, time.perf_counter() - start) for line in process.stdout]
        _, status, usage = os.wait4(process.pid, 0)
    assert not status, lines
    headline = next(seconds for line, seconds in lines if b"Recommended" in line)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return lines[0][1], headline, time.perf_counter() - start, megabytes


def main(release, studies=STUDIES):
    for checkout in (HERE, release):  # as pip does
        compileall.compile_dir(Path(checkout, "xlbercop"), quiet=1)
    table(
        "Rows × risks",
        "Now",
        "Release 1",
        "Ratio",
        "First line",
        "Figure to hold",
        "Memory",
        "Release 1",
    )
    for n, d, runs in studies:
        with tempfile.TemporaryDirectory() as folder:
            names = ",".join(f"Line {risk + 1}" for risk in range(d))
            losses = np.exp(2 + 0.7 * dependent(n, d))
            np.savetxt(Path(folder, "losses.csv"), losses, "%.6f", ",", header=names, comments="")
            times = [[run(each, folder) for each in (HERE, release)] for _ in range(runs)]
        (first, held, now, memory), (_, _, then, memory_then) = np.median(times, axis=0)
        cells = (
            duration(now),
            duration(then),
            f"{then / now:.1f}×",
            duration(first),
            duration(held),
        )
        row(f"{n:,} × {d}", *cells, f"{memory:.0f} MB", f"{memory_then:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1])
