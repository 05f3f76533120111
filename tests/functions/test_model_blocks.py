"""A block's first row is read as it was meant, or refused with its cell. It is never dropped."""

import pytest

from tests import paper
from xlbercop import BercopError, GaussianCopula, Marginal, Portfolio
from xlbercop.functions import call
from xlbercop.functions.model_blocks import copula_of
from xlbercop.tables import Block

SKELETON, MATRIX = paper.TABLE_7, [[1, 0.5], [0.5, 1]]


def read(top, body):
    width = max(map(len, [top, *body]))
    rows = [[*row, *[None] * (width - len(row))] for row in (top, *body)]
    return copula_of(Block(rows, "skeleton", "Model", (0, 0)))


@pytest.mark.parametrize(
    ("top", "body", "name"),
    [
        (["negbin", "a=7", "upper"], SKELETON, "Negative binomial, a = 7"),
        (["Negative binomial", 7], SKELETON, "Negative binomial, a = 7"),
        (["gamma", "a = 3", "Rook"], SKELETON, "Gamma, a = 3, rook"),
        (["Student t", "df=4"], MATRIX, "Student t, 4 df"),
        (["Gaussian copula"], MATRIX, "Gaussian"),
        (["Gumbel", "θ=2.5"], [], "Gumbel, θ = 2.5"),
        (["survival Clayton", "2", 3], [], "Survival Clayton, θ = 2"),
        (["Gamma", "Frank", "p"], SKELETON, "Bernstein 3×4"),
        (["Line 1", "Line 2"], SKELETON, "Bernstein 3×4"),
        (["Bernstein"], SKELETON, "Bernstein 3×4"),
    ],
)
def test_read_as_meant(top, body, name):
    assert read(top, body).name == name


@pytest.mark.parametrize(
    ("top", "body", "place"),
    [
        (["negbinn", 7], SKELETON, "A1"),
        (["negbinn"], SKELETON, "A1"),
        (["unity", "negbin", 7], SKELETON, "A1"),
        ([None, "negbin", 7], SKELETON, "A1"),
        (["negbin"], SKELETON, "B1"),
        (["negbin", "seven"], SKELETON, "B1"),
        (["negbin", "seven", "upper"], SKELETON, "B1"),
        (["negbin", "a 7", "uper"], SKELETON, "B1"),
        (["negbin", "b=7"], SKELETON, "B1"),
        (["negbin", 7, "lower"], SKELETON, "C1"),
        (["gaussian", 4], MATRIX, "B1"),
        (["student", "four"], MATRIX, "B1"),
        (["gumbel", 2], SKELETON, "A1"),
        (["clayton", 2, "survival"], [], "C1"),
    ],
)
def test_refused_with_the_cell(top, body, place):
    with pytest.raises(BercopError, match=f"Model!{place}"):
        read(top, body)


def test_a_fitted_block_chains_into_the_figures():
    """Example 4 has 6 concordant pairs and 4 discordant: τ = 0.2."""
    block = call("BERCOP_COPULA", paper.EXAMPLE_4, "Gumbel")
    assert block == [["gumbel", pytest.approx(1.25), 2]]
    assert call("BERCOP_TAU", block) == pytest.approx(0.2)
    three = call("BERCOP_SAMPLE", [["frank", 4]], 5, None, [["uniform", 0, 1]] * 3)
    assert len(three[0]) == 3


def test_draws_count_only_where_var_must_be_simulated():
    rows, matrix = [["gamma", 2, 1]] * 3, [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]
    portfolio = Portfolio(GaussianCopula(matrix), [Marginal(*row) for row in rows])
    rest = (rows, None, None, None, None, 5000)
    assert call("BERCOP_VAR", [["gaussian"], *matrix], *rest) == portfolio.var(n=5000).value
    assert call("BERCOP_VAR", "independence", *rest) == call("BERCOP_VAR", "independence", rows)
