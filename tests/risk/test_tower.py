"""Towers, against closed forms and a plain simulation."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from tests.risk.plain import DRAWS, bernstein_uniforms
from tests.risk.test_stress import LAWS, RANKS, within
from xlbercop import (
    BercopError,
    BernsteinCopula,
    ComonotonicCopula,
    CountermonotonicCopula,
    GaussianCopula,
    IndependenceCopula,
    Layer,
    Marginal,
    Portfolio,
    assess_tower,
    reinsure,
)
from xlbercop.risk.covers import Payout, paid

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TOWER = [Layer(3, 2), Layer(5, 4, 0.6), Layer(7, 2, 0.4), Layer(10, share=0.5)]
NORMALS = [stats.norm(1, 1), stats.norm(2, 3)]


def pays(layers, loss):
    return sum(x.share * np.clip(loss - x.retention, 0, x.limit) for x in layers) + 0 * loss


def moment(law, layer, power):
    top = min(layer.retention + layer.limit, law.isf(1e-30))

    def f(x):
        return power * (x - layer.retention) ** (power - 1) * law.sf(x)

    return layer.share**power * integrate.quad(f, layer.retention, top, epsabs=1e-13)[0]


@pytest.mark.parametrize(
    ("portfolio", "law"),
    [
        (Portfolio(IndependenceCopula(1), [stats.gamma(3)]), stats.gamma(3)),
        (Portfolio(IndependenceCopula(2), [stats.gamma(1.5)] * 2), stats.gamma(3)),
        (Portfolio(IndependenceCopula(3), [stats.expon()] * 3), stats.gamma(3)),
        (Portfolio(GaussianCopula(0.5), NORMALS), stats.norm(3, 13**0.5)),
        (Portfolio(ComonotonicCopula(2), NORMALS), stats.norm(3, 4)),
        (Portfolio(CountermonotonicCopula(), NORMALS), stats.norm(3, 2)),
        (Portfolio(GaussianCopula(np.eye(3)), [stats.expon()] * 3, draws=50_000), stats.gamma(3)),
    ],
    ids=lambda x: repr(getattr(x, "copula", "")),
)
def test_a_tower_on_a_sum_of_known_law(portfolio, law):
    layers = TOWER if portfolio.copula.dim != 2 else TOWER[1::2]
    tower, var = assess_tower(portfolio, on_sum=layers), law.ppf(0.995)
    cost = sum(moment(law, layer, 1) for layer in layers)
    pairs = [(tower.net.var, var - pays(layers, var)), (tower.ceded.mean, cost)]
    pairs.append((tower.relief_per_loss, pays(layers, var) / cost))
    for found, layer in zip(tower.layers, layers, strict=True):
        mean = moment(law, layer, 1)
        pairs += [
            (found.attaches, law.sf(layer.retention)),
            (found.exhausts, law.sf(layer.retention + layer.limit)),
            (found.mean, mean),
            (found.deviation, math.sqrt(moment(law, layer, 2) - mean**2)),
        ]
    for found, truth in pairs:
        within(found, truth, 3.5 if found.simulated else 1)
        assert found.simulated or found.error < 1e-3 * truth + 1e-7
        assert not found.simulated or portfolio.draws == 50_000


def test_towers_on_a_risk_and_on_the_sum_against_plain_draws():
    copula, on_storm = BernsteinCopula.fit(RANKS), [Layer(10, 10), Layer(20, 30, 0.7)]
    on_sum = [Layer(30, 10, 0.9), Layer(45)]
    portfolio = Portfolio(copula, LAWS, names=["Storm", "Flood", "Hail"], draws=20_000)
    tower = assess_tower(portfolio, {"Storm": on_storm}, on_sum, level=0.95)
    u = bernstein_uniforms(copula.skeleton)
    x = np.column_stack([law.ppf(c) for law, c in zip(LAWS, u.T, strict=True)])
    kept = x.sum(axis=1) - pays(on_storm, x[:, 0])
    net = np.sort(kept - pays(on_sum, kept))
    assert [found.on for found in tower.layers] == ["Storm", "Storm", None, None]
    for found, loss in zip(tower.layers, [x[:, 0], x[:, 0], kept, kept], strict=True):
        layer, ceded = found.layer, pays([found.layer], loss)
        figures = (found.attaches, found.exhausts, found.mean, found.deviation)
        assert not any(figure.simulated for figure in figures)
        top = layer.retention + layer.limit
        draws = np.array([ceded > 0, loss >= top, ceded, (ceded - ceded.mean()) ** 2])
        gaps = np.abs(np.array(list(map(float, figures))) ** [1, 1, 1, 2] - draws.mean(axis=1))
        assert (gaps <= 3.5 * draws.std(axis=1) / np.sqrt(DRAWS)).all()
    assert tower.net.var.value == pytest.approx(np.quantile(net, 0.95), rel=0.005)
    assert tower.net.tvar.value == pytest.approx(net[-DRAWS // 20 :].mean(), rel=0.005)


@pytest.mark.parametrize("shape", [0.8, 1.5, 2, 2.2, 3])
def test_a_pareto_layer_without_a_limit(shape):
    """Above 4, E(X − 4)⁺ = 4^(1 − a)/(a − 1), and its square has 2·4^(2 − a)/(a − 1)/(a − 2)."""
    portfolio = Portfolio(IndependenceCopula(1), [Marginal("pareto", shape, 1)])
    tower = assess_tower(portfolio, [Layer(4)])
    [layer] = tower.layers
    assert (layer.mean is None) == (tower.relief_per_loss is None) == (shape <= 1)
    assert (layer.deviation is None) == (shape <= 2)
    if shape > 2:
        mean = 4 ** (1 - shape) / (shape - 1)
        within(layer.deviation, math.sqrt(8 * mean / (shape - 2) - mean**2))
        assert layer.deviation.error < 0.05 * layer.deviation.value


def test_a_loss_at_a_layers_end_exhausts_it_and_leaves_the_next():
    dice = Portfolio(IndependenceCopula(2), [Marginal("empirical", [1, 2, 3, 4, 5, 6])] * 2)
    tower = assess_tower(dice, on_sum=[Layer(7, 3), Layer(10, 2), Layer(12, 5)])
    chances = [float(x) for layer in tower.layers for x in (layer.attaches, layer.exhausts)]
    assert chances == pytest.approx(np.array([15, 6, 3, 1, 0, 0]) / 36, abs=1e-9)
    assert assess_tower(dice, on_sum=Layer(12)).relief_per_loss is None


def test_overlapping_layers_are_refused_by_name():
    portfolio = Portfolio(IndependenceCopula(2), NORMALS, names=["Storm", "Flood"])
    overlapping = [Layer(50, 100), Layer(300), Layer(120, 100, 0.5)]
    message = (
        "100 xs 50 and 50 % of 100 xs 120 on 'Flood' overlap.* 150 % of the loss from 120 to 150"
    )
    with pytest.raises(BercopError, match=message):
        assess_tower(portfolio, {"Flood": overlapping})
    with pytest.raises(BercopError, match="on the sum overlap"):
        reinsure(portfolio, on_sum=overlapping)
    touching = [Layer(0.1, 0.2), *(Layer(0.3, share=share) for share in (0.7, 0.2, 0.1))]
    assert reinsure(portfolio, on_sum=touching).net.var.value == pytest.approx(0.1)


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.sampled_from([1, 2.5, math.inf])), max_size=4, min_size=1
    ),
    st.booleans(),
)
def test_a_payout_and_its_distribution(terms, ceded):
    layers = [Layer(retention, limit, 1 / len(terms)) for retention, limit in terms]
    gross, u = Marginal("normal", 4, 4), (np.arange(4000) + 0.5) / 4000
    x = gross.ppf(u)
    plain = pays(layers, x) if ceded else x - pays(layers, x)
    assert Payout.of(layers, ceded)(x) == pytest.approx(plain, abs=1e-12)
    law, at = paid(gross, layers, ceded), np.arange(-2.013, 12, 0.37)
    assert law.cdf(at) == pytest.approx((plain[:, None] <= at).mean(axis=0), abs=3e-4)
    assert law.mean() == pytest.approx(plain.mean(), abs=1e-3)
