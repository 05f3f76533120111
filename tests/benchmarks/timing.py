"""What the benchmarks share."""

import time

import numpy as np

from xlbercop import Marginal


def median(work, repeats=5):
    """Return the median wall time in seconds of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def dependent(n, d, seed=1):
    """Return normal observations whose correlations are all 0.5."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, 1)) + rng.normal(size=(n, d))


def lognormals(d):
    return [Marginal("lognormal", 0, 1)] * d


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def table(*header):
    print()
    row(*header)
    row(*["---"] * len(header))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
