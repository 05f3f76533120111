"""Finding a risk by its name or its number."""

from collections.abc import Sequence

from xlbercop.errors import BercopError, quoted
from xlbercop.numerics.checks import whole


def risk_number(risk: int | str, names: Sequence[str]) -> int:
    """Return the place from 0. A name's case counts only where it must."""
    if not isinstance(risk, str):
        return whole(risk, "The risk, counted from 0,", 0, len(names) - 1)
    found = [i for i, name in enumerate(names) if name == risk] or [
        i for i, name in enumerate(names) if name.strip().casefold() == risk.strip().casefold()
    ]
    if len(found) != 1:
        raise BercopError(
            f"{'Several risks are' if found else 'No risk is'} called {quoted(risk)}. "
            f"The risks are: {', '.join(names)}."
        )
    return found[0]
