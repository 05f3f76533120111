"""The joint distribution of the risks' losses, as the methods for their sum see it."""

from collections.abc import Sequence

import numpy as np

from xlbercop.copulas.base import Copula, ExactMethod
from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.reference import ComonotonicCopula
from xlbercop.copulas.sampler import Sampler
from xlbercop.errors import BercopError
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats
from xlbercop.risk.estimate import Estimate

MARGINAL_ERROR = 1e-11  # of a marginal's integrals, relative to its size


class Joint:
    """Coordinates in the unit cube, which the quantiles of `scales` turn into losses.

    The coordinates are the copula's, so that `scales` are the `marginals`. Under a stress they
    are no longer uniform, and the two differ.
    """

    def __init__(self, copula: Copula, scales: Sequence[Distribution]) -> None:
        self.copula, self.scales = copula, tuple(scales)

    @property
    def marginals(self) -> tuple[Distribution, ...]:
        return self.scales

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        return self.copula.exact_methods

    @property
    def mixture(self) -> Mixture | None:
        return self.copula.mixture

    @property
    def sampler(self) -> Sampler:
        return self.copula.sampler

    def rescaled(self, scales: Sequence[Distribution]) -> "Joint":
        """Return the same coordinates with other losses, such as those net of reinsurance."""
        return Joint(self.copula, scales)

    def among(self, axes: list[int]) -> "Joint":
        """Return a joint distribution with the same sum, given that the other risks are 0."""
        selected = self.copula.select(axes) if len(axes) > 1 else ComonotonicCopula(1)
        return Joint(selected, [self.scales[axis] for axis in axes])

    def losses(self, u: Floats) -> Floats:
        """Turn rows of coordinates into losses, with a row for each risk."""
        losses = np.array([x.ppf(own) for x, own in zip(self.scales, u.T.copy(), strict=True)])
        if not np.isfinite(losses).all():
            raise BercopError("A simulated loss is too large to hold. Use a lighter tail.", "#NUM!")
        return losses

    def marginal_error(self, axis: int) -> float:
        """Return the error of a marginal's mean and layers, beyond `MARGINAL_ERROR`."""
        return 0.0

    def mean_of(self, axis: int) -> Estimate:
        mean = self.marginals[axis].mean()
        error = MARGINAL_ERROR * abs(mean) + self.marginal_error(axis)
        return Estimate(mean, error, "exact (quadrature)")
