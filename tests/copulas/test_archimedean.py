"""The Archimedean copulas against their textbook formulas, and at the ends of their ranges."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

from xlbercop import (
    BercopError,
    ClaytonCopula,
    FrankCopula,
    GaussianCopula,
    GumbelCopula,
    Marginal,
    Portfolio,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def gumbel(u, theta):
    return np.exp(-(((-np.log(u)) ** theta).sum(-1) ** (1 / theta)))


def clayton(u, theta):
    return ((u**-theta - 1).sum(-1) + 1) ** (-1 / theta)


def survival(u, theta):
    subsets = np.array(list(itertools.product((0, 1), repeat=u.shape[-1])))
    return clayton(1 - u[..., None, :] * subsets, theta) @ (-1) ** subsets.sum(1)


def frank(u, theta):
    return -np.log1p(np.expm1(-theta * u).prod(-1) / np.expm1(-theta) ** (u.shape[-1] - 1)) / theta


FAMILIES = {
    gumbel: GumbelCopula,
    clayton: ClaytonCopula,
    survival: lambda theta, dim=2: ClaytonCopula(theta, dim, survival=True),
    frank: FrankCopula,
}
every = pytest.mark.parametrize("formula", FAMILIES, ids=lambda f: f.__name__)


@every
@pytest.mark.parametrize(("theta", "d"), [(1.01, 2), (2.5, 4), (8, 3)])
def test_the_cdf_and_its_mixed_derivative(formula, theta, d):
    copula, h = FAMILIES[formula](theta, d), 1e-3
    u = np.random.default_rng(1).uniform(0.5, 0.7, (5, d))
    assert copula.cdf(u) == pytest.approx(formula(u, theta), abs=1e-10)
    corners = np.array(list(itertools.product((-1, 1), repeat=d)))
    derivative = formula(u[:, None] + h * corners, theta) @ corners.prod(1) / (2 * h) ** d
    assert copula.pdf(u) == pytest.approx(derivative, rel=3e-3)


@every
def test_rho_and_the_tail(formula):
    copula, near = FAMILIES[formula](3), 1 - 1e-6
    area = integrate.dblquad(lambda *u: formula(np.array(u), 3.0), 0, 1, 0, 1, epsabs=1e-7)[0]
    assert copula.spearman_rho()[0, 1] == pytest.approx(12 * area - 3, abs=1e-6)
    both = 1 - 2 * near + formula(np.array([near, near]), 3.0)
    assert copula.tail_dependence()[0, 1] == pytest.approx(both / (1 - near), abs=1e-4)


@every
def test_the_var_of_two_risks_is_exact(formula):
    """P(S ≤ s) is the copula's mass below a line, summed here over thin strips."""
    var = Portfolio(FAMILIES[formula](2.5), [stats.lognorm(1), stats.gamma(2)]).var()
    assert var.method == "exact (quadrature)"

    def cdf(s):
        x = s * (1 - np.cos(np.linspace(1e-3, np.pi, 40_001))) / 2
        u, v = stats.lognorm.cdf(x, 1), stats.gamma.cdf(s - (x[1:] + x[:-1]) / 2, 2)
        left, right = (formula(np.column_stack([end, v]), 2.5) for end in (u[:-1], u[1:]))
        return (right - left).sum()

    assert cdf(var.value * (1 - 1e-5)) < 0.995 < cdf(var.value * (1 + 1e-5))


@every
@pytest.mark.parametrize("theta", [1, 1.000001, 40, 10_000])
def test_extreme_parameters_and_many_risks(formula, theta):
    copula = FAMILIES[formula](theta, 100)
    draws = copula.sample(3000)
    assert stats.kstest(draws[:, 99], "uniform").pvalue > 1e-3
    tau = stats.kendalltau(draws[:, 0], draws[:, 1]).statistic
    assert tau == pytest.approx(copula.kendall_tau()[0, 1], abs=0.04)
    assert np.isfinite(copula.logpdf(draws[:9])).all()
    assert copula.cdf([0.9] * 100) == pytest.approx((draws.max(1) <= 0.9).mean(), abs=0.03)


@pytest.mark.parametrize("level", [0.9, 0.99, 0.995, 0.999])
def test_nearly_perfect_dependence_keeps_the_error_honest(level):
    rho = 1 - 1e-8
    var = Portfolio(GaussianCopula(rho), [stats.norm(0, 1), stats.norm(0, 3)]).var(level)
    assert abs(var.value - stats.norm.ppf(level) * np.sqrt(10 + 6 * rho)) <= var.error < 1e-5
    var = Portfolio(GumbelCopula(10_000), [Marginal("exponential", 1)] * 2).var(level)
    assert var.value == pytest.approx(-2 * np.log1p(-level), rel=1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: GumbelCopula(0.5), "from 1 to"),
        (lambda: ClaytonCopula(-0.5), "from 0 to"),
        (lambda: ClaytonCopula(2, survival="no"), "True or False"),
        (lambda: FrankCopula(-2, dim=3), "of 3 risks, give a number from 0"),
        (lambda: FrankCopula(float("nan")), "finite"),
        (lambda: GumbelCopula(2, dim=1), "dim is 1"),
    ],
)
def test_bad_parameters(make, message):
    with pytest.raises(BercopError, match=message):
        make()
