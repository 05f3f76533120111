"""Drawing from a copula in blocks, so that a seed means the same on any number of threads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlbercop.numerics.checks import Floats
from xlbercop.numerics.streams import (
    BELOW_ONE,
    LARGEST_SEED,
    PointSource,
    RandomSource,
    Source,
    design,
    generator,
)
from xlbercop.numerics.threads import in_order, slices

_BLOCK_VALUES = 2**15  # part of what a seed means: changing it changes every sample


class Scores(NamedTuple):
    """Draws on a scale of their own, which one rising function turns into the coordinates."""

    draw: Callable[[Source], Floats]
    coordinates: Callable[[Floats], Floats] = np.asarray
    of_coordinates: Callable[[Floats], Floats] = np.asarray


@dataclass(frozen=True)
class Sampler:
    """`scores` makes rows of `dim` values from at most `width` uniforms each.

    `draw_given(axis, u, source)` makes coordinates where one is known to be u.
    """

    scores: Scores
    dim: int
    width: int
    draw_given: Callable[[int, Floats, Source], Floats] | None = None

    @property
    def block_rows(self) -> int:
        return _BLOCK_VALUES // self.dim

    def sources(self, n: int, seed: int, sampling: str, start: int = 0) -> list[Source]:
        """Return n rows in blocks: the seed's from block `start` on, or its design `start`."""
        parts = slices(n, self.block_rows)
        if sampling == "random":
            return [RandomSource(x.stop - x.start, seed, at) for at, x in enumerate(parts, start)]
        points = design(sampling, n, self.width, generator(seed, start))
        return [PointSource(points[part]) for part in parts]

    def coordinates(self, scores: Floats, out: Floats | None = None) -> Floats:
        """Return the scores' coordinates, strictly inside the cube."""
        return np.clip(self.scores.coordinates(scores), 1e-300, BELOW_ONE, out=out)

    def rows(self, n: int, seed: int, sampling: str, start: int = 0) -> Floats:
        """Draw n rows of coordinates from these `sources`."""
        result, sources = np.empty((n, self.dim)), self.sources(n, seed, sampling, start)

        def fill(block: int) -> None:
            rows = result[block * self.block_rows :][: self.block_rows]
            self.coordinates(self.scores.draw(sources[block]), rows)

        for _ in in_order(fill, range(len(sources))):
            pass
        return result

    def above(self, axis: int, p: float) -> "Sampler":
        """Return the sampler given U_axis > p. With `draw_given` it throws no draw away."""

        def draw(source: Source) -> Floats:
            if self.draw_given is None:
                return self._sift(axis, p, source)
            u = np.clip(1 - (1 - p) * source.uniform(1), np.nextafter(p, 1), BELOW_ONE)
            points = self.draw_given(axis, u, source)
            points[:, axis] = u[:, 0]
            return points

        return Sampler(Scores(draw), self.dim, self.width + 1)

    def _sift(self, axis: int, p: float, source: Source) -> Floats:
        kept: list[Floats] = []
        seed, count = int(source.spare().integers(LARGEST_SEED)), 0
        while count < source.rows:
            points = self.rows(self.block_rows, seed, "random", len(kept))
            kept.append(points[points[:, axis] > p])
            count += len(kept[-1])
        return np.vstack(kept)[: source.rows]
