"""Cell functions for the figures of the summed loss."""

from xlbercop.copulas.reference import IndependenceCopula
from xlbercop.errors import choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import EXAMPLE_MODEL, Model
from xlbercop.functions.spec import Input
from xlbercop.limits import MAX_DRAWS
from xlbercop.numerics.levels import DEFAULT_LEVEL
from xlbercop.risk.portfolio import Portfolio
from xlbercop.risk.solver import DEFAULT_DRAWS
from xlbercop.study.frames import in_full
from xlbercop.study.portfolio_tables import RETURN_PERIODS, bin_edges, histogram_rows
from xlbercop.tables import Block, Rows

_KIND = "Risk figures"
_MEASURES = ("var", "tvar", "quantile", "mean", "capital", "diversification")


@declare(
    "VAR",
    _KIND,
    (*EXAMPLE_MODEL, 0.995),
    draws="How many draws to simulate if there is no exact method. The default is 1,000,000.",
)
def var(
    portfolio: Model, level: read.Level, how: read.Simulated, draws: Block | None = None
) -> float:
    """The value at risk of the summed loss. BERCOP_ESTIMATE gives its error and method too."""
    count = DEFAULT_DRAWS if draws is None else read.count(draws, MAX_DRAWS, 2)
    return Portfolio(portfolio.copula, portfolio.marginals, draws=count).var(level, **how).value


@declare("TVAR", _KIND, (*EXAMPLE_MODEL, 0.995))
def tvar(portfolio: Model, level: read.Level, draws: read.Simulated) -> float:
    """The tail value at risk of the summed loss, or #NUM! if a risk's mean is infinite."""
    return portfolio.tvar(level, **draws).value


@declare(
    "QUANTILE",
    _KIND,
    (*EXAMPLE_MODEL, 0.25),
    probability="Taken as it is: 0.005 is a small loss, and 0.995 a large one.",
)
def quantile(portfolio: Model, probability: Block, draws: read.Simulated) -> float:
    """Any quantile of the summed loss."""
    return portfolio.quantile(read.real(probability), **draws).value


@declare("MEAN", _KIND, (Input("marginals"),))
def mean(marginals: Block) -> float:
    """The mean of the summed loss, which is the same under every model."""
    laws = read.marginals_of(marginals)
    return Portfolio(IndependenceCopula(len(laws)), laws).mean().value


@declare(
    "ESTIMATE",
    _KIND,
    (*EXAMPLE_MODEL, "var", 0.995, 10_000, 1),
    measure="var (the default), tvar, quantile, mean, capital (VaR less the mean) or "
    "diversification.",
)
def estimate(
    portfolio: Model,
    measure: Block | None = None,
    level: Block | None = None,
    *,
    draws: read.Simulated,
) -> Rows:
    """A figure in five cells: its value, error and method, and the two ends of its interval. The
    error is a bound, or for a simulation a standard error with a 95 % interval."""
    name = choose(read.word(measure, "var"), _MEASURES, "measure")
    if name == "mean":
        found = portfolio.mean()
    else:
        given = DEFAULT_LEVEL if level is None else read.real(level)
        found = getattr(portfolio, name)(given, **draws)
    return [[*in_full(found), *found.interval]]


@declare(
    "HISTOGRAM",
    _KIND,
    (*EXAMPLE_MODEL, 5),
    bins="How many bins reach up to the 95 % quantile. The default is 40.",
)
def histogram(portfolio: Model, bins: Block | None = None, *, draws: read.Simulated) -> Rows:
    """The summed loss's probability in each bin. A last row holds all that lies above."""
    count = 40 if bins is None else read.count(bins, 500, 2)
    edges = bin_edges(portfolio, portfolio.quantile(0.95, **draws).value, count)
    rows = histogram_rows(edges, [portfolio.cdf(edges[1:], **draws)])
    return [["From", "To", "Probability"], *rows]


@declare(
    "RETURNPERIODS",
    _KIND,
    EXAMPLE_MODEL,
    years="One or more return periods. The default runs from 2 to 1,000.",
)
def return_periods(portfolio: Model, years: Block | None = None, *, draws: read.Simulated) -> Rows:
    """The summed loss that is exceeded once in each return period, with its error and method."""
    periods = RETURN_PERIODS if years is None else read.matrix(years).ravel().tolist()
    rows: Rows = [[each, *in_full(portfolio.return_level(each, **draws))] for each in periods]
    return [["Years", "Loss", "Error", "Method"], *rows]
