"""The probabilities at which figures are asked for."""

from xlbercop.errors import BercopError
from xlbercop.numerics.checks import finite

DEFAULT_LEVEL = 0.995  # Solvency II's: the loss that is exceeded once in 200 years
_REMOTEST = 1e-9  # further out, a double holds too few digits of 1 − p


def check_probability(probability: float, name: str = "probability") -> float:
    p = finite(probability, name)
    if _REMOTEST <= p <= 1 - _REMOTEST:
        return p
    hints = [f"For {p:g} %, give {p / 100:.10g}."] if 1 < p < 100 else []
    if 0 < p < 1:
        hints.append(f"It must also be at least {_REMOTEST:g} away from both.")
    if p >= 2 and p.is_integer():
        hints.append(f"For a return period of {p:g} years, give {1 - 1 / p:.10g}.")
    raise BercopError(
        f"{name} is {p:g}, but must be a probability strictly between 0 and 1. "
        + " ".join(hints or ["Give one such as 0.995."])
    )


def upper_level(level: float, name: str = "level") -> float:
    """Return the upper probability that a level means: 0.995 for both 0.995 and 0.005."""
    p = check_probability(level, name)
    return p if p >= 0.5 else round(1 - p, 15)


def percent(level: float) -> str:
    return f"{100 * level:.10g} %"
