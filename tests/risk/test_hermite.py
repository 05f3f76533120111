"""The cubic spline behind stressed marginals, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline

from xlbercop.numerics.hermite import cubic


@given(seed=st.integers(0, 2**32), nodes=st.integers(2, 30))
def test_the_cubic_is_scipys_and_stays_level_beyond_its_ends(seed, nodes):
    rng = np.random.default_rng(seed)
    x, (y, slopes) = np.cumsum(rng.uniform(0.1, 2, nodes)), rng.normal(size=(2, nodes))
    at = np.append(x, rng.uniform(x[0], x[-1], 50))
    spline = CubicHermiteSpline(x, y, slopes)
    np.testing.assert_allclose(cubic(x, y, slopes, at), [spline(at), spline(at, 1)], atol=1e-11)
    beyond, _ = cubic(x, y, slopes, np.array([-np.inf, x[0] - 1, x[-1] + 1, np.inf]))
    np.testing.assert_allclose(beyond, y[[0, 0, -1, -1]], atol=1e-11)
