"""A study: the losses, and every choice that its figures depend on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlbercop.copulas.grid_choice import parse_grid
from xlbercop.copulas.skeleton import grid_sizes
from xlbercop.copulas.unity import check_family
from xlbercop.errors import BercopError, choose, quoted
from xlbercop.limits import MAX_RESAMPLES
from xlbercop.marginals.families import EMPIRICAL
from xlbercop.marginals.fitting import AVERAGED, choice_name
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import finite, whole
from xlbercop.numerics.levels import upper_level
from xlbercop.numerics.streams import check_seed
from xlbercop.risk.bootstrap import FEWEST_RESAMPLES
from xlbercop.risk.covers import Cover, check_tower, layers_in
from xlbercop.study.setting_list import FIELDS, Field
from xlbercop.tables import LossTable, check_losses, losses_from_frame

Choice = Marginal | str
"""A stated marginal, "averaged", the family to fit, or "fit" to choose the family by AIC."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Every choice that a study's figures depend on.

    Parameters
    ----------
    level : float
        0.995 and 0.005 both mean the loss that is exceeded once in 200 periods.
    grid : int, sequence of int or str, optional
        None or "full", "auto", a size, a size for each risk, or text such as "10x5".
    seed, draws, sampling
        They govern every simulation.
    bootstrap : int
        How many resamples the bootstrap takes, or 0 for none.
    unity_family, unity_a, unity_driver
        The partition-of-unity copula of the comparison.
    marginals : sequence
        For each risk a `Marginal`, "averaged" (the default), "fit", or a family's name.
    covers : sequence
        For each risk a `Layer`, a list of them for a tower, or None.
    sum_cover : Layer or list of Layer, optional
        Layers on what the risks' own covers leave.
    stress_level : float
        In the stress tests, each risk in turn passes its own quantile at this level.

    Examples
    --------
    >>> Settings(level=0.01, grid="10x5").level
    0.99
    """

    level: float = FIELDS["level"].default
    grid: int | Sequence[int] | str | None = FIELDS["grid"].default
    seed: int = FIELDS["seed"].default
    draws: int = FIELDS["draws"].default
    sampling: str = FIELDS["sampling"].default
    bootstrap: int = FIELDS["bootstrap"].default
    unity_family: str = FIELDS["unity_family"].default
    unity_a: float = FIELDS["unity_a"].default
    unity_driver: str = FIELDS["unity_driver"].default
    marginals: Sequence[Choice] = ()
    covers: Sequence[Cover] = ()
    sum_cover: Cover = None
    stress_level: float = FIELDS["stress_level"].default

    def __post_init__(self) -> None:
        marginals = [self.marginals] if isinstance(self.marginals, str) else self.marginals
        checked = {name: _checked(each, getattr(self, name)) for name, each in FIELDS.items()}
        checked["marginals"] = tuple(map(_choice, marginals))
        checked |= {"covers": tuple(map(_cover, self.covers)), "sum_cover": _cover(self.sum_cover)}
        check_tower(layers_in(self.sum_cover), "the sum")
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _cover(cover: Any) -> Cover:
    """A tower is kept as a tuple, and a single layer as itself."""
    layers = layers_in(cover)
    return layers if len(layers) > 1 else next(iter(layers), None)


def _grid(grid: Any) -> int | tuple[int, ...] | str | None:
    grid = parse_grid(grid) if isinstance(grid, str) else grid
    if grid is None or isinstance(grid, str):
        return grid
    sizes = grid_sizes(grid, 0, max(np.size(grid), 1))
    return sizes[0] if len(sizes) == 1 else sizes


def _resamples(count: int) -> int:
    return whole(count, "bootstrap, unless 0,", FEWEST_RESAMPLES, MAX_RESAMPLES) if count else 0


# For the settings that take more spellings, or fewer values, than their range or choices say.
_OWN_CHECKS: dict[str, Callable[[Any], Any]] = {
    "level": upper_level,
    "grid": _grid,
    "seed": check_seed,
    "bootstrap": _resamples,
    "unity_family": lambda family: check_family(family, "unity_family"),
}


def _checked(setting: Field, value: Any) -> Any:
    name, low, high = setting.attribute, setting.minimum, setting.maximum
    if name in _OWN_CHECKS:
        return _OWN_CHECKS[name](value)
    if low is None or high is None:
        return choose(value, setting.choices, name)
    if setting.whole:
        return whole(value, name, int(low), int(high))
    if not low <= finite(value, name) <= high:
        raise BercopError(f"{name} is {value:g}. Give a number from {low:g} to {high:g}.")
    return float(value)


def _choice(choice: Any) -> Choice:
    if isinstance(choice, str | None):
        return choice_name(choice)
    if not isinstance(choice, Marginal) or choice.family == EMPIRICAL:
        raise BercopError(
            "A study stores its marginals in cells. Give a Marginal with parameters or a table, "
            "a family's name ('empirical' for the study's own losses), or 'averaged'."
        )
    return choice


@dataclass(frozen=True, eq=False)
class Study:
    """Losses, and the settings under which to analyse them.

    Parameters
    ----------
    table : LossTable, DataFrame or array_like
        A row for each period. Every column is a risk, and its name carries through.
    settings : Settings, optional
        Afterwards they hold a marginal, and a cover or None, for every risk.

    Examples
    --------
    >>> Study([[12, 8], [48, 30], [8, 11]]).settings.marginals
    ('averaged', 'averaged')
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
        for name, cover in zip(self.table.names, settings.covers, strict=False):
            check_tower(layers_in(cover), quoted(name))
        if not isinstance(settings.grid, str):
            grid_sizes(settings.grid, n, d)
        whole_settings = replace(
            settings,
            marginals=settings.marginals or [AVERAGED] * d,
            covers=settings.covers or [None] * d,
        )
        object.__setattr__(self, "settings", whole_settings)
