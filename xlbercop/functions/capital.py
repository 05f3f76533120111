"""Cell functions for defending the capital figure, and for using it."""

from xlbercop.errors import choose
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.marginals import FAMILIES_HELP
from xlbercop.functions.model_blocks import EXAMPLE_MODEL, Model
from xlbercop.functions.spec import Input
from xlbercop.functions.studies import STUDY_FAMILIES_HELP, study_of
from xlbercop.limits import MAX_RESAMPLES
from xlbercop.marginals.distribution import require_means
from xlbercop.marginals.fitting import BEST
from xlbercop.risk.blend import blended_var
from xlbercop.risk.bootstrap import DEFAULT_RESAMPLES, FEWEST_RESAMPLES
from xlbercop.risk.reinsurance import reinsure
from xlbercop.study import figure_tables
from xlbercop.study import portfolio_tables as tables
from xlbercop.study.analysis import analyse, results_of
from xlbercop.study.frames import cells, in_full
from xlbercop.tables import Block, Rows

_KIND = "Capital"
_BOOTSTRAPPED = ("bernstein", "unity", "gaussian", "student", "blend")


@declare("ASSESS", _KIND, (Input("losses"),), marginals=STUDY_FAMILIES_HELP)
def assess(
    losses: Block,
    marginals: Block | None = None,
    level: Block | None = None,
    grid: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """From the losses alone: the best estimate of VaR, its 90 % range, the allowance for the short
    record and the recommended VaR, each with its method."""
    return analyse(study_of(losses, marginals, level, grid, seed)).table("assessment")


@declare("BLEND", _KIND, (Input("losses"), Input("marginals")))
def blended(losses: Block, marginals: Block, level: read.Level, draws: read.Simulated) -> Rows:
    """The VaR to hold if the marginals are known, with its error and method: a blend of the VaRs
    under the fitted Student t and negative binomial copulas."""
    laws = read.marginals_of(marginals)
    return [in_full(blended_var(read.matrix(losses), laws, level, **draws))]


@declare(
    "BOOTSTRAP",
    _KIND,
    (Input("losses"), Input("marginals"), 0.995, None, 40),
    marginals=FAMILIES_HELP + " Kept marginals are not refitted.",
    resamples="How many times the rows are resampled. The default is 200.",
    model="bernstein (the default), unity, gaussian, student or blend.",
)
def bootstrap(
    losses: Block,
    marginals: Block | None = None,
    level: Block | None = None,
    grid: Block | None = None,
    resamples: Block | None = None,
    seed: Block | None = None,
    model: Block | None = None,
) -> Rows:
    """A 95 % interval for VaR from resampling the rows and refitting: the uncertainty from the
    data, beside the numerical error. It takes seconds to minutes."""
    kind = choose(read.word(model, "bernstein"), _BOOTSTRAPPED, "model")
    count = DEFAULT_RESAMPLES
    if resamples is not None:
        count = read.count(resamples, MAX_RESAMPLES, FEWEST_RESAMPLES)
    study = study_of(losses, marginals, level, grid, seed, BEST, bootstrap=count)
    return cells(
        figure_tables.bootstrap(results_of(study), [kind.replace("bernstein", "headline")])
    )


@declare("BOUNDS", _KIND, (Input("marginals"), 0.995))
def bounds(marginals: Block, level: read.Level) -> Rows:
    """The best and the worst VaR that any dependence can give with these marginals."""
    return cells(tables.bounds(read.marginals_of(marginals), level))


@declare("ALLOCATE", _KIND, EXAMPLE_MODEL)
def allocate(portfolio: Model, level: read.Level, draws: read.Simulated) -> Rows:
    """Each risk's Euler share of TVaR, beside its stand-alone figures. The shares add up to the
    total."""
    require_means(portfolio.marginals, "TVaR")
    names = [f"Risk {risk + 1}" for risk in range(portfolio.copula.dim)]
    return cells(tables.allocation(portfolio, names, level, draws))


@declare(
    "SCR",
    _KIND,
    EXAMPLE_MODEL,
    correlation="A matrix, or one number for two risks. The default follows the model's rho.",
)
def scr(
    portfolio: Model, level: read.Level, correlation: Block | None = None, *, draws: read.Simulated
) -> Rows:
    """The Solvency II capital, VaR less the mean, beside that of the square-root formula."""
    require_means(portfolio.marginals, "VaR less the mean")
    given = None if correlation is None else read.matrix(correlation).squeeze()
    return cells(tables.capital(portfolio, level, draws, given))


@declare(
    "REINSURE",
    _KIND,
    (*EXAMPLE_MODEL, Input("covers")),
    covers="A row for each risk: retention, limit and share. Blanks mean 0, no limit and 100 %, "
    "and a blank row no cover.",
    total="One such row for a layer on the sum of what the risks' layers leave.",
)
def reinsured(
    portfolio: Model,
    covers: Block | None = None,
    total: Block | None = None,
    *,
    level: read.Level,
    draws: read.Simulated,
) -> Rows:
    """The gross, ceded and net mean, VaR and TVaR. The ceded mean is the layers' expected loss."""
    layers = read.covers_of(covers, portfolio.copula.dim), read.covers_of(total, 1)[0]
    return cells(tables.reinsurance(reinsure(portfolio, *layers, level=level, **draws)))
