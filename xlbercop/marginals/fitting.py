"""Fitting a marginal to one risk's losses, and saying when not to trust the fit."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError, BercopWarning
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, family_name
from xlbercop.marginals.likelihood import ESTIMATORS, ON_THE_REAL_LINE
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import Floats, float_array
from xlbercop.numerics.levels import DEFAULT_LEVEL

BEST = "fit"
_CLOSE_AIC = 2.0
_FAR_VAR = 1.25


@dataclass(frozen=True)
class Fit:
    """A maximum-likelihood fit. The share of zeros counts as a parameter if there are any."""

    marginal: Marginal
    log_likelihood: float
    aic: float


def is_best(choice: object) -> bool:
    return choice is None or str(choice).strip().casefold() in ("", BEST, "auto")


def _column(losses: ArrayLike) -> Floats:
    x = np.squeeze(float_array(losses, "losses"))
    if x.ndim != 1 or not np.isfinite(x).all():
        raise BercopError("Give the losses of one risk, as finite numbers.")
    return np.sort(x)


def _fit(x: Floats, family: str) -> Fit | None:
    others = x[x != 0]
    if np.unique(others).size < 3:
        raise BercopError(
            "Fewer than 3 different losses are not zero, too few to fit a family. "
            "State the marginal, or use empirical."
        )
    if others[0] < 0 and family not in ON_THE_REAL_LINE:
        return None
    zeros = len(x) - len(others)
    with np.errstate(all="ignore"):
        try:
            found = ESTIMATORS[family](others)
            if found is None:
                return None
            marginal = Marginal(family, *found, zero_mass=zeros / len(x))
        except (ValueError, RuntimeError):  # a solver found no maximum
            return None
        log_likelihood = marginal._law.log_likelihood(others)
    if not math.isfinite(log_likelihood):
        return None
    log_likelihood += sum(
        count * math.log(count / len(x)) for count in (zeros, len(others)) if count
    )
    return Fit(marginal, log_likelihood, 2 * (len(found) + bool(zeros) - log_likelihood))


def rank_families(losses: ArrayLike) -> tuple[Fit, ...]:
    """Fit every family that can describe one risk's losses, and return them by rising AIC."""
    x = _column(losses)
    fits = filter(None, (_fit(x, family) for family in FAMILIES))
    return tuple(sorted(fits, key=lambda fit: round(fit.aic, 6)))


def fitted(losses: ArrayLike, family: str | None) -> Marginal:
    """`fit_marginal` without its warnings."""
    if is_best(family):
        return rank_families(losses)[0].marginal
    x, name = _column(losses), family_name(family)
    if name == EMPIRICAL:
        return Marginal(EMPIRICAL, x)
    if fit := _fit(x, name):
        return fit.marginal
    reason = "cannot take negative losses" if x[0] < 0 else "has no best fit to these losses"
    raise BercopError(f"The {name} family {reason}. Choose another, or 'fit' for the best.")


def fit_marginal(losses: ArrayLike, family: str | None = None) -> Marginal:
    """Fit this family to one risk's losses, or with no family the one of least AIC.

    Zeros become a mass at zero. A doubtful fit comes with a `BercopWarning`.

    >>> fit_marginal([0, 1, 2, 6], "exponential")
    Marginal('exponential', 3, zero_mass=0.25)
    """
    marginal = fitted(losses, family)
    rivals = () if marginal.family == EMPIRICAL else rank_families(losses)
    for doubt in doubts(marginal, rivals, _column(losses), DEFAULT_LEVEL):
        warnings.warn(doubt, BercopWarning, stacklevel=2)
    return marginal


def doubts(marginal: Marginal, rivals: tuple[Fit, ...], losses: Floats, level: float) -> list[str]:
    """Return the warnings on a marginal. `rivals` is the ranking, if the marginal was fitted."""
    found = []
    is_own = rivals or marginal.family == EMPIRICAL
    if is_own and np.array_equal(np.sort(losses), np.arange(1, len(losses) + 1)):
        found.append(
            "The data look like ranks, not losses, so a marginal taken from them means nothing. "
            "State the marginal."
        )
    if math.isinf(marginal.mean()):
        found.append(
            f"The {marginal.family} marginal has an infinite mean, so TVaR does not exist and "
            "VaR is very sensitive. Check the tail, or choose another family."
        )
    var = marginal.value_at_risk(level)
    beyond, expected = int((losses > var).sum()), len(losses) * (1 - level)
    if marginal.family == EMPIRICAL and expected < 1:
        found.append(
            "The empirical marginal cannot exceed the largest loss, and the data are too few "
            "for this level, so VaR is probably too low. Choose a family."
        )
    elif beyond > expected + 3 * math.sqrt(expected):
        found.append(
            f"{beyond:,} of {len(losses):,} losses exceed the {marginal.family} marginal's own VaR "
            f"of {amount(var)}, where {expected:.2g} would be expected. Check its tail on the "
            "Q-Q plot, and its units."
        )
    elif rivals and marginal.ppf(1 - 1e-9) < losses.max() + 0.25 * np.ptp(losses):
        found.append(
            f"The fitted {marginal.family} marginal allows almost nothing above the largest loss, "
            "so VaR may be too low. Unless the risk has a limit, choose another family."
        )
    close = [fit.marginal for fit in rivals if fit.aic <= rivals[0].aic + _CLOSE_AIC]
    if close:
        figures = sorted((each.value_at_risk(level), each.family) for each in [marginal, *close])
        (low, lightest), (high, heaviest) = figures[0], figures[-1]
        if high - low > (_FAR_VAR - 1) * abs(low):
            found.append(
                f"Families that fit about as well or better give stand-alone VaRs from "
                f"{amount(low)} ({lightest}) to {amount(high)} ({heaviest}). That choice usually "
                "matters more than the copula: state the family you can defend."
            )
    return found


def amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
