"""Cell functions for the figures of the summed loss."""

from xlbercop.copulas.reference import IndependenceCopula
from xlbercop.errors import choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import portfolio_of
from xlbercop.functions.spec import Input
from xlbercop.limits import MAX_DRAWS
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import DEFAULT_DRAWS
from xlbercop.study.frames import in_full
from xlbercop.study.portfolio_tables import RETURN_PERIODS, bin_edges, histogram_rows
from xlbercop.tables import Block, Rows

_KIND = "Risk figures"
_MODEL = (Input("skeleton"), Input("marginals"))
_MEASURES = ("var", "tvar", "quantile", "mean", "capital", "diversification")


@declare(
    "VAR",
    _KIND,
    (*_MODEL, 0.995),
    draws="How many draws to simulate if there is no exact method. The default is 1,000,000.",
)
def var(
    skeleton: Block,
    marginals: Block,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
    draws: Block | None = None,
) -> float:
    """The value at risk of the summed loss. BERCOP_ESTIMATE gives its error and method too."""
    count = DEFAULT_DRAWS if draws is None else read.count(draws, MAX_DRAWS, 2)
    portfolio = portfolio_of(skeleton, marginals, count)
    return portfolio.var(read.level_of(level), **read.draws_of(n, seed, sampling)).value


@declare("TVAR", _KIND, (*_MODEL, 0.995))
def tvar(
    skeleton: Block,
    marginals: Block,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> float:
    """The tail value at risk of the summed loss, or #NUM! if a risk's mean is infinite."""
    portfolio = portfolio_of(skeleton, marginals)
    return portfolio.tvar(read.level_of(level), **read.draws_of(n, seed, sampling)).value


@declare(
    "QUANTILE",
    _KIND,
    (*_MODEL, 0.25),
    probability="Taken as it is: 0.005 is a small loss, and 0.995 a large one.",
)
def quantile(
    skeleton: Block,
    marginals: Block,
    probability: Block,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> float:
    """Any quantile of the summed loss."""
    portfolio = portfolio_of(skeleton, marginals)
    return portfolio.quantile(read.real(probability), **read.draws_of(n, seed, sampling)).value


@declare("MEAN", _KIND, (Input("marginals"),))
def mean(marginals: Block) -> float:
    """The mean of the summed loss, which is the same under every model."""
    laws = read.marginals_of(marginals)
    return Portfolio(IndependenceCopula(len(laws)), laws).mean().value


@declare(
    "ESTIMATE",
    _KIND,
    (*_MODEL, "var", 0.995, 10_000, 1),
    measure="var (the default), tvar, quantile, mean, capital (VaR less the mean) or "
    "diversification.",
)
def estimate(
    skeleton: Block,
    marginals: Block,
    measure: Block | None = None,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """A figure in five cells: its value, error and method, and the two ends of its interval. The
    error is a bound, or for a simulation a standard error with a 95 % interval."""
    portfolio = portfolio_of(skeleton, marginals)
    name = choose(read.word(measure, "var"), _MEASURES, "measure")
    if name == "mean":
        found = portfolio.mean()
    else:
        given = DEFAULT_LEVEL if level is None else read.real(level)
        found = getattr(portfolio, name)(given, **read.draws_of(n, seed, sampling))
    return [[*in_full(found), *found.interval]]


@declare(
    "HISTOGRAM",
    _KIND,
    (*_MODEL, 5),
    bins="How many bins reach up to the 95 % quantile. The default is 40.",
)
def histogram(
    skeleton: Block,
    marginals: Block,
    bins: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """The summed loss's probability in each bin. A last row holds all that lies above."""
    portfolio, draws = portfolio_of(skeleton, marginals), read.draws_of(n, seed, sampling)
    count = 40 if bins is None else read.count(bins, 500, 2)
    edges = bin_edges(portfolio, portfolio.quantile(0.95, **draws).value, count)
    rows = histogram_rows(edges, [portfolio.cdf(edges[1:], **draws)])
    return [["From", "To", "Probability"], *rows]


@declare(
    "RETURNPERIODS",
    _KIND,
    _MODEL,
    years="One or more return periods. The default runs from 2 to 1,000.",
)
def return_periods(
    skeleton: Block,
    marginals: Block,
    years: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """The summed loss that is exceeded once in each return period, with its error and method."""
    portfolio, draws = portfolio_of(skeleton, marginals), read.draws_of(n, seed, sampling)
    periods = RETURN_PERIODS if years is None else read.matrix(years).ravel().tolist()
    rows: Rows = [[each, *in_full(portfolio.return_level(each, **draws))] for each in periods]
    return [["Years", "Loss", "Error", "Method"], *rows]
