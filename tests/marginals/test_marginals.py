import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from xlbercop import (
    BercopError,
    BercopWarning,
    IndependenceCopula,
    Marginal,
    Portfolio,
    fit_marginal,
    rank_families,
)
from xlbercop.marginals.families import FAMILIES

quiet = pytest.mark.filterwarnings("ignore::xlbercop.BercopWarning")

# Each family's parameters, and its cdf at 3 as docs/marginals.md defines it.
CDFS = {
    "lognormal": ((0.5, 0.8), (1 + math.erf((math.log(3) - 0.5) / 0.8 / math.sqrt(2))) / 2),
    "gamma": ((2, 1.5), 1 - 3 * math.exp(-2)),
    "weibull": ((1.7, 2), 1 - math.exp(-(1.5**1.7))),
    "pareto": ((2.5, 2), 1 - (2 / 3) ** 2.5),
    "lomax": ((2.5, 2), 1 - 2.5**-2.5),
    "genpareto": ((0.25, 2), 1 - (1 + 0.25 * 1.5) ** -4),
    "frechet": ((2.5, 2), math.exp(-(1.5**-2.5))),
    "loglogistic": ((2.5, 2), 1 / (1 + 1.5**-2.5)),
    "normal": ((1, 4), (1 + math.erf(0.5 / math.sqrt(2))) / 2),
    "gumbel": ((1, 4), math.exp(-math.exp(-0.5))),
    "exponential": ((2,), 1 - math.exp(-1.5)),
    "uniform": ((-1, 4), 0.8),
    "gev": ((0.25, 2), math.exp(-((1 + 0.25 * 1.5) ** -4))),
}
families = pytest.mark.parametrize("family", CDFS)


@families
def test_parameters_mean_what_the_docs_say(family):
    parameters, cdf = CDFS[family]
    assert Marginal(family.upper(), *parameters).cdf(3) == pytest.approx(cdf)
    moved = Marginal(family, *parameters, zero_mass=0.3, shift=10)
    assert moved.cdf(13) == pytest.approx(0.3 + 0.7 * cdf)


@pytest.mark.parametrize(
    "row", [*((name, *case[0]) for name, case in CDFS.items()), ("genpareto", -0.3, 2)]
)
def test_the_ends_of_the_range_agree_with_scipy(row):
    family = FAMILIES[row[0]]
    ours, scipys = Marginal(*row), family.law(*family.arguments(*row[1:]))
    x = [-np.inf, -1e300, -1, 0, 2, 4, 2 / 0.3, 1e300, np.inf]
    u = [0, 1e-300, 0.5, 1 - 2.0**-52, 1 - 2.0**-53, 1]
    with np.errstate(all="ignore"):
        quantiles = scipys.ppf(u)
        if row[0] == "loglogistic":  # SciPy's is 24 % low at the last float below 1
            _, shape, scale = row
            quantiles[-2] = scale * (2**53 - 1) ** (1 / shape)
        np.testing.assert_allclose(ours.cdf(x), scipys.cdf(x), rtol=1e-13)
        np.testing.assert_allclose(ours.ppf(u), quantiles, rtol=1e-13)


@families
@pytest.mark.parametrize("mass", [0, 0.4])
def test_mean_and_tvar_are_integrals_of_the_quantile(family, mass):
    law = Marginal(family, *CDFS[family][0], zero_mass=mass)
    tail = integrate.quad(law.ppf, 0.99, 1)[0]
    assert law.tvar(0.99) == pytest.approx(tail / 0.01, rel=1e-6)
    assert law.mean() == pytest.approx(
        tail + integrate.quad(law.ppf, 0, 0.99, limit=200)[0], rel=1e-5
    )


@given(st.sampled_from(list(CDFS)), st.floats(0, 0.99), st.floats(1e-6, 1 - 1e-6))
def test_ppf_is_the_generalised_inverse(family, mass, u):
    law = Marginal(family, *CDFS[family][0], zero_mass=mass)
    x = law.ppf(u)
    assert law.cdf(x - 1e-6 * (abs(x) + 1e-3)) - 1e-12 <= u <= law.cdf(x) + 1e-12


