"""The joint distribution given that one risk's coordinate passes p.

A mixture of independent risks stays one: each component is weighted by its chance of the
condition, and its law for that risk is cut off below p. So convolution still serves.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from xlbercop.copulas.base import Copula, ExactMethod
from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.sampler import Sampler
from xlbercop.errors import BercopError, BercopWarning, quoted
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats, Ints, finite
from xlbercop.numerics.levels import check_probability
from xlbercop.numerics.threads import slices
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.joint import Joint
from xlbercop.risk.stressed_marginals import Reweighted, Sliced, StressedMarginal

_LEAST_CHANCE = 1e-6  # the tail of a rarer condition lies beyond what a double resolves
_NEGLIGIBLE = 1e-16  # a component's weight
_TABLE_VALUES = 2**17  # laws × points at a time, which stay in the processor's cache


@dataclass(frozen=True)
class Condition:
    """The risk of this `name` and number passes `loss`, which happens with this `chance`."""

    risk: int
    name: str
    loss: float
    chance: float

    def __str__(self) -> str:
        return f"{self.name} above {self.loss:,.6g}"


def condition_of(
    risk: int, name: str, marginal: Distribution, above: float | None, loss: float | None
) -> Condition:
    if (above is None) == (loss is None):
        raise BercopError("Give either above, a probability such as 0.95, or loss, an amount.")
    if above is not None:
        if finite(above, "above") >= 1:
            hint = f"For {above:g} %, give {above / 100:.10g}. " if 1 < above < 100 else ""
            raise BercopError(
                f"above is {above:g}, but must be a probability below 1. {hint}"
                f"For an amount, give it as the loss: loss={above:g}."
            )
        loss = float(marginal.ppf(check_probability(above, "above")))
    loss = finite(loss, "loss")
    # On an atom, passing the quantile is rarer than 1 − p.
    p = above if above is not None and loss not in marginal.atoms else float(marginal.cdf(loss))
    if 1 - p < _LEAST_CHANCE * (1 - 1e-9):
        raise BercopError(
            f"{quoted(name)} passes {loss:,.6g} with a chance of {1 - p:.2g} under its marginal, "
            f"which is less than {_LEAST_CHANCE:g}. Give a milder condition, or a marginal that "
            "reaches further.",
            "#NUM!",
        )
    return Condition(risk, name, loss, 1 - p)


def warn_if_unseen(condition: Condition, copula: Copula) -> None:
    """A skeleton that comes without its data says no more than its grid does."""
    periods, skeleton = copula.observations, getattr(copula, "skeleton", None)
    seen = periods or (skeleton.grid[condition.risk] if skeleton else math.inf)
    if seen * condition.chance < 1 - 1e-9:
        warnings.warn(
            f"{condition} comes once in {1 / condition.chance:,.0f} periods, and the copula rests "
            f"on {seen:,} {'periods' if periods else 'ranks'}. What the other risks do then is the "
            "model's assumption, not the data's evidence. Compare other copulas, or give a "
            f"probability up to {math.floor(1000 - 1000 / seen) / 1000:g}.",
            BercopWarning,
            stacklevel=3,
        )


class _CutMixture(Mixture):
    def __init__(self, whole: Mixture, axis: int, p: float) -> None:
        self._whole, self._axis, self._p, self.law_counts = whole, axis, p, whole.law_counts
        self.has_narrow_laws = whole.has_narrow_laws
        self._below = whole.law_cdf(axis, np.arange(self.law_counts[axis]), np.array([p]))
        self._above = np.maximum(1 - self._below, 1e-300)
        weights = whole.weights * self._above[whole.laws[:, axis], 0] / (1 - p)
        kept = weights > _NEGLIGIBLE
        self.weights, self.laws = weights[kept] / weights[kept].sum(), whole.laws[kept]

    def law_cdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        cdf = self._whole.law_cdf(axis, laws, u)
        if axis != self._axis:
            return cdf
        return np.clip((cdf - self._below[laws]) / self._above[laws], 0, 1) * (u > self._p)

    def law_pdf(self, axis: int, laws: Ints, u: Floats) -> Floats:
        pdf = self._whole.law_pdf(axis, laws, u)
        return pdf * (u > self._p) / self._above[laws] if axis == self._axis else pdf

    def law_ranges(self, axis: int) -> Floats:
        """What is left of a law far below p lies beyond its range, but has next to no weight."""
        ranges = self._whole.law_ranges(axis)
        return np.maximum(
            ranges, np.array([[0], [np.nextafter(self._p, 1)]]) * (axis == self._axis)
        )

    def nodes(self, axis: int) -> tuple[Floats, Floats]:
        u, weights = self._whole.nodes(axis)
        start = self._p * (axis == self._axis)
        return start + (1 - start) * u, (1 - start) * weights


class StressedJoint(Joint):
    def __init__(self, copula: Copula, scales: Sequence[Distribution], axis: int, p: float) -> None:
        super().__init__(copula, scales)
        self._axis, self._p = axis, p

    @cached_property
    def marginals(self) -> tuple[StressedMarginal, ...]:
        return tuple(map(self._marginal, range(len(self.scales))))

    def _marginal(self, axis: int) -> StressedMarginal:
        scale, p = self.scales[axis], self._p
        if axis == self._axis:
            return Sliced(scale, p, 1)
        if self.mixture:
            # A Bernstein kernel is 1/(2√n) wide in the angle whose squared sine is u.
            angles = np.linspace(0, np.pi / 2, 16 * math.isqrt(self.mixture.law_counts[axis]))
            return Reweighted(scale, _mixed_density(self.mixture, axis), np.sin(angles[1:-1]) ** 2)
        pair = self.copula.select((axis, self._axis))
        if "comonotone" in pair.exact_methods:
            return Sliced(scale, p, 1)
        if "countermonotone" in pair.exact_methods:
            return Sliced(scale, 0, 1 - p)
        # Under strong dependence the density all but jumps at p, or at 1 − p.
        nearby = special.logit([[p], [1 - p]]) + np.outer([-1, 1], 0.8 ** np.arange(45)).ravel()
        return Reweighted(scale, _density(pair, p), special.expit(nearby).ravel())

    @cached_property
    def mixture(self) -> Mixture | None:
        """One that approximates an infinite mixture is too coarse within a rare condition."""
        whole = self.copula.mixture
        return _CutMixture(whole, self._axis, self._p) if whole and not whole.coarser() else None

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        lost = ("quadrature",) if self.mixture else ("quadrature", "convolution")
        return tuple(name for name in self.copula.exact_methods if name not in lost)

    @property
    def sampler(self) -> Sampler:
        return self.copula.sampler.above(self._axis, self._p)

    def rescaled(self, scales: Sequence[Distribution]) -> Joint:
        return StressedJoint(self.copula, scales, self._axis, self._p)

    def among(self, axes: list[int]) -> Joint:
        """The stressed risk must stay, even if it adds nothing."""
        if axes == [self._axis]:
            return StressedJoint(super().among(axes).copula, [self.scales[axes[0]]], 0, self._p)
        axes = sorted({*axes, self._axis})
        joint = super().among(axes)
        return StressedJoint(joint.copula, joint.scales, axes.index(self._axis), self._p)

    def marginal_error(self, axis: int) -> float:
        value, error = self.marginals[axis].mean_and_error
        approximated = self.copula.mixture is not None and self.mixture is None
        return error + approximated * 3e-6 * abs(value)

    def mean_of(self, axis: int) -> Estimate:
        mean = super().mean_of(axis)
        if mean.error <= 1e-5 * max(abs(mean.value), abs(self.scales[axis].value_at_risk(0.9))):
            return mean
        return Estimate(mean.value, mean.error, "approximate (quadrature)")


def _mixed_density(mixture: Mixture, axis: int) -> Callable[[Floats], Floats]:
    weights = np.bincount(mixture.laws[:, axis], mixture.weights)
    laws = np.flatnonzero(weights)

    def density(u: Floats) -> Floats:
        parts = slices(len(u), max(_TABLE_VALUES // len(laws), 8))
        return np.concatenate([weights[laws] @ mixture.law_pdf(axis, laws, u[x]) for x in parts])

    return density


def _density(pair: Copula, p: float) -> Callable[[Floats], Floats]:
    """Return the density of U_1 given U_2 > p, which is P(U_2 > p | U_1 = u)/(1 − p)."""

    def from_cdf(u: Floats, v: Floats) -> Floats:
        centre = np.clip(u, 2e-6, 1 - 2e-6)
        left, right = (pair.cdf(np.column_stack([centre + h, v])) for h in (-1e-6, 1e-6))
        return (right - left) / 2e-6

    conditional = pair.conditional or from_cdf
    return lambda u: (1 - conditional(u, np.full(len(u), p))) / (1 - p)
