"""How often the best estimate, the range and the recommended VaR are right, on known truths.

    python -m tests.benchmarks.calibration [--truths usual] [--levels 0.995] [--portfolios 400]

It prints the tables of docs/choosing-a-model.md.
"""

import argparse
import itertools
import os
from concurrent.futures import ProcessPoolExecutor

os.environ["XLBERCOP_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from tests.benchmarks import truths
from xlbercop import Marginal, Settings, Study
from xlbercop.study.analysis import results_of
from xlbercop.study.assessment import assess

SIZES = ["10x3", "20x2", "20x12", "34x2", "34x5", "200x3"]
# Each is the marginals' kind, the copulas' kind, and the marginal that the study is given.
TRUTHS = {name: (name, "usual", "averaged") for name in truths.MARGINALS if name != "lognormal"}
TRUTHS["negatively dependent"] = ("usual", "negative", "averaged")
TRUTHS["lognormal, stated"] = ("lognormal", "usual", Marginal("lognormal", -0.5, 1))


def lines(truth, size, levels, portfolios, seed):
    (rows, d), (*kinds, marginal) = map(int, size.split("x")), TRUTHS[truth]
    rng, found = np.random.default_rng([seed, rows, d]), {level: [] for level in levels}
    for _ in range(portfolios):
        record, sums = truths.portfolio(rng, rows, d, *kinds)
        results = results_of(Study(record, Settings(marginals=[marginal] * d, draws=100_000)))
        for level, true in zip(levels, np.quantile(sums, levels), strict=True):
            figures = assess(results, level)
            (low, high), breach = figures.range(), 100 * np.mean(sums > figures.recommended.value)
            found[level].append([np.log(figures.best.value / true), low <= true <= high, breach])
    truths.forget()
    return "\n".join(
        f"| {truth} | {rows} × {d} | {100 * level:g} % | {np.sqrt(np.mean(errors**2)):.2f} | "
        f"{errors.mean():+.2f} | {100 * covered.mean():.0f} % | "
        f"{breaches.mean():.2f} ± {breaches.std() / np.sqrt(portfolios):.2f} % |"
        for level in levels
        for errors, covered, breaches in [np.transpose(found[level])]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--truths", nargs="+", default=["usual"], choices=TRUTHS)
    parser.add_argument("--sizes", nargs="+", default=SIZES)
    parser.add_argument("--levels", nargs="+", default=[0.995], type=float)
    parser.add_argument("--portfolios", default=400, type=int)
    parser.add_argument("--seed", default=2026, type=int, help="The method was tuned on seed 7.")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    cases = itertools.product(given.truths, given.sizes)
    print("| truths | rows × risks | level | RMS log error | bias | range covers | breached |")
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor(given.workers) as pool:
        for each in [
            pool.submit(lines, *case, given.levels, given.portfolios, given.seed) for case in cases
        ]:
            print(each.result(), flush=True)


if __name__ == "__main__":
    main()
