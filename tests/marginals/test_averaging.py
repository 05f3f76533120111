import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from xlbercop import BercopWarning, fit_marginal
from xlbercop.marginals.table import MOST_AVERAGED_POINTS

pytestmark = pytest.mark.filterwarnings("ignore::xlbercop.BercopWarning")


def averaged(losses):
    return fit_marginal(losses, "averaged")


def by_brute_force(x, level):
    """The method of docs/marginals.md, on a plain grid of μ and σ with SciPy's own laws."""
    y = np.log(np.sort(x))
    k = math.ceil(min(0.8 * len(y), 3 * len(y) ** 0.6))
    mu, sigma = np.meshgrid(np.linspace(-4, 4, 81) + y.mean(), np.geomspace(0.1, 4, 300))
    w = (y[-k:] - mu[..., None]) / sigma[..., None]
    shapes = [(0.5, stats.logistic(), 1, 1)]
    for q in np.arange(-4, 5) / 4:
        law = stats.loggamma(q**-2, -np.log(q**-2) / abs(q), 1 / abs(q)) if q else stats.norm()
        weight = np.exp(-(((q - 0.15) / 0.6) ** 2) / 2)
        shapes.append((weight, law, -1, -1 / q) if q < 0 else (weight, law, 1, np.inf))
    total = np.zeros(2)
    for weight, law, sign, largest in shapes:
        cdf, ppf = (law.cdf, law.ppf) if sign > 0 else (law.sf, law.isf)
        spread = np.log(sigma * sign * (ppf(0.999) - ppf(0.5)) / stats.norm.ppf(0.999) / 0.85)
        prior = np.exp(-((spread / np.where(spread > 0, 0.22 * k**0.3, 0.3 * k)) ** 2) / 2)
        with np.errstate(all="ignore"):
            fit = law.pdf(sign * w).prod(axis=-1) / sigma**k * cdf(sign * w[..., 0]) ** (len(y) - k)
        posterior = weight * prior * fit * (sigma < largest)
        total += [posterior.sum(), (posterior * (mu + sigma * sign * ppf(level))).sum()]
    return math.exp(total[1] / total[0])


@pytest.mark.parametrize("count", [3, 16])
def test_the_grid_agrees_with_brute_force(count):
    x = np.random.default_rng(count).lognormal(2, 1.1, count)
    assert averaged(x).value_at_risk() == pytest.approx(by_brute_force(x, 0.995), rel=0.015)


@pytest.mark.parametrize(
    "law", [stats.lognorm(1), stats.gamma(2), stats.lomax(2.5), stats.invweibull(2), stats.norm()]
)
def test_a_long_record_gives_its_own_law(law):
    found = averaged(law.ppf(np.arange(0.5, 5000) / 5000))
    levels = [0.8, 0.9, 0.99, 0.995]
    assert found.ppf(levels) == pytest.approx(law.ppf(levels), rel=0.03)
    assert found.mean() == pytest.approx(law.mean(), rel=0.02, abs=0.02)  # the normal's is 0


@given(
    st.lists(st.sampled_from([0, 0, -3.5, 1, 1, 2.5, 7, 40, 9e4]), min_size=3, max_size=40),
    st.sampled_from([1e-6, 1e9]),
)
def test_any_losses_give_a_table_with_a_mean_in_any_unit(losses, unit):
    x = np.array([*losses, 2.0])
    found, scaled = averaged(x), averaged(unit * x[::-1])
    assert len(found.parameters) <= 2 * MOST_AVERAGED_POINTS
    assert math.isfinite(found.mean())
    assert found.zero_mass == pytest.approx(np.mean(x == 0))
    assert scaled.value_at_risk() == pytest.approx(unit * found.value_at_risk(), rel=1e-6)


@pytest.mark.parametrize("least", [-0.1, -500, 1e-9])
def test_a_recovery_or_a_tiny_loss_leaves_the_tail_alone(least):
    x = np.sort(np.random.default_rng(1).lognormal(3, 1, 24))
    assert averaged([least, *x[1:]]).value_at_risk() == pytest.approx(averaged(x).value_at_risk())


@pytest.mark.parametrize(
    ("losses", "warning"),
    [
        ([0] * 20 + [310], "one is assumed"),
        (-(np.arange(3, 30.0) ** 2), "booked as negative"),
        ([*-(np.arange(3, 30.0) ** 2), 4], "booked as negative"),
        ([*range(3, 30), 1e7], "lies far beyond"),
        (np.minimum(np.arange(3, 30), 20), "as at a limit"),
    ],
)
def test_doubts(losses, warning):
    with pytest.warns(BercopWarning, match=warning):
        averaged(losses)


def test_one_large_recovery_in_a_long_record_keeps_its_weight_in_the_mean():
    x = np.append(stats.gamma.ppf(np.arange(0.5, 2000) / 2000, 2), -1000)
    assert averaged(x).mean() == pytest.approx(x.mean(), rel=0.03)
