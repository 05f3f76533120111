"""Drawing from a copula in blocks, so that a seed means the same on any number of threads."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Sampler:
    """`draw` makes rows of `dim` coordinates from at most `width` uniforms each.

    `draw_given(axis, u, source)` does the same where one coordinate is known to be u.
    """

    draw: Callable[[Source], Floats]
    dim: int
    width: int
    draw_given: Callable[[int, Floats, Source], Floats] | None = None

    @property
    def block_rows(self) -> int:
        return _BLOCK_VALUES // self.dim

    def rows(self, n: int, seed: int, sampling: str, start: int = 0) -> Floats:
        """Draw n rows, from the seed's block `start` on, or as its design number `start`."""
        result = np.empty((n, self.dim))
        if sampling != "random":
            points = design(sampling, n, self.width, generator(seed, start))

        def fill(part: slice) -> None:
            source: Source
            if sampling == "random":
                block = start + part.start // self.block_rows
                source = RandomSource(part.stop - part.start, seed, block)
            else:
                source = PointSource(points[part])
            np.clip(self.draw(source), 1e-300, BELOW_ONE, out=result[part])

        for _ in in_order(fill, slices(n, self.block_rows)):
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

        return Sampler(draw, self.dim, self.width + 1)

    def _sift(self, axis: int, p: float, source: Source) -> Floats:
        kept: list[Floats] = []
        seed, count = int(source.spare().integers(LARGEST_SEED)), 0
        while count < source.rows:
            points = self.draw(RandomSource(self.block_rows, seed, len(kept)))
            kept.append(points[points[:, axis] > p])
            count += len(kept[-1])
        return np.vstack(kept)[: source.rows]
