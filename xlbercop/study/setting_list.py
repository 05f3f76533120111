"""Each setting, declared once. Its default, check, flag and row on the sheet follow from this."""

from dataclasses import dataclass
from typing import Any

from xlbercop.limits import MAX_DRAWS, MAX_RESAMPLES


@dataclass(frozen=True)
class Field:
    """One row of the settings. `attribute` is its field in `Settings`, and names its flag.

    The rows without one are the three terms of the cover on the sum.
    """

    label: str
    help: str
    attribute: str = ""
    default: Any = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    whole: bool = False


# Add a new one at the end. A stored workbook that lacks it takes its default.
# fmt: off
SETTINGS = (
    Field("Level", "0.995 and 0.005 both mean the loss exceeded once in 200 periods.",
          "level", 0.995, minimum=1e-9, maximum=1 - 1e-9),
    Field("Grid", "full, auto, a size such as 10, or one for each risk such as 10x5.", "grid"),
    Field("Seed", "The same seed gives the same draws.",
          "seed", 0, minimum=0, maximum=10**15 - 1, whole=True),  # a cell keeps 15 digits
    Field("Draws", "For the Monte Carlo study, and for figures without an exact method.",
          "draws", 1_000_000, minimum=5_000, maximum=MAX_DRAWS, whole=True),
    Field("Sampling", "random, lhs (Latin hypercube) or sobol.",
          "sampling", "random", ("random", "lhs", "sobol")),
    Field("Bootstrap resamples", "0 for none. 200 gives a second opinion on the range, slowly.",
          "bootstrap", 0, minimum=0, maximum=MAX_RESAMPLES, whole=True),
    Field("Unity family", "The partition-of-unity copula in the comparison.",
          "unity_family", "negbin", ("negbin", "poisson", "gamma")),
    Field("Unity a", "A larger a follows the data more closely.",
          "unity_a", 7.0, minimum=0.5, maximum=1000),
    Field("Unity driver", "upper allows tail dependence; rook does not.",
          "unity_driver", "upper", ("upper", "rook")),
    Field("Retention on the sum", "The layer applies to what the risks' own layers leave.",
          minimum=0),
    Field("Limit on the sum", "The width of the layer. Blank for no limit.", minimum=0),
    Field("Share on the sum", "The reinsurer's share. Blank for 100 %.", minimum=0, maximum=1),
    Field("Stress level", "In a stress test a risk passes its own loss at this level.",
          "stress_level", 0.9, minimum=0.5, maximum=0.9999),
)
# fmt: on
FIRST_RELEASED = 12  # how many of them every stored workbook has

FIELDS = {field.attribute: field for field in SETTINGS if field.attribute}
