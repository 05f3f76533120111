"""Piecewise polynomial tables, which replace special functions that are slow to evaluate."""

import numpy as np

from xlbercop.numerics.checks import Floats, Ints, frozen


def quintics(y: Floats, slope: Floats, bend: Floats, step: Floats | float) -> Floats:
    """Return the (6, pieces) coefficients that match values and two derivatives at even nodes.

    The nodes run along the last axis. The pieces of several functions follow one another.
    """
    slope, bend = slope * step, bend * step**2
    gap = np.diff(y) - slope[..., :-1] - bend[..., :-1] / 2
    turn = np.diff(slope) - bend[..., :-1]
    twist = np.diff(bend)
    powers = [
        y[..., :-1],
        slope[..., :-1],
        bend[..., :-1] / 2,
        10 * gap - 4 * turn + twist / 2,
        -15 * gap + 7 * turn - twist,
        6 * gap - 3 * turn + twist / 2,
    ]
    return frozen(np.reshape(powers, (6, -1)))


def cubic(x: Floats, y: Floats, slopes: Floats, at: Floats) -> tuple[Floats, Floats]:
    """Return the value and the slope of the cubic Hermite spline, which is level beyond its ends.

    Loading SciPy's would take a tenth of a small study's time.
    """
    i = np.clip(x.searchsorted(at) - 1, 0, len(x) - 2)
    width = x[i + 1] - x[i]
    t, chord = np.clip((at - x[i]) / width, 0, 1), (y[i + 1] - y[i]) / width
    third = slopes[i] + slopes[i + 1] - 2 * chord
    second = chord - slopes[i] - third
    value = y[i] + width * t * (slopes[i] + t * (second + t * third))
    return value, slopes[i] + t * (2 * second + 3 * t * third)


def look_up(powers: Floats, t: Floats, pieces: int) -> tuple[Floats, Ints]:
    """Evaluate at `t`, counted in pieces. `t` must be C-ordered, and is used up.

    Also returns the flat positions that lie beyond the table, whose values the caller must set.
    """
    beyond = np.flatnonzero((t < 0) | (t >= pieces))
    t.ravel()[beyond] = 0
    scratch = np.floor(t)
    t -= scratch
    piece = scratch.astype(np.intp)
    y = powers[5].take(piece, mode="clip")
    for power in powers[4::-1]:
        y *= t
        y += power.take(piece, out=scratch, mode="clip")
    return y, beyond


def logit(u: Floats) -> Floats:
    """Return a new C-ordered array. This is several times quicker than SciPy's."""
    z = np.subtract(1, u, order="C")
    with np.errstate(divide="ignore"):
        return np.log(np.divide(u, z, out=z), out=z)


def falling_expit(y: Floats) -> Floats:
    """Return 1/(1 + exp(y)), in place."""
    np.exp(y, out=y)
    y += 1
    return np.divide(1, y, out=y)
