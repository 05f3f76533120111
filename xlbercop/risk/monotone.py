"""Exact figures when one uniform drives all risks, in the same or in opposite directions."""

from collections.abc import Callable

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats
from xlbercop.numerics.quadrature import integrate
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.sum_method import Excess, SumMethod

_REACH = 36.0  # in logit(u): as near to 1 as a double comes
_MOST_INTERVALS = 2**20  # new ones in a round. A sum that is constant would never settle.


class Comonotone(SumMethod):
    """S = Σ Q_i(U), so quantiles and TVaRs add up."""

    METHOD = "exact (sum of quantiles)"

    def quantile(self, p: float) -> Estimate:
        losses = self.quantiles(p)
        return Estimate(float(losses.sum()), 1e-12 * float(np.abs(losses).sum()), self.METHOD)

    def cdf(self, x: Floats) -> Floats:
        if len(self.marginals) == 1:
            return self.marginals[0].cdf(x)
        low, width = np.full(x.shape, -_REACH), 2 * _REACH
        for _ in range(52):
            width /= 2
            low += width * (self.quantiles(special.expit(low + width)).sum(axis=0) <= x)
        return special.expit(low)

    def excess(self, t: float) -> Excess:
        u = float(np.clip(self.cdf(np.array([t]))[0], *special.expit([-_REACH, _REACH])))
        caps = self.quantiles(u)
        return Excess(Estimate((caps.sum() - t) * (1 - u), 1e-14 * abs(t), self.METHOD), caps)

    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        caps = self.quantiles(p)
        return caps * (1 - p), 0 * caps, caps

    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        return Estimate(1 - float(self.cdf(np.array([t]))[0]), 1e-13, self.METHOD)

    def _square_to(self, low: float, end: float, high: float, scale: float) -> tuple[float, float]:
        """Integrate the payment's square over U, with a panel's edge wherever it bends."""
        bends = [np.append(each.jumps, each.cdf(each.kinks)) for each in self.marginals]
        z = special.logit(np.concatenate([self.cdf(np.array([low, end])), *bends]))
        z = np.union1d(np.arange(-_REACH, _REACH + 1), np.clip(z, -_REACH, _REACH))

        def f(z: Floats) -> Floats:
            paid = np.clip(self.quantiles(special.expit(z)).sum(axis=0), low, end) - low
            return paid**2 * special.expit(z) * special.expit(-z)

        size = float(f(z[1:]) @ np.diff(z))
        value, error = integrate(f, z, 1e-8 * size)
        beyond = 2 * (end - low) * self.layer(end, high).value if end < high else 0
        return value + beyond, error + 1e-8 * size

    def at_quantile(self, p: float) -> tuple[Floats, Floats]:
        losses = self.quantiles(p)
        return losses, 1e-12 * np.abs(losses)


class Countermonotone(SumMethod):
    """S = Q_1(U) + Q_2(1 − U).

    On an interval of U, the values at the ends bound S from both sides. Intervals are split
    where the bounds leave the answer open.
    """

    METHOD = "exact (interval bisection)"

    def _losses(self, z: Floats) -> Floats:
        first, second = self.marginals
        return np.array([first.ppf(special.expit(z)), second.ppf(special.expit(-z))])

    def _refine(
        self, open_range: Callable[[Floats, Floats, Floats], tuple[float, float]]
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the cuts in logit(U), and each interval's probability and bounds on S."""
        up, down = (np.append(each.jumps, each.cdf(each.kinks)) for each in self.marginals)
        jumps = np.append(special.logit(up), -special.logit(down))
        jumps = jumps[np.abs(jumps) < _REACH]
        z = np.union1d(np.arange(-_REACH, _REACH + 0.01, 0.125), [jumps - 1e-11, jumps + 1e-11])
        while True:
            rising, falling = self._losses(z)
            low, high = rising[:-1] + falling[1:], rising[1:] + falling[:-1]
            masses = np.diff(special.expit(z))
            start, end = open_range(masses, low, high)
            unsure = (low <= end) & (high >= start) & (masses > 1e-15) & (np.diff(z) > 1e-10)
            unsure &= high - low > 1e-9 * np.maximum(np.abs(low), np.abs(high))
            if not 0 < 8 * unsure.sum() < _MOST_INTERVALS:
                return z, masses, low, high
            inner = z[:-1][unsure, None] + np.diff(z)[unsure, None] * np.arange(1, 8) / 8
            z = np.union1d(z, inner)

    @staticmethod
    def _quantile_of(masses: Floats, values: Floats, p: float) -> float:
        order = np.argsort(values)
        place = np.cumsum(masses[order]).searchsorted(p - 1e-9 * min(p, 1 - p) - 1e-14)
        return float(values[order.take(place, mode="clip")])

    def _around(self, p: float) -> tuple[Floats, Floats, Floats, Floats, float, float]:
        def bracket(masses: Floats, low: Floats, high: Floats) -> tuple[float, float]:
            return self._quantile_of(masses, low, p), self._quantile_of(masses, high, p)

        z, masses, low, high = self._refine(bracket)
        return z, masses, low, high, *bracket(masses, low, high)

    def quantile(self, p: float) -> Estimate:
        *_, start, end = self._around(p)
        return Estimate((start + end) / 2, (end - start) / 2 + 1e-8 * abs(end), self.METHOD)

    def cdf(self, x: Floats) -> Floats:
        z = np.linspace(-18, 18, 2**17 + 1)
        sums = self._losses((z[1:] + z[:-1]) / 2).sum(axis=0)
        order = np.argsort(sums)
        totals = np.append(0, np.cumsum(np.diff(special.expit(z))[order]))
        return totals[sums[order].searchsorted(x, side="right")]

    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        _, masses, low, high = self._refine(lambda *_: (t, t))
        least, most = float(masses[low > t].sum()), float(masses[high > t].sum())
        return Estimate((least + most) / 2, (most - least) / 2 + 1e-13, self.METHOD)

    def _integrals(self, z: Floats, f: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """Integrate f(losses) over each interval, by the 3-point and the 2-point Gauss rule."""
        results = []
        for count in (3, 2):
            nodes, weights = np.polynomial.legendre.leggauss(count)
            half = np.diff(z)[:, None] / 2
            at = z[:-1, None] + half * (1 + nodes)
            density = special.expit(at) * special.expit(-at) * half
            results.append((f(self._losses(at)) * density) @ weights)
        return results[0], np.abs(results[0] - results[1])

    def _caps(self, t: float) -> Floats:
        return t - self.quantiles(1e-15)[::-1]

    def excess(self, t: float) -> Excess:
        caps = self._caps(t)
        # Capping puts a kink where a risk alone reaches its cap.
        kinks = [
            sign * special.logit(m.cdf(c))
            for sign, m, c in zip((1, -1), self.marginals, caps, strict=True)
        ]
        z = np.union1d(self._refine(lambda *_: (t, t))[0], np.clip(kinks, -_REACH, _REACH))
        values, errors = self._integrals(
            z, lambda x: np.maximum(np.minimum(x, caps[:, None, None]).sum(axis=0) - t, 0)
        )
        error = errors.sum() + 1e-13 * abs(t)
        return Excess(Estimate(float(values.sum()), float(error), self.METHOD), caps)

    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        z, masses, low, high, start, end = self._around(p)
        caps = self._caps(end)
        above = low > end
        level = ~above & (high >= start)
        weights = above + level * (1 - p - masses[above].sum()) / masses[level].sum()
        values, errors = self._integrals(z, lambda x: np.minimum(x, caps[:, None, None]))
        return values @ weights, 10 * errors @ weights, caps
