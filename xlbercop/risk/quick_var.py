"""A quick VaR with no error of its own, for when hundreds are needed and only their spread counts.

It is within about 0.5 % of the exact figure, or where it is simulated has a standard error of a
few per cent.
"""

import numpy as np

from xlbercop.risk.joint import Joint
from xlbercop.risk.lattice import Lattice
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.sum_method import OutOfReach

_DRAWS_BEYOND = 160  # at least so many draws pass VaR, which gives those few per cent


class _CoarseLattice(Lattice):
    """A single small lattice, on a coarse mixture, where speed counts for more than accuracy."""

    _fewest_points = 128

    def __init__(self, joint: Joint) -> None:
        super().__init__(joint)
        self._mixture = self._mixture.coarser(3) or self._mixture

    def unchecked_quantile(self, p: float) -> float:
        if (end := self._end_atom(p)) is not None:
            return end
        stepped = any(self._stepped) and self._affordable(8 * self._first)
        return self._at(self._span_for(p), self._first * (8 if stepped else 1)).quantile(p)


def quick_var(portfolio: Portfolio, level: float, seed: int) -> float:
    joint = portfolio.solver.joint
    if "convolution" in joint.exact_methods:
        try:
            return _CoarseLattice(joint).unchecked_quantile(level)
        except OutOfReach:
            pass
    elif joint.exact_methods:
        return portfolio.var(level, seed=seed).value
    draws = 1 << min(round(_DRAWS_BEYOND / (1 - level)).bit_length(), 20)
    return float(np.quantile(portfolio.sample(draws, seed, sampling="sobol").sum(axis=1), level))
