"""The kernels of the partition-of-unity copulas.

A latent uniform Z picks an index, and the index picks a kernel for the coordinate. Everything
here takes y = 1 − Z, which keeps its precision in the upper tail.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from xlbercop.copulas.kernels import exp_in_place, logs
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.streams import Source

_LONGEST_SUM = 16  # for a whole a up to this, two of the cdfs are short sums that cannot overflow


class Kernels(ABC):
    """A family with parameter a. `cdf` and `pdf` have a row for each index, a column for each u."""

    title: str
    discrete: bool  # whether the index is rounded down to a whole number
    tail_dependent: bool

    def __init__(self, a: float) -> None:
        self.a = a
        self._powers = np.arange(a + 1) if a.is_integer() and a <= _LONGEST_SUM else None

    @abstractmethod
    def index(self, y: Floats) -> Floats: ...

    @abstractmethod
    def position(self, index: Floats) -> Floats:
        """Return the y at which the index takes this value."""

    @abstractmethod
    def cdf(self, index: Floats, u: Floats) -> Floats: ...

    @abstractmethod
    def pdf(self, index: Floats, u: Floats) -> Floats: ...

    @abstractmethod
    def draw(self, index: Floats, source: Source) -> Floats: ...

    @abstractmethod
    def index_given(self, u: Floats, rng: np.random.Generator) -> Floats:
        """Draw the index that led to the coordinate u."""


class NegativeBinomial(Kernels):
    title, discrete, tail_dependent = "Negative binomial", True, True

    def index(self, y: Floats) -> Floats:
        return self.a * (1 - y) / y

    def position(self, index: Floats) -> Floats:
        return self.a / (self.a + index)

    def cdf(self, index: Floats, u: Floats) -> Floats:
        shape, j = index[:, None] + 1, self._powers
        if j is None:
            return special.betainc(shape, self.a + 1, u)
        terms = special.binom(shape + j - 1, j) @ np.vander(1 - u, len(j), increasing=True).T
        terms *= exp_in_place(shape * logs(u)[0])
        return terms

    def pdf(self, index: Floats, u: Floats) -> Floats:
        k, (log_u, log_rest) = index[:, None], logs(u)
        return exp_in_place(k * log_u + self.a * log_rest - special.betaln(k + 1, self.a + 1))

    def draw(self, index: Floats, source: Source) -> Floats:
        return source.beta(index + 1, self.a + 1)

    def index_given(self, u: Floats, rng: np.random.Generator) -> Floats:
        mean = rng.standard_gamma(self.a, u.shape) * u / (1 - u)
        return rng.poisson(np.minimum(mean, 1e18)).astype(float)


class Poisson(Kernels):
    title, discrete, tail_dependent = "Poisson", True, False

    def index(self, y: Floats) -> Floats:
        return -np.log(y) / np.log1p(1 / self.a)

    def position(self, index: Floats) -> Floats:
        return np.exp(-index * np.log1p(1 / self.a))

    def cdf(self, index: Floats, u: Floats) -> Floats:
        return special.gammainc(index[:, None] + 1, -(self.a + 1) * logs(u)[1])

    def pdf(self, index: Floats, u: Floats) -> Floats:
        k, x, rate = index[:, None], -logs(u)[1], self.a + 1
        return rate * exp_in_place(special.xlogy(k, rate * x) - self.a * x - special.gammaln(k + 1))

    def draw(self, index: Floats, source: Source) -> Floats:
        return -np.expm1(-source.gamma(index + 1, index.shape[1]) / (self.a + 1))

    def index_given(self, u: Floats, rng: np.random.Generator) -> Floats:
        return rng.poisson(-self.a * np.log1p(-u)).astype(float)


class Gamma(Kernels):
    title, discrete, tail_dependent = "Gamma", False, True

    def index(self, y: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return 1 / np.expm1(-logs(y)[1] / self.a)

    def position(self, index: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.expm1(-self.a * np.log1p(1 / index))

    def cdf(self, index: Floats, u: Floats) -> Floats:
        rate, x, j = index[:, None] + 1, np.minimum(-logs(u)[0], 800), self._powers
        if j is None:
            return special.gammaincc(self.a + 1, rate * x)
        terms = (rate**j / special.gamma(j + 1)) @ np.vander(x, len(j), increasing=True).T
        return terms * exp_in_place(-rate * x)

    def pdf(self, index: Floats, u: Floats) -> Floats:
        s, x = index[:, None], -logs(np.maximum(u, 1e-300))[0]
        constant = (self.a + 1) * np.log1p(s) - special.gammaln(self.a + 1)
        return exp_in_place(constant + special.xlogy(self.a, x) - s * x)

    def draw(self, index: Floats, source: Source) -> Floats:
        return np.exp(-source.gamma(self.a + 1, index.shape[1]) / (1 + index))

    def index_given(self, u: Floats, rng: np.random.Generator) -> Floats:
        return rng.standard_gamma(self.a, u.shape) / -np.log(u)


KERNELS: dict[str, type[Kernels]] = {"negbin": NegativeBinomial, "poisson": Poisson, "gamma": Gamma}
