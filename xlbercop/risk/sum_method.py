"""What every method of finding the summed loss's distribution answers."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.quadrature import integrate
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.joint import MARGINAL_ERROR, Joint

LEFT_OUT = 1e-12  # the probability below which a risk's lower tail is cut
_SLOPE_STEP = 0.002  # of the tail's probability: its square is the bias, and it magnifies errors
_PARETO_TAIL = 1e-7  # the remotest probability at which the methods still resolve a layer well


class OutOfReach(Exception):
    """This method would take too long here. Another must serve."""


@dataclass(frozen=True)
class Excess:
    """E(S − t)⁺ less Σ E(X_i − caps_i)⁺.

    The marginals know the part left out exactly, and the rest is finite however heavy the tails.
    """

    estimate: Estimate
    caps: Floats


def tail_index(marginal: Distribution) -> float:
    """Return ξ, where far out the quantiles grow like (1 − u)^(−ξ), or 0 if more slowly."""
    near, far = np.diff(marginal.ppf(1 - 2.0 ** -np.array([30, 40, 50])))
    return math.log2(far / near) / 10 if far > near > 0 else 0.0


class SumMethod(ABC):
    def __init__(self, joint: Joint) -> None:
        self.joint, self.marginals = joint, joint.marginals
        self.tolerance = 1e-5 if len(self.marginals) <= 2 else 1e-4  # what "exact" promises
        # A lattice's figures share their caps, and so these integrals.
        self._layer_mean = lru_cache(4096)(lambda each, low, high: each.layer_mean(low, high))

    @cached_property
    def lowest(self) -> Floats:
        """The least loss of each risk that counts."""
        return self.quantiles(LEFT_OUT)

    @abstractmethod
    def quantile(self, p: float) -> Estimate: ...

    @abstractmethod
    def cdf(self, x: Floats) -> Floats:
        """Return P(S ≤ x), well enough to draw."""

    @abstractmethod
    def excess(self, t: float) -> Excess: ...

    @abstractmethod
    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        """Return each E[X_i; S in its worst 1 − p] less E(X_i − caps_i)⁺, errors and the caps."""

    @abstractmethod
    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        """Return P(S > t), to an error that is relative to it, or to `size` if that is larger."""

    def at_quantile(self, p: float) -> tuple[Floats, Floats]:
        """Return each E[X_i | S = VaR], and its error: the slope of the tail's parts in p."""

        def slope(step: float) -> tuple[Floats, Floats]:
            (wide, errors, low), (narrow, more, high) = map(self.tail_parts, (p - step, p + step))
            between = self.marginal_layers(low, high) - self.marginal_layers(high, low)
            return (wide - narrow + between) / (2 * step), (errors + more) / (2 * step)

        step = _SLOPE_STEP * min(p, 1 - p)
        (near, errors), (far, _) = slope(step), slope(2 * step)
        return near + (near - far) / 3, errors + np.abs(near - far)

    def quantiles(self, p: float | Floats) -> Floats:
        """Return the marginals' quantiles, a row for each risk."""
        return np.array([marginal.ppf(p) for marginal in self.marginals])

    def marginal_layers(self, lows: Floats, highs: Floats | float = math.inf) -> Floats:
        bounds = zip(self.marginals, lows, np.broadcast_to(highs, len(lows)), strict=True)
        return np.array([self._layer_mean(each, low, max(low, high)) for each, low, high in bounds])

    def layer(self, low: float, high: float) -> Estimate:
        """Return E min((S − low)⁺, high − low). `high` may be infinite."""
        first = self.excess(low)
        value, error = first.estimate.value, first.estimate.error
        if math.isfinite(high):
            last = self.excess(high)
            value, error = value - last.estimate.value, error + last.estimate.error
            known = self.marginal_layers(first.caps, last.caps).sum()
            known -= self.marginal_layers(last.caps, first.caps).sum()  # where the caps fall
        else:
            known = self.marginal_layers(first.caps).sum()
            error += sum(map(self.joint.marginal_error, range(len(self.marginals))))
        error += MARGINAL_ERROR * (known + np.abs(self.quantiles(0.9)).sum())
        return same_method(first.estimate, max(value + known, 0.0), error)

    def layer_square(self, low: float, high: float) -> Estimate:
        """Return the mean square of the same, which is 2·∫ layer(x, high) dx from low to high.

        Far out in a layer without a limit, the sum is taken to have a generalised Pareto tail.
        """
        far = float(self.quantiles(1 - _PARETO_TAIL).sum())
        scale = (
            float(np.ptp(self.quantiles(np.array([0.5, 0.999])), axis=1).sum()) or abs(far) or 1.0
        )
        end = high if math.isfinite(high) else max(far, low)
        value, error = self._square_to(low, end, high, scale)
        if math.isinf(high):
            index, last = max(map(tail_index, self.joint.scales)), self.layer(end, high).value
            mean_excess = min(last / max(self.exceedance(end).value, 1e-300), end + scale)
            rest = 2 * mean_excess * last * (1 - index) / (1 - 2 * index)
            value, error = value + rest, error + 0.2 * rest
        return same_method(self.layer(low, high), value, error)

    def _square_to(self, low: float, end: float, high: float, scale: float) -> tuple[float, float]:
        """Return that integral as far as `end`, on a logarithmic scale, and its error."""
        found: dict[float, Estimate] = {}

        def f(y: Floats) -> Floats:
            found.update((at, self.layer(low + scale * math.expm1(at), high)) for at in y.tolist())
            return 2 * scale * np.exp(y) * [found[at].value for at in y.tolist()]

        first, reach = self.layer(low, high), math.log1p((end - low) / scale)
        within = max(self.tolerance * first.value, first.error) * min(scale, end - low) / 4
        value, error = integrate(f, np.linspace(0, reach, math.ceil(reach / 2) + 2), within)
        places = sorted(found)
        errors = [found[at].error for at in places]
        error += 2 * float(np.trapezoid(errors, scale * np.expm1(places)))
        return value, error

    def tail_start(self, p: float) -> tuple[float, float]:
        """Return the t at which to take t + E(S − t)⁺/(1 − p), and how far it may be above VaR.

        The expression is least at VaR. Below, an atom can make it steep; above, its slope is at
        most 1.
        """
        var = self.quantile(p)
        return (var.value, 0.0) if var.simulated else (var.value + var.error, 2 * var.error)

    def tvar(self, p: float) -> Estimate:
        start, overshoot = self.tail_start(p)
        beyond = self.layer(start, math.inf)
        value = start - overshoot / 2 + beyond.value / (1 - p)
        return same_method(beyond, value, overshoot / 2 + beyond.error / (1 - p))

    def allocation(self, p: float) -> list[Estimate]:
        """Return the Euler shares of TVaR. Their small gap to the total is spread over them."""
        parts, errors, caps = self.tail_parts(p)
        shares = (parts + self.marginal_layers(caps)) / (1 - p)
        total = self.tvar(p)
        sizes = np.abs(shares) + 1e-300
        nudges = (total.value - shares.sum()) * sizes / sizes.sum()
        errors = errors / (1 - p) + np.abs(nudges) + 1e-9 * abs(total.value)
        return [same_method(total, *pair) for pair in zip(shares + nudges, errors, strict=True)]
