"""The fitted models and figures of one study, each made once and when first needed."""

import warnings
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from xlbercop.copulas.adaptive import skeleton_of_ranks
from xlbercop.copulas.base import Copula
from xlbercop.copulas.bernstein import BernsteinCopula
from xlbercop.copulas.grid_choice import GridScore, best_grid, scores_of_ranks
from xlbercop.copulas.kinds import COPULA_KINDS
from xlbercop.copulas.ranks import rank_with_ties
from xlbercop.copulas.reference import ComonotonicCopula
from xlbercop.copulas.skeleton import grid_sizes
from xlbercop.copulas.unity import UnityCopula
from xlbercop.errors import BercopWarning, blaming, choose, quoted
from xlbercop.marginals.distribution import have_means
from xlbercop.marginals.fitting import BEST, Fit, can_fit, fitted_or_assumed, rank_families, winner
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import Floats
from xlbercop.progress import Progress, silent
from xlbercop.risk.blend import blend
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import Draws
from xlbercop.study.settings import Study

Value = TypeVar("Value")

COARSE_GRIDS = ("10", "5", "4")  # the paper's
_BOUNDING = ("independence", "comonotonic", "countermonotonic")
# Stored workbooks have room for exactly these. Later models are only in the table `models`.
MODEL_KEYS = ("headline", "full", *COARSE_GRIDS, "gaussian", "student", "unity", *_BOUNDING)
LATER_KEYS = ("gumbel",)


