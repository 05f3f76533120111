"""Maximum-likelihood parameters that take a search. None means that there is no maximum."""

from collections.abc import Callable

import numpy as np
import scipy

from xlbercop.numerics.checks import Floats

Parameters = tuple[float, ...] | None


def located(law: str, x: Floats) -> tuple[float, float]:
    """Fit the location and scale of SciPy's law, on data moved to a mean of 3 and a deviation of 1.

    That suits the solvers' tolerances. From a mean of 0, SciPy's logistic fit never moves.
    """
    centre, spread = x.mean() - 3 * x.std(), x.std()
    location, scale = getattr(scipy.stats, law).fit((x - centre) / spread)
    return centre + spread * location, spread * scale


def on_logs(law: str, sign: int) -> Callable[[Floats], Parameters]:
    """Return the fit of a shape and a scale, where `sign` × ln X follows this law."""

    def fit(x: Floats) -> Parameters:
        location, scale = located(law, sign * np.log(x))
        return 1 / scale, np.exp(sign * location)

    return fit


def genpareto(x: Floats) -> tuple[float, float] | None:
    """Profile over θ = shape/scale, at which the best shape is the mean of log(1 + θx).

    Below a shape of −1 the likelihood has no bound, so the highest local maximum above it counts.
    """
    top = x.max()

    def profile(t: float) -> tuple[float, float]:
        theta = np.expm1(t or 1e-12) / top
        shape = np.log1p(theta * x).mean()
        return shape, shape / theta

    def misfit(t: float) -> float:
        shape, scale = profile(t)
        return np.log(scale) + shape

    trials = np.linspace(-12, np.log(top / x.min()) + 6, 48)
    values = np.array([misfit(t) for t in trials])
    dips = 1 + np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
    for dip in dips[np.argsort(values[dips])]:
        around = (trials[dip - 1], trials[dip + 1])
        found = profile(
            scipy.optimize.minimize_scalar(misfit, bounds=around, options={"xatol": 1e-9}).x
        )
        if found[0] > -1:
            return found
    return None


def lomax(x: Floats) -> Parameters:
    found = genpareto(x)
    return (1 / found[0], found[1] / found[0]) if found and found[0] > 1e-6 else None


def gev(x: Floats) -> Parameters:
    """Return the shape, scale and location. Below a shape of −1 the likelihood has no bound."""
    centre, spread = located("gumbel_r", x)
    c, location, scale = scipy.stats.genextreme.fit((x - centre) / spread, -0.1, loc=0, scale=1)
    # It has none either as the lower end closes in on the least loss, with an ever larger shape.
    return (-c, spread * scale, centre + spread * location) if -3 < c < 1 else None
