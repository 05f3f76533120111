from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import paper
from xlbercop import BercopError, Layer, Marginal, Settings, Study, analyse, demo_study
from xlbercop.functions.study_blocks import study_from_blocks
from xlbercop.study.changes import changed
from xlbercop.study.inputs import risk_rows, settings_rows
from xlbercop.study.monte_carlo import monte_carlo
from xlbercop.study.table_list import TABLES
from xlbercop.tables import Block, losses_from_frame

LOGNORMAL = Marginal("lognormal", 0, 1)


def frame(n, rho=0.5, names="AB", seed=1):
    rng = np.random.default_rng(seed)
    z = np.sqrt(rho) * rng.normal(size=(n, 1)) + np.sqrt(1 - rho) * rng.normal(size=(n, len(names)))
    return pd.DataFrame(np.exp(z), columns=list(names))


def notes(study):
    return " ".join(f"{kind}: {text}" for kind, text in analyse(study).table("notes")[1:])


def test_the_demo_sets_table_10_beside_its_own_figures():
    analysis = analyse(demo_study())
    assert np.array_equal(analysis.table("ranks")[1:], paper.RANKS)
    rows = [row for row in analysis.table("comparison")[1:] if row[-1]]
    order = (10, 34, 5, 4, "gaussian", "independence", "comonotonic", "countermonotonic")
    assert [row[1] for row in rows] == pytest.approx([paper.VAR[key] for key in order], rel=1e-6)
    assert [row[-1] for row in rows] == [1334, 1348, 1356, 1369, 1386, 1349, 1500, 1327]
    assert "stand-ins" in notes(demo_study())
    assert "no tail dependence" in notes(demo_study())
    figures = dict(analysis.table("headline"))
    assert figures["Diversification benefit"] == pytest.approx(
        paper.VAR["comonotonic"] - paper.VAR[10], abs=0.01
    )


def test_table_10_goes_when_the_study_is_no_longer_the_papers():
    other = changed(demo_study(), {"level": 0.99})
    assert {row[-1] for row in analyse(other).table("comparison")[1:]} == {None}
    own_data = losses_from_frame(frame(9, names=["Windstorm", "Flood"]))
    assert "marginals are the demo's stand-ins" in notes(changed(demo_study(), {}, own_data))


@pytest.mark.parametrize(
    ("n", "names", "grid", "keys"),
    [
        (30, "AB", None, "10 5 4 gaussian student unity independence comonotonic countermonotonic"),
        (10, "ABC", None, "5 4 gaussian student unity independence comonotonic"),
        (5, "AB", "3x2", "full 4 gaussian student unity independence comonotonic countermonotonic"),
    ],
)
def test_which_models_are_compared(n, names, grid, keys):
    analysis = analyse(Study(frame(n, names=names), Settings(grid=grid)))
    assert analysis.model_keys == ("headline", *keys.split())
    assert analysis.copula().skeleton.grid == ((3, 2) if grid else (n,) * len(names))


def test_a_coarse_grid_that_understates_var_is_flagged():
    data = frame(150, rho=0.9)
    coarse, full = (
        Study(data, Settings(grid=grid, marginals=[LOGNORMAL] * 2)) for grid in (3, None)
    )
    assert "below the full grid's" in notes(coarse)
    assert "below the recommended VaR" in notes(coarse)
    assert "below the full grid's" not in notes(full)


def test_ties_ranks_and_remote_figures_are_told():
    assert "2 of 2 risks have tied values" in notes(
        Study(frame(30).round(), Settings(marginals=[LOGNORMAL] * 2))
    )
    assert "look like ranks" in notes(Study(paper.RANKS))
    heavy = Settings(marginals=[Marginal("pareto", 0.5, 1)] * 2)
    assert "times the largest summed loss" in notes(Study(frame(30), heavy))
    assert "infinite mean" in notes(Study(frame(30), heavy))


def test_every_table_of_an_awkward_study_fits_in_cells():
    data = frame(12, names=["x" * 300, "B", "C"])
    data["B"] = [0] * 8 + [1, 1, 5, 9]
    choices = [Marginal("pareto", 0.5, 1), "empirical", "fit"]
    covers = {"covers": [Layer(1, 5), None, None], "sum_cover": Layer(4)}
    analysis = analyse(Study(data, Settings(grid="auto", draws=5000, marginals=choices, **covers)))
    for name in TABLES:
        rows = analysis.table(name)
        assert len(set(map(len, rows))) == 1, name
        assert all(np.isfinite(x) for row in rows for x in row if isinstance(x, float)), name
    assert max(len(text) for _, text in analysis.table("notes")) <= 255
    assert dict(analysis.table("headline"))["TVaR"] == "infinite"


