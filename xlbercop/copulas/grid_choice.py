"""Naming a grid in words, and choosing one by cross-validation."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlbercop.copulas.adaptive import skeleton_of_ranks
from xlbercop.copulas.bernstein_density import BernsteinDensity
from xlbercop.copulas.ranks import rank_with_ties
from xlbercop.copulas.ranks import ranks as rank
from xlbercop.errors import BercopError, quoted
from xlbercop.numerics.checks import Ints

_CANDIDATES = (2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100)  # about 1.5 apart: scores change slowly
_FOLDS = 10  # each fit then sees 90 % of the rows, so favours nearly the grid that all would
_MOST_SCORED = 200  # held-out rows in a fold, so that the cost stays linear in n


@dataclass(frozen=True)
class GridScore:
    """The mean log-density of held-out observations. Independence scores 0."""

    size: int
    score: float
    error: float


def parse_grid(text: str) -> tuple[int, ...] | Literal["auto"] | None:
    """Read "full", "auto", "10" or "10x5"."""
    word = text.strip().casefold()
    if word in ("", "full"):
        return None
    if word == "auto":
        return "auto"
    if not re.fullmatch(r"\d{1,9}(\s*[x×*]\s*\d{1,9})*", word):
        raise BercopError(
            f"The grid is {quoted(text)}. Use full, auto, a size such as 10, or one for each "
            "risk such as 10x5."
        )
    return tuple(int(size) for size in re.findall(r"\d+", word))


def scores_of_ranks(ranks: Ints) -> tuple[GridScore, ...]:
    n, d = ranks.shape
    if n < 3:
        raise BercopError("Cross-validation needs at least 3 observations. Name a grid instead.")
    sizes = [size for size in _CANDIDATES if size < n] + [n]
    shuffle = np.argsort(np.random.PCG64(0).random_raw(n), kind="stable")
    ranks = ranks[np.argsort(ranks[:, 0])[shuffle]]
    fold_of = np.arange(n) % _FOLDS
    scored = []
    for fold in range(min(n, _FOLDS)):
        kept = rank_with_ties(ranks[fold_of != fold].astype(float))[0]
        points = ranks[fold_of == fold][:_MOST_SCORED] / (n + 1)
        skeletons = (skeleton_of_ranks(kept, (min(size, len(kept)),) * d) for size in sizes)
        scored.append([BernsteinDensity(skeleton).log_at(points) for skeleton in skeletons])
    return tuple(
        GridScore(size, float(row.mean()), float(row.std(ddof=1) / np.sqrt(len(row))))
        for size, row in zip(sizes, np.hstack(scored), strict=True)
    )


def grid_scores(losses: ArrayLike) -> tuple[GridScore, ...]:
    """Score square grids from 2 to the full one by 10-fold cross-validated log-likelihood.

    Parameters
    ----------
    losses : array_like or DataFrame, shape (n, d)
        Losses or their ranks.

    Returns
    -------
    tuple of GridScore
        Each has a grid's `size`, its `score`, and the score's standard `error`.

    Examples
    --------
    >>> [each.size for each in grid_scores([[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]])]
    [2, 3, 4, 5]
    """
    return scores_of_ranks(rank(losses))


def best_grid(scores: tuple[GridScore, ...]) -> int:
    return max(scores, key=lambda each: each.score).size
