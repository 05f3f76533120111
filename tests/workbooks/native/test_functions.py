"""Each LAMBDA of the written file against the paper, and against the package's function."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests import paper
from xlbercop.functions.table import call
from xlbercop.workbooks.native.constants import RANKED, TVAR_BOUND, VAR_BOUND

pytestmark = pytest.mark.filterwarnings("ignore::xlbercop.errors.BercopWarning")

# fmt: off
LAWS = [
    ["lognormal", 0, 1.5], ["gamma", 0.4, 3], ["weibull", 3, 5], ["pareto", 1.3, 2],
    ["lomax", 2.5, 4], ["genpareto", -0.4, 3], ["frechet", 1.15, 3], ["loglogistic", 2, 1],
    ["normal", 1, 3], ["gumbel", -2, 1], ["exponential", 2, None], ["uniform", 1, 4],
    ["gev", 0.2, 2], ["table", 3, None, 0, 0, 2, 1, 10, 5, 50, 5],
    ["table", None, None, 0, 0, 200, 40, 1, -3, 2, 0, 10, 5],
]
# fmt: on
SMALL = [[1, 2], [2, 1], [3, 3]]
TWO = paper.STAND_IN_ROWS


def package(name, *arguments):
    return call(f"BERCOP_{name}", *(x.tolist() if hasattr(x, "tolist") else x for x in arguments))


def losses(seed, n, d, zeros=0.0):
    random = np.random.default_rng(seed)
    scores = random.normal(size=(n, d)) + random.normal(size=(n, 1))
    values = np.exp(scores * random.uniform(0.3, 0.9, d)) * random.uniform(1, 9, d)
    return np.where(random.random((n, d)) < zeros, 0, values)


def law(number, mass=0, shift=0):
    row = LAWS[number]
    return [*row[:3], mass, shift, *row[5:], *[None] * (8 - len(row[5:]))]


def same_rows(found, expected, rtol):
    for row, wanted in zip(found, expected, strict=True):
        padded = ["" if cell is None else cell for cell in wanted] + [""] * (len(row) - len(wanted))
        assert row == [x if isinstance(x, str) else pytest.approx(x, rel=rtol) for x in padded]


def test_the_papers_tables(native):
    assert_allclose(native("SKELETON", paper.EXAMPLE_4, 3, 4, 12), paper.TABLE_7, atol=1e-15)
    skeleton, matrix = native("SKELETON", paper.RANKS, 10), np.zeros((10, 10))
    for storm, flood, probability in skeleton:
        matrix[10 - int(flood), int(storm) - 1] = probability
    assert_allclose(matrix, paper.TABLE_9, atol=5e-5)
    assert native("TVAR", skeleton, TWO) == pytest.approx(paper.TVAR_10, rel=TVAR_BOUND)


@pytest.mark.parametrize("grid", [34, 10, 4])
def test_the_papers_var_from_nested_calls(native, grid):
    ranks = ";".join(f"{a},{b}" for a, b in paper.RANKS)
    found = native("VAR", f"=BERCOP_SKELETON({{{ranks}}},{grid})", TWO, 0.005)
    assert found == pytest.approx(paper.VAR[grid], rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_ranks_and_skeletons_with_ties(native, seed):
    random = np.random.default_rng(seed)
    n, d = [8, 16, 33, 130][seed % 4], [2, 3, 10][seed % 3]
    values = losses(seed, n, d, zeros=0.4 * (seed > 2)).round(seed % 2 * 9)
    block = [[f"Risk {k}" for k in range(d)], *values.tolist(), [None] * d]
    assert native("RANKS", block) == package("RANKS", values)
    grid = [None, int(random.integers(1, 2 * n)), [random.integers(2, 12, d).tolist()]][seed // 4]
    assert_allclose(native("SKELETON", block, grid), package("SKELETON", values, grid), atol=1e-13)


@pytest.mark.parametrize(("d", "grid"), [(2, "3x7"), (4, None), (10, 5)])
@pytest.mark.parametrize("name", ["CDF", "PDF"])
def test_the_copula_inside_and_on_its_edges(native, name, d, grid):
    skeleton = native("SKELETON", losses(d, 15, d), grid)
    points = np.vstack([np.random.default_rng(d).random((3, d)), np.ones(d), np.eye(d)[0]])
    assert_allclose(native(name, skeleton, points), package(name, skeleton, points), atol=1e-11)
    assert native(name, skeleton, points[:1].T) == pytest.approx(
        package(name, skeleton, points[:1])
    )


@pytest.mark.parametrize(("mass", "shift"), [(None, None), (0.3, -1.5)])
def test_every_familys_quantiles(native, mass, shift):
    laws, levels = [law(k, mass, shift) for k in range(len(LAWS))], [[0.001, 0.2, 0.6, 0.9995]]
    header = ["Family", "Parameter 1", "Parameter 2"]
    expected = package("MARGINALQUANTILE", laws, levels)
    assert_allclose(native("MARGINALQUANTILE", [header, *laws], levels), expected, 1e-8, 1e-11)


@pytest.mark.parametrize("family", RANKED)
def test_every_familys_fit(native, family):
    values = np.random.default_rng(3).pareto(2.0, (40, 2)) * [1, 1e6]
    values[:7, 1] = 0
    same_rows(native("FIT", values, family), package("FIT", values, family), 1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_choice_by_aic(native, seed):
    random = np.random.default_rng(seed)
    makers = (random.normal, random.exponential, random.lognormal, random.uniform, random.gumbel)
    values = np.column_stack([*(make(size=60) for make in makers), random.pareto(1.2, 60)])
    same_rows(native("FIT", values), package("FIT", values), 1e-5)


def test_the_averaged_marginal_of_every_kind_of_record(native):
    plain, one, two = losses(1, 25, 1)[:, 0], np.eye(25)[0] * 7, np.eye(25)[:2].T @ [3, 40]
    capped, gains = np.minimum(plain, np.median(plain)), plain - np.median(plain) * 1.1
    values = np.column_stack([plain, plain.round(), one, two, capped, gains, -plain])
    # The package interpolates each shape's quantiles, to 3e-4 in their logarithm.
    same_rows(native("FIT", values, "averaged"), package("FIT", values, "averaged"), 2e-3)


def test_a_row_of_families_for_each_risk(native):
    values = np.column_stack([losses(2, 20, 3), np.eye(20)[0]])
    families = [["Gamma", None, None], ["lognormal", 1, 2], ["table", None, None], ["weibull"]]
    points = [[None], [None], [10, 5, 100, 50], [None]]
    same_rows(
        native("FIT", values, families, points), package("FIT", values, families, points), 1e-7
    )


@pytest.mark.parametrize("number", range(len(LAWS)))
def test_two_risks_are_exact(native, number):
    random = np.random.default_rng(number)
    skeleton = package("SKELETON", losses(number, 12, 2) * [1, (-1) ** number])
    laws = [law(k, random.choice([0, 0, 0.3, 0.9]).item()) for k in (number, (number * 7 + 3) % 15)]
    level = random.choice([0.5, 0.9, 0.995, 0.9999]).item()
    name, bound = ("TVAR", TVAR_BOUND) if number % 3 == 0 else ("VAR", VAR_BOUND)
    expected = package(name, skeleton, laws, level)
    assert native(name, skeleton, laws, level) == pytest.approx(expected, rel=bound, abs=1e-9)


def test_a_sum_that_is_mostly_zero_has_a_var_of_zero(native):
    independent, laws = [[1, 1, 1]], [["exponential", 2, None, 0.999]] * 2
    assert native("VAR", independent, laws) == 0
    assert native("TVAR", independent, laws) == pytest.approx(0.004 / 0.005, rel=TVAR_BOUND)


@pytest.mark.parametrize(
    ("measure", "d", "zeros"), [("var", 3, 0.6), ("tvar", 3, 0), ("var", 10, 0)]
)
def test_more_risks_are_simulated_with_their_error(native, measure, d, zeros):
    values = losses(d, 20, d, zeros)
    skeleton, laws = package("SKELETON", values), package("FIT", values, "lognormal")
    [[found, error, method, low, high]] = native("ESTIMATE", skeleton, laws, measure, 0.99, 4000, 5)
    expected = package(measure.upper(), skeleton, laws, 0.99)
    assert abs(found - expected) < 3 * error < 0.1 * expected
    assert low < found < high
    assert method == "simulation (4,000 weighted draws, seed 5)"


def test_the_standard_error_is_the_spread_over_seeds(native):
    skeleton, laws = [[1, 1, 1, 1]], [["gamma", 2, 5]] * 3
    runs = [native("ESTIMATE", skeleton, laws, "var", None, 1000, seed)[0] for seed in range(16)]
    scores = [(value - stats.gamma(6, scale=5).ppf(0.995)) / error for value, error, *_ in runs]
    assert abs(np.mean(scores)) < 0.75
    assert 0.6 < np.std(scores) < 1.5


def test_a_sample_follows_the_copula_and_its_seed(native):
    skeleton = package("SKELETON", losses(0, 30, 3), 8)
    drawn = np.array(native("SAMPLE", skeleton, 4000, 1))
    assert len(np.unique(drawn, axis=0)) == 4000
    assert min(stats.kstest(column, "uniform").pvalue for column in drawn.T) > 0.001
    points = np.random.default_rng(0).random((20, 3))
    seen = (drawn[:, None] <= points).all(axis=2).mean(axis=0)
    assert_allclose(seen, np.ravel(package("CDF", skeleton, points)), atol=0.025)
    assert abs(np.corrcoef(drawn[1:, 0], drawn[:-1, 0])[0, 1]) < 0.05
    assert native("SAMPLE", skeleton, 3, 1) == drawn[:3].tolist()
    assert not np.isin(native("SAMPLE", skeleton, 3, 10**15 - 1), drawn).any()
    amounts = native("SAMPLE", skeleton, 3, 1, [["exponential", 2]] * 3)
    assert_allclose(amounts, -2 * np.log1p(-drawn[:3]))


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("RANKS", [[[1, 2], [None, 3], [4, 5]]], "Cell A2 of the losses is blank"),
        ("RANKS", [[[1, 2], [3, "=1/0"], [4, 5]]], "Cell B2 of the losses holds an error"),
        ("RANKS", [[["=1/0", "=1/0"], *SMALL]], "Cell A1 of the losses holds an error"),
        ("RANKS", ['={1,2;3,"n/a";4,5}'], "Row 2, column 2 of the losses holds the text 'n/a'"),
        ("RANKS", [[[1, 2], [3, 2]]], "Risk 2 is the same in every row"),
        ("RANKS", [np.eye(21)], "more than 20 risks"),
        ("SKELETON", [SMALL, 2.5], "The grid must be"),
        ("SKELETON", [SMALL, "2x2x2"], "The grid must be"),
        ("SKELETON", [SMALL, "auto"], "needs the package"),
        ("SKELETON", [SMALL, 2, 2, 3], "must divide"),
        ("CDF", [paper.TABLE_7[1:], [[0.5, 0.5]]], "not uniform"),
        ("CDF", [[[1, 1, 0.5], [1, 2, 0.25], [2, 2, 0.25]], [[0.5, 0.5]]], "not uniform"),
        ("PDF", [paper.TABLE_7, [[0.5, 1.5]]], "2 probabilities from 0 to 1"),
        ("FIT", [[[-1], [2], [3]], "lognormal"], "Risk 1: the lognormal family has no best fit"),
        ("FIT", [SMALL, [["gamma"], ["empirical"]]], "Risk 2: 'empirical' cannot be fitted"),
        ("FIT", [SMALL, [["gamma"]] * 3], "3 rows for 2 risks"),
        ("MARGINALQUANTILE", [[["gamma", -1, 2]], 0.5], "do not suit the gamma family"),
        ("MARGINALQUANTILE", [[["gamma", 1, None]], 0.5], "do not suit the gamma family"),
        ("MARGINALQUANTILE", [[["gamma", 1, 1, 1]], 0.5], "mass at zero"),
        ("MARGINALQUANTILE", [[["table", 3, None, 0, 0, 2, 1, 9, 5]], 0.5], "all its pairs"),
        ("MARGINALQUANTILE", [[["table", 2, None, 0, 0, 2, 7, 9, 5]], 0.5], "do not fall"),
        ("MARGINALQUANTILE", [TWO, 99.5], "strictly between"),
        ("SAMPLE", [paper.TABLE_7, 0], "n is 0"),
        ("SAMPLE", [paper.TABLE_7, 5, -1], "The seed is -1"),
        ("SAMPLE", [paper.TABLE_7, 5, 0, None, "sobol"], "needs the package"),
        ("VAR", ["comonotonic", TWO], "Other copulas than Bernstein's need the package"),
        ("VAR", [paper.TABLE_7, TWO[:1]], "2 risks, and the marginals 1"),
        ("VAR", [paper.TABLE_7, TWO, 99.5], "The level is 99.5"),
        ("VAR", [paper.TABLE_7, TWO, "=1/0"], "The level is #error"),
        ("ESTIMATE", [paper.TABLE_7, TWO, "capital"], "need the package"),
        ("TVAR", [paper.TABLE_7, [TWO[0], ["pareto", 0.9, 1]]], "mean is infinite"),
    ],
)
def test_bad_input_is_an_error_with_its_cause(native, name, arguments, cause):
    assert native(name, *arguments) == ("#NUM!" if "infinite" in cause else "#VALUE!")
    assert cause in native("WHY", name, *arguments)


def test_why_says_when_all_is_well(native):
    assert native("WHY", "bercop_skeleton", SMALL, 2) == "OK"
    assert "no function 'bounds'" in native("WHY", "BOUNDS", TWO)
