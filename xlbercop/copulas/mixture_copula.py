"""What follows for a copula from its being a mixture of independent risks."""

from abc import abstractmethod

from xlbercop.copulas.base import Copula, ExactMethod
from xlbercop.copulas.mixture import Mixture
from xlbercop.numerics.checks import Floats


class MixtureCopula(Copula):
    @property
    @abstractmethod
    def mixture(self) -> Mixture:
        """The copula as a mixture of independent risks, which convolution needs."""

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        """Convolution, and for two risks quadrature too."""
        return ("convolution", *super().exact_methods)

    def _cdf(self, points: Floats) -> Floats:
        return self.mixture.cdf(points)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return self.mixture.conditional(u, v)

    def _logpdf(self, points: Floats) -> Floats:
        return self.mixture.logpdf(points)

    def _rho(self) -> float:
        return self.mixture.rho()

    def _tau(self) -> float:
        return self.mixture.tau()
