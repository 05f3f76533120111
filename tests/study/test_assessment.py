"""The best estimate, its range and the figure to hold. The benchmarks score them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from xlbercop import Marginal, Settings, Study, analyse, blended_var, demo_study
from xlbercop.functions import call
from xlbercop.functions.study_blocks import study_from_blocks
from xlbercop.study.analysis import results_of
from xlbercop.study.assessment import assess
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.study.results import Results
from xlbercop.study.setting_list import SETTINGS
from xlbercop.tables import Block

Z = stats.norm.ppf(0.995)


def record(n=24, d=2, seed=1):
    values = np.random.default_rng(seed).lognormal(3, 1, (n, d))
    return pd.DataFrame(values, columns=["Storm", "Flood", *"ABCDEFGHIJ"][:d])


def of(losses, **settings):
    return analyse(Study(losses, Settings(**settings)))


def test_a_study_does_not_depend_on_threads(monkeypatch):
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("XLBERCOP_THREADS", threads)
        results = Results(Study(record(d=3), Settings(draws=200_000)))
        found.append([assess(results).range(), *map(results.var, results.all_keys)])
    assert found[0] == found[1]


def warnings_of(analysis):
    notes = analysis.frame("notes")
    return notes["Text"][notes["Kind"] == "Warning"].tolist()


def test_the_bridge_adds_up_and_is_the_same_in_cells():
    analysis = of(record())
    (low, high), best, held = analysis.var_range(), analysis.var(), analysis.recommended_var()
    assert low < analysis.var_range(0.5)[0] < best.value < held.value < high
    assert 0 < held.error < 0.04 * held.value
    rows = call("BERCOP_ASSESS", record().values.tolist())
    expected = [best.value, low, high, held.value - best.value, held.value]
    assert [row[1] for row in rows[1:6]] == expected
    shown = analysis.frame("assessment").set_index("Figure")["Rounded"]
    assert shown["Best estimate"] + shown["Allowance"] == shown["Recommended VaR"]
    assert shown["Best estimate"] == float(f"{best.value:.2g}")
    assert analysis.frame("curve").set_index("Return period").loc[200].tolist() == [
        best.value,
        low,
        high,
    ]
    assert not warnings_of(analysis)


def test_the_seed_and_not_the_rows_order_fixes_the_range():
    first = of(record()).var_range()
    assert of(record()[::-1]).var_range() == pytest.approx(first, rel=1e-9)
    assert first != of(record(), seed=1).var_range() == pytest.approx(first, rel=0.1)


def test_a_lone_risks_range_is_near_that_of_lognormal_theory():
    """Knowing the family, ln VaR has the deviation σ·√((1 + z²/2)/n). Doubting it adds to that."""
    n = 400
    low, high = np.log(of(np.exp(stats.norm.ppf(np.arange(0.5, n) / n))[:, None]).var_range())
    known = 2 * 1.645 * np.sqrt((1 + Z * Z / 2) / n)
    assert low < Z < high
    assert known < high - low < 2.2 * known


@pytest.mark.parametrize("rho", [-0.5, 0.6])
def test_with_stated_marginals_the_range_is_the_copulas_and_the_figure_the_blend(rho):
    losses = np.random.default_rng(2).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 80)
    marginals = [Marginal("normal", 0, 1)] * 2
    analysis = of(losses, marginals=marginals)
    low, high = analysis.var_range()
    assert low < Z * np.sqrt(2 + 2 * rho) < high < 2.05 * Z
    assert analysis.recommended_var() == blended_var(losses, marginals)


def test_risks_that_move_as_one_reach_the_comonotonic_var():
    x = np.arange(1.0, 13)
    analysis = of(np.column_stack([x, x]), marginals=[Marginal("lomax", 2, k) for k in (1, 3)])
    assert analysis.var_range()[1] == pytest.approx(4 * stats.lomax.ppf(0.995, 2), rel=0.01)


def test_an_unsure_mass_at_zero_widens_the_range():
    """Two losses in 20 years may mean one in 40, and then the 95 % VaR is 0."""
    analysis = of(np.array([[0.0]] * 18 + [[50], [60]]), level=0.05)
    assert analysis.var_range()[0] == 0 < analysis.var().value


def test_the_larger_risk_drives_the_figure_and_the_doubt():
    drivers = of(record() * [1, 100]).frame("drivers").groupby("Kind").first()
    assert drivers["Name"].tolist() == ["Flood", "The tail of Flood"]
    assert drivers["Share"].min() > 0.95


@pytest.mark.parametrize("marginal", ["averaged", "fit"])
def test_a_steady_short_record_holds_more_than_it_has_seen(marginal):
    losses = 300 + 100 * np.random.default_rng(3).random((10, 1)) + record(10) / 10
    worst = losses.sum(axis=1).max()
    assert worst < of(losses, marginals=[marginal] * 2).var().value < 1.5 * worst


def test_a_short_record_holds_at_least_its_worst_period():
    losses = record()
    losses.iloc[5, 0] = 1e6
    analysis = of(losses)
    assert analysis.recommended_var().value == losses.iloc[5].sum()
    assert "raised to the worst period" in analysis.recommended_var().method


@pytest.mark.parametrize("marginal", ["averaged", "fit", "gamma"])
def test_rare_perils_get_one_warning_and_a_finite_range(marginal):
    losses = record(d=6)
    losses.iloc[:, 2:] *= np.eye(24, 4) * 10
    losses.iloc[9, 3] = 40
    analysis = of(losses, marginals=["lognormal"] * 2 + [marginal] * 4)
    assumed = [text for text in warnings_of(analysis) if "one is assumed" in text]
    assert len(assumed) == 1
    assert "and 1 more" in assumed[0]
    # With a flat prior on σ the top is millions of times the worst period.
    assert analysis.var_range()[1] < 40 * losses.sum(axis=1).max()


def test_losses_booked_as_negative_are_the_first_thing_said():
    assert "Multiply them by −1" in warnings_of(of(-record(), marginals=["fit", "averaged"]))[0]


def test_shared_years_without_a_loss_keep_their_dependence():
    storm = record()["Storm"] * (np.arange(24) % 3 == 0)
    analysis = of(np.column_stack([storm, 2 * storm]), marginals=["lognormal"] * 2)
    together = sum(marginal.value_at_risk() for marginal in analysis.marginals)
    for key in ("gaussian", "student", "gumbel"):
        assert analysis.var(key).value == pytest.approx(together, rel=0.01)


def test_at_most_five_warnings_and_none_is_lost():
    losses = record(d=6)
    losses["A"], losses["B"], losses["C"] = -losses["A"], np.arange(1, 25), np.eye(24)[0]
    stated = [Marginal("pareto", 0.5, 1), Marginal("exponential", 1)]
    analysis = of(losses, marginals=[*stated, *["averaged"] * 3, "fit"], draws=5000)
    assert len(warnings_of(analysis)) == 5
    said = " ".join(analysis.frame("notes")["Text"])
    assert "one is assumed" in said
    assert "--marginal averaged" in said


@pytest.mark.parametrize(("n", "rank"), [(599, None), (600, 3), (601, 4), (1000, 5), (2167, 11)])
def test_a_long_records_own_var_is_reached_once_in_200_periods(n, rank):
    study = Study(pd.DataFrame({"Storm": np.arange(1.0, n + 1)}))
    assert assess(results_of(study)).seen == (rank and n + 1 - rank)


def test_gumbel_is_only_in_the_new_table_of_models():
    analysis = analyse(demo_study())
    new, old = (analysis.frame(name)["Model"].tolist() for name in ("models", "comparison"))
    assert [name for name in new if not name.startswith("Gumbel")] == old != new


def test_results_cannot_be_changed_through_an_analysis():
    analysis = of(record())
    analysis.frame("ranks").iloc[0, 0] = 99
    assert analysis.frame("ranks").max().tolist() == [24, 24]
    with pytest.raises(AttributeError):
        analysis.study = demo_study()


@pytest.mark.parametrize("field", SETTINGS, ids=lambda field: field.label)
def test_a_setting_that_is_absent_takes_its_default(field):
    table = Marginal("table", 10, 250, 200, 900, zero_mass=0.1)
    study = Study(record(), Settings(marginals=[table, "averaged"]))
    rows = [row for row in settings_rows(study) if row[0] != field.label]
    found = study_from_blocks(Block(record().values.tolist()), Block(rows), Block(risk_rows(study)))
    assert settings_rows(found) == settings_rows(study)
    assert found.settings.marginals[0].row() == table.row()
