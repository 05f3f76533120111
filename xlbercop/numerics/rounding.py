"""Showing an amount with no more digits than it deserves."""

import math


def amount(value: float) -> str:
    """Spell an amount for a sentence."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def supported_decimals(value: float, width: float) -> int:
    """Return the decimals for a figure whose range is this wide: negative for tens, hundreds, …

    The last digit is at most a tenth of the width, and two to four digits are kept.
    """
    leading = math.floor(math.log10(abs(value) or width or 1))
    last = math.floor(math.log10(width / 10)) if width > 0 else leading - 3
    return -min(max(last, leading - 3), leading - 1)
