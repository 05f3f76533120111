"""What every copula offers."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from itertools import combinations
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.mixture import Mixture
from xlbercop.copulas.sampler import Sampler, Scores
from xlbercop.errors import BercopError, choose
from xlbercop.limits import MAX_SAMPLE_VALUES
from xlbercop.numerics.checks import Floats, column_names, unit_points, whole
from xlbercop.numerics.immutable import Immutable
from xlbercop.numerics.streams import SAMPLINGS, Sampling, Source, check_seed

ExactMethod = Literal["convolution", "quadrature", "comonotone", "countermonotone"]


class Copula(Immutable):
    """The joint distribution of `dim` uniform variables: how risks depend on each other.

    A subclass sets `dim`, `name` and `_width`, the number of uniforms that one draw takes, and
    defines the abstract methods. Its figures are simulated unless it has `exact_methods`.

    Attributes
    ----------
    dim : int
        The number of risks.
    name : str
        The model's name in tables.
    names : tuple of str or None
        The risks' names, if it was fitted to a DataFrame.
    observations : int or None
        The number of rows that it was fitted to, if any.

    Examples
    --------
    >>> from xlbercop import Copula, GaussianCopula
    >>> isinstance(GaussianCopula(0.5), Copula)
    True
    """

    dim: int
    name: str
    names: tuple[str, ...] | None = None
    observations: int | None = None
    _width: int

    def __repr__(self) -> str:
        return f"<{self.name} copula of {self.dim} risks>"

    def cdf(self, u: ArrayLike) -> Floats:
        """Return P(U_1 ≤ u_1, …, U_d ≤ u_d).

        Parameters
        ----------
        u : array_like, shape (..., dim)
            Points in the unit cube.

        Returns
        -------
        ndarray, shape (...)

        Examples
        --------
        >>> from xlbercop import IndependenceCopula
        >>> IndependenceCopula(2).cdf([[0.5, 0.5], [0.2, 1]]).tolist()
        [0.25, 0.2]
        """
        points, shape = unit_points(u, self.dim)
        return np.clip(self._cdf(points), 0, points.min(axis=1)).reshape(shape)[()]

    def pdf(self, u: ArrayLike) -> Floats:
        """Return the density. A copula that has none raises `BercopError`.

        Parameters
        ----------
        u : array_like, shape (..., dim)
            Points in the unit cube.

        Returns
        -------
        ndarray, shape (...)

        Examples
        --------
        >>> from xlbercop import GaussianCopula
        >>> print(GaussianCopula(0.6).pdf([0.5, 0.5]).round(6))
        1.25
        """
        return np.exp(self.logpdf(u))

    def logpdf(self, u: ArrayLike) -> Floats:
        """Return the logarithm of the density.

        Parameters
        ----------
        u : array_like, shape (..., dim)
            Points in the unit cube.

        Returns
        -------
        ndarray, shape (...)

        Examples
        --------
        >>> from xlbercop import GaussianCopula
        >>> print(GaussianCopula(0.6).logpdf([0.5, 0.5]).round(4))
        0.2231
        """
        points, shape = unit_points(u, self.dim)
        return self._logpdf(points).reshape(shape)[()]

    def sample(self, n: int, seed: int | None = None, *, sampling: Sampling = "random") -> Floats:
        """Draw points strictly inside the unit cube.

        Parameters
        ----------
        n : int
            The number of draws.
        seed : int, optional
            Fixes the draws, on any number of threads. The default is 0.
        sampling : {"random", "lhs", "sobol"}
            Pseudo-random numbers, a Latin hypercube, or scrambled Sobol points.

        Returns
        -------
        ndarray, shape (n, dim)

        Examples
        --------
        >>> from xlbercop import GumbelCopula
        >>> GumbelCopula(2, dim=3).sample(1000, seed=1).shape
        (1000, 3)
        """
        n = whole(n, "n", 1, MAX_SAMPLE_VALUES // self.dim)
        return self.sampler.rows(n, check_seed(seed), choose(sampling, SAMPLINGS, "sampling"))

    def spearman_rho(self) -> Floats:
        """Return the (dim, dim) matrix of Spearman's ρ.

        Examples
        --------
        >>> from xlbercop import GaussianCopula
        >>> GaussianCopula(0.5).spearman_rho().round(3).tolist()
        [[1.0, 0.483], [0.483, 1.0]]
        """
        return self._pairwise(lambda pair: pair._rho())

    def kendall_tau(self) -> Floats:
        """Return the (dim, dim) matrix of Kendall's τ.

        Examples
        --------
        >>> from xlbercop import GumbelCopula
        >>> GumbelCopula(2).kendall_tau().tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        return self._pairwise(lambda pair: pair._tau())

    def tail_dependence(self) -> Floats:
        """Return the (dim, dim) matrix of upper tail coefficients, lim P(U_j > u | U_i > u).

        Examples
        --------
        >>> from xlbercop import GumbelCopula
        >>> print(GumbelCopula(2).tail_dependence()[0, 1].round(4))
        0.5858
        """
        return self._pairwise(lambda pair: pair._tail())

    def select(self, axes: Sequence[int]) -> "Copula":
        """Return the copula of some of the risks.

        Parameters
        ----------
        axes : sequence of int
            Two or more different risks, counted from 0.

        Returns
        -------
        Copula

        Examples
        --------
        >>> from xlbercop import IndependenceCopula
        >>> IndependenceCopula(5).select([0, 3])
        <Independence copula of 2 risks>
        """
        chosen = [whole(axis, "An axis", 0, self.dim - 1) for axis in axes]
        if len(set(chosen)) < max(len(chosen), 2):
            raise BercopError("Select two or more different risks.")
        if chosen == list(range(self.dim)):
            return self
        names = self.names and tuple(self.names[i] for i in chosen)
        return self._select(chosen)._from_data(names, self.observations)

    @property
    def exact_methods(self) -> tuple[ExactMethod, ...]:
        """The ways to find the summed loss without simulation, the quickest first."""
        return ("quadrature",) if self.dim == 2 and self.conditional else ()

    @property
    def mixture(self) -> Mixture | None:
        """The copula as a mixture of independent risks, which convolution needs."""
        return None

    @property
    def conditional(self) -> Callable[[Floats, Floats], Floats] | None:
        """For two risks, the function P(U_2 ≤ v | U_1 = u) of u and v, which quadrature needs."""
        return getattr(self, "_conditional", None)

    @property
    def sampler(self) -> Sampler:
        """The source of draws, for simulations that take them a batch at a time."""
        return Sampler(self._drawing(), self.dim, self._width, getattr(self, "_draw_given", None))

    def _drawing(self) -> Scores:
        """A copula whose last step is slow may set it apart, so that simulations can skip it."""
        return Scores(self._draw)

    def _from_data(self, names: tuple[str, ...] | None, observations: int | None) -> Self:
        marked = copy(self)
        vars(marked).update(names=names, observations=observations)
        return marked

    def _fitted_to(self, losses: ArrayLike) -> Self:
        return self._from_data(column_names(losses), np.shape(losses)[0])

    def _pairwise(self, measure: Callable[["Copula"], float]) -> Floats:
        matrix = np.eye(self.dim)
        for i, j in combinations(range(self.dim), 2):
            matrix[i, j] = matrix[j, i] = measure(self.select((i, j)))
        return matrix

    def _logpdf(self, points: Floats) -> Floats:
        raise BercopError(
            f"The {self.name} copula has no density. Use its cdf or a sample.", "#NUM!"
        )

    def _tail(self) -> float:
        return 0.0

    @abstractmethod
    def _cdf(self, points: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, source: Source) -> Floats: ...

    @abstractmethod
    def _select(self, axes: list[int]) -> "Copula": ...

    @abstractmethod
    def _rho(self) -> float: ...

    @abstractmethod
    def _tau(self) -> float: ...
