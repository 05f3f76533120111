"""How well each model recovers a known VaR: python -m tests.benchmarks.model_study bias|coverage

Data are drawn from known copulas, with lognormal(0, 1) marginals. The truth comes from NumPy and
SciPy alone. Every data set has its own seed, so results do not depend on the number of cores.
"""

import argparse
import itertools
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import special

from tests.benchmarks.timing import lognormals, row, table
from xlbercop import BernsteinCopula, GaussianCopula, Portfolio, StudentCopula, UnityCopula
from xlbercop.risk.blend import credibility
from xlbercop.risk.bootstrap import Resampler
from xlbercop.risk.quick_var import quick_var

LEVEL = 0.995
TRUTHS = ("independence", "Gaussian", "t", "Gumbel")
RISKS, ROWS = (2, 5), (34, 200, 1000)
MODELS = {
    "full": BernsteinCopula.fit,
    **{f"grid {size}": partial(BernsteinCopula.fit, grid=size) for size in (10, 5, 4, "auto")},
    "Gaussian": GaussianCopula.fit,
    "t": StudentCopula.fit,
    **{name: partial(UnityCopula.fit, family=name) for name in ("negbin", "poisson", "gamma")},
    "negbin rook": partial(UnityCopula.fit, driver="rook"),
}


def draw(truth, n, d, rng):
    """Gaussian and t (4 df) have correlations of 0.5, and Gumbel has θ = 2."""
    if truth == "independence":
        u = rng.random((n, d))
    elif truth == "Gumbel":
        frailty = 0.5 / rng.normal(size=(n, 1)) ** 2  # its Laplace transform is exp(−√s)
        u = np.exp(-np.sqrt(rng.exponential(size=(n, d)) / frailty))
    else:
        z = (rng.normal(size=(n, 1)) + rng.normal(size=(n, d))) / np.sqrt(2)
        if truth == "Gaussian":
            return np.exp(z)
        u = special.stdtr(4, z / np.sqrt(rng.chisquare(4, (n, 1)) / 4))
    return np.exp(special.ndtri(u))


def true_var(case):
    """From 10 million draws, which leaves a standard error of about 0.2 %."""
    rng = np.random.default_rng([TRUTHS.index(case[0]), case[1]])
    sums = [draw(case[0], 10**6, case[1], rng).sum(axis=1) for _ in range(10)]
    return np.quantile(sums, LEVEL)


def data_set(truth, d, n, repeat):
    return draw(truth, n, d, np.random.default_rng([TRUTHS.index(truth), d, n, repeat + 1]))


def with_blend(values, names, n):
    student, unity = (values[names.index(name)] for name in ("t", "negbin"))
    return [*values, student + credibility(n) * (unity - student)]


def estimates(job):
    """Each model's VaR with the true marginals."""
    data = data_set(*job)
    portfolios = (Portfolio(fit(data), lognormals(data.shape[1])) for fit in MODELS.values())
    values = [quick_var(portfolio, LEVEL, job[-1]) for portfolio in portfolios]
    return with_blend(values, list(MODELS), len(data))


def intervals(job, resamples):
    """The bootstrap intervals of the full grid, t and the blend: marginals known, then fitted."""
    data, names, found = data_set(*job), ["full", "t", "negbin"], []
    for marginals in (lognormals(data.shape[1]), ["lognormal"] * data.shape[1]):
        resampler = Resampler(data, marginals)
        fits = [MODELS[name] for name in names]
        values = resampler.values(fits, LEVEL, resamples, job[-1], lambda *report: None)
        full, student, _, blend = with_blend(values, names, len(data))
        summaries = (resampler.summary(None, each) for each in (full, student, blend))
        found += [(summary.low, summary.high) for summary in summaries]
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["bias", "coverage"])
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--resamples", type=int, default=200)
    parser.add_argument("--rows", type=int, nargs="+", default=ROWS)
    parser.add_argument("--risks", type=int, nargs="+", default=RISKS)
    options = parser.parse_args()
    os.environ.update(XLBERCOP_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if options.part == "bias":
        work = estimates
        table("rows", "risks", "truth", *MODELS, "blend")
    else:
        work = partial(intervals, resamples=options.resamples)
        kinds = itertools.product(("known", "fitted"), ("full", "t", "blend"))
        table("rows", "risks", "truth", *(f"{model}, {kind}" for kind, model in kinds))
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        cases = list(itertools.product(TRUTHS, options.risks))
        truths = dict(zip(cases, pool.map(true_var, cases), strict=True))
        for n, d, truth in itertools.product(options.rows, options.risks, TRUTHS):
            jobs = [(truth, d, n, repeat) for repeat in range(options.repeats)]
            errors = 100 * (np.array(list(pool.map(work, jobs))) / truths[truth, d] - 1)
            if options.part == "bias":
                cells = [f"{each.mean():+.1f} ({each.std(ddof=1):.0f})" for each in errors.T]
            else:
                covered = (errors[..., 0] <= 0) & (errors[..., 1] >= 0)
                cells = [f"{100 * share:.0f}" for share in covered.mean(axis=0)]
            row(n, d, truth, *cells)


if __name__ == "__main__":
    main()
