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
from xlbercop import Marginal, Settings, Study, analyse

SIZES = ["10x3", "20x2", "20x12", "34x2", "34x5", "200x3"]
# Each is the marginals' kind, the copulas' kind, and the marginal that the study is given.
TRUTHS = {name: (name, "usual", "averaged") for name in truths.MARGINALS if name != "lognormal"}
TRUTHS["negatively dependent"] = ("usual", "negative", "averaged")
TRUTHS["lognormal, fitted"] = ("lognormal", "usual", "lognormal")
TRUTHS["lognormal, stated"] = ("lognormal", "usual", Marginal("lognormal", -0.5, 1))


def line(truth, size, level, portfolios, seed):
    (rows, d), (*kinds, marginal) = map(int, size.split("x")), TRUTHS[truth]
    rng, found = np.random.default_rng([seed, rows, d]), []
    for _ in range(portfolios):
        record, sums = truths.portfolio(rng, rows, d, *kinds)
        analysis = analyse(Study(record, Settings(level=level, marginals=[marginal] * d)))
        true, (low, high) = np.quantile(sums, level), analysis.var_range()
        breach = 100 * np.mean(sums > analysis.recommended_var().value)
        found.append([np.log(analysis.var().value / true), low <= true <= high, breach])
    errors, covered, breaches = np.transpose(found)
    truths.forget()
    return (
        f"| {truth} | {rows} × {d} | {100 * level:g} % | {np.sqrt(np.mean(errors**2)):.2f} | "
        f"{errors.mean():+.2f} | {100 * covered.mean():.0f} % | "
        f"{breaches.mean():.2f} ± {breaches.std() / np.sqrt(portfolios):.2f} % |"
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
    cases = itertools.product(given.truths, given.sizes, given.levels)
    print("| truths | rows × risks | level | RMS log error | bias | range covers | breached |")
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor(given.workers) as pool:
        for each in [pool.submit(line, *case, given.portfolios, given.seed) for case in cases]:
            print(each.result(), flush=True)


if __name__ == "__main__":
    main()
