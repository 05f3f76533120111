"""Time xlbercop beside OpenTURNS in one process: python -m tests.benchmarks.against_openturns"""

import os
from itertools import cycle
from unittest import mock

import numpy as np
import openturns as ot
from threadpoolctl import threadpool_limits

from tests import paper
from tests.benchmarks.timing import dependent, duration, median, row, table
from xlbercop import BernsteinCopula, Portfolio
from xlbercop.numerics.threads import thread_count

DRAWS = 1_000_000
ROUNDS = 31


def exact_var(level):
    return Portfolio(BernsteinCopula.fit(paper.RANKS), paper.STAND_INS).var(level)


def simulated_var(level):
    copula = ot.EmpiricalBernsteinCopula(ot.Sample(paper.RANKS.astype(float)), 34)
    joint = ot.JointDistribution([ot.Frechet(13.25, 1.15), ot.LogNormal(2.6, 1)], copula)
    return np.quantile(np.asarray(joint.getSample(DRAWS)).sum(axis=1), level)


def at_new_levels(var):
    levels = cycle(np.linspace(0.99, 0.999, 23))
    return lambda: var(next(levels))


def one_round(mine, other, threads):
    """Taking turns keeps a busy moment of the machine from favouring either."""
    times = [median(mine), median(other, 1)]
    with mock.patch.dict(os.environ, XLBERCOP_THREADS=str(threads)), threadpool_limits(threads):
        return [*times, median(mine)]


def main():
    data = dependent(1000, 10)
    ours, theirs = BernsteinCopula.fit(data, 20), ot.EmpiricalBernsteinCopula(ot.Sample(data), 20)
    points = np.random.default_rng(2).random((2000, 10))
    their_points = ot.Sample(points)

    # A ratio means nothing unless both compute the same thing. OpenTURNS puts a few
    # observations in a neighbouring cell, so the two agree at most points, not at all.
    for mine, other in ((ours.pdf, theirs.computePDF), (ours.cdf, theirs.computeCDF)):
        assert np.median(abs(mine(points[:200]) / np.ravel(other(their_points[:200])) - 1)) < 1e-3
    np.testing.assert_allclose(exact_var(0.995).value, paper.VAR[34], rtol=1e-5)

    threads = ot.TBB.GetThreadsNumber()
    print(f"OpenTURNS {ot.__version__} on {threads} thread(s), xlbercop on {thread_count()}")
    table("Work", "xlbercop", "OpenTURNS", "Ratio", "With equal threads", "Target")
    for name, mine, other, target in [
        ("1,000,000 draws", lambda: ours.sample(DRAWS), lambda: theirs.getSample(DRAWS), 5),
        ("Density", lambda: ours.pdf(points), lambda: theirs.computePDF(their_points), 6),
        ("cdf", lambda: ours.cdf(points), lambda: theirs.computeCDF(their_points), 100),
        ("The paper's VaR", at_new_levels(exact_var), at_new_levels(simulated_var), 60),
    ]:
        a, b, equal = np.median([one_round(mine, other, threads) for _ in range(ROUNDS)], axis=0)
        row(name, duration(a), duration(b), f"{b / a:.1f}×", f"{b / equal:.1f}×", f"{target}×")


if __name__ == "__main__":
    main()