def test_return_periods_and_histograms_of_a_known_sum():
    analysis = analyse(Study(frame(4), Settings(marginals=[Marginal("gamma", 2, 1)] * 2)))
    periods, bins = (
        pd.DataFrame(rows[1:], columns=rows[0])
        for rows in map(analysis.table, ["return periods", "histograms"])
    )
    assert periods["Years"].tolist() == [2, 5, 10, 20, 50, 100, 200, 500, 1000]
    assert periods["Independence"].tolist() == pytest.approx(
        stats.gamma.isf(1 / periods["Years"], 4), rel=1e-5
    )
    assert bins["Comonotonic"].cumsum().tolist() == pytest.approx(
        [*stats.gamma.cdf(bins["To"][:-1] / 2, 2), 1]
    )


def test_the_monte_carlo_study_agrees_with_the_exact_figures():
    results, histograms = monte_carlo(changed(demo_study(), {"draws": 100_000}))
    assert len(results) == 11
    for _, var, error, low, high, exact, *_ in results[1:]:
        assert low < var < high
        assert abs(var - exact) < 3.5 * error
    exact = np.array(analyse(demo_study()).table("histograms"))[1:, 2:].astype(float)
    assert np.array(histograms)[1:, 2:].astype(float) == pytest.approx(exact, abs=0.006)


def test_the_bootstrap_runs_on_request_only():
    study = Study(frame(20), Settings(marginals=["lognormal"] * 2))
    assert len(analyse(study).table("bootstrap")) == 1
    _, *rows = analyse(changed(study, {"bootstrap": 40})).table("bootstrap")
    assert [row[0] for row in rows] == ["Bernstein 20×20 (full grid)", "Recommended blend"]
    assert all(
        low < var < high and numerical < error / 1000
        for _, var, low, high, error, numerical, _ in rows
    )


def blocks(study):
    data = [list(study.table.names), *study.table.values.tolist()]
    return [data, settings_rows(study), risk_rows(study)]


def read(data, settings, risks):
    return study_from_blocks(
        Block(data), Block(settings, "", "Settings", (0, 0)), Block(risks, "", "Risks", (0, 0))
    )


FULL = Settings(
    level=0.01,
    grid="7X3",
    seed=9,
    draws=6000,
    sampling="LHS",
    bootstrap=50,
    unity_family="Gamma",
    unity_a=3,
    unity_driver="rook",
    marginals=[Marginal("exponential", 2, zero_mass=0.1, shift=1), "Weibull"],
    covers=[None, Layer(1, share=0.5)],
    sum_cover=Layer(2, 3),
)


def test_blocks_hold_every_setting():
    found = read(*blocks(Study(frame(9), FULL))).settings
    assert replace(found, marginals=FULL.marginals) == FULL
    assert (found.marginals[0].row(), found.marginals[1]) == (
        ["exponential", 2, None, 0.1, 1],
        "weibull",
    )
    assert (found.level, found.grid, found.sampling) == (0.99, (7, 3), "lhs")


@pytest.mark.parametrize(
    ("block", "row", "column", "value", "message"),
    [
        (1, 0, 1, 99.5, "Settings!B1.*give 0.995"),
        (1, 0, 1, None, "Settings!B1: Level is blank"),
        (1, 1, 1, "3x3x3", "Settings!B2.*3 sizes"),
        (1, 3, 1, "many", "Settings!B4"),
        (1, 3, 0, "Seed", "Settings!A4.*twice"),
        (1, 11, 1, 80, "Settings!B12.*share"),
        (2, 1, 1, "fit", "Risks!C2.*ignored"),
        (2, 2, 2, 1.5, "Risks!D3.*Fill"),
        (2, 1, 0, "B", "Risks!A2.*order"),
    ],
)
def test_a_damaged_block_names_its_cell(block, row, column, value, message):
    damaged = blocks(Study(frame(9), FULL))
    damaged[block][row][column] = value
    with pytest.raises(BercopError, match=message):
        read(*damaged)


def test_marginals_covers_and_grid_follow_their_risk_into_new_data():
    study = Study(frame(9), FULL)
    moved = changed(study, {}, losses_from_frame(frame(9, names="ba"))).settings
    assert (moved.marginals, moved.covers, moved.grid) == (
        FULL.marginals[::-1],
        FULL.covers[::-1],
        (3, 7),
    )
    assert changed(study, {"marginals": {"b": "gamma"}}).settings.marginals == (
        FULL.marginals[0],
        "gamma",
    )
    with pytest.raises(BercopError, match="new data have 'C'"):
        changed(study, {}, losses_from_frame(frame(9, names="AC")))
    with pytest.raises(BercopError, match="no risk 'Z'"):
        changed(study, {"covers": {"Z": Layer(1)}})
