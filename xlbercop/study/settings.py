"""A study: the losses, and every choice that its figures depend on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlbercop.copulas.grid_choice import parse_grid
from xlbercop.copulas.skeleton import grid_sizes
from xlbercop.copulas.unity import DEFAULT_A, DRIVERS, LARGEST_A, LEAST_A, check_a, check_family
from xlbercop.copulas.unity_families import KERNELS
from xlbercop.errors import BercopError, choose
from xlbercop.limits import MAX_DRAWS, MAX_RESAMPLES
from xlbercop.marginals.families import EMPIRICAL, family_name
from xlbercop.marginals.fitting import BEST, is_best
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import whole
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.numerics.streams import DEFAULT_SEED, LARGEST_SEED, SAMPLINGS, check_seed
from xlbercop.risk.bootstrap import FEWEST_RESAMPLES
from xlbercop.risk.covers import Layer
from xlbercop.risk.portfolio import DEFAULT_DRAWS
from xlbercop.tables import LossTable, check_losses, losses_from_frame

FEWEST_DRAWS = 5_000


@dataclass(frozen=True)
class Field:
    """One row of the settings block. The range or choices are for a sheet's validation."""

    label: str
    help: str
    attribute: str = ""
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    whole: bool = False


# fmt: off
SETTINGS = (
    Field("Level", "0.995 and 0.005 both mean the loss exceeded once in 200 periods.",
          "level", minimum=1e-9, maximum=1 - 1e-9),
    Field("Grid", "full, auto, a size such as 10, or one for each risk such as 10x5.", "grid"),
    Field("Seed", "The same seed gives the same draws.",
          "seed", minimum=0, maximum=LARGEST_SEED, whole=True),
    Field("Draws", "For the Monte Carlo study, and for figures without an exact method.",
          "draws", minimum=FEWEST_DRAWS, maximum=MAX_DRAWS, whole=True),
    Field("Sampling", "random, lhs (Latin hypercube) or sobol.", "sampling", SAMPLINGS),
    Field("Bootstrap resamples", "0 for none. 200 gives an interval for VaR, and takes a while.",
          "bootstrap", minimum=0, maximum=MAX_RESAMPLES, whole=True),
    Field("Unity family", "The partition-of-unity copula in the comparison.",
          "unity_family", tuple(KERNELS)),
    Field("Unity a", "A larger a follows the data more closely.",
          "unity_a", minimum=LEAST_A, maximum=LARGEST_A),
    Field("Unity driver", "upper allows tail dependence; rook does not.", "unity_driver", DRIVERS),
    Field("Retention on the sum", "The layer applies to what the risks' own layers leave.",
          minimum=0),
    Field("Limit on the sum", "The width of the layer. Blank for no limit.", minimum=0),
    Field("Share on the sum", "The reinsurer's share. Blank for 100 %.", minimum=0, maximum=1),
)
# fmt: on

Choice = Marginal | str
"""A stated marginal, the family to fit, or "fit" for the family of least AIC."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`marginals` and `covers` have an entry for each risk, or none: fit all, and no cover.

    `grid` is None or "full", "auto", a size, a size for each risk, or text such as "10x5".
    `seed`, `draws` and `sampling` govern every simulation. `bootstrap` counts resamples.
    """

    level: float = DEFAULT_LEVEL
    grid: int | Sequence[int] | str | None = None
    seed: int = DEFAULT_SEED
    draws: int = DEFAULT_DRAWS
    sampling: str = "random"
    bootstrap: int = 0
    unity_family: str = "negbin"
    unity_a: float = DEFAULT_A
    unity_driver: str = "upper"
    marginals: Sequence[Choice] = ()
    covers: Sequence[Layer | None] = ()
    sum_cover: Layer | None = None

    def __post_init__(self) -> None:
        marginals = [self.marginals] if isinstance(self.marginals, str) else self.marginals
        checked = {
            "level": upper_level(self.level),
            "grid": _grid(self.grid),
            "seed": check_seed(self.seed),
            "draws": whole(self.draws, "draws", FEWEST_DRAWS, MAX_DRAWS),
            "sampling": choose(self.sampling, SAMPLINGS, "sampling"),
            "bootstrap": _resamples(self.bootstrap),
            "unity_family": check_family(self.unity_family, "The unity family"),
            "unity_a": check_a(self.unity_a, "The unity a"),
            "unity_driver": choose(self.unity_driver, DRIVERS, "The unity driver"),
            "marginals": tuple(map(_choice, marginals)),
            "covers": tuple(self.covers),
        }
        if not all(isinstance(cover, Layer | None) for cover in (*self.covers, self.sum_cover)):
            raise BercopError("Give each cover as a Layer, or None.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _grid(grid: Any) -> int | tuple[int, ...] | str | None:
    grid = parse_grid(grid) if isinstance(grid, str) else grid
    if grid is None or isinstance(grid, str):
        return grid
    sizes = grid_sizes(grid, 0, max(np.size(grid), 1))
    return sizes[0] if len(sizes) == 1 else sizes


def _resamples(count: int) -> int:
    return whole(count, "bootstrap, unless 0,", FEWEST_RESAMPLES, MAX_RESAMPLES) if count else 0


def _choice(choice: Any) -> Choice:
    if isinstance(choice, str | None):
        return BEST if is_best(choice) else family_name(choice)
    if not isinstance(choice, Marginal) or choice.family == EMPIRICAL:
        raise BercopError(
            "A study stores its marginals in cells. Give a parametric Marginal, a family's name "
            "('empirical' for the study's own losses), or 'fit'."
        )
    return choice


@dataclass(frozen=True, eq=False)
class Study:
    """`table` may be given as a DataFrame or an array, whose every column is then a risk.

    A study's settings hold a marginal, and a cover or None, for every risk.
    """

    table: LossTable
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        if not isinstance(self.table, LossTable):
            object.__setattr__(self, "table", losses_from_frame(self.table))
        check_losses(self.table)
        n, d = self.table.values.shape
        settings = self.settings
        for name, given in (("marginals", settings.marginals), ("covers", settings.covers)):
            if len(given) not in (0, d):
                raise BercopError(
                    f"There are {d} risks but {len(given)} {name}. Give one for each risk."
                )
        if not isinstance(settings.grid, str):
            grid_sizes(settings.grid, n, d)
        whole_settings = replace(
            settings,
            marginals=settings.marginals or [BEST] * d,
            covers=settings.covers or [None] * d,
        )
        object.__setattr__(self, "settings", whole_settings)
