"""Cell functions that build a model."""

import numpy as np

from xlbercop.copulas.adaptive import pseudo_ranks
from xlbercop.copulas.bernstein import fitted_skeleton
from xlbercop.copulas.elliptical import GaussianCopula, StudentCopula
from xlbercop.copulas.grid_choice import best_grid, grid_scores
from xlbercop.copulas.kinds import COPULA_KINDS, kind_named
from xlbercop.copulas.least_squares import least_squares_skeleton
from xlbercop.copulas.ranks import ranks as rank
from xlbercop.copulas.repair import repair_skeleton
from xlbercop.copulas.unity import DEFAULT_A, UnityCopula
from xlbercop.errors import BercopError, blaming, choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import model_rows, skeleton_of
from xlbercop.functions.spec import Input
from xlbercop.limits import SHEET_ROWS
from xlbercop.numerics.checks import Floats, loss_matrix
from xlbercop.study.portfolio_tables import matrix_rows, skeleton_rows
from xlbercop.tables import Block, Rows

_KIND = "Models"
_ONLY_SKELETON = "A skeleton, as BERCOP_SKELETON returns it."


def _losses(block: Block) -> Floats:
    values = read.matrix(block)
    with blaming(block.name):
        return loss_matrix(values)


@declare("RANKS", _KIND, (Input("losses"),))
def ranks_of(losses: Block) -> Rows:
    """The ranks in each column, from 1 for the smallest loss. Ties are broken in a fixed random
    order."""
    return rank(_losses(losses)).tolist()


@declare("PSEUDORANKS", _KIND, (Input("ranks"), 2), M="How many rows each observation becomes.")
def pseudo_ranks_of(losses: Block, M: Block) -> Rows:
    """The paper's augmented ranks, as in its Tab. 6: M rows for each observation."""
    values, times = _losses(losses), read.count(M, SHEET_ROWS)
    read.check_result(len(values) * times, values.shape[1], "Give a smaller M")
    return pseudo_ranks(values, times).tolist()


@declare(
    "SKELETON",
    _KIND,
    (Input("ranks"), 3, 4, 12),
    ranks="Losses, or their ranks with 1 for the smallest: a column for each risk.",
    M="The paper's augmentation factor. It is only checked: every valid M gives the same result.",
)
def skeleton(
    ranks: Block, n1: Block | None = None, n2: Block | None = None, M: Block | None = None
) -> Rows:
    """The adaptive skeleton: a row for each support point, with its ranks and then its
    probability. A coarse grid can understate VaR badly."""
    values = _losses(ranks)
    factor = None if M is None else read.count(M, 2**53)
    return skeleton_rows(fitted_skeleton(values, read.grid_of(n1, n2, values.shape), factor))


@declare(
    "LSQSKELETON",
    _KIND,
    (Input("ranks"), 3),
    n1="The grid size of every risk, or a range of sizes.",
)
def least_squares(losses: Block, n1: Block, n2: Block | None = None) -> Rows:
    """The least-squares skeleton of the paper's Tab. 8, listed as BERCOP_SKELETON lists its own."""
    values = _losses(losses)
    grid = read.grid_of(n1, n2, values.shape)
    if grid == "auto":
        raise BercopError("n1 is 'auto', which is for the adaptive skeleton. Give a grid size.")
    return skeleton_rows(least_squares_skeleton(values, grid))


@declare("TOMATRIX", _KIND, (Input("skeleton"),), skeleton=_ONLY_SKELETON)
def to_matrix(skeleton: Block) -> Rows:
    """A skeleton of two risks as a table like the paper's Tab. 9: the first risk's ranks run
    across, and the second's upwards."""
    found = skeleton_of(skeleton)
    if len(found.grid) != 2:
        raise BercopError(f"skeleton has {len(found.grid)} risks. Build it from two columns.")
    read.check_result(found.grid[1], found.grid[0], "Use a coarser grid")
    return matrix_rows(found)


@declare(
    "FROMMATRIX",
    _KIND,
    (Input("matrix"),),
    matrix="Probabilities without labels: the first risk's ranks across, the second's upwards.",
)
def from_matrix(matrix: Block) -> Rows:
    """The skeleton of a table like the paper's Tab. 8 or 9. Rounding to 3 or more decimals is
    repaired."""
    values = read.matrix(matrix)
    for row, column in np.argwhere((values < 0) | (values > 1))[:1].tolist():
        raise BercopError(
            f"In {matrix.where(row, column)}: {values[row, column]:g} is no probability. "
            "Select the table without its labels."
        )
    table = values[::-1].T
    with blaming("matrix"):
        return skeleton_rows(repair_skeleton(np.argwhere(table >= 0) + 1, table.ravel()))


@declare("GAUSSIAN", _KIND, (Input("losses"),))
def gaussian(losses: Block) -> Rows:
    """A Gaussian copula fitted to the losses: the word gaussian above its correlation matrix."""
    return model_rows(GaussianCopula.fit(_losses(losses)))


@declare("STUDENT", _KIND, (Input("losses"),))
def student(losses: Block) -> Rows:
    """A Student t copula fitted to the losses: the word student and its degrees of freedom,
    above its correlation matrix."""
    return model_rows(StudentCopula.fit(_losses(losses)))


@declare(
    "COPULA",
    _KIND,
    (Input("losses"), "gumbel"),
    model=f"One of: {', '.join(COPULA_KINDS)}.",
)
def fitted_copula(losses: Block, model: Block) -> Rows:
    """Any kind of copula, fitted to the losses, as its block. For a Gumbel, Clayton or Frank
    copula that is one row: its name, theta and the number of risks."""
    word = read.word(model, "")
    kind = kind_named(word) or COPULA_KINDS[choose(word, COPULA_KINDS, "model")]
    return model_rows(kind.fit(_losses(losses)))


@declare(
    "UNITY",
    _KIND,
    (Input("skeleton"), "negbin", 7),
    skeleton=_ONLY_SKELETON,
    family="negbin (the default), poisson or gamma.",
    a="A larger a follows the skeleton more closely. The default is 7.",
    driver="upper (the default), which allows tail dependence, or rook.",
)
def unity(
    skeleton: Block,
    family: Block | None = None,
    a: Block | None = None,
    driver: Block | None = None,
) -> Rows:
    """A partition-of-unity copula, which can have tail dependence: its family, a and driver,
    above the skeleton."""
    parameter = DEFAULT_A if a is None else read.real(a)
    return model_rows(
        UnityCopula(
            skeleton_of(skeleton),
            read.word(family, "negbin"),
            parameter,
            driver=read.word(driver, "upper"),
        )
    )


@declare("GRIDSCORES", _KIND, (Input("losses"),))
def scores(losses: Block) -> Rows:
    """The cross-validated log-likelihood of each grid, with the best marked. Independence
    scores 0."""
    found = grid_scores(_losses(losses))
    best = best_grid(found)
    rows: Rows = [[x.size, x.score, x.error, "best" if x.size == best else None] for x in found]
    return [["Grid", "Cross-validated log-likelihood", "Standard error", "Best"], *rows]
