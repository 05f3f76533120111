"""Exact figures for two risks under any copula with a density, by quadrature.

P(S > s) = ∫ P(U_2 > F_2(s − Q_1(u)) | U_1 = u) du, taken over logit(u).
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import scipy
from scipy import special

from xlbercop.copulas.base import Copula
from xlbercop.copulas.mixture import Mixture
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.quadrature import integrate
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.joint import Joint
from xlbercop.risk.sum_method import Excess, OutOfReach, SumMethod

METHOD = "exact (quadrature)"
_REACH = 33.0  # in logit(u). Beyond it lies a probability of 5e-15.
_PANELS = np.array([-33, -28, -24, -20, *range(-17, 18), 20, 24, 28, 33], dtype=float)
_MOST_WORK = 1e6  # panels × mixture size: about a second for each figure


class Bivariate(SumMethod):
    def __init__(self, joint: Joint) -> None:
        super().__init__(joint)
        self._copula, mixture = joint.copula, joint.mixture
        self._coarser = mixture and mixture.coarser()
        self._cost = len(mixture.weights) if mixture else 20
        self._known = lru_cache(64)(self._search)  # TVaR and its parts start from VaR again

    @cached_property
    def _swapped(self) -> Copula:
        return self._copula.select((1, 0))

    @cached_property
    def _steep(self) -> bool:
        """Whether one risk all but fixes the other, so that the integrand all but jumps."""
        if self.joint.mixture or not (conditional := self._copula.conditional):
            return False
        return bool(np.ptp(conditional(np.full(2, 0.5), np.array([0.45, 0.55]))) > 0.9)

    @cached_property
    def _marks(self) -> list[Floats]:
        return [
            np.union1d(each.ppf(special.expit(_PANELS)), np.append(each.atoms, each.kinks))
            for each in self.marginals
        ]

    @cached_property
    def _size(self) -> float:
        return float(np.abs(self.quantiles(np.array([0.01, 0.99]))).max()) or 1.0

    def _integral(
        self,
        s: float,
        within: float,
        axis: int = 0,
        integrand: Callable[[Floats, Floats], Floats] = lambda loss, below: 1 - below,
        mixture: Mixture | None = None,
    ) -> tuple[float, float]:
        """Integrate a function of one risk's loss and of P(S ≤ s), given that loss."""
        own, other = self.marginals[axis], self.marginals[1 - axis]
        conditional = (mixture or (self._swapped if axis else self._copula)).conditional
        assert conditional
        # Panels follow both risks, so that a much smaller one is resolved too.
        losses = np.append(s - self._marks[1 - axis], own.kinks)
        cuts = special.logit(np.append(own.cdf(losses), own.jumps))
        breaks = np.union1d(_PANELS, cuts[np.abs(cuts) < _REACH])
        if len(breaks) * self._cost > _MOST_WORK:
            raise OutOfReach

        def given(z: Floats) -> tuple[Floats, Floats]:
            loss = own.ppf(u := special.expit(z))
            return loss, conditional(u, other.cdf(s - loss))

        def f(z: Floats) -> Floats:
            return integrand(*given(z)) * special.expit(z) * special.expit(-z)

        # A jump between a panel's edge and its first node would go unseen. Close in on each.
        for _ in range(8 * self._steep):
            jumps = np.flatnonzero(np.abs(np.diff(given(breaks)[1])) > 0.02)
            breaks = np.union1d(breaks, np.linspace(breaks[jumps], breaks[jumps + 1], 9))
        value, error = integrate(f, breaks, within)
        if not np.isfinite(value):
            raise OutOfReach
        return value, error

    def _mixing_error(self, s: float, tail: float, within: float) -> float:
        if self._coarser is None:
            return 0.0
        return abs(self._integral(s, within, mixture=self._coarser)[0] - tail)

    def quantile(self, p: float) -> Estimate:
        return self._known(p)

    def _search(self, p: float) -> Estimate:
        low, high = self.quantiles(np.array([p / 2, (1 + p) / 2])).sum(axis=0).tolist()
        # The allowance takes the left end where the cdf is flat at exactly p.
        allowance = max(1e-9 * min(p, 1 - p), 1e-13)
        target, within = 1 - p + allowance, allowance / 4

        def gap(s: float) -> float:
            return float(np.log(max(self._integral(s, within)[0], 1e-300) / target))

        scale = 1e-6 * max(abs(low), abs(high), 1e-290)
        if gap(low + 1e-7 * scale) <= 0:
            return Estimate(low, 1e-7 * scale * bool(low or high), METHOD)
        value = scipy.optimize.brentq(
            gap, low, high + scale, xtol=1e-8 * scale, rtol=1e-10, maxiter=500
        )
        mixing = self._mixing_error(value, self._integral(value, within)[0], within)
        error = 1e-7 * max(abs(value), scale)
        while error < high - low:
            (left, left_error), (right, right_error) = (
                self._integral(value + side * error, within) for side in (-1, 1)
            )
            if left - left_error - mixing > target >= right + right_error + mixing:
                break
            error *= 3
        return Estimate(self._atom_near(value, 1e-9 * max(abs(value), scale)), error, METHOD)

    def _atom_near(self, value: float, reach: float) -> float:
        first, second = (marginal.atoms for marginal in self.marginals)
        if not len(first) or not len(second):
            return value
        sums = first + second.take(second.searchsorted(value - reach - first), mode="clip")
        nearest = float(sums[np.abs(sums - value).argmin()])
        return nearest if abs(nearest - value) <= reach else value

    def cdf(self, x: Floats) -> Floats:
        return np.clip([1 - self._integral(s, 1e-7)[0] for s in self._past(x)], 0, 1)

    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        tail, error = self._integral(t, 1e-12)
        return Estimate(tail, error + 1e-12 + self._mixing_error(t, tail, 1e-12), METHOD)

    def _past(self, t: Floats | float) -> Floats:
        """Step off an atom, so that rounding cannot put it on both sides of t."""
        return np.asarray(t + 1e-12 * np.maximum(np.abs(t), self._size))

    def _beyond(self, t: float, caps: Floats) -> tuple[Floats, Floats, float, float]:
        """Return each E[X_i; S > t] less E(X_i − caps_i)⁺ and P(S > t), with their errors."""
        tail, tail_error = self._integral(t, 1e-13)
        within = (1e-9 * tail + 1e-13) * (abs(t) + self._size)

        def part(axis: int) -> tuple[float, float]:
            return self._integral(t, within, axis, lambda x, p: np.minimum(x, caps[axis]) - x * p)

        parts, errors = np.transpose([part(0), part(1)])
        mixing = self._mixing_error(t, tail, 1e-13) * (abs(t) + self._size)
        return parts, errors + within + mixing, tail, tail_error

    def _caps(self, t: float) -> Floats:
        return t - self.quantiles(1e-6)[::-1]

    def excess(self, t: float) -> Excess:
        start = float(self._past(t))
        caps = self._caps(start)
        parts, errors, tail, tail_error = self._beyond(start, caps)
        error = errors.sum() + abs(t) * tail_error + start - t
        return Excess(Estimate(float(parts.sum() - t * tail), float(error), METHOD), caps)

    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        """Interpolate between both sides of VaR, which shares out an atom there."""
        var = self.quantile(p)
        reach = var.error + float(self._past(var.value)) - var.value
        caps = self._caps(var.value + reach)
        left, errors, more, _ = self._beyond(var.value - reach, caps)
        right, right_errors, less, _ = self._beyond(var.value + reach, caps)
        weight = np.clip((1 - p - less) / max(more - less, 1e-300), 0, 1)
        return right + weight * (left - right), np.maximum(errors, right_errors), caps
