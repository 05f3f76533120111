"""How far VaR could be from its estimate, given how few rows there are.

Many portfolios are drawn that could each have given the data: a copula, and for each estimated
marginal a tail and a mass at zero. docs/choosing-a-model.md has the method and its record.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse, special

from xlbercop.marginals.averaging import TailPosterior
from xlbercop.marginals.distribution import Distribution
from xlbercop.numerics.checks import Floats, Ints
from xlbercop.numerics.rank_statistics import mid_ranks
from xlbercop.numerics.streams import generator
from xlbercop.numerics.threads import in_order
from xlbercop.progress import Progress, silent
from xlbercop.risk.blend import credibility
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.uncertainty_dependence import PlausibleCopulas

# So many keep the recommended VaR within about 2 % from seed to seed, in under a second.
COPULAS, TAILS_EACH, POINTS_PER_RISK = 200, 6, 1024
_STEP = 0.2  # between tabulated quantiles, in log-odds: a line between them errs by under 0.5 %
_BEYOND = 7  # log-odds past the level. A portfolio breached 1,000 times less often adds nothing.
_STREAM = 2**31 + 1  # apart from the simulations' streams and the bootstrap's
# No shape of tail is quite true, which a posterior ignores once the rows outweigh the prior. So the
# range is widened by up to this much. These three were tuned on tests/benchmarks/calibration.py.
_STRETCH, _PRIOR_ROWS, _INWARDS = 0.15, 10, 0.25
# A t copula is as dependent below as above, and risks need not be. That shows only where the copula
# is all that was estimated, and there the ends move out by up to this much. Tuned likewise.
_ASYMMETRY = 0.85
_HALVINGS = 30  # of the interval that holds the recommended VaR, which leave 1e-9 of it
_GROUPS = 10  # of copulas, whose spread gives the recommended VaR's standard error


def _sorted(rows: Floats) -> tuple[Floats, Ints]:
    """Sort each row in place, and return it with the order, three times quicker than `argsort`.

    Each value carries its position in its last bits, which moves it by under 1e-11 of itself.
    """
    bits, mask = rows.view(np.int64), (1 << rows.shape[1].bit_length()) - 1
    bits &= ~mask
    bits |= np.arange(rows.shape[1])
    rows.sort(axis=1)
    order = bits & mask
    bits -= order
    return rows, order


class PlausiblePortfolios:
    """The summed loss's quantiles under each portfolio, by importance sampling.

    A marginal that is `estimated` is drawn around its best estimate, as widely as the averaged
    marginal's posterior says, whichever family was fitted.
    """

    def __init__(
        self,
        losses: Floats,
        marginals: Sequence[Distribution],
        estimated: Sequence[bool],
        level: float,
        seed: int,
        progress: Progress = silent,
    ) -> None:
        self._level, self._seed = level, seed
        self._stretch = 1 + _STRETCH * max(1 - _PRIOR_ROWS / len(losses), 0)
        self._marginals, self._asymmetry = marginals, _ASYMMETRY * (1 - credibility(len(losses)))
        self._tails = TAILS_EACH * any(estimated)
        centre = float(special.logit(level))
        top = min(max(centre, special.logit(0.999)) + _BEYOND, 30)
        self._log_odds = centre + _STEP * np.arange(
            -int((centre + 8) / _STEP), (top + 3 - centre) / _STEP
        )
        self._levels = self._log_odds[(self._log_odds > -2) & (self._log_odds < top)]
        # The copula alone moves VaR little, so there the points' own noise must be smaller still.
        self._count = COPULAS if self._tails else COPULAS // 2
        points = POINTS_PER_RISK * min(len(marginals), 4) * (1 if self._tails else 4)
        self._copulas = PlausibleCopulas(losses, points, float(np.exp(-top)))
        self._tilts = np.tile(self._copulas.tilt(self._log_odds), len(marginals)) / len(marginals)
        self._tables = [
            self._quantiles(risk, losses[:, risk], *pair)
            for risk, pair in enumerate(zip(marginals, estimated, strict=True))
        ]
        found = []
        for each in in_order(self._under_copula, range(self._count)):
            found.append(each)
            progress("Range", len(found), self._count)
        curves = np.array(found)
        self._of_best, self._curves = curves[:, 0], curves[:, bool(self._tails) :]
        at_level = np.abs(self._log_odds - centre).argmin()
        self._own = [table[:, bool(self._tails) :, at_level].ravel() for table in self._tables]
        del self._tables, self._copulas
        self.method = f"simulation ({len(self._own[0]):,} plausible portfolios, seed {seed})"

    def range(self, probability: float, level: float, smoothed: float) -> tuple[float, float]:
        """Return the central range of VaR. `smoothed` is the full grid's VaR at this level.

        That and the drawn copulas' VaR are two views of the dependence. With estimated marginals
        each end is measured from near the view on its own side.
        """
        reach = special.ndtri((1 + probability) / 2) * self._stretch
        drawn = self._usual(level)
        low, high = sorted((smoothed, drawn)) if self._tails else (drawn, drawn)
        centres = np.array([low, high]) + _INWARDS * (high - low) * np.array([1, -1])
        low, high = (
            float(np.quantile(self._at(self._centred(level, centre), level), special.ndtr(z)))
            for centre, z in zip(centres, (-reach, reach), strict=True)
        )
        if self._tails:
            return low, high
        # No further than one risk alone would give, or all of them moving as one.
        alone = [each.value_at_risk(level) for each in self._marginals]
        lower, higher = (end + self._asymmetry * (end - drawn) for end in (low, high))
        return min(low, max(lower, max(alone))), max(high, min(higher, sum(alone)))

    def to_hold(self, level: float) -> Estimate:
        """Return the loss that the portfolios pass, on average, as often as the level says."""
        curves = self._centred(level, self._usual(level))
        groups = [self._pooled(part, level) for part in np.array_split(curves, _GROUPS)]
        error = float(np.std(groups, ddof=1)) / _GROUPS**0.5
        return Estimate(self._pooled(curves, level), error, self.method, simulated=True)

    def source_shares(self) -> Floats:
        """Return the shares of the range that each marginal, and last the copula, explains."""
        of_copula = np.repeat(self._at(self._of_best, self._level), self._curves.shape[1])
        figures = mid_ranks(self._at(self._curves, self._level).ravel())
        explained = np.array(
            [
                max(np.corrcoef(figures, mid_ranks(source))[0, 1], 0) ** 2
                if np.ptp(source) and np.ptp(figures)
                else 0
                for source in (*self._own, of_copula * (len(self._own) > 1))
            ]
        )
        return explained / (explained.sum() or math.inf)

    def _at(self, curves: Floats, level: float) -> Floats:
        place = np.interp(
            special.logit(level), self._levels, np.arange(len(self._levels), dtype=float)
        )
        whole = min(int(place), len(self._levels) - 2)
        return (
            curves[..., whole] + (place - whole) * np.diff(curves[..., whole : whole + 2])[..., 0]
        )

    def _usual(self, level: float) -> float:
        """Return the median VaR over the copulas, with the best estimate of each marginal."""
        return float(np.median(self._at(self._of_best, level)))

    def _centred(self, level: float, centre: float) -> Floats:
        """Move the draws' median VaR. With many risks the heaviest leads each sum, and lifts it."""
        median = float(np.median(self._at(self._curves, level)))
        if min(median, centre) > 0:
            return self._curves * (centre / median)
        return self._curves + (centre - median)

    def _pooled(self, curves: Floats, level: float) -> float:
        curves = curves.reshape(-1, len(self._levels))
        rows, last = np.arange(len(curves)), len(self._levels) - 1

        def excess_chance(loss: float) -> float:
            after = np.clip((curves <= loss).sum(axis=1), 1, last)
            below, above = curves[rows, after - 1], curves[rows, after]
            along = (np.clip(loss, below, above) - below) / np.maximum(above - below, 1e-300)
            log_odds = self._levels[after - 1] + _STEP * np.where(loss >= above, 1, along)
            return float(special.expit(-log_odds).mean()) - (1 - level)

        figures = self._at(curves, level)
        low, high = float(figures.min()), float(figures.max())
        if not excess_chance(low) > 0 > excess_chance(high):  # the level falls on an atom
            return low if excess_chance(low) <= 0 else high
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if excess_chance(middle) > 0 else (low, middle)
        return high

    def _quantiles(self, risk: int, losses: Floats, best: Distribution, estimated: bool) -> Floats:
        """Return (copulas, 1 + tails, log-odds) quantiles: the best estimate's, then the draws'."""
        table = np.empty((self._count, 1 + self._tails, len(self._log_odds)), dtype=float)
        table[:] = best.ppf(special.expit(self._log_odds))
        if not estimated:
            return table
        rng, count = generator(self._seed, _STREAM, 0, risk), COPULAS * self._tails
        tails, masses = ((rng.permutation(count) + 0.5) / count for _ in range(2))
        posterior = TailPosterior(losses)
        chances, drawn = special.expit(-self._log_odds), table[0, 0]
        log_odds = np.tile(self._log_odds, (count, 1))
        if posterior.zeros:
            some = special.betaincinv(posterior.count + 0.5, posterior.zeros + 0.5, masses)
            chances = chances / some[:, None]
            log_odds = -special.logit(np.minimum(chances, 1 - 1e-6))
            drawn = best.ppf(np.maximum(1 - chances * posterior.count / len(losses), 1e-6))
        rise = (posterior.factors(tails, log_odds) - 1) * (drawn - posterior.origin) * (drawn != 0)
        table[:, 1:] = (drawn + rise).reshape(COPULAS, self._tails, -1)
        return table

    def _under_copula(self, number: int) -> Floats:
        """Return the sum's quantiles under one copula, a row for each set of marginals."""
        log_odds = self._copulas.draw(
            number, self._count, generator(self._seed, _STREAM, 1, number)
        )
        (points, d), size = log_odds.shape, len(self._log_odds)
        place = np.clip((log_odds - float(self._log_odds[0])) / _STEP, 0, size - 1.001)
        whole = np.floor(place)
        above = (place - whole).ravel().astype(float)
        cells = (whole.astype(np.int32) + size * np.arange(d, dtype=np.int32)).ravel()
        rows = d * np.arange(points + 1, dtype=np.int32)
        tables = np.vstack([self._tilts, np.hstack([table[number] for table in self._tables])])
        shares = sparse.csr_array((1 - above, cells, rows), (points, d * size - 1))
        found = shares @ tables.T[:-1]
        shares.data = above
        found += shares @ tables.T[1:]
        falling, order = _sorted(np.negative(found.T[1:], order="C"))
        weights = (1 / (points * found[:, 0])).take(order, mode="clip")
        pairs = zip(np.cumsum(weights, axis=1) - weights / 2, falling, strict=True)
        chances = special.expit(-self._levels)
        return -np.array([np.interp(chances, *pair) for pair in pairs])
