"""The averaged marginal: every plausible tail, weighted by how well it explains the losses.

docs/marginals.md gives the method, and docs/choosing-a-model.md how well it does.
"""

import math
from functools import cached_property

import numpy as np
from scipy import special

from xlbercop.marginals.families import TABLE
from xlbercop.marginals.marginal import Marginal
from xlbercop.marginals.shapes import SHAPES, Shape
from xlbercop.numerics.checks import Floats

FEW_LOSSES = 5  # with fewer, the prior says more about the tail than the losses do
USUAL_SPREAD = 0.85  # the prior's centre, as a lognormal's σ: 1 loss in 100 is 7 times the median
LEAST_SPREAD = 1e-4  # where the largest losses are all equal, as at a policy limit
STEEPEST_END = 0.95  # of ln x against ln T beyond the table, which keeps the mean finite
GAINS_ONE_IN, ORIGIN_FACTOR = 10, 1.5  # the factor keeps the origin clear of the counted losses
# Of 20 losses 16 count, of 200 the largest 73, and of 2,000 the largest 287.
MOST_COUNTED, COUNT_FACTOR, COUNT_POWER = 0.8, 3, 0.6
# The prior on ln σ is normal, and gives way as losses are added: sooner to a steady risk than to a
# wild one, which a few losses would mimic by chance. Tuned on tests/benchmarks/calibration.py.
WILDER, WILDER_POWER, STEADIER = 0.22, 0.3, 0.3

# The posterior's grid, in its standard deviations. A far finer one moves VaR by about 1 %.
POSITIONS = np.linspace(-4.5, 4.5, 19)
SPREADS = np.linspace(-5, 5, 31)

# fmt: off
RETURN_PERIODS = np.array([
    1, 1.02, 1.05, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150,
    200, 300, 500, 1e3, 2e3, 5e3, 1e4, 1e5, 1e6,
])
# fmt: on


def tail_count(count: int) -> int:
    """Return how many of the losses that are not zero count by their values.

    A long record follows its own tail, and the smallest losses never count: on a logarithmic
    scale they would weigh as much as the largest.
    """
    return math.ceil(round(min(MOST_COUNTED * count, COUNT_FACTOR * count**COUNT_POWER), 9))


