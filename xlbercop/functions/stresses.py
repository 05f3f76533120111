"""Cell functions for stress tests, the scenario at VaR and reinsurance towers."""

from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import portfolio_of
from xlbercop.functions.row_readers import cell
from xlbercop.functions.spec import Input
from xlbercop.functions.tower_rows import read_towers
from xlbercop.risk.tower import assess_tower
from xlbercop.study.frames import cells
from xlbercop.study.stress_tables import scenario_of, stress_of
from xlbercop.study.tower_tables import layers_of, programme_of
from xlbercop.tables import Block, Rows, trim
from xlbercop.tables.cells import cell_text

_KIND = "Stress tests and towers"
_MODEL = (Input("skeleton"), Input("marginals"))


@declare(
    "STRESS",
    _KIND,
    (*_MODEL, 2, 0.75),
    risk="The number of the stressed risk, from 1.",
    above="The probability of the quantile that it passes: 0.95 for its own 1-in-20 loss.",
    loss="The amount that it passes, in place of above.",
)
def stress(
    skeleton: Block,
    marginals: Block,
    risk: Block,
    above: Block | None = None,
    loss: Block | None = None,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
) -> Rows:
    """The sum's mean, median, VaR and TVaR and each risk's mean, given that one risk passes a
    quantile or a loss. BERCOP_WHY warns of a condition that is rarer than the data."""
    portfolio = portfolio_of(skeleton, marginals)
    axis = read.count(risk, portfolio.copula.dim) - 1
    stressed = portfolio.given(axis, read.optional(above), loss=read.optional(loss))
    return cells(stress_of(portfolio, stressed, read.level_of(level), read.draws_of(n, seed)))


@declare("SCENARIO", _KIND, (*_MODEL, 0.995))
def scenario(
    skeleton: Block,
    marginals: Block,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """Each risk's expected loss in a period whose summed loss is the VaR. These add up to the
    VaR, so they allocate it."""
    portfolio, draws = portfolio_of(skeleton, marginals), read.draws_of(n, seed, sampling)
    return cells(scenario_of(portfolio, read.level_of(level), draws))


@declare(
    "TOWER",
    _KIND,
    (*_MODEL, Input("layers")),
    layers="A row for each layer: a risk's number or the word sum, then retention, limit and "
    "share. Blanks mean 0, no limit and 100 %.",
)
def tower(
    skeleton: Block,
    marginals: Block,
    layers: Block,
    level: Block | None = None,
    n: Block | None = None,
    seed: Block | None = None,
    sampling: Block | None = None,
) -> Rows:
    """Each layer's chances of attaching and exhausting, expected loss and deviation. Below them,
    the net VaR and TVaR, and the capital relieved for each unit of expected loss ceded."""
    portfolio, block = portfolio_of(skeleton, marginals), trim(layers)
    has_header = cell_text(cell(block, 0, 1)).casefold() in ("retention", "attachment")
    *on_risks, on_sum = read_towers(block, range(has_header, len(block.rows)), portfolio.names)
    draws = read.draws_of(n, seed, sampling)
    found = assess_tower(portfolio, on_risks, on_sum, level=read.level_of(level), **draws)
    return [*cells(layers_of(found)), *cells(programme_of(found))]
