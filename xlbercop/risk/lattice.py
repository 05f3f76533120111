"""Exact figures for mixture copulas in any dimension: choosing lattices, and their error."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from xlbercop.copulas.mixture import mix_products
from xlbercop.numerics.checks import Floats
from xlbercop.risk.convolution import Convolution
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.joint import Joint
from xlbercop.risk.sum_method import LEFT_OUT, Excess, OutOfReach, SumMethod

METHOD = "exact (FFT convolution)"
_MOST_WORK = 5e8  # about two seconds
_MOST_WORK_BRACKETED = 1.5e9  # a bracket takes only one lattice
_MOST_WORK_APPROXIMATED = 7e7  # on the first rung; for large approximating mixtures, simulate
_LARGEST = 2**21  # points, whose spectra take 32 MB for each law
_LARGEST_FOR_DETAIL = 2**16  # points, for a figure that needs a transform or more for each risk
_NOISE = 1e-11  # in a probability, from rounding in the tilted transform
_FEW_ATOMS = 4  # a mass at zero and a layer's ends leave a risk smooth. More make it a staircase.
_MANY_RISKS = 32  # their rounding errors add up so evenly that the h² term is nearly all there is
_KEPT_POINTS = 2**22  # of all the lattices that are kept for later figures: about 100 MB


class Lattice(SumMethod):
    """Doubles the lattice until three in a row agree, and extrapolates the h² error away.

    That needs a smooth distribution. Near an atom or a kink, rounding every loss down and up
    brackets the quantile instead. Spans are powers of two, so figures can share lattices
    without depending on the order in which they were asked for.
    """

    _fewest_points = 256

    def __init__(self, joint: Joint) -> None:
        super().__init__(joint)
        assert joint.mixture
        self._mixture, self._coarser = joint.mixture, joint.mixture.coarser()
        self._aim = 0.4 * self.tolerance  # leaves room for the errors that are added later
        self._least = 0.1 * self.tolerance  # lattices can agree more closely than this by chance
        # Each risk's rounding blurs the sum by a point, so many risks need more of them.
        self._first = max(self._fewest_points, 1 << (16 * self._mixture.dim - 1).bit_length())
        self._is_even = self._mixture.dim >= _MANY_RISKS
        self._coarsest = max(self._fewest_points, self._first // 4**self._is_even)
        self._stepped = [len(marginal.atoms) > _FEW_ATOMS for marginal in self.marginals]
        self._made: dict[tuple[float, int, bool, bool], Convolution] = {}

    @cached_property
    def _origin(self) -> float:
        return float(self.lowest.sum())

    def _affordable(self, size: int, budget: float = _MOST_WORK) -> bool:
        laws = sum(self._mixture.law_counts)
        atoms = max(len(marginal.atoms) for marginal in self.marginals)
        work = (size + atoms) * 8 * laws + size * self._mixture.laws.size / 3
        return size <= _LARGEST and work <= budget

    def _at(self, span: float, size: int, down: bool = False, coarse: bool = False) -> Convolution:
        key = (span, size, down, coarse)
        made = self._made.get(key)
        if made is None:
            if sum(each.size for each in list(self._made.values())) > _KEPT_POINTS:
                self._made = {}
            mixture = self._coarser if coarse and self._coarser else self._mixture
            made = Convolution(mixture, self.joint.scales, self.lowest, span, size, down)
            self._made[key] = made
        return made

    def _span_over(self, x: float) -> float:
        """Return the least span that holds x with room to spare."""
        budget = _MOST_WORK_APPROXIMATED if self._coarser else _MOST_WORK
        length = max(1.1 * (x - self._origin), 1e-7 * np.abs(self.lowest).sum(), 1e-290)
        if not self._affordable(4 * self._first, budget) or not length < 1e290:
            raise OutOfReach
        return 2.0 ** math.ceil(math.log2(length))

    def _span_for(self, p: float) -> float:
        """Start from the comonotonic quantile, which is usually about right."""
        d = len(self.marginals)
        blur = min(d, 4 * math.sqrt(d))  # points: by Hoeffding, passed with a chance of 1e-14

        def needed(span: float) -> float:
            coarse = self._at(span, self._coarsest)
            return self._span_over(self._origin + (coarse.reaching(p) + blur) * coarse.step)

        span = self._span_over(self.quantiles(p).sum())
        if needed(span) > span:
            span = self._span_over(self.quantiles(1 - (1 - p) / d).sum())  # never too short
        while (shorter := needed(span)) < span:
            span = shorter
        return span

    def _ladder(
        self, span: float, figure: Callable[[Convolution], Floats | float]
    ) -> Iterator[tuple[Floats, Floats, Convolution]]:
        """Yield ever better values of a figure, each with its error and its finest lattice."""
        size = self._coarsest
        seen = [np.asarray(figure(self._at(span, each))) for each in (size, 2 * size)]
        mixing = np.abs(figure(self._at(span, size, coarse=True)) - seen[0]) if self._coarser else 0
        while self._affordable(4 * size):
            finest = self._at(span, 4 * size)
            seen.append(np.asarray(figure(finest)))
            before, last = seen[-2] - seen[-3], seen[-1] - seen[-2]
            error = np.maximum(np.abs(last), np.abs(before) / 4)
            if self._is_even:  # then what counts is how far the two steps stray from that term
                error = np.clip(2 * np.abs(before - 4 * last), error / 20, error)
            yield seen[-1] + last / 3, error + mixing, finest
            if np.max(error) < 0.1 * np.max(mixing):
                return
            size *= 2

    def _smooth(self, lattice: Convolution, t: float) -> bool:
        """Say whether the distribution around t is smooth on the scale of the lattice."""
        if any(self._stepped):
            # Steps finer than the lattice would go unseen, unless another risk blurs them.
            spreads = np.diff(self.quantiles(np.array([0.25, 0.75]))).ravel()
            continuous = [not len(each.atoms) for each in self.marginals]
            if not (spreads[continuous] > 2 * lattice.step).any():
                return False
        masses = lattice.around(t, 4 + math.isqrt(4 * len(self.marginals)))
        return bool(len(masses) > 4 and np.abs(np.diff(masses, 2)).max() < 0.01 * masses.min())

    def _end_atom(self, p: float) -> float | None:
        """Return the least or greatest possible sum, if the quantile falls on it."""
        if not all(len(each.atoms) for each in self.marginals):
            return None
        ends = np.array([each.atoms[[0, -1]] for each in self.marginals])
        tables = []
        for axis, (each, (low, high)) in enumerate(zip(self.joint.scales, ends, strict=True)):
            u = each.cdf(np.array([low, np.nextafter(high, -np.inf)]))
            cdf = self._mixture.law_cdf(axis, np.arange(self._mixture.law_counts[axis]), u)
            tables.append(np.column_stack([cdf[:, 0], 1 - cdf[:, 1]]))
        bottom, top = mix_products(self._mixture.weights, self._mixture.laws, tables)
        if bottom >= p - 1e-12 and (ends[:, 0] == self.lowest).all():
            return self._origin
        if top > 1 - p + 1e-12 and (ends[:, 1] == self.quantiles(1 - LEFT_OUT)).all():
            return float(ends[:, 1].sum())
        return None

    def _smooth_quantile(self, p: float) -> Estimate | None:
        if (end := self._end_atom(p)) is not None:
            return Estimate(end, 0.0, METHOD)
        span, found = self._span_for(p), None
        for value, error, lattice in self._ladder(span, lambda each: each.quantile(p)):
            if self._smooth(lattice, float(value)):
                density = lattice.around(float(value), 1).min() / lattice.step
                noise = (_NOISE + LEFT_OUT * len(self.marginals)) / density
                reported = max(float(error), self._least * abs(float(value))) + noise
                found = Estimate(float(value), float(reported), METHOD)
                if error <= max(2 * self._aim * abs(value), noise, 1e-8 * span):
                    break
            elif lattice.size >= 32 * self._first or all(self._stepped):
                return None
        return found

    def quantile(self, p: float) -> Estimate:
        return self._smooth_quantile(p) or self._bracket(p)

    def tail_start(self, p: float) -> tuple[float, float]:
        """Where the distribution is smooth, missing VaR costs only the square of the miss."""
        found = self._smooth_quantile(p)
        return (found.value, 0.0) if found else super().tail_start(p)

    def _bracket(self, p: float) -> Estimate:
        span, d = self._span_for(p), len(self.marginals)
        size = 4 * self._first
        wanted = d * span / (2 * self._aim * abs(self._at(span, size).quantile(p)) + 1e-300)
        while size < wanted and self._affordable(2 * size, _MOST_WORK_BRACKETED):
            size *= 2
        # An approximated mixture's quantile may lie on the other side of a gap.
        lattices = [self._at(span, size, True, x) for x in {False, bool(self._coarser)}]
        places = [lattice.reaching(p) for lattice in lattices]
        low, high = min(places), max(places) + d
        step = span / size
        return Estimate(self._origin + (low + high) / 2 * step, (high - low) / 2 * step, METHOD)

    def _give_up_if_rough(self, lattice: Convolution) -> None:
        """No other exact method is left, so go on."""

    def cdf(self, x: Floats) -> Floats:
        span, size = self._span_over(x.max()), 4 * self._first
        if any(len(each.atoms) for each in self.marginals) and self._affordable(8 * size, 2e8):
            size *= 8
        return np.clip(self._at(span, size).cdf(x), 0, 1)

    def excess(self, t: float) -> Excess:
        if t <= self._origin:
            return Excess(Estimate(self._origin - t, 0.0, METHOD), self.lowest)
        if t >= (highest := self.quantiles(1.0)).sum():
            return Excess(Estimate(0.0, 0.0, METHOD), highest)
        span, d = self._span_over(t), len(self.marginals)
        for value, error, lattice in self._ladder(span, lambda each: each.excess(t)):
            if not self._smooth(lattice, t):
                self._give_up_if_rough(lattice)
                # Splitting adds centred noise of variance d·h²/4 at most, which counts only near t.
                error = error + lattice.step * math.sqrt(d) / 3 * lattice.around(t, d + 1).sum()
            # Of an atom at t, only a small part may belong to the tail that is asked for.
            with_atom, without = 1 - lattice.cdf(t + lattice.step * np.array([0, d]))
            size = abs(t) * float(max(without, 0.02 * with_atom)) + abs(float(value))
            noise = 2e-12 * span
            if error <= max(self._aim * size, noise):
                break
        reported = max(float(error), self._least * size) + noise
        return Excess(Estimate(float(value), reported, METHOD), lattice.caps)

    def tail_parts(self, p: float) -> tuple[Floats, Floats, Floats]:
        span = self._span_for(p)
        for parts, errors, lattice in self._ladder(span, lambda each: each.tail_parts(p)):
            settled = errors.max() <= max(self._aim * np.abs(parts).sum(), 1e-12 * span)
            if (
                settled
                or lattice.size >= _LARGEST_FOR_DETAIL
                or not self._affordable(8 * lattice.size)
            ):
                break
        return parts, errors + 1e-12 * span, lattice.caps

    def exceedance(self, t: float, size: float = 0.0) -> Estimate:
        if t < self._origin or t >= self.quantiles(1.0).sum():
            return Estimate(float(t < self._origin), LEFT_OUT * len(self.marginals), METHOD)
        for value, error, lattice in self._ladder(self._span_over(t), lambda x: x.exceedance(t)):
            if not self._smooth(lattice, t):
                self._give_up_if_rough(lattice)
                error = error + np.abs(lattice.around(t, len(self.marginals) + 2)).sum()
            if (
                error <= max(self._aim * max(float(value), size), _NOISE)
                or lattice.size >= _LARGEST_FOR_DETAIL
            ):
                break
        reported = max(float(error), self._least * float(value)) + _NOISE
        return Estimate(float(np.clip(value, 0, 1)), reported, METHOD)

    def at_quantile(self, p: float) -> tuple[Floats, Floats]:
        if (end := self._end_atom(p)) is not None:
            losses = self.lowest if end == self._origin else self.quantiles(1 - LEFT_OUT)
            return losses, 0 * losses
        if (var := self._smooth_quantile(p)) is None:
            raise OutOfReach
        for losses, errors, lattice in self._ladder(self._span_for(p), lambda x: x.at_quantile(p)):
            settled = errors.max() <= self._aim * np.abs(losses).sum()
            if (
                settled
                or lattice.size >= _LARGEST_FOR_DETAIL
                or not self._affordable(8 * lattice.size)
            ):
                break
        return losses, np.maximum(errors, min(var.error, self._least * np.abs(losses).sum()))


class SmoothLattice(Lattice):
    """For two risks, where quadrature deals with atoms better than a bracket does."""

    def quantile(self, p: float) -> Estimate:
        if found := self._smooth_quantile(p):
            return found
        raise OutOfReach

    def _give_up_if_rough(self, lattice: Convolution) -> None:
        if lattice.size >= 16 * self._first:
            raise OutOfReach
