"""The time targets, and the cost at ten times each size: python -m tests.benchmarks.scaling [FILE…]

Files of losses that are named are timed with `xlbercop run`.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

from tests.benchmarks.timing import dependent, duration, lognormals, median, row, table
from xlbercop import BernsteinCopula, Portfolio, adaptive_skeleton, ranks

PRIMES = (7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
STREAMED = """
import resource, time
from tests import paper
from xlbercop import *
portfolio = Portfolio(BernsteinCopula.fit(paper.RANKS), paper.STAND_INS)
start = time.perf_counter()
estimate = portfolio.var(n=100_000_000)
assert abs(estimate.value - paper.VAR[34]) < 4 * estimate.error
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(f"{peak:.0f} MB, {time.perf_counter() - start:.1f} s")
"""


def exact_var(data, grid):
    estimate = Portfolio(BernsteinCopula.fit(data, grid), lognormals(data.shape[1])).var()
    assert estimate.method.startswith("exact")


def command(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "xlbercop", *arguments]
        return duration(median(partial(subprocess.check_output, line, cwd=folder), 3))


def targets(files):
    table("work", "measured", "target")
    # First, as a child process starts with its parent's peak memory.
    streamed = subprocess.check_output([sys.executable, "-c", STREAMED], text=True).strip()
    row("VaR from 100,000,000 draws", streamed, "500 MB")
    data = dependent(1_000_000, 10)
    whole = median(lambda: adaptive_skeleton(data, PRIMES), 3)
    ours, scipys = median(lambda: ranks(data), 3), median(lambda: stats.rankdata(data, axis=0), 3)
    ratios = f"{whole / ours:.2f}× our ranking, {whole / scipys:.2f}× SciPy's"
    row("skeleton of 1,000,000 × 10, ranking included", f"{duration(whole)}: {ratios}", "2×")
    row(
        "exact VaR, 1,000 × 10, grid 20",
        duration(median(lambda: exact_var(data[:1000], 20))),
        "0.2 s",
    )
    row("--help", command("--help"), "0.3 s")
    row("demo", command("demo"), "5 s")
    for file in map(Path, files):
        row(f"run {file.name}", command("run", str(file.resolve())), "15 s")


def tenfold():
    table("work", "base", "rows ×10", "risks ×10", "grid ×10", "draws or points ×10")
    sizes = [
        (1000, 10, 20, 1),
        (10_000, 10, 20, 1),
        (1000, 100, 20, 1),
        (1000, 10, 200, 1),
        (1000, 10, 20, 10),
    ]
    times = {
        name: [] for name in ("fit", "100,000 draws", "density, 10,000", "cdf, 10,000", "exact VaR")
    }
    for n, d, grid, more in sizes:
        data, points = dependent(n, d), np.random.default_rng(1).random((10_000 * more, d))
        copula = BernsteinCopula.fit(data, grid)
        works = [
            partial(BernsteinCopula.fit, data, grid),
            partial(copula.sample, 100_000 * more),
            partial(copula.pdf, points),
            partial(copula.cdf, points),
            partial(exact_var, data, grid),
        ]
        for (name, found), work in zip(times.items(), works, strict=True):
            found.append(
                "" if more > 1 and name in ("fit", "exact VaR") else duration(median(work, 3))
            )
    for name, found in times.items():
        row(name, *found)
    copula = BernsteinCopula.fit(dependent(1000, 10), 20)
    floor = median(lambda: np.random.default_rng(1).random((1_000_000, 10)))
    print(
        f"\nSampling takes {median(lambda: copula.sample(1_000_000)) / floor:.1f}× bare uniforms."
    )


if __name__ == "__main__":
    targets(sys.argv[1:])
    tenfold()
