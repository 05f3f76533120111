"""Figures by Monte Carlo, as in the paper, with their standard errors.

Draws are made in batches and summarised as they come, so memory does not grow with their number.
With Latin hypercube or Sobol sampling each batch is an independent design, and the errors come
from the spread between batches.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import special

from xlbercop.copulas.reference import ComonotonicCopula
from xlbercop.errors import BercopError
from xlbercop.limits import MAX_DRAWS
from xlbercop.numerics.checks import Floats
from xlbercop.numerics.threads import in_order, slices
from xlbercop.progress import Progress, silent
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.joint import Joint
from xlbercop.risk.monotone import Comonotone
from xlbercop.risk.screening import Screen
from xlbercop.risk.sum_method import Excess, SumMethod

Summary = TypeVar("Summary")

_KEPT_DRAWS = 4_000_000  # sums that are kept for later figures: 64 MB. More are drawn again.
_DESIGNS = 16  # fewer would each be more even, but their spread would say little
_NEAR_VAR = 0.5  # of the tail's probability to each side, over which a parabola still fits
_ATOM_DRAWS = 5  # so many equal sums do not happen by chance
_CAPPED = 0.998  # the level beyond which a risk's losses come from its marginal, not from draws
_SCREENED = 0.96  # the share of draws that a figure far in the tail need only count
_PILOT_DRAWS = 4000  # place the screen's floor to within half a per cent of the draws
_FEWEST_SCREENED = 100_000  # draws. Fewer take no time, and have their caps at a lower level.
_NAMES = {"random": "random", "lhs": "Latin hypercube", "sobol": "Sobol"}


class _Batch(NamedTuple):
    sums: Floats
    overshoots: Floats  # Σ (X_i − caps_i)⁺


def _moments(values: Floats) -> tuple[float, float]:
    return values.sum(), np.square(values).sum()


def _binomial_quantile(chance: float, n: int, p: float) -> int:
    return bisect_left(range(n), chance, key=lambda k: special.betaincc(k + 1, n - k, p))


def _around(sums: Floats, count: int, p: float) -> tuple[float, float]:
    """Return order statistics well to each side of p. Of `count` sums, the least may be missing."""
    reach = 12 * math.sqrt(count * p * (1 - p)) + 30
    places = np.array([int(count * p + side * reach) for side in (-1, 1)]) - count + len(sums) + 1
    sums = np.concatenate([[-math.inf], sums, [math.inf]])
    places = np.clip(places, 0, len(sums) - 1)
    low, high = np.partition(sums, places)[places]
    return low, high


class TooFewDraws(BercopError):
    """No draw can be expected to pass the quantile."""


class Simulation(SumMethod):
    def __init__(self, joint: Joint, n: int, seed: int, sampling: str) -> None:
        super().__init__(joint)
        self._sampler, self.n, self.seed, self.sampling = joint.sampler, n, seed, sampling
        # How much of each risk's very large losses reaches the total.
        self._slopes = np.ones(len(self.marginals))
        self.progress: Progress = silent
        self.method = f"simulation ({n:,} {_NAMES[sampling]} draws, seed {seed})"
        self._kept: dict[bool, list[_Batch]] = {}  # by whether they are screened
        self._screens = n >= _FEWEST_SCREENED
        if sampling == "random":
            blocks = self._sampler.block_rows
            # With many risks a block has few rows, and a batch needs enough for each risk's work.
            parts = slices(n, min(max(len(self.marginals), 8), 32) * blocks)
            self._plan = [(p.start // blocks, p.stop - p.start) for p in parts]
        else:
            count = min(max(_DESIGNS, math.ceil(n * self._sampler.width / 2**20)), n)
            self._plan = [(i, n // count + (i < n % count)) for i in range(count)]
        self._sizes = np.array([rows for _, rows in self._plan])

    @cached_property
    def _caps(self) -> Floats:
        """Beyond these the draws are too few to trust, and the marginals take over."""
        return self.quantiles(min(max(1 - 50 / self.n, 0.5), _CAPPED))

    @cached_property
    def _screen(self) -> Screen:
        sums = self._total(self.joint.losses(self._sampler.rows(_PILOT_DRAWS, self.seed, "random")))
        return Screen(self.joint, float(np.quantile(sums, _SCREENED)), self._caps, _CAPPED)

    def _over_losses(
        self,
        work: Callable[[Floats], Summary],
        count: int | None = None,
        screen: Screen | None = None,
    ) -> Iterator[Summary]:
        def run(step: tuple[int, int]) -> Summary:
            which = (step[1], self.seed, self.sampling, step[0])
            u = (
                screen.passed(self._sampler.sources(*which))
                if screen
                else self._sampler.rows(*which)
            )
            return work(self.joint.losses(u))

        done = 0
        for summary, rows in zip(in_order(run, self._plan[:count]), self._sizes, strict=False):
            done += int(rows)
            if count is None:
                self.progress(f"Simulating {self.joint.copula.name}", done, self.n)
            yield summary

    def _total(self, losses: Floats) -> Floats:
        return losses.sum(axis=0)

    def _batch(self, losses: Floats) -> _Batch:
        overshoots = np.maximum(losses - self._caps[:, None], 0)
        return _Batch(self._total(losses), np.einsum("i,in->n", self._slopes, overshoots))

    def _over_sums(
        self, work: Callable[[_Batch], Summary], above: float = -math.inf
    ) -> list[Summary]:
        """Draws that have no overshoot and sum to less than `above` may be left out."""
        is_far = self._screens and above > -math.inf and above >= self._screen.floor
        screen = self._screen if is_far else None
        if self.n > _KEPT_DRAWS:
            return list(self._over_losses(lambda losses: work(self._batch(losses)), None, screen))
        if is_far not in self._kept:
            self._kept[is_far] = list(self._over_losses(self._batch, None, screen))
        return [work(batch) for batch in self._kept[is_far]]

    def _spread(self, totals: Floats) -> float:
        """Return the standard error of the sum of the designs' totals."""
        residuals = totals - self._sizes * totals.sum() / self.n
        return math.sqrt(residuals @ residuals * len(totals) / (len(totals) - 1))

    def _window(self, p: float) -> tuple[float, float]:
        """Return values between which the quantile's interval lies beyond reasonable doubt."""
        if self.n > _KEPT_DRAWS:
            count = int(np.cumsum(self._sizes).searchsorted(_KEPT_DRAWS / 2)) + 1
            pilot = np.concatenate(list(self._over_losses(self._total, count)))
            return _around(pilot, len(pilot), p)
        is_far = self._screens and 1 - p < (1 - _SCREENED) / 2
        for floor in (self._screen.floor, -math.inf) if is_far else (-math.inf,):
            low, high = _around(np.concatenate(self._over_sums(lambda x: x.sums, floor)), self.n, p)
            if low >= floor:
                break
        return low, high

    def quantile(self, p: float) -> Estimate:
        """Return an order statistic. Those around it give the interval, and that the error."""
        n, needed = self.n, math.ceil(math.log(0.025) / math.log(max(p, 1 - p)))
        if n < needed:
            remedy = f"Give at least {needed:,}, and better {min(100 * needed, MAX_DRAWS):,}."
            if needed > MAX_DRAWS:
                reach = math.ceil(math.log10(-math.log(0.025) / n))
                remedy = (
                    "No simulation reaches so far. Ask for a probability that is at least "
                    f"{10.0**reach:g} from 0 and 1, or take a copula with an exact method."
                )
            raise TooFewDraws(
                f"{n:,} draws are too few to place the quantile at {p:.12g}. {remedy}"
            )
        low, high = self._window(p)

        def summarise(batch: _Batch) -> tuple[int, Floats]:
            sums = batch.sums
            return int(np.count_nonzero(sums > low)), sums[(sums > low) & (sums < high)]

        found = zip(self._sizes, self._over_sums(summarise, low), strict=True)
        summaries = [(rows - above, sums) for rows, (above, sums) in found]
        below = sum(count for count, _ in summaries)
        ordered = np.concatenate(
            [[low], np.sort(np.concatenate([x for _, x in summaries])), [high]]
        )

        def statistic(rank: float) -> float:
            return float(ordered.take(min(max(int(rank), 1), n) - below, mode="clip"))

        rank = math.ceil(n * p - 1e-6)
        value = statistic(rank)
        if self.sampling == "random":
            first, last = _binomial_quantile(0.025, n, p), _binomial_quantile(0.975, n, p) + 1
            spread = math.sqrt(n * p * (1 - p))
        else:
            counts = np.array([count + np.count_nonzero(x <= value) for count, x in summaries])
            spread = max(self._spread(counts.astype(float)), 0.5)
            reach = math.ceil(special.stdtrit(len(counts) - 1, 0.975) * spread)
            first, last = rank - reach, rank + reach + 1
        interval = statistic(first), statistic(last)
        error = (interval[1] - interval[0]) / (last - first) * spread
        return Estimate(value, float(error), self.method, True, interval)

    def cdf(self, x: Floats) -> Floats:
        counts = self._over_sums(lambda batch: np.sort(batch.sums).searchsorted(x, side="right"))
        return np.sum(counts, axis=0) / self.n

    def _mean(self, f: Callable[[_Batch], Floats], above: float) -> Estimate:
        """`f` is 0 for a draw that has no overshoot and sums to less than `above`."""
        return self._mean_of(self._over_sums(lambda batch: _moments(f(batch)), above))

    def _mean_of(self, moments: list[tuple[float, float]]) -> Estimate:
        totals, squares = np.transpose(moments)
        spread = math.sqrt(max(squares.sum() - totals.sum() ** 2 / self.n, 0))
        if self.sampling != "random":
            spread = self._spread(totals)
        return Estimate(float(totals.sum() / self.n), spread / self.n, self.method, True)

    def excess(self, t: float) -> Excess:
        """The overshoots are a control variate, which keeps the variance finite."""
        found = self._mean(lambda batch: np.maximum(batch.sums - t, 0) - batch.overshoots, t)
        return Excess(found, self._caps)

    def layer(self, low: float, high: float) -> Estimate:
        if math.isinf(high):
            return super().layer(low, high)
        return self._mean(lambda batch: np.clip(batch.sums - low, 0, high - low), low)

    def layer_square(self, low: float, high: float) -> Estimate:
        """Without a limit, each risk's own squared overshoot is a control variate."""
        if math.isfinite(high):
            return self._mean(lambda batch: np.clip(batch.sums - low, 0, high - low) ** 2, low)
        caps = np.maximum(self._caps, low - self.quantiles(0.5).sum() + self.quantiles(0.5))
        alone = (Comonotone(Joint(ComonotonicCopula(1), [each])) for each in self.marginals)
        known = [each.layer_square(cap, high) for each, cap in zip(alone, caps, strict=True)]

        def rest(losses: Floats) -> tuple[float, float]:
            own = (np.maximum(losses - caps[:, None], 0) ** 2).sum(axis=0)
            return _moments(np.maximum(losses.sum(axis=0) - low, 0) ** 2 - own)

        found = self._mean_of(list(self._over_losses(rest)))
        value, error = np.sum([(each.value, each.error) for each in (found, *known)], axis=0)
        return same_method(found, value, error)

    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        """Where no draw passes t, or all do, the error is still about one draw."""
        found = self._mean(lambda batch: 1.0 * (batch.sums > t), t)
        return same_method(found, found.value, max(found.error, 1 / self.n))

    def at_quantile(self, p: float) -> tuple[Floats, Floats]:
        """Regress each risk on the sum among the draws near VaR, or average those on an atom."""
        var, reach = self.quantile(p), _NEAR_VAR * min(p, 1 - p)
        low, high = var.interval
        if low < high:
            low, high = self._quantile_or(p - reach, low), self._quantile_or(p + reach, high)

        def near(losses: Floats) -> Floats:
            sums = losses.sum(axis=0)
            return losses[:, (sums >= low) & (sums <= high)]

        losses = np.hstack(list(self._over_losses(near)))
        gaps = losses.sum(axis=0) - var.value
        if np.count_nonzero(gaps == 0) >= min(_ATOM_DRAWS, len(gaps)):
            losses = losses[:, gaps == 0]
            return losses.mean(axis=1), losses.std(axis=1) / math.sqrt(losses.shape[1])
        terms = np.vander(gaps / np.abs(gaps).max(), 3, increasing=True)
        inverse = np.linalg.pinv(terms)
        fitted = losses @ inverse.T
        scatter = np.sqrt((losses - fitted @ terms.T) ** 2 @ inverse[0] ** 2)
        return fitted[:, 0], np.hypot(scatter, fitted[:, 1] / np.abs(gaps).max() * var.error)

    def _quantile_or(self, p: float, otherwise: float) -> float:
        try:
            return self.quantile(p).value
        except TooFewDraws:
            return otherwise

    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        """The errors are those of independent draws, so cautious for the other samplings."""
        var, n = self.quantile(p), self.n
        above, level = np.sum(
            self._over_sums(lambda b: [(b.sums > var.value).sum(), (b.sums == var.value).sum()]), 0
        )
        share = (n * (1 - p) - above) / level

        def moments(losses: Floats) -> Floats:
            sums = losses.sum(axis=0)
            w = (sums > var.value) + share * (sums == var.value)
            y = losses * w - np.maximum(losses - self._caps[:, None], 0)
            near = (sums >= var.interval[0]) & (sums <= var.interval[1])
            rows = [y, y * y, y * w, w * w, losses * near, near]
            return np.array(np.broadcast_arrays(*(row.sum(axis=-1) for row in rows)))

        y, yy, yw, ww, at_var, near = np.sum(list(self._over_losses(moments)), axis=0) / n
        # The threshold is estimated too, which takes E[X_i | S = VaR] off each tail draw.
        m = at_var / near
        variance = yy - 2 * m * yw + m * m * ww - (y - m * (1 - p)) ** 2
        return y, np.sqrt(np.maximum(variance, 0) / n), self._caps
