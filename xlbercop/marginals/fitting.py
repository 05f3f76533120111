"""Estimating one risk's marginal from its losses."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.errors import BercopError, BercopWarning
from xlbercop.marginals.averaging import USUAL_SPREAD, TailPosterior
from xlbercop.marginals.doubts import doubts
from xlbercop.marginals.families import EMPIRICAL, FAMILIES, FEWEST_TO_FIT, TABLE, family_name
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import Floats, float_array
from xlbercop.numerics.levels import DEFAULT_LEVEL

AVERAGED = "averaged"
BEST = "fit"

CLEAR_LEAD = 10.0  # in AIC: by Burnham and Anderson's rule, no support is then left for the rival
_CLOSE_AIC = 2.0  # by the same rule, the data cannot separate families within this


@dataclass(frozen=True)
class Fit:
    """A maximum-likelihood fit. The share of zeros counts as a parameter if there are any."""

    marginal: Marginal
    log_likelihood: float
    aic: float


def choice_name(text: object, argument: str = "family") -> str:
    """Return the way to a marginal that a word names: averaged, fit, or a family."""
    if text is None or str(text).strip().casefold() in ("", "auto"):
        return BEST
    return family_name(text, argument, also=(AVERAGED, BEST))


def can_fit(losses: Floats) -> bool:
    """Say whether the losses are enough to fit a family."""
    return np.unique(losses[losses != 0]).size >= FEWEST_TO_FIT


def _column(losses: ArrayLike) -> Floats:
    x = np.squeeze(float_array(losses, "losses"))
    if x.ndim != 1 or not np.isfinite(x).all():
        raise BercopError("Give the losses of one risk, as finite numbers.")
    return np.sort(x)


def _fit(x: Floats, name: str) -> Fit | None:
    if not can_fit(x):
        raise BercopError(
            f"Fewer than {FEWEST_TO_FIT} different losses are not zero, too few to fit a family. "
            "State the marginal, or use averaged."
        )
    family, others = FAMILIES[name], x[x != 0]
    if others[0] < 0 and not family.takes_negatives:
        return None
    zeros = len(x) - len(others)
    with np.errstate(all="ignore"):
        try:
            found = family.estimate(others)
            if found is None:
                return None
            parameters, shift = found[:2], sum(found[2:])
            marginal = Marginal(name, *parameters, zero_mass=zeros / len(x), shift=shift)
        except (ValueError, RuntimeError):  # a solver found no maximum
            return None
        fit = float(family.law.logpdf(others - shift, *family.arguments(*parameters)).sum())
    if not math.isfinite(fit):
        return None
    fit += sum(count * math.log(count / len(x)) for count in (zeros, len(others)) if count)
    return Fit(marginal, fit, 2 * (len(found) + bool(zeros) - fit))


def rank_families(losses: ArrayLike) -> tuple[Fit, ...]:
    """Fit every family that can describe one risk's losses.

    Parameters
    ----------
    losses : array_like
        One risk's losses. Zeros become a mass at zero.

    Returns
    -------
    tuple of Fit
        By rising AIC, each with `marginal`, `log_likelihood` and `aic`.

    Examples
    --------
    >>> best = rank_families([2, 3, 3.5, 4, 5, 9])[0]
    >>> best.aic == 2 * (2 - best.log_likelihood)
    True
    """
    x = _column(losses)
    fits = (_fit(x, name) for name, family in FAMILIES.items() if family.ranked)
    return tuple(sorted(filter(None, fits), key=lambda fit: round(fit.aic, 6)))


def winner(ranking: tuple[Fit, ...]) -> Marginal:
    """Return the fit of least AIC, where Pareto, uniform or an infinite mean needs a clear lead."""

    def handicapped(fit: Fit) -> float:
        wild = FAMILIES[fit.marginal.family].bounded_by_data or math.isinf(fit.marginal.mean())
        return round(fit.aic, 6) + CLEAR_LEAD * wild

    return min(ranking, key=handicapped).marginal


def close_rivals(ranking: tuple[Fit, ...]) -> list[Marginal]:
    """Return the fits that the data cannot separate from the best."""
    return [fit.marginal for fit in ranking if fit.aic <= ranking[0].aic + _CLOSE_AIC]


def fitted(losses: ArrayLike, family: str | None) -> Marginal:
    """`fit_marginal` without its warnings."""
    x, name = _column(losses), choice_name(family)
    if name == EMPIRICAL:
        return Marginal(EMPIRICAL, x)
    if name == TABLE:
        raise BercopError(
            "A table needs its return periods and losses. Give them, or use averaged."
        )
    if name == AVERAGED:
        if not x.any():
            raise BercopError("Every loss is zero. Leave the risk out, or state its marginal.")
        return TailPosterior(x).best()
    if name == BEST:
        return winner(rank_families(x))
    if fit := _fit(x, name):
        return fit.marginal
    refuses = x[0] < 0 and not FAMILIES[name].takes_negatives
    reason = "cannot take negative losses" if refuses else "has no best fit to these losses"
    raise BercopError(f"The {name} family {reason}. Choose another, or averaged.")


def fitted_or_assumed(losses: Floats, family: str) -> Marginal:
    """Like `fitted`, but too few losses for a family get a lognormal of the usual spread."""
    if family not in (BEST, *FAMILIES) or can_fit(losses):
        return fitted(losses, family)
    if losses.min() < 0 or not losses.any():
        return fitted(losses, AVERAGED)
    typical = np.log(losses[losses > 0]).mean()
    return Marginal("lognormal", typical, USUAL_SPREAD, zero_mass=(losses == 0).mean())


def warn_of_doubts(marginal: Marginal, losses: Floats, subject: str = "") -> None:
    """Warn of each doubt on a marginal that was estimated from these losses."""
    was_fitted = marginal.family in FAMILIES and can_fit(losses)
    rivals = close_rivals(rank_families(losses)) if was_fitted else []
    for doubt in doubts(marginal, losses, DEFAULT_LEVEL, estimated=True, rivals=rivals):
        warnings.warn(subject + doubt.text, BercopWarning, stacklevel=3)


def fit_marginal(losses: ArrayLike, family: str | None = None) -> Marginal:
    """Estimate one risk's marginal. A doubtful one comes with a `BercopWarning`.

    Parameters
    ----------
    losses : array_like
        One risk's losses. Zeros become a mass at zero.
    family : str, optional
        "averaged", which studies use, weighs many tails and gives a table. A family's name fits
        it by maximum likelihood. With "fit" or none, the family is chosen by AIC.

    Returns
    -------
    Marginal

    Examples
    --------
    >>> fit_marginal([0, 1, 2, 6], "exponential")
    Marginal('exponential', 3, zero_mass=0.25)
    >>> fit_marginal([12, 48, 8, 21, 160, 10, 33, 16], "averaged").value_at_risk() > 160
    True
    """
    marginal = fitted(losses, family)
    warn_of_doubts(marginal, _column(losses))
    return marginal
