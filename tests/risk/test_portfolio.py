import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import paper
from xlbercop import (
    BercopError,
    BernsteinCopula,
    ComonotonicCopula,
    Copula,
    GaussianCopula,
    GumbelCopula,
    IndependenceCopula,
    Layer,
    Marginal,
    Portfolio,
    reinsure,
)

GAMMA = Marginal("gamma", 2, 5)


class Product(Copula):
    """A user's own copula, with nothing but what is required."""

    name, dim, _width = "Product", 2, 2

    def _cdf(self, points):
        return points.prod(axis=1)

    def _draw(self, source):
        return source.uniform(2)

    def _select(self, axes):
        return self

    def _rho(self):
        return 0.0

    _tau = _rho


def test_a_users_own_copula_is_simulated():
    var = Portfolio(Product(), [GAMMA] * 2, draws=50_000).var()
    assert "50,000" in var.method
    assert abs(var.value - stats.gamma.ppf(0.995, 4, scale=5)) < 3 * var.error


def test_the_remotest_level():
    var = Portfolio(IndependenceCopula(3), [GAMMA] * 3).var(1 - 1e-9)
    assert abs(var.value - stats.gamma.isf(1e-9, 6, scale=5)) < 0.001 < var.error < 0.1
    with pytest.raises(BercopError, match=r"at least 0\.0001 from 0 and 1"):
        (portfolio := Portfolio(GumbelCopula(2, 3), [GAMMA] * 3, draws=40_000)).var(1 - 1e-9)
    assert portfolio.var(1 - 0.0001).simulated


@pytest.mark.parametrize("copula", [IndependenceCopula(1), ComonotonicCopula(1)], ids=repr)
def test_a_single_risk(copula):
    portfolio, var = Portfolio(copula, [Marginal("exponential", 2)]), 2 * np.log(200)
    assert portfolio.var().value == pytest.approx(var)
    assert portfolio.allocation()[0].value == pytest.approx(var + 2)
    assert portfolio.diversification().value == 0
    assert reinsure(portfolio, [Layer(4, 2)]).net.var.value == pytest.approx(var - 2)
    assert portfolio.sample(9).shape == (9, 1)


def test_nothing_can_be_changed():
    copula = BernsteinCopula.fit(paper.EXAMPLE_4)
    portfolio = Portfolio(copula, [GAMMA] * 2)
    for model, name in [(portfolio, "marginals"), (portfolio, "draws"), (copula.skeleton, "grid")]:
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(model, name, None)


def test_a_misspelt_keyword_names_the_function_that_was_called():
    portfolio = Portfolio(IndependenceCopula(2), [GAMMA] * 2)
    for name in ("var", "tvar", "capital", "diversification", "allocation"):
        with pytest.raises(TypeError, match=rf"^{name}\(\).*'sead'.*seed"):
            getattr(portfolio, name)(sead=1)
    with pytest.raises(TypeError, match=r"^reinsure\(\).*'levle'"):
        reinsure(portfolio, on_sum=Layer(1), levle=0.9)


def test_marginals_by_name_follow_the_columns():
    copula = GaussianCopula.fit(pd.DataFrame(paper.EXAMPLE_4, columns=["Storm", "Flood"]))
    portfolio = Portfolio(copula, {"Flood": GAMMA, "Storm": Marginal("exponential", 1)})
    assert portfolio.names == ("Storm", "Flood")
    assert portfolio.marginals[1] is GAMMA
    with pytest.raises(BercopError, match="'Flod'"):
        Portfolio(copula, {"Flod": GAMMA, "Storm": GAMMA})


@pytest.mark.parametrize("seed", range(4))
def test_reinsurance_keeps_the_portfolios_draws(seed):
    portfolio = Portfolio(GumbelCopula(2, 3), [Marginal("lognormal", 0, 1.5)] * 3, draws=5000)
    result = reinsure(portfolio, [Layer(30, 0.01), None, None], seed=seed)
    assert "5,000" in result.net.var.method
    assert 0 <= result.gross.var.value - result.net.var.value <= 0.01 + 1e-9
    assert result.net.tvar.value <= result.gross.tvar.value
