"""Checking and mending correlation matrices."""

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError
from xlbercop.numerics.checks import Floats, float_array, frozen

SINGULAR = 1e-10  # an eigenvalue below this is rounding, and the copula has no density


def check_correlation(correlation: ArrayLike) -> Floats:
    matrix = np.array(float_array(correlation, "correlation"))
    if matrix.ndim == 0:
        matrix = np.array([[1, matrix], [matrix, 1]], dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
        raise BercopError("Give the correlation as one number, or as a square matrix.")
    unit = np.allclose(np.diag(matrix), 1, rtol=0, atol=1e-9)
    if not (unit and np.allclose(matrix, matrix.T, atol=1e-9) and np.abs(matrix).max() < 1 + 1e-9):
        raise BercopError(
            "The correlation matrix must be symmetric, with ones on its diagonal and every "
            "entry from −1 to 1."
        )
    if (least := np.linalg.eigvalsh(matrix)[0]) < -1e-9:
        raise BercopError(
            f"These correlations cannot all hold at once (an eigenvalue is {least:.2g}). "
            "Weaken the strongest, or give more decimals."
        )
    np.fill_diagonal(matrix, 1)
    return frozen(np.clip((matrix + matrix.T) / 2, -1, 1))


def consistent(matrix: Floats) -> Floats:
    """Correlations that were estimated pair by pair may need their eigenvalues raised."""
    spectrum, vectors = np.linalg.eigh(matrix)
    if spectrum[0] >= -SINGULAR:
        return matrix
    raised = (vectors * np.maximum(spectrum, 1e-6)) @ vectors.T
    return raised / np.sqrt(np.outer(np.diag(raised), np.diag(raised)))
