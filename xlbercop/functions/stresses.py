"""Cell functions for stress tests, the scenario at VaR and reinsurance towers."""

from xlbercop.functions import arguments as read
from xlbercop.functions.declare import declare
from xlbercop.functions.model_blocks import EXAMPLE_MODEL, Model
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


@declare(
    "STRESS",
    _KIND,
    (*EXAMPLE_MODEL, 2, 0.75),
    risk="The number of the stressed risk, from 1.",
    above="The probability of the quantile that it passes: 0.95 for its own 1-in-20 loss.",
    loss="The amount that it passes, in place of above.",
)
def stress(
    portfolio: Model,
    risk: Block,
    above: Block | None = None,
    loss: Block | None = None,
    *,
    level: read.Level,
    draws: read.Simulated,
) -> Rows:
    """The sum's mean, median, VaR and TVaR and each risk's mean, given that one risk passes a
    quantile or a loss. BERCOP_WHY warns of a condition that is rarer than the data."""
    axis = read.count(risk, portfolio.copula.dim) - 1
    stressed = portfolio.given(axis, read.optional(above), loss=read.optional(loss))
    return cells(stress_of(portfolio, stressed, level, draws))


@declare("SCENARIO", _KIND, (*EXAMPLE_MODEL, 0.995))
def scenario(portfolio: Model, level: read.Level, draws: read.Simulated) -> Rows:
    """Each risk's expected loss in a period whose summed loss is the VaR. These add up to the
    VaR, so they allocate it."""
    return cells(scenario_of(portfolio, level, draws))


@declare(
    "TOWER",
    _KIND,
    (*EXAMPLE_MODEL, Input("layers")),
    layers="A row for each layer: a risk's number or the word sum, then retention, limit and "
    "share. Blanks mean 0, no limit and 100 %.",
)
def tower(portfolio: Model, layers: Block, level: read.Level, draws: read.Simulated) -> Rows:
    """Each layer's chances of attaching and exhausting, expected loss and deviation. Below them,
    the net VaR and TVaR, and the capital relieved for each unit of expected loss ceded."""
    block = trim(layers)
    has_header = cell_text(cell(block, 0, 1)).casefold() in ("retention", "attachment")
    *on_risks, on_sum = read_towers(block, range(has_header, len(block.rows)), portfolio.names)
    found = assess_tower(portfolio, on_risks, on_sum, level=level, **draws)
    return [*cells(layers_of(found)), *cells(programme_of(found))]
