"""Finding the few draws that matter to a tail figure, before the slow work of making them losses.

A table gives each risk's loss from above. Where even those bounds add up to little, the draw is
only counted. So the figures are the same as from all the draws.
"""

from collections.abc import Iterable

import numpy as np

from xlbercop.numerics.checks import Floats
from xlbercop.numerics.streams import Source
from xlbercop.risk.joint import Joint

_CELLS = 1024  # for each risk: the bounds are then close, and the table stays in the cache
_UNBOUNDED = 1e305  # not inf, which BLAS may multiply by the zeros that pad its rows


class Screen:
    """Passes each draw whose sum may exceed `floor`, or in which a risk may pass its cap.

    The table ends at the coordinate `top`.
    """

    def __init__(self, joint: Joint, floor: float, caps: Floats, top: float) -> None:
        self.floor, self._sampler = floor, joint.sampler
        scores = self._sampler.scores
        self._low, high = scores.of_coordinates(np.array([1 - top, top])).tolist()
        self._scale = (_CELLS - 1) / (high - self._low)
        # A little past each cell's upper edge, so that no rounding puts a draw above its bound.
        edges = self._low + (np.arange(_CELLS) + 1.01) / self._scale
        u = np.minimum(scores.coordinates(edges), top)
        bounds = np.array([scale.ppf(u) for scale in joint.scales])
        self._bounds = np.where((u < top) & (bounds <= caps[:, None]), bounds, _UNBOUNDED).ravel()
        # NumPy is slow along short rows. So this is tiled, and a product adds the rows up.
        starts = _CELLS * np.arange(len(joint.scales), dtype=np.int32)
        self._starts = np.tile(starts, (self._sampler.block_rows, 1))

    def passed(self, sources: Iterable[Source]) -> Floats:
        """Draw from each source, and return the coordinates of the rows that pass."""
        kept = []
        for source in sources:
            drawn = self._sampler.scores.draw(source)
            places = drawn.astype(np.float32)
            places -= self._low
            places *= self._scale
            cells = places.clip(0, _CELLS - 1, out=places).astype(np.int32)
            cells += self._starts[: len(cells)]
            bounds = self._bounds.take(cells, mode="clip") @ np.ones(cells.shape[1])
            kept.append(drawn.compress(bounds >= self.floor, axis=0))
        return self._sampler.coordinates(np.vstack(kept))