class Results:
    """A model's key is one of `MODEL_KEYS`, or the size of any other square grid."""

    def __init__(self, study: Study) -> None:
        self.study, self.settings = study, study.settings
        self.names, self.losses = study.table.names, study.table.values
        self.n, self.d = self.losses.shape
        self.ranks, self.tied = rank_with_ties(self.losses)
        self.progress: Progress = silent
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    @property
    def draws(self) -> Draws:
        """The keywords for a figure, in case it must be simulated."""
        settings = self.settings
        return {"seed": settings.seed, "sampling": settings.sampling, "progress": self.progress}

    @cached_property
    def grid_scores(self) -> tuple[GridScore, ...]:
        return scores_of_ranks(self.ranks) if self.d > 1 else ()

    @cached_property
    def grid(self) -> tuple[int, ...]:
        grid = self.settings.grid if self.d > 1 else None
        chosen = best_grid(self.grid_scores) if isinstance(grid, str) else grid
        return grid_sizes(chosen, self.n, self.d)

    def applies(self, key: str) -> bool:
        if self.d == 1:
            return key == "headline"
        if key in COARSE_GRIDS:
            return int(key) < self.n
        return key not in COPULA_KINDS or COPULA_KINDS[key].applies(self.d)

    def can_picture(self, key: str) -> bool:
        return self.d > 1 and self.applies(key)

    def identity(self, key: str) -> Hashable:
        """Return a Bernstein model's grid, and another model's key."""
        if key == "headline":
            return self.grid
        if key == "full" or key.isdecimal():
            return (self.n if key == "full" else int(key),) * self.d
        return key

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The models of the comparison, each once, the headline first."""
        others = (key for key in MODEL_KEYS[1:] if self.applies(key))
        return ("headline", *(key for key in others if self.identity(key) != self.grid))

    @property
    def all_keys(self) -> tuple[str, ...]:
        """The same with the later models, which stand before those without parameters."""
        keys = self.keys + tuple(filter(self.applies, LATER_KEYS))
        return tuple(sorted(keys, key=lambda key: key in _BOUNDING))

    def key(self, item: object) -> str:
        """Read a model's key from a cell."""
        spelled = f"{item:g}" if isinstance(item, float) else item or "headline"
        return choose(spelled, MODEL_KEYS + LATER_KEYS, "The model")

    def fit(self, key: str, losses: Floats) -> Copula:
        """Fit this kind of model to any losses of the study's shape."""
        chosen = self.settings
        if self.d == 1:
            return ComonotonicCopula(1)
        grid = self.identity("full" if key == "unity" else key)
        if isinstance(grid, tuple):
            ranks = self.ranks if losses is self.losses else rank_with_ties(losses)[0]
            skeleton = skeleton_of_ranks(ranks, grid)
            if key != "unity":
                return BernsteinCopula(skeleton)
            return UnityCopula(
                skeleton, chosen.unity_family, chosen.unity_a, driver=chosen.unity_driver
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BercopWarning)  # the model's name shows what was fitted
            return COPULA_KINDS[key].fit(losses)

    def copula(self, key: str) -> Copula:
        return self.once(("copula", self.identity(key)), lambda: self.fit(key, self.losses))

    def label(self, key: str) -> str:
        if self.d == 1:
            return "One risk"
        return self.copula(key).name + " (full grid)" * (
            self.identity(key) == self.identity("full")
        )

    def ranking(self, risk: int) -> tuple[Fit, ...]:
        """Return the families by AIC, or none where the losses are too few to fit any."""
        losses = self.losses[:, risk]
        return self.once(
            ("ranking", risk), lambda: rank_families(losses) if can_fit(losses) else ()
        )

    @property
    def estimated(self) -> list[bool]:
        """For each risk, whether its marginal comes from the losses."""
        return [isinstance(choice, str) for choice in self.settings.marginals]

    @cached_property
    def marginals(self) -> tuple[Marginal, ...]:
        def marginal(risk: int, choice: Marginal | str) -> Marginal:
            if isinstance(choice, Marginal):
                return choice
            if choice == BEST and self.ranking(risk):
                return winner(self.ranking(risk))
            with blaming(f"the risk {quoted(self.names[risk])}"):
                return fitted_or_assumed(self.losses[:, risk], choice)

        return tuple(marginal(*pair) for pair in enumerate(self.settings.marginals))

    def portfolio(self, key: str) -> Portfolio:
        return self.once(
            ("portfolio", self.identity(key)),
            lambda: Portfolio(
                self.copula(key), self.marginals, draws=self.settings.draws, names=self.names
            ),
        )

    def quantile(self, key: str, p: float) -> Estimate:
        return self.once(
            ("quantile", self.identity(key), p),
            lambda: self.portfolio(key).quantile(p, **self.draws),
        )

    def var(self, key: str) -> Estimate:
        return self.quantile(key, self.settings.level)

    def blend(self, level: float | None = None) -> Estimate:
        p = level or self.settings.level
        if self.d == 1:
            return self.quantile("headline", p)
        return blend(self.quantile("student", p), self.quantile("unity", p), self.n)

    @property
    def has_mean(self) -> bool:
        return have_means(self.marginals)

    def tvar(self, key: str) -> Estimate | None:
        """Return None where it is infinite."""
        if not self.has_mean:
            return None
        return self.once(
            ("tvar", self.identity(key)),
            lambda: self.portfolio(key).tvar(self.settings.level, **self.draws),
        )

    @cached_property
    def spearman(self) -> Floats:
        """The data's own rank correlations."""
        return np.atleast_2d(np.corrcoef(self.ranks[self.ranks[:, 0].argsort()].T))

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """All pairs of risks, the most strongly dependent first."""
        pairs = zip(*(axis.tolist() for axis in np.triu_indices(self.d, 1)), strict=True)
        return sorted(pairs, key=lambda pair: -round(abs(float(self.spearman[pair])), 12))

    @property
    def pair_names(self) -> list[str]:
        """The names of the strongest pair, or a lone risk's twice."""
        return [self.names[risk] for risk in (self.pairs or [(0, 0)])[0]]

    def pictured(self, key: str) -> Copula:
        """Return the model's copula of the strongest pair."""
        return self.once(
            ("pair", self.identity(key)), lambda: self.copula(key).select(self.pairs[0])
        )

    def each(self, task: str, work: Callable[[Any], Value], keys: Any = None) -> list[Value]:
        """Do some work for each model of the comparison, and report progress."""
        keys = self.keys if keys is None else keys
        results: list[Value] = []
        for key in keys:
            self.progress(task, len(results), len(keys))
            results.append(work(key))
        self.progress(task, len(keys), len(keys))
        return results
