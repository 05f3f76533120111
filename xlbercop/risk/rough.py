"""A quick VaR with no error of its own, for when hundreds are needed and only their spread counts.

It is within about 0.5 % of the exact figure, or where it is simulated has a standard error of a
few per cent.
"""

import numpy as np

from xlbercop.risk.lattice import CoarseLattice
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.sum_method import OutOfReach

_DRAWS_BEYOND = 160  # at least so many draws pass VaR, which gives those few per cent


def rough_var(portfolio: Portfolio, level: float, seed: int) -> float:
    joint = portfolio.solver.joint
    if "convolution" in joint.exact_methods:
        try:
            return CoarseLattice(joint).unchecked_quantile(level)
        except OutOfReach:
            pass
    elif joint.exact_methods:
        return portfolio.var(level, seed=seed).value
    draws = 1 << min(round(_DRAWS_BEYOND / (1 - level)).bit_length(), 20)
    return float(np.quantile(portfolio.sample(draws, seed, sampling="sobol").sum(axis=1), level))
