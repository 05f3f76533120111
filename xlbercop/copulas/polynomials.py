"""Multivariate Bernstein polynomials of any function (§2 and §3)."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.kernels import binomial_terms
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_GRID, MAX_RANGE_CELLS
from xlbercop.numerics.checks import Floats, float_array, frozen, unit_points, whole
from xlbercop.numerics.immutable import Immutable
from xlbercop.numerics.threads import slices


def delta_difference(f: Callable[..., float], a: Sequence[float], b: Sequence[float]) -> float:
    """Return the Δ-difference of f(x_1, …, x_d) over the box (a, b], eq. (4).

    Parameters
    ----------
    f : callable
        Takes d numbers, and returns one.
    a, b : sequence of float
        The lower and the upper corner.

    Returns
    -------
    float

    Examples
    --------
    >>> delta_difference(lambda x, y: x * y, (0, 0), (2, 3))
    6.0
    """
    if len(a) != len(b) or not all(low < high for low, high in zip(a, b, strict=True)):
        raise BercopError("Give corners a and b of equal length, with a below b on every axis.")
    return math.fsum(
        (-1) ** sum(lower) * f(*(a[i] if low else b[i] for i, low in enumerate(lower)))
        for lower in itertools.product((0, 1), repeat=len(a))
    )


class BernsteinPolynomial(Immutable):
    """The Bernstein polynomial of f(x_1, …, x_d) on the unit cube, eq. (1).

    Call it with points of the shape (..., d).

    Parameters
    ----------
    f : callable
        Takes d numbers, and returns one.
    degrees : sequence of int
        The degree on each axis.

    Attributes
    ----------
    values, differences : ndarray
        f on the grid, and its Δ-difference over each cell (Tab. 1).

    Examples
    --------
    >>> float(BernsteinPolynomial(lambda x, y: x * y, (2, 3))([0.5, 0.2]).round(12))
    0.1
    """

    def __init__(self, f: Callable[..., float], degrees: Sequence[int]) -> None:
        self.degrees = tuple(whole(n, "A degree", 1, MAX_GRID) for n in np.ravel(degrees).tolist())
        shape = tuple(n + 1 for n in self.degrees)
        if not shape or math.prod(shape) > MAX_RANGE_CELLS:
            raise BercopError(f"Give degrees whose grid has at most {MAX_RANGE_CELLS:,} points.")
        points = itertools.product(*([i / n for i in range(n + 1)] for n in self.degrees))
        values = float_array([f(*point) for point in points], "The values of f")
        if values.size != math.prod(shape) or not np.isfinite(values).all():
            raise BercopError("f must return one finite number at every point of the grid.")
        self.values: Floats = frozen(values.reshape(shape))
        differences = self.values
        for axis in range(len(shape)):
            differences = np.diff(differences, axis=axis)
        self.differences: Floats = frozen(differences)

    def __call__(self, x: ArrayLike) -> Floats:
        return _evaluate(self.values, x)

    def density(self, x: ArrayLike) -> Floats:
        """Return the mixed derivative, a combination of products of beta densities, eq. (5).

        Parameters
        ----------
        x : array_like, shape (..., d)
            Points in the unit cube.

        Returns
        -------
        ndarray, shape (...)

        Examples
        --------
        >>> float(BernsteinPolynomial(lambda x, y: x * y, (2, 3)).density([0.5, 0.2]).round(12))
        1.0
        """
        return math.prod(self.degrees) * _evaluate(self.differences, x)


def is_d_monotone(f: Callable[..., float], grid: Sequence[int]) -> bool:
    """Say whether f has no negative Δ-difference over a cell of this grid on the unit cube.

    That makes its Bernstein polynomial of these degrees d-monotone. A finer grid may still
    find a negative difference of f itself.

    Parameters
    ----------
    f : callable
        Takes d numbers, and returns one.
    grid : sequence of int
        The number of cells on each axis.

    Returns
    -------
    bool

    Examples
    --------
    >>> is_d_monotone(min, (4, 4)), is_d_monotone(max, (4, 4))
    (True, False)
    """
    polynomial = BernsteinPolynomial(f, grid)
    noise = 2 ** len(polynomial.degrees) * 1e-15 * np.abs(polynomial.values).max()
    return bool(polynomial.differences.min() >= -noise)


def _evaluate(coefficients: Floats, x: ArrayLike) -> Floats:
    points, shape = unit_points(x, coefficients.ndim)
    values = np.empty(len(points))
    for part in slices(len(points), 2**22 // coefficients.size):
        terms = [binomial_terms(n - 1, points[part, i]) for i, n in enumerate(coefficients.shape)]
        partial = coefficients @ terms.pop()
        while terms:
            partial = (partial * terms.pop()).sum(axis=-2)
        values[part] = partial
    return values.reshape(shape)[()]
