"""The VaR to hold with known marginals: a credibility blend of a parametric and a rank-based model.

The Student t copula is steady with few rows, but biased where the truth is not like it. The
negative binomial copula follows the data, but needs many rows. docs/choosing-a-model.md has the
measurements.
"""

from collections.abc import Iterable
from typing import Any, Unpack

from numpy.typing import ArrayLike

from xlbercop.copulas.elliptical import StudentCopula
from xlbercop.copulas.unity import UnityCopula
from xlbercop.numerics.checks import loss_matrix
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import Draws, takes_draws

_HALF_CREDIBLE_ROWS = 100  # the least biased in a pilot of tests/benchmarks/model_study.py


def credibility(observations: int) -> float:
    """Return the weight of the rank-based model."""
    return observations / (observations + _HALF_CREDIBLE_ROWS)


def blend(student: Estimate, unity: Estimate, observations: int) -> Estimate:
    """The errors are added, which is safe even where both figures share their draws."""
    z = credibility(observations)
    simulated = student.simulated or unity.simulated
    kind = "simulation" if simulated else max(student.method, unity.method, key=len).split()[0]
    return Estimate(
        (1 - z) * student.value + z * unity.value,
        (1 - z) * student.error + z * unity.error,
        f"{kind} (blend of {100 - 100 * z:.0f} % Student t and {100 * z:.0f} % unity copula)",
        simulated,
    )


@takes_draws
def blended_var(
    losses: ArrayLike,
    marginals: Iterable[Any],
    level: float = DEFAULT_LEVEL,
    **draws: Unpack[Draws],
) -> Estimate:
    """Return the VaRs of the fitted Student t and negative binomial copulas, blended.

    With n observations, the negative binomial copula's weight is n/(n + 100). The marginals are
    taken as known: `Analysis.recommended_var` allows for their estimation too.

    Parameters
    ----------
    losses : array_like, shape (n, d)
        Losses or ranks.
    marginals : iterable
        A `Marginal` or a SciPy distribution for each risk.
    level : float
        0.995 and 0.005 mean the same.
    **draws
        `n`, `seed`, `sampling` and `progress`, as for `Portfolio.var`.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from xlbercop import Marginal
    >>> losses = [[1, 3], [2, 4], [3, 1], [4, 2], [5, 5]]
    >>> blended_var(losses, [Marginal("lognormal", 0, 1)] * 2).method.partition(" ")[2]
    '(blend of 95 % Student t and 5 % unity copula)'
    """
    data, laws = loss_matrix(losses), list(marginals)
    student, unity = (
        Portfolio(copula, laws).var(level, **draws)
        for copula in (StudentCopula.fit(data), UnityCopula.fit(data))
    )
    return blend(student, unity, len(data))
