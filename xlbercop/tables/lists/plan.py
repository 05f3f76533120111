"""Whether a block is a list, and which of its columns hold the period, the risk and the loss."""

from dataclasses import dataclass
from itertools import product

from xlbercop.errors import BercopError, quoted
from xlbercop.tables.layout import roles
from xlbercop.tables.layout.total_columns import find_totals
from xlbercop.tables.lists import headings
from xlbercop.tables.lists.candidates import SAMPLE, Candidates, find_candidates
from xlbercop.tables.lists.fields import Fields, label_key
from xlbercop.tables.options import flag
from xlbercop.tables.request import subject

_MOST_READINGS = 12  # that a message lists


@dataclass(frozen=True)
class Plan:
    """How to read a list. Without `losses`, each risk has a column.

    The `losses` of a row are added up, and belong to the risk that the column `risk` names.
    """

    period: int
    risk: int | None = None
    losses: tuple[int, ...] = ()


def plan_list(fields: Fields, reserved: set[int]) -> Plan | None:
    """Return how to read a list, or None for a table. `reserved` columns serve other ends."""
    options, has_flags = fields.request.options, fields.request.has_flags
    if options.columns and not options.asks_for_list:
        return None
    found = find_candidates(fields, reserved)
    has_measures = any(headings.is_measure(fields.heading(at)) for at in found.amounts)
    names_risks = any(headings.names_risks(fields.heading(at)) for at in found.risks)
    is_long = len(found.amounts) == 1 or bool(found.risks and (has_measures or names_risks))
    if not options.asks_for_list and not fields.request.sums:
        is_sparse = names_risks and len(found.amounts) == 1
        # A selected range has no --period by which to ask for the sum of each year.
        is_list = (found.repeats and (is_long or not has_flags)) or is_sparse
        if not (is_list and found.periods and found.amounts):
            return None

    periods = [_period(fields, found)] if options.period else found.periods
    if not periods:
        raise fields.request.refusal(
            f"{subject(fields.scan)} has no column that is plainly of years or dates",
            "Name the one that holds the periods with --period.",
            "Head the column of periods Year or Date.",
        )
    if options.columns or not (is_long or options.risk or options.loss):
        return _only(fields, [Plan(period) for period in periods], found)
    losses = [_losses(fields)] if options.loss else [(at,) for at in _measures(fields, found)]
    risks: list[int | None] = [at for at in found.risks if (at,) not in losses] or [None]
    if options.risk:
        risks = [fields.find(options.risk, "--risk")]
    plans = [
        Plan(period, risk, loss)
        for period, risk, loss in product(periods, risks, losses)
        if len({period, risk, *loss}) == 2 + len(loss)
    ]
    if not plans:
        raise fields.request.refusal(
            f"{subject(fields.scan)} needs a column each for the period, the risk and the loss",
            "Name three different ones with --period, --risk and --loss.",
            "Name three different ones.",
        )
    if not (has_measures or options.risk or options.loss) and len(found.amounts) > 1:
        plans = [Plan(period) for period in periods] + plans
    return _only(fields, plans, found)


def _period(fields: Fields, found: Candidates) -> int:
    wanted = fields.request.options.period or ""
    # A table calls its labels Period if they have no heading, and so does its advice.
    if wanted == roles.UNHEADED_TIME and fields.keyed("period") is None and found.periods:
        return found.periods[0]
    return fields.find(wanted, "--period")


def _losses(fields: Fields) -> tuple[int, ...]:
    wanted = fields.request.options.loss or ""
    is_heading = label_key(wanted) in map(label_key, fields.outline.headings)
    return tuple(
        fields.find(x.strip(), "--loss") for x in ([wanted] if is_heading else wanted.split("+"))
    )


def _measures(fields: Fields, found: Candidates) -> list[int]:
    """Return the amounts that may be the loss. Beside "Paid", "Floors" is not one."""
    if any(headings.is_main_measure(fields.heading(at)) for at in found.amounts):
        return [at for at in found.amounts if headings.mentions_measure(fields.heading(at))]
    return found.amounts


def _only(fields: Fields, plans: list[Plan], found: Candidates) -> Plan:
    """Return the one reading, or refuse with the flags of each."""
    if len(plans) == 1:
        return plans[0]
    doubts = []
    for purpose, columns in (
        ("period", [plan.period for plan in plans]),
        ("risk", [plan.risk for plan in plans if plan.risk is not None]),
        ("loss", [at for plan in plans for at in plan.losses]),
    ):
        if len(names := [fields.name(at) for at in dict.fromkeys(columns)]) > 1:
            doubts.append(f"the {purpose} may be {' or '.join(names[:8])}")
    problem = f"{subject(fields.scan)} is a list with several readings: {'; '.join(doubts)}."
    if not fields.request.has_flags:
        first = next((plan for plan in plans if plan.losses), plans[0])
        names = [fields.heading(at) if at is not None else "" for at in (first.period, first.risk)]
        names += [fields.heading(at) for at in first.losses]
        arguments = ", ".join(f'"{quoted(name, 60)[1:-1]}"' for name in names)
        raise BercopError(
            f"{problem} Keep one column for each, or name them: BERCOP_PIVOT(list, {arguments})."
        )
    if len(plans) > _MOST_READINGS:  # Those that differ from the first in one flag show them all.
        model = vars(plans[0])
        plans = [x for x in plans if sum(model[k] != v for k, v in vars(x).items()) <= 1]
    lines = [f"  {_flags(fields, plan, found)}" for plan in plans[: 2 * _MOST_READINGS]]
    if not plans[0].losses and not fields.request.options.asks_for_list:
        lines.append(f"  {_columns(fields, found)} (a figure for one row, not for a year)")
    raise BercopError("\n".join([f"{problem} Add the flags of the one that you mean:", *lines]))


def _flags(fields: Fields, plan: Plan, found: Candidates) -> str:
    flags = [flag("--period", fields.argument(plan.period))]
    if plan.risk is not None:
        flags.append(flag("--risk", fields.argument(plan.risk)))
    if plan.losses:
        flags.append(flag("--loss", "+".join(map(fields.argument, plan.losses))))
    elif not fields.request.options.columns:
        flags.append(_columns(fields, found))
    return " ".join(flags)


def _columns(fields: Fields, found: Candidates) -> str:
    columns = [roles.Column(at, fields.heading(at)) for at in found.amounts]
    columns = find_totals(columns, fields.scan.values[fields.rows[:SAMPLE]])
    return flag("--columns", fields.arguments([x.index for x in columns if x.role == roles.RISK]))