@pytest.mark.parametrize(
    "row",
    [
        ("pareto", 1, 2),
        ("lomax", 0.9, 2),
        ("genpareto", 1, 2),
        ("frechet", 0.4, 2),
        ("loglogistic", 0.7, 2),
        ("gev", 1, 2),
    ],
)
def test_infinite_means(row):
    assert Marginal(*row).mean() == Marginal(*row).tvar() == math.inf


@quiet
@pytest.mark.parametrize(
    "family", [name for name in CDFS if name not in ("pareto", "uniform", "gev")]
)
@pytest.mark.parametrize("unit", [1e-4, 1e9])
def test_no_search_finds_a_higher_likelihood(family, unit):
    x = unit * Marginal(family, *CDFS[family][0]).ppf(np.random.default_rng(1).random(300))
    fit = next(each for each in rank_families(x) if each.marginal.family == family)

    def misfit(factors):
        law = Marginal(family, *np.multiply(fit.marginal.parameters, factors))
        h = 1e-5 * np.abs(x)
        with np.errstate(divide="ignore"):
            return -np.log((law.cdf(x + h) - law.cdf(x - h)) / (2 * h)).sum()

    ones = np.ones(len(fit.marginal.parameters))
    assert -misfit(ones) == pytest.approx(fit.log_likelihood, abs=1e-4)
    assert -optimize.minimize(misfit, ones, method="Nelder-Mead").fun < fit.log_likelihood + 1e-3
    assert fit.aic == pytest.approx(2 * len(ones) - 2 * fit.log_likelihood)


@quiet
def test_fits_on_the_boundary():
    x = np.exp([0, 1, 2])
    assert fit_marginal(x, "pareto").parameters == pytest.approx((1, 1))
    assert fit_marginal([3, -1, 7], "uniform").parameters == (-1, 7)


@quiet
@pytest.mark.parametrize("family", ["lognormal", "weibull", "frechet", "pareto", "normal"])
def test_aic_finds_the_true_family_and_the_zeros(family):
    x = Marginal(family, *CDFS[family][0], zero_mass=0.25).ppf(
        np.random.default_rng(2).random(8000)
    )
    found = fit_marginal(x)
    assert (found.family, found.zero_mass) == (family, (x == 0).mean())
    assert found.parameters == pytest.approx(CDFS[family][0], rel=0.1)


@pytest.mark.parametrize(
    ("losses", "family", "warning"),
    [
        (stats.pareto.ppf(np.arange(1, 200) / 200, 0.7), "pareto", "infinite mean"),
        (stats.lognorm.ppf(np.arange(1, 16) / 16, 1), None, "fit about as well"),
        (np.arange(1.0, 30), "uniform", "almost nothing above"),
        (np.arange(1.0, 30), "empirical", "cannot exceed"),
        (stats.pareto.ppf(np.arange(1, 2000) / 2000, 1.5), "exponential", "exceed the exponential"),
    ],
)
def test_doubtful_fits_warn(losses, family, warning):
    with pytest.warns(BercopWarning) as caught:
        fit_marginal(losses, family)
    assert any(warning in str(each.message) for each in caught)


