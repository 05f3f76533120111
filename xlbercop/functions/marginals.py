"""Cell functions for the risks one by one."""

import numpy as np

from xlbercop.errors import BercopError, blaming
from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.spec import Input
from xlbercop.marginals.fitting import fitted_or_assumed, rank_families, warn_of_doubts
from xlbercop.numerics.levels import check_probability
from xlbercop.study.frames import cells, frame
from xlbercop.study.portfolio_tables import FIT_HEADER, fit_rows
from xlbercop.tables import Block, Rows

_KIND = "Marginals"
FAMILIES_HELP = (
    "One for all, or a row for each risk: averaged, a family to fit, fit to choose the family by "
    "AIC, or a family with its parameters to keep."
)


@declare(
    "FIT",
    _KIND,
    (Input("losses"), "lognormal"),
    losses="Losses, not ranks: a column for each risk.",
    families=FAMILIES_HELP + " The default is fit, but averaged is far more reliable.",
    points="For a risk whose family is table: its row's pairs of a return period and a loss.",
)
def fit(losses: Block, families: Block | None = None, points: Block | None = None) -> Rows:
    """Marginals from losses: a row for each risk, with the family, two parameters, the mass at
    zero and the shift. An averaged one goes on with its table of return periods. BERCOP_WHY gives
    any warnings."""
    values = read.matrix(losses)
    rows: Rows = []
    for risk, choice in enumerate(read.choices_of(families, values.shape[1], points=points)):
        if isinstance(choice, str):
            with blaming(f"column {risk + 1} of losses"):
                choice = fitted_or_assumed(values[:, risk], choice)
            warn_of_doubts(choice, values[:, risk], f"Risk {risk + 1}: ")
        rows.append([*choice.row()])
    return rows


@declare("FITRANKING", _KIND, (Input("storm"),), losses="One risk's losses, in a column or a row.")
def ranking(losses: Block, level: Block | None = None) -> Rows:
    """Every family that can describe one risk, by rising AIC, each with its own VaR."""
    values = read.matrix(losses)
    if min(values.shape) > 1:
        raise BercopError(f"losses has {values.shape[1]} columns. Give one risk at a time.")
    with blaming("losses"):
        fits = rank_families(values.ravel())
    return cells(frame(FIT_HEADER, fit_rows(fits, read.level_of(level))))


@declare(
    "MARGINALQUANTILE",
    _KIND,
    (Input("marginals"), 0.995),
    probabilities="One or more probabilities, taken as they are: 0.005 is a small loss.",
)
def marginal_quantile(marginals: Block, probabilities: Block) -> float | Rows:
    """Each risk's own quantiles: a row for each probability, a column for each risk."""
    levels = [
        check_probability(p, "probabilities") for p in read.matrix(probabilities).ravel().tolist()
    ]
    laws = read.marginals_of(marginals)
    read.check_result(len(levels), len(laws), "Give fewer probabilities")
    values = np.transpose([law.ppf(levels) for law in laws])
    return float(values[0, 0]) if values.size == 1 else values.tolist()
