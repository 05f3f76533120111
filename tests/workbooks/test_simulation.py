"""The native formulas, recalculated in Calc and checked draw by draw against SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

from tests.workbooks.xlsx import Xlsx
from xlbercop.marginals.families import FAMILIES
from xlbercop.marginals.marginal import Marginal
from xlbercop.study import Settings, Study, analyse
from xlbercop.tables import LossTable
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook


class Table:
    """A table of return periods, by plain interpolation of all its points, the implied one too."""

    def __init__(self, *points):
        self.logs, self.losses = np.log(points[::2]), points[1::2]

    def ppf(self, levels):
        return np.array([self.at(-np.log1p(-level)) for level in levels])

    def at(self, log):
        k = min(np.sum(self.logs <= log), len(self.logs) - 1) - 1
        along, (a, b) = (log - self.logs[k]) / np.diff(self.logs)[k], self.losses[k : k + 2]
        return a ** (1 - along) * b**along if a > 0 else a + along * (b - a)

    def cdf(self, x):
        if x <= self.losses[0]:
            return 0.0
        return -np.expm1(-optimize.brentq(lambda log: self.at(log) - x, 0, 30, xtol=1e-14))


# Our family and parameters, and the same law as SciPy spells it.
CASES = [
    ("lognormal", (0.5, 0.8), stats.lognorm(0.8, scale=np.exp(0.5))),
    ("gamma", (0.6, 3), stats.gamma(0.6, scale=3)),
    ("weibull", (0.7, 2), stats.weibull_min(0.7, scale=2)),
    ("pareto", (2.5, 0.8), stats.pareto(2.5, scale=0.8)),
    ("lomax", (3, 4), stats.lomax(3, scale=4)),
    ("genpareto", (0.3, 2), stats.genpareto(0.3, scale=2)),
    ("genpareto", (0, 2), stats.expon(scale=2)),
    ("genpareto", (-0.4, 2), stats.genpareto(-0.4, scale=2)),
    ("frechet", (2, 1.5), stats.invweibull(2, scale=1.5)),
    ("loglogistic", (3, 1.2), stats.fisk(3, scale=1.2)),
    ("normal", (1.5, 2), stats.norm(1.5, 2)),
    ("gumbel", (1, 2), stats.gumbel_r(1, 2)),
    ("gev", (0.2, 2), stats.genextreme(-0.2, scale=2)),
    ("table", (2, 1, 4, 3, 8, 3, 20, 9), Table(1, 0, 2, 1, 4, 3, 8, 3, 20, 9)),
    ("table", (1, -2, 1.5, -1, 5, 4), Table(1, -2, 1.5, -1, 5, 4)),
    ("exponential", (2,), stats.expon(scale=2)),
    ("uniform", (-1, 4), stats.uniform(-1, 5)),
]
LOSSES = np.random.default_rng(3).lognormal(size=(4, len(CASES) + 1))


def draws_of(rows):
    """Return the columns of the table of draws by their header."""
    top = next(at for at, row in enumerate(rows) if str(row[0]).startswith("Step 1:"))
    columns = zip(*rows[top:], strict=True)
    return {column[0]: np.array(column[1:], dtype=object) for column in columns if column[0]}


def check_losses(rows, mass, shift, tolerance=1e-7):
    draws = draws_of(rows)
    for risk, (family, given, law) in enumerate(CASES):
        u, loss = (draws[f"{what}, R{risk}"].astype(float) for what in ("Step 2", "Loss"))
        below = (1 - mass) * law.cdf(-shift)
        is_zero = (below <= u) & (u <= below + mass)
        level = np.where(u < below, u, u - mass) / (1 - mass)
        expected = np.where(is_zero, 0, shift + law.ppf(level))
        np.testing.assert_allclose(loss, expected, rtol=tolerance, atol=1e-9, err_msg=family)
        ours = Marginal(family, *given, zero_mass=mass, shift=shift).ppf(u)
        np.testing.assert_allclose(loss, ours, rtol=tolerance, atol=1e-9, err_msg=family)
        if mass:
            assert set(np.sign(loss)) == {-1, 0, 1}, family
    u = draws[f"Step 2, R{len(CASES)}"].astype(float)
    empirical = np.quantile(LOSSES[:, -1], u, method="inverted_cdf")
    np.testing.assert_allclose(draws[f"Loss, R{len(CASES)}"].astype(float), empirical, tolerance)
    total = sum(column for name, column in draws.items() if name.startswith("Loss"))
    np.testing.assert_allclose(
        draws["Summed loss"].astype(float), total.astype(float), tolerance, tolerance
    )


def test_the_cases_and_the_formulas_cover_every_family():
    assert {case[0] for case in CASES} == {*FAMILIES, "table"}


@pytest.mark.calc
@pytest.mark.parametrize(
    ("live", "mass", "shift"), [(False, 0, 0), (False, 0.3, -1.1), (True, 0.3, -1.1)]
)
def test_every_family_in_calc(calc_with_extension, tmp_path, monkeypatch, live, mass, shift):
    monkeypatch.setattr(simulation, "_MOST_DRAWS", 500)
    marginals = [Marginal(f, *given, zero_mass=mass, shift=shift) for f, given, _ in CASES]
    names = tuple(f"R{risk}" for risk in range(LOSSES.shape[1]))
    settings = Settings(marginals=[*marginals, "empirical"], draws=5000, level=0.9)
    path = tmp_path / "families.xlsx"
    write_workbook(analyse(Study(LossTable(names, LOSSES), settings)), path, live=live)
    stored = Xlsx(path)
    whole = stored.trees["Simulation"].find("{*}dimension").get("ref")
    check_losses(stored.values(f"Simulation!{whole}"), mass, shift, 1e-4)  # five digits
    with calc_with_extension.open(path) as book:
        book.calculate()
        assert not book.errors()
        assert book.value("SimulatedSums") != pytest.approx(stored.value("SimulatedSums"))
        check_losses(book.read("Simulation"), mass, shift)
        if live:
            assert book.value("Status").startswith("OK.")


@pytest.mark.calc
def test_the_demo_redraws_from_the_papers_copula(written, calc):
    with calc.open(written("demo", "plain").path) as book:
        runs = []
        for _ in range(4):
            book.calculate()
            runs.append(draws_of(book.read("Simulation")))
            sums = np.sort(runs[-1]["Summed loss"].astype(float))
            assert book.value("SimulatedVaR") == sums[4974]  # the 4,975th of 5,000
            low, high = stats.binom(5000, 0.995).ppf([0.025, 0.975]).astype(int)
            assert book.read("SimulatedInterval") == [[sums[low - 1]], [sums[high]]]
        assert not book.errors()
    u, v, sums = (
        np.concatenate([run[name] for run in runs]).astype(float)
        for name in ("Step 2, Windstorm", "Step 2, Flood", "Summed loss")
    )
    assert len(set(sums)) == 20_000
    # RAND has no seed, so each bound is six standard errors wide.
    assert stats.kstest(u, "uniform").pvalue > 1e-9
    assert stats.kstest(v, "uniform").pvalue > 1e-9
    assert stats.spearmanr(u, v).statistic == pytest.approx(0.3543996, abs=0.04)
    assert np.mean(sums > 1357.3474) == pytest.approx(0.005, abs=0.003)


def test_the_stored_results_are_those_of_the_stored_draws(written, kind):
    book = written("demo", kind)
    sums = sorted(row[0] for row in book.values("SimulatedSums"))
    low, high = stats.binom(5000, 0.995).ppf([0.025, 0.975]).astype(int)
    assert book.value("SimulatedVaR") == sums[4974]
    assert book.values("SimulatedInterval") == [[sums[low - 1]], [sums[high]]]
