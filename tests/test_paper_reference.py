import pytest

from tests import paper
from tests.paper_reference import reference_vars, tvar_shares


def test_the_reference_figures_are_those_of_the_independent_script():
    figures = reference_vars()
    assert figures == pytest.approx(paper.VAR, abs=6e-5)
    shares = tvar_shares(10, figures[10])
    assert (shares.sum(), *shares) == pytest.approx((paper.TVAR_10, *paper.SHARES_10), abs=0.006)