@pytest.mark.filterwarnings("error")
def test_a_clear_fit_does_not_warn():
    assert fit_marginal(stats.lognorm.ppf(np.arange(1, 3000) / 3000, 1)).family == "lognormal"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Marginal("cauchy", 1, 2), "lognormal, gamma"),
        (lambda: Marginal("gamma", 1), "shape and scale"),
        (lambda: Marginal("gamma", 1, -2), "scale is -2"),
        (lambda: Marginal("lognormal", 5000, 1), "logarithm"),
        (lambda: Marginal("uniform", 2, 1), "low is not below"),
        (lambda: Marginal("normal", 0, 1, zero_mass=30), "probability"),
        (lambda: fit_marginal([-1, 2, 3], "gamma"), "negative"),
        (lambda: fit_marginal([0, 0, 0, 1, 2]), "too few"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(BercopError, match=message):
        make()


def test_every_family_is_tested():
    assert CDFS.keys() == FAMILIES.keys()


@quiet
def test_the_gev_fit_finds_its_location_as_the_shift():
    x = 1e6 * stats.genextreme.ppf(np.arange(0.5, 2000) / 2000, -0.3, loc=5, scale=2)
    found = fit_marginal(x, "Generalised extreme value")
    assert (*found.parameters, found.shift) == pytest.approx((0.3, 2e6, 5e6), rel=0.01)


@quiet
@pytest.mark.parametrize("seed", range(12))
def test_a_wild_family_needs_a_clear_lead(seed):
    """Least AIC alone gives a Pareto or a uniform for several of these short records."""
    x = np.random.default_rng(seed).lognormal(3, [0.1, 1][seed % 2], 8)
    found = fit_marginal(x, "fit")
    assert found.family not in ("pareto", "uniform")
    assert math.isfinite(found.mean())


@pytest.mark.parametrize("row", [("empirical", [1, 2, 3]), ("table", 2, 1, 9, 5), ("gamma", 1, 2)])
@pytest.mark.parametrize("u", [99.5, math.nan, -0.1, [0.5, 2]])
@pytest.mark.parametrize("mass", [0, 0.2])
def test_a_quantile_needs_a_probability(row, u, mass):
    with pytest.raises(BercopError, match="from 0 to 1"):
        Marginal(*row, zero_mass=mass).ppf(u)


@pytest.mark.parametrize("name", ["parameters", "zero_mass", "shift", "family", "misspelt"])
def test_a_marginal_cannot_be_changed(name):
    with pytest.raises(AttributeError, match="Make a new Marginal"):
        setattr(Marginal("gamma", 1, 2), name, 0.5)


def test_scipys_newer_distributions_serve_as_marginals():
    def var(marginal):
        return Portfolio(IndependenceCopula(2), [marginal, stats.Normal()]).var().value

    assert var(stats.Normal(mu=1, sigma=2)) == pytest.approx(1 + 5**0.5 * stats.norm.ppf(0.995))
    mixed = var(stats.Mixture([stats.Normal(), stats.Normal(mu=3)], weights=[0.9, 0.1]))
    assert stats.norm.sf(mixed, [0, 3], 2**0.5) @ [0.9, 0.1] == pytest.approx(0.005, rel=1e-4)
    counted = var(stats.Binomial(n=1, p=0.1) if hasattr(stats, "Binomial") else stats.binom(1, 0.1))
    assert stats.norm.sf(counted, [0, 1]) @ [0.9, 0.1] == pytest.approx(0.005, rel=1e-4)


@given(
    st.sampled_from(sorted(CDFS)),
    st.floats(0.05, 30) | st.sampled_from([0.5, 1.0, 2.0]),
    st.floats(0.1, 5),
    st.sampled_from([1, -1, 1e-7, 0]),
)
@settings(max_examples=300)
def test_every_family_agrees_with_scipy(name, first, second, sign):
    family = FAMILIES[name]
    first *= sign / 10 if family.parameters[0] in family.signed else 1
    parameters = (first, first + second if name == "uniform" else second)[: len(family.parameters)]
    ours, scipys = Marginal(name, *parameters), family.law(*family.arguments(*parameters))
    u = np.array([0, 1e-6, 0.01, 0.3, 0.9, 0.995, 1 - 1e-6, 1])
    np.testing.assert_allclose(ours.ppf(u), x := scipys.ppf(u), rtol=1e-8)
    np.testing.assert_allclose(ours.cdf(x[1:-1]), scipys.cdf(x[1:-1]), rtol=1e-8, atol=1e-15)
    assert ours.cdf([x[0] - 1, x[-1] + 1]).tolist() == [0, 1]
    if math.isfinite(ours.mean()):
        assert ours.mean() == pytest.approx(scipys.mean(), rel=1e-6)
