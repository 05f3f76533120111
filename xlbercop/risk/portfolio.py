"""A copula with marginals."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any, Unpack

from xlbercop.copulas.base import Copula
from xlbercop.errors import BercopError, choose, quoted
from xlbercop.limits import MAX_DRAWS, MAX_SAMPLE_VALUES
from xlbercop.marginals.distribution import Distribution
from xlbercop.marginals.scipy_laws import as_distribution
from xlbercop.numerics.checks import Floats, whole
from xlbercop.numerics.levels import DEFAULT_LEVEL, upper_level
from xlbercop.numerics.streams import SAMPLINGS, Sampling, check_seed
from xlbercop.risk.estimate import Estimate
from xlbercop.risk.joint import Joint
from xlbercop.risk.measures import Measures
from xlbercop.risk.risk_names import risk_number
from xlbercop.risk.scenario import Scenario, scenario_at
from xlbercop.risk.solver import DEFAULT_DRAWS, Draws, Solver, takes_draws
from xlbercop.risk.stress import Condition, StressedJoint, condition_of, warn_if_unseen


class Portfolio(Measures):
    """Risks that are joined by a copula, and the figures of their summed loss.

    Figures are exact where they can be, to a relative error of 1e-5 for two risks and 1e-4 for
    more. Elsewhere they are simulated, and their method says so. Every figure takes the keywords
    `n` (simulate with n draws, even where there is an exact method), `seed`, `sampling`, and
    `progress`, which is called with a task's name, the steps done and the steps in all.

    Parameters
    ----------
    copula : Copula
        How the risks depend on each other.
    marginals : sequence or dict
        A `Marginal` or a scipy.stats distribution for each risk, in order or by name.
    names : sequence of str, optional
        The risks' names. The default is the copula's, the dict's keys, or "Risk 1" and so on.
    draws : int, default 1,000,000
        How many draws to simulate for a figure that has no exact method.

    Examples
    --------
    >>> from xlbercop import IndependenceCopula, Marginal
    >>> Portfolio(IndependenceCopula(2), [Marginal("normal", 0, 1)] * 2).var(0.995).method
    'exact (FFT convolution)'
    """

    condition: Condition | None = None

    def __init__(
        self,
        copula: Copula,
        marginals: Iterable[Any],
        *,
        names: Sequence[str] | None = None,
        draws: int = DEFAULT_DRAWS,
    ) -> None:
        if not isinstance(copula, Copula):
            raise BercopError(
                "copula is not a copula. Give one such as BernsteinCopula.fit(losses)."
            )
        names = copula.names if names is None else tuple(map(str, names))
        if isinstance(marginals, Mapping):
            by_name = {str(name): each for name, each in marginals.items()}
            names = names or tuple(by_name)
            if set(names) != set(by_name):
                raise BercopError(
                    f"marginals and the risks differ in {quoted(min(set(names) ^ set(by_name)))}. "
                    f"Give a marginal for each of: {', '.join(names)}."
                )
            marginals = [by_name[name] for name in names]
        given = list(marginals) if isinstance(marginals, Iterable) else [marginals]
        self.names = tuple(names or (f"Risk {i + 1}" for i in range(copula.dim)))
        for what, count in (("marginals", len(given)), ("names", len(self.names))):
            if count != copula.dim:
                raise BercopError(
                    f"The model has {copula.dim} risks, but there are {count} {what}. "
                    "Give one for each risk, in the same order."
                )
        self.copula, self.draws = copula, whole(draws, "draws", 2, MAX_DRAWS)
        self.marginals: tuple[Distribution, ...] = tuple(
            as_distribution(each, number) for number, each in enumerate(given, 1)
        )
        self.solver = Solver(Joint(copula, self.marginals), self.draws)

    def __repr__(self) -> str:
        given = f"; given {self.condition}" if self.condition else ""
        return f"<Portfolio of {', '.join(self.names)}; {self.copula.name} copula{given}>"

    def given(
        self, risk: int | str, above: float | None = None, *, loss: float | None = None
    ) -> "Portfolio":
        """Return the portfolio given that one risk passes a quantile or a loss: a stress test.

        Its figures are exact for Bernstein copulas, and simulated for most others. A condition
        that is rarer than once in the copula's data gives a `BercopWarning`.

        Parameters
        ----------
        risk : int or str
            The risk's name, or its number from 0.
        above : float, optional
            The probability of the risk's own quantile: 0.95 for its 1-in-20 loss.
        loss : float, optional
            An amount, in place of `above`.

        Returns
        -------
        Portfolio
            With the stressed `marginals`, the unstressed `copula`, and the `condition`.

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal
        >>> risks = {"Storm": Marginal("normal", 10, 3), "Flood": Marginal("normal", 10, 1)}
        >>> portfolio = Portfolio(GaussianCopula(0.5), risks)
        >>> [round(mean.value, 2) for mean in portfolio.given("Storm", above=0.95).means()]
        [16.19, 11.03]
        """
        if self.condition:
            raise BercopError(
                f"This portfolio is already given {self.condition}. Stress one risk at a time."
            )
        axis = risk_number(risk, self.names)
        condition = condition_of(axis, self.names[axis], self.marginals[axis], above, loss)
        warn_if_unseen(condition, self.copula)
        joint = StressedJoint(self.copula, self.marginals, axis, 1 - condition.chance)
        stressed, solver = copy(self), Solver(joint, self.draws)
        vars(stressed).update(condition=condition, marginals=joint.marginals, solver=solver)
        return stressed

    def means(self) -> list[Estimate]:
        """Return each risk's mean as an `Estimate`, whose value is `inf` where it has none.

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal
        >>> risks = {"Storm": Marginal("normal", 10, 3), "Flood": Marginal("normal", 10, 1)}
        >>> portfolio = Portfolio(GaussianCopula(0.5), risks)
        >>> [mean.value for mean in portfolio.means()]
        [10.0, 10.0]
        """
        return [self.solver.joint.mean_of(axis) for axis in range(self.copula.dim)]

    @takes_draws
    def scenario(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> Scenario:
        """Return each risk's expected loss given that the sum is at its VaR.

        These add up to VaR, so they allocate it too.

        Parameters
        ----------
        level, **draws
            As for `var`.

        Returns
        -------
        Scenario
            With `names`, `losses`, `var` and `frame()`.

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal
        >>> risks = {"Storm": Marginal("normal", 10, 3), "Flood": Marginal("normal", 10, 1)}
        >>> portfolio = Portfolio(GaussianCopula(0.5), risks)
        >>> portfolio.scenario(0.995).frame()["Loss"].round(2).to_dict()
        {'Storm': 17.5, 'Flood': 11.79}
        """
        return scenario_at(self.solver, self.names, upper_level(level), draws)

    @takes_draws
    def allocation(self, level: float = DEFAULT_LEVEL, **draws: Unpack[Draws]) -> list[Estimate]:
        """Return each risk's Euler share of TVaR: its mean in the worst periods of the sum.

        Parameters
        ----------
        level, **draws
            As for `tvar`.

        Returns
        -------
        list of Estimate
            In the order of `names`. The shares add up to `tvar`.

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> [round(share.value, 2) for share in portfolio.allocation()]
        [12.5, 12.5]
        """
        p = upper_level(level)
        return self.solver.tvar(p, draws)[1].allocation(p)

    def sample(self, n: int, seed: int | None = None, *, sampling: Sampling = "random") -> Floats:
        """Simulate the risks' losses.

        Parameters
        ----------
        n, seed, sampling
            As for `Copula.sample`.

        Returns
        -------
        ndarray, shape (n, d)

        Examples
        --------
        >>> from xlbercop import GaussianCopula, Marginal
        >>> portfolio = Portfolio(GaussianCopula(0.5), [Marginal("normal", 10, 1)] * 2)
        >>> portfolio.sample(1000, seed=1).shape
        (1000, 2)
        """
        joint, n = self.solver.joint, whole(n, "n", 1, MAX_SAMPLE_VALUES // self.copula.dim)
        u = joint.sampler.rows(n, check_seed(seed), choose(sampling, SAMPLINGS, "sampling"))
        return joint.losses(u).T
