"""Time a whole study beside an earlier release: python -m tests.benchmarks.against_release FOLDER

FOLDER is a checkout of that release. Both run in turn on one thread. It needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import dependent, duration, row, table

HERE = Path(__file__).parents[2]
# Rows, risks and runs. The largest runs once, to keep the whole within a few minutes.
STUDIES = ((40, 3, 3), (4000, 3, 3), (40, 30, 1))


def run(checkout, folder):
    """Return the seconds until the first output and until the end, and the peak memory in MB."""
    threads = {"XLBERCOP_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment = os.environ | threads | {"PYTHONPATH": str(Path(checkout).resolve())}
    line = [sys.executable, "-P", "-u", "-m", "xlbercop", "run", "losses.csv", "-o", "study.xlsx"]
    Path(folder, "study.xlsx").unlink(missing_ok=True)
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(line, cwd=folder, env=environment, **pipes) as process:
        said = process.stdout.read(1)
        first = time.perf_counter() - start
        said += process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert not status, said.decode()
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return first, time.perf_counter() - start, megabytes


def main(release, studies=STUDIES):
    table("Rows × risks", "Now", "That release", "Ratio", "First output", "Peak memory", "Then")
    for n, d, runs in studies:
        with tempfile.TemporaryDirectory() as folder:
            names = ",".join(f"Line {risk + 1}" for risk in range(d))
            losses = np.exp(2 + 0.7 * dependent(n, d))
            np.savetxt(Path(folder, "losses.csv"), losses, "%.6f", ",", header=names, comments="")
            times = [[run(each, folder) for each in (HERE, release)] for _ in range(runs)]
        (first, now, memory), (_, then, memory_then) = np.median(times, axis=0)
        cells = (duration(now), duration(then), f"{then / now:.1f}×", duration(first))
        row(f"{n:,} × {d}", *cells, f"{memory:.0f} MB", f"{memory_then:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1])
