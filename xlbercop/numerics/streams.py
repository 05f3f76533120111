"""Where random numbers come from: a seeded generator, a Latin hypercube or Sobol points."""

from typing import Literal

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats, whole
from xlbercop.numerics.guide import Guide

Sampling = Literal["random", "lhs", "sobol"]
SAMPLINGS = ("random", "lhs", "sobol")
DEFAULT_SEED = 0
LARGEST_SEED = 10**15 - 1  # a cell keeps 15 digits
BELOW_ONE = 1 - 2.0**-53  # the largest double below 1


def check_seed(seed: int | None) -> int:
    return DEFAULT_SEED if seed is None else whole(seed, "seed", 0, LARGEST_SEED)


def generator(seed: int, *key: int) -> np.random.Generator:
    """Return the stream of this seed that the key names. Streams are independent."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


def design(sampling: str, rows: int, width: int, rng: np.random.Generator) -> Floats:
    """Return one randomised Latin hypercube or Sobol point set, strictly inside the cube."""
    if sampling == "lhs":
        points = rng.random((width, rows))
        for column in points:
            column += rng.permutation(rows)
        return np.clip(points / rows, 2.0**-60, BELOW_ONE).T
    from scipy.stats import qmc

    engine = qmc.Sobol(width, bits=32, rng=rng)
    # Drawing a power of two first avoids SciPy's warning; any leading part stays unbiased.
    first = 1 << rows.bit_length() - 1
    return np.vstack([engine.random(first), engine.random(rows - first)]) + 2.0**-33


class PointSource:
    """Hands out the columns of given uniform points, and other laws by inversion."""

    def __init__(self, points: Floats) -> None:
        self.rows = len(points)
        self._points, self._entropy = points, points[0].copy().view(np.uint64).tolist()

    def spare(self) -> np.random.Generator:
        """Return pseudo-random numbers, for a step that cannot be done by inversion."""
        return np.random.Generator(np.random.SFC64(self._entropy))

    def uniform(self, columns: int) -> Floats:
        taken, self._points = self._points[:, :columns], self._points[:, columns:]
        return taken

    def normal(self, columns: int) -> Floats:
        return special.ndtri(self.uniform(columns))

    def exponential(self, columns: int) -> Floats:
        return -np.log(self.uniform(columns))

    def gamma(self, shape: Floats | float, columns: int) -> Floats:
        return special.gammaincinv(shape, self.uniform(columns))

    def beta(self, a: Floats, b: Floats | float) -> Floats:
        return special.betaincinv(a, b, self.uniform(a.shape[1]))


class RandomSource:
    """Pseudo-random numbers for one block of rows.

    Each request has its own stream, so a longer sample starts with the shorter one.
    """

    def __init__(self, rows: int, seed: int, block: int) -> None:
        self.rows = rows
        self._seed, self._block, self._requests = seed, block, 0

    def spare(self) -> np.random.Generator:
        """Return the next stream."""
        self._requests += 1
        return generator(self._seed, self._block, self._requests)

    def uniform(self, columns: int) -> Floats:
        return self.spare().random((self.rows, columns))

    def normal(self, columns: int) -> Floats:
        return self.spare().standard_normal((self.rows, columns))

    def exponential(self, columns: int) -> Floats:
        return self.spare().standard_exponential((self.rows, columns)) + 1e-300  # never 0

    def gamma(self, shape: Floats | float, columns: int) -> Floats:
        return self.spare().standard_gamma(shape, (self.rows, columns))

    def beta(self, a: Floats, b: Floats | float) -> Floats:
        return self.spare().beta(a, b)


Source = PointSource | RandomSource


class Picker:
    """Chooses support points by inversion."""

    def __init__(self, probabilities: Floats) -> None:
        self._find = Guide(np.cumsum(probabilities)[:-1], 1)

    def __call__(self, source: Source) -> np.ndarray:
        return self._find(source.uniform(1)[:, 0])
