"""Finding many values among sorted ones, several times faster than by bisection."""

import numpy as np

from xlbercop.numerics.checks import Floats, Ints

_SLOTS_FOR_EACH = 32  # so that only one value in about 60 needs a search after all
_MOST_SLOTS = 2**22


class Guide:
    """Gives `ends.searchsorted(values, "right")`, quickly for values from 0 to about `top`."""

    def __init__(self, ends: Floats, top: float) -> None:
        slots = min(1 << (_SLOTS_FOR_EACH * (len(ends) + 1)).bit_length(), _MOST_SLOTS)
        self._ends, self._top = np.append(ends, np.inf), 2.0 ** np.ceil(np.log2(top))
        self._scale = slots / self._top  # a power of two, so that no rounding crosses a slot's edge
        self._guide = ends.searchsorted(np.arange(slots) / self._scale, side="right")

    def __call__(self, values: Floats) -> Ints:
        slots = (np.minimum(values, self._top) * self._scale).astype(np.intp)
        found = self._guide.take(slots, mode="clip")
        later = np.flatnonzero(values >= self._ends.take(found, mode="clip"))
        found[later] = self._ends[:-1].searchsorted(values[later], side="right")
        return found
