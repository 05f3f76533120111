"""Faults that other programs doing this job have had."""

import itertools

import numpy as np
import pandas as pd
import pytest

from tests import paper
from xlbercop import (
    BercopError,
    BernsteinCopula,
    Marginal,
    analyse,
    demo_study,
    is_admissible,
    save_study,
)
from xlbercop.functions import call

TEN = BernsteinCopula.fit(paper.RANKS, 10)


def test_every_row_counts_in_any_order():
    reversed_rows = BernsteinCopula.fit(paper.RANKS[::-1], 10)
    assert TEN.cdf([0.9, 1]) == pytest.approx(0.9, abs=1e-14)
    assert TEN.skeleton.to_array().T[::-1] == pytest.approx(paper.TABLE_9, abs=5e-5)
    assert np.array_equal(TEN.skeleton.to_array(), reversed_rows.skeleton.to_array())


def test_swapping_the_columns_transposes_the_skeleton():
    expected = np.zeros((3, 4))
    for i, j, p in paper.TABLE_7:
        expected[i - 1, j - 1] = p
    assert BernsteinCopula.fit(paper.EXAMPLE_4, (3, 4)).skeleton.to_array() == pytest.approx(
        expected
    )
    swapped = BernsteinCopula.fit(np.fliplr(paper.EXAMPLE_4), (4, 3))
    assert swapped.skeleton.to_array() == pytest.approx(expected.T)


@pytest.mark.parametrize("f", [TEN.cdf, TEN.pdf, TEN.logpdf], ids=["cdf", "pdf", "logpdf"])
def test_points_singly_and_together(f):
    points = [[0.1, 0.9], [0.5, 0.5], [0.99, 0.3]]
    assert f(points) == pytest.approx([f(point) for point in points], rel=1e-13)


def test_corners_and_edges():
    assert TEN.cdf([[0, 0], [0, 1]]).tolist() == [0, 0]
    assert TEN.cdf([[1e-12, 1e-12], [1, 1]]) == pytest.approx([0, 1], abs=1e-14)
    assert np.isfinite(TEN.pdf(list(itertools.product((0, 0.4, 1), repeat=2)))).all()
    assert TEN.pdf([0, 1]) == pytest.approx(100 * 4 / 340)  # Tab. 9's corner cell


def test_the_log_density_is_positive_where_the_density_is_above_1():
    assert TEN.logpdf([0, 1]) == pytest.approx(np.log(100 * 4 / 340))


@pytest.mark.filterwarnings("ignore::xlbercop.BercopWarning")
def test_tied_zeros_in_any_row_order():
    rows = zip(range(1, 6), [0.4, 0, 0, 0, 0], strict=True)
    skeletons = [BernsteinCopula.fit(order).skeleton for order in itertools.permutations(rows)]
    assert len({skeleton.to_array().tobytes() for skeleton in skeletons}) == 1
    assert is_admissible(skeletons[0].ranks, skeletons[0].probabilities)


def test_draws_are_distinct_and_inside():
    draws = BernsteinCopula.fit(paper.RANKS).sample(5000, seed=1)
    assert len(np.unique(draws, axis=0)) == 5000
    assert 0 < draws.min() < draws.max() < 1


def test_var_and_tvar_of_a_discrete_loss():
    law, row = Marginal("empirical", range(5)), [["empirical", 0, 1, 2, 3, 4]]
    assert (law.value_at_risk(0.75), law.tvar(0.75)) == pytest.approx((3, 3.8))
    assert call("BERCOP_VAR", "independence", row, 0.75) == 3
    assert call("BERCOP_TVAR", "independence", row, 0.75) == pytest.approx(3.8, abs=1e-9)


def test_an_infinite_mean_has_a_var_but_no_tvar():
    marginals = [["pareto", 0.9, 1], ["pareto", 2, 1]]
    assert call("BERCOP_VAR", "comonotonic", marginals) == pytest.approx(
        200 ** (1 / 0.9) + 200**0.5
    )
    with pytest.raises(BercopError, match="infinite mean") as caught:
        call("BERCOP_TVAR", "independence", marginals)
    assert caught.value.cell_error == "#NUM!"


def test_samples_up_to_the_size_of_a_sheet():
    assert len(call("BERCOP_SAMPLE", paper.TABLE_7, 65_537)) == 65_537
    with pytest.raises(BercopError, match="only 1,048,576 rows"):
        call("BERCOP_SAMPLE", paper.TABLE_7, 1_048_577)


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!", -2146826243, None])
def test_an_error_among_the_losses_is_named(error):
    with pytest.raises(BercopError, match=r"[Rr]ow 2, column 2 of ranks"):
        call("BERCOP_SKELETON", [[1, 3], [2, error], [3, 1]])


def test_nearly_equal_amounts_are_no_tie():
    assert call("BERCOP_RANKS", [[1.00002, 1], [1.00001, 2]]) == [[2, 1], [1, 2]]
    assert call("BERCOP_WHY", "RANKS", [[1.00002, 1], [1.00001, 2]]) == "OK"


def test_a_long_header_leaves_room_for_the_remedy():
    with pytest.raises(BercopError, match=r"Leave it out\.$") as caught:
        BernsteinCopula.fit(pd.DataFrame({"x" * 300: [1, 1, 1], "y": [1, 2, 3]}))
    assert len(str(caught.value)) <= 255


def test_a_live_workbook_holds_its_values_without_recalculating(tmp_path):
    save_study(analyse(demo_study()), tmp_path / "live.xlsx", live=True)
    cells = pd.read_excel(tmp_path / "live.xlsx", "Headline", header=None).to_numpy().ravel()
    assert any(cell == pytest.approx(paper.VAR[10], rel=1e-6) for cell in cells)
    first_page = pd.read_excel(tmp_path / "live.xlsx", header=None).to_numpy().ravel()
    assert round(paper.VAR[10], -1) in first_page.tolist()