class TailPosterior:
    """What one risk's losses say of the law of its largest ones.

    The `counted` largest count by their values, and the rest only as lying below. For each
    shape, a grid runs over σ and over the position of the least counted loss in the law.
    """

    def __init__(self, losses: Floats) -> None:
        self._others = np.sort(losses[losses != 0])
        self.zeros, self.count = len(losses) - len(self._others), len(self._others)
        self.counted = tail_count(self.count) if losses.max() > 0 else 0
        # Sizes are measured from here. A few recoveries leave it at 0. Where a tenth or more are
        # gains, as in a result net of premium, 0 is no natural origin and would fake a heavy tail.
        self.origin = min(ORIGIN_FACTOR * float(self._others[self.count // GAINS_ONE_IN]), 0.0)
        self._below = self.count - self.counted
        # Where the fitted tail takes over from the losses, in log-odds among those not zero.
        self._joint = math.log((self._below + 0.5) / (self.counted - 0.5)) if self.counted else 0

    @cached_property
    def _grid(self) -> tuple[Floats, Floats, Floats]:
        """The weights, μ and σ, with a row for each shape."""
        logs = np.log(self._others[self._below :] - self.origin)
        found = [self._on_grid(shape, logs - logs[0]) for shape in SHAPES]
        log_weights, positions, sigmas = np.transpose(found, (1, 0, 2))
        return special.softmax(log_weights), logs[0] - sigmas * positions, sigmas

    def _on_grid(self, shape: Shape, excesses: Floats) -> list[Floats]:
        k, below = self.counted, self._below
        usual = math.log(USUAL_SPREAD / shape.spread)
        wilder, steadier = WILDER * k**WILDER_POWER, STEADIER * k
        expected = shape.upper((np.arange(k) + 0.5) / self.count)
        seen = excesses.mean() / (expected.mean() - expected[-1]) if k > 1 else 1
        guess = math.log(max(seen, LEAST_SPREAD))
        prior_precision = (wilder if guess > usual else steadier) ** -2
        precision = prior_precision + k - 1
        centre = guess + (usual - guess) * prior_precision / precision
        log_sigma = centre + SPREADS / math.sqrt(precision)
        prior = -(((log_sigma - usual) / np.where(log_sigma > usual, wilder, steadier)) ** 2) / 2
        sigma = np.exp(log_sigma)

        odds = math.log((below + 1) / k) + POSITIONS[:, None] * math.sqrt(1 / (below + 1) + 1 / k)
        position = shape.upper(special.expit(-odds))
        fit = [shape.log_density(each + excesses[1:] / sigma[:, None]).sum(1) for each in position]
        # A flat prior in μ has the Jacobian σ·p(1 − p)/f(position), whose last part cancels the
        # least counted loss's own density.
        log_weight = fit + (below + 1) * special.log_expit(odds) + special.log_expit(-odds)
        log_weight += prior - (k - 1) * log_sigma + math.log(shape.weight / math.sqrt(precision))
        # Only finite means count. A cell that the bound cuts keeps its part below it.
        inside = (math.log(shape.largest_sigma) - log_sigma) / (log_sigma[1] - log_sigma[0]) + 0.5
        with np.errstate(divide="ignore"):
            log_weight += np.log(np.clip(inside, 0, 1))
        return [each.ravel() for each in np.broadcast_arrays(log_weight, position, sigma)]

    def _mean_log(self, log_odds: Floats) -> Floats:
        """Return the posterior mean of the logarithm of each quantile."""
        weights, mu, sigma = self._grid
        pairs = zip(SHAPES, (weights * sigma).sum(axis=1), strict=True)
        return (weights * mu).sum() + sum(s * shape.at_log_odds(log_odds) for shape, s in pairs)

    def best(self) -> Marginal:
        """Return the best estimate: the losses' own quantiles, and above them the averaged tail."""
        periods = RETURN_PERIODS
        losses = np.quantile(self._others, 1 - 1 / periods)
        if losses[0] < 0:  # a line from one large recovery would spread it over many periods
            lowest = self._others[: math.ceil(self.count * (1 - 1 / periods[1]))]
            losses[0] = max(losses[0], 2 * lowest.mean() - losses[1])
        if self.counted:
            log_odds = np.log(np.maximum(periods - 1, 1e-300))
            fitted = log_odds >= (self._joint if self._below else -4)
            losses[fitted] = self.origin + np.exp(self._mean_log(log_odds[fitted]))
            losses[0] = losses[0] if self._below else self.origin
            if losses[-2] > 0:
                steepest = (periods[-1] / periods[-2]) ** STEEPEST_END
                losses[-1] = min(losses[-1], losses[-2] * steepest)
        else:
            losses[-2:] = self._others[-1]
        # Ties, and a tail that starts below the last of the losses, leave points to drop.
        kept = losses < np.minimum.accumulate(np.append(losses[1:], np.inf)[::-1])[::-1]
        kept[-2:] = True
        points = np.column_stack([periods, losses])[kept]
        if not kept[0]:
            points = np.vstack([[1, min(self._others[0], points[0, 1])], points])
        return Marginal(TABLE, points, zero_mass=self.zeros / (self.zeros + self.count))

    def factors(self, picks: Floats, log_odds: Floats) -> Floats:
        """Return each draw's quantiles over the best estimate's, both measured from `origin`.

        `picks` are uniforms, one for each draw, and `log_odds` has a row for each. Below the
        fitted tail the factor stays as it is at its start.
        """
        if not self.counted:
            return np.ones(log_odds.shape)
        weights, mu, sigma = self._grid
        at = np.maximum(log_odds, self._joint if self._below else -np.inf)
        # In the order of a far quantile, so that even picks give an even spread of tails.
        far = [shape.at_log_odds(np.array(self._joint + 6)) for shape in SHAPES]
        order = np.argsort((mu + sigma * np.array(far)[:, None]).ravel())
        chosen = order.take(np.cumsum(weights.ravel()[order]).searchsorted(picks), mode="clip")
        logs, kinds = np.empty(at.shape), chosen // weights.shape[1]
        for kind, shape in enumerate(SHAPES):
            logs[kinds == kind] = shape.at_log_odds(at[kinds == kind])
        knots = np.linspace(at.min(), at.max(), 400)
        logs = mu.ravel()[chosen, None] + sigma.ravel()[chosen, None] * logs
        return np.exp(logs - np.interp(at, knots, self._mean_log(knots)))
