"""A figure with its error and its method."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Estimate:
    """`error` is a standard error if `simulated`, and otherwise a bound on the numerical error.

    Neither says how far the model itself can be trusted.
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

    def _with(self, value: float, error: float) -> "Estimate":
        """Return another figure from the same method."""
        return replace(self, value=float(value), error=float(error), _interval=None)
