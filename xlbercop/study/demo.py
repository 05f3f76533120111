"""The paper's windstorm and flood study.

The paper prints ranks only, and its marginals are in a source that we do not have. These
marginals are stand-ins, chosen so that the two extreme columns of Tab. 10 come out near the
paper's. The losses are their quantiles at rank/35.
"""

import numpy as np
from scipy import special

from xlbercop.marginals.marginal import Marginal
from xlbercop.study.settings import Settings, Study
from xlbercop.tables import LossTable

# Tab. 4, in the order of the windstorm ranks 1 to 34.
# fmt: off
_FLOOD_RANKS = (12, 5, 31, 7, 24, 18, 17, 3, 2, 19, 10, 9, 21, 15, 14, 4, 6,
                34, 1, 23, 11, 29, 33, 13, 8, 20, 32, 28, 22, 16, 26, 25, 30, 27)
TABLE_10 = {"full": 1348, "10": 1334, "5": 1356, "4": 1369, "gaussian": 1386,
            "independence": 1349, "comonotonic": 1500, "countermonotonic": 1327}
# fmt: on
STAND_INS = (Marginal("frechet", 1.15, 13.25), Marginal("lognormal", 2.6, 1))
# In closed form, as every study is compared with these and need not load SciPy's laws for that.
_WINDSTORMS = 13.25 * (-np.log(np.arange(1, 35) / 35)) ** (-1 / 1.15)
_FLOODS = np.exp(2.6 + special.ndtri(np.array(_FLOOD_RANKS) / 35))
_LOSSES = np.column_stack([_WINDSTORMS, _FLOODS]).round(3)


def demo_study() -> Study:
    """Return the paper's study on its 10×10 grid, with stand-in losses and marginals.

    Returns
    -------
    Study

    Examples
    --------
    >>> demo_study().table.names
    ('Windstorm', 'Flood')
    """
    labels = tuple(str(j) for j in range(1, 35))
    table = LossTable(("Windstorm", "Flood"), _LOSSES.astype(np.float64), labels, "Observation")
    return Study(table, Settings(grid=10, marginals=STAND_INS))


def has_stand_in_losses(study: Study) -> bool:
    """Say whether most of the demo's rows are still there, whatever else was edited."""
    values = study.table.values
    if values.shape[1] != 2 or len(values) > 1000:
        return False
    kept = np.isclose(values[:, None], _LOSSES, rtol=1e-9).all(axis=2).any(axis=0)
    return bool(kept.mean() > 0.5)


def has_stand_in_marginals(study: Study) -> bool:
    stated = [each.row() for each in study.settings.marginals if isinstance(each, Marginal)]
    return stated == [each.row() for each in STAND_INS]


def is_paper_study(study: Study) -> bool:
    """Say whether Tab. 10 belongs beside this study's figures."""
    values = study.table.values
    return (
        values.shape == _LOSSES.shape
        and np.allclose(values[values[:, 0].argsort()], _LOSSES, rtol=1e-9)
        and study.settings.level == 0.995
        and has_stand_in_marginals(study)
    )
