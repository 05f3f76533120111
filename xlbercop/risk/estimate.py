"""A figure with its error and its method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A figure, with its numerical error. That does not say how far the model can be trusted.

    Parameters
    ----------
    value : float
        The figure, which `float(estimate)` gives too.
    error : float
        A standard error if it is simulated, and otherwise a bound.
    method : str
        How it was found.
    simulated : bool, default False
        Whether that was by simulation.

    Examples
    --------
    >>> Estimate(100.0, 0.5, "exact (quadrature)").interval
    (99.5, 100.5)
    """

    value: float
    error: float
    method: str
    simulated: bool = False
    _interval: tuple[float, float] | None = None

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"Estimate(value={self.value!r}, error={self.error:.2g}, method={self.method!r})"

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % interval of a simulated figure, or the value less and plus its bound."""
        reach = self.error * (1.96 if self.simulated else 1)
        return self._interval or (self.value - reach, self.value + reach)


def same_method(
    found: Estimate, value: float, error: float, interval: tuple[float, float] | None = None
) -> Estimate:
    """Return another figure from the method of one that was found."""
    return Estimate(float(value), float(error), found.method, found.simulated, interval)
