"""Student's t distribution, tabulated: logit(probability) and asinh(x) are smooth in each other.

Both directions have a relative error below 1e-10, at a tenth of the cost of SciPy's functions.
"""

from functools import cached_property

import numpy as np
from scipy import special

from xlbercop.numerics.checks import Floats
from xlbercop.numerics.hermite import falling_expit, logit, look_up, quintics

_STEP, _SIDE = 1 / 64, 224  # in asinh(x), and the pieces on each side of 0
_LOGIT_STEP, _LOGIT_SIDE = 1 / 12, 408  # likewise in the logit, out to a probability of 2e-15


class StudentMargin:
    def __init__(self, df: float) -> None:
        self.df = df

    def _derivatives(self, x: Floats, u: Floats) -> tuple[Floats, Floats]:
        """Return the first two derivatives of logit(u) by asinh(x), for x ≤ 0."""
        df = self.df
        log_density = -(df + 1) / 2 * np.log1p(x * x / df) - special.betaln(df / 2, 0.5)
        stretch = np.hypot(1, x)
        slope = np.exp(log_density) / np.sqrt(df) * stretch / (u * (1 - u))
        drift = x / stretch - (df + 1) * x * stretch / (df + x * x)
        return slope, slope * (drift - slope * (1 - 2 * u))

    @cached_property
    def _forward(self) -> Floats:
        x = np.sinh(_STEP * np.arange(-_SIDE, 1))
        u = special.stdtr(self.df, x)
        return -_odd(special.logit(u), *self._derivatives(x, u), _STEP)

    @cached_property
    def _backward(self) -> Floats:
        u = special.expit(_LOGIT_STEP * np.arange(-_LOGIT_SIDE, 1))
        x = special.stdtrit(self.df, u)
        slope, bend = self._derivatives(x, u)
        return _odd(np.arcsinh(x), 1 / slope, -bend / slope**3, _LOGIT_STEP)

    def cdf(self, x: Floats) -> Floats:
        t = np.arcsinh(x, order="C")
        t /= _STEP
        t += _SIDE
        y, beyond = look_up(self._forward, t, 2 * _SIDE)
        u = falling_expit(y)
        u.flat[beyond] = special.stdtr(self.df, x.flat[beyond])
        return u

    def ppf(self, u: Floats) -> Floats:
        y, beyond = look_up(self._backward, logit(u) / _LOGIT_STEP + _LOGIT_SIDE, 2 * _LOGIT_SIDE)
        x = np.sinh(y)
        x.flat[beyond] = special.stdtrit(self.df, u.flat[beyond])
        return x


def _odd(y: Floats, slope: Floats, bend: Floats, step: float) -> Floats:
    """Tabulate an odd function from its left half."""
    halves = ((y, -1), (slope, 1), (bend, -1))
    y, slope, bend = (np.append(half, sign * half[-2::-1]) for half, sign in halves)
    return quintics(y, slope, bend, step)
