"""A catastrophe model's period loss table, as Open Results Data lays it out."""

import numpy as np

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_ROWS
from xlbercop.tables.cells import fault, sentence
from xlbercop.tables.lists.fields import Fields
from xlbercop.tables.lists.plan import Plan
from xlbercop.tables.losses import counted
from xlbercop.tables.options import flag
from xlbercop.tables.request import subject
from xlbercop.tables.scanning import Indices

# The columns whose values are versions of one loss, each with the version that is the mean.
_VERSIONS = {"sampleid": -1.0, "sidx": -1.0, "sampletype": 1.0, "quantile": 0.5}
_WEIGHT_DIGITS = 6  # that Oasis writes


def plan_model(fields: Fields) -> Plan | None:
    """Return how to read a period loss table, or None if the headings are not of one."""
    options = fields.request.options
    period, loss = fields.keyed("period", "periodno"), fields.keyed("loss", "meanloss", "mean")
    is_standard = any(fields.keyed(x) is not None for x in ("summaryid", "periodweight", "epcalc"))
    if not is_standard or (options.columns and not options.asks_for_list):
        return None
    if period is None and not options.period:
        for key, kind in ("returnperiod", "exceedance"), ("eventid", "event loss"):
            if fields.keyed(key) is not None and fields.keyed("year") is None:
                raise BercopError(
                    f"{subject(fields.scan)} is a model's {kind} table, which does not say what "
                    "each period lost. Give the period loss table (SPLT or MPLT) of the same run."
                )
    if period is None or loss is None or options.columns:
        return None
    return Plan(
        fields.find(options.period, "--period") if options.period else period,
        fields.find(options.risk, "--risk") if options.risk else fields.keyed("summaryid"),
        (fields.find(options.loss, "--loss") if options.loss else loss,),
    )


def keep_one_version(fields: Fields) -> None:
    """Keep the mean of each event, unless --where asks for samples. Versions are never added."""
    for key, mean in _VERSIONS.items():
        column = fields.keyed(key)
        if column is None:
            continue
        values = fields.scan.values[fields.rows, column]
        distinct = np.unique(values[np.isfinite(values)])
        is_sampled = key in ("sampleid", "sidx")
        if len(distinct) < 2 or (is_sampled and distinct[0] > 0):
            continue
        name = fields.name(column)
        if is_sampled and mean not in distinct and distinct[-1] > 0:
            fields.leave_out(values <= 0, f"{name} is below 1, which marks a statistic")
            continue
        kept = mean if mean in distinct else distinct[0]
        other = distinct[-1] if distinct[-1] != kept else distinct[0]
        choice = flag("--where", f"{fields.argument(column)}={other:g}")
        if kept != mean:
            raise fields.request.refusal(
                f"{name} marks several versions of each loss, which must not be added",
                f"Choose one, as in {choice}.",
                "Keep the rows of one.",
            )
        fields.leave_out(np.isfinite(values) & (values != kept), f"{name} is not {kept:g}")
        fields.request.note(
            f"Used each event's {'median' if key == 'quantile' else 'mean'} loss ({name} "
            f"{kept:g}), which leaves out the spread around it. Versions of one loss are never "
            "added." + fields.request.advise(f" For another, use {choice}.", "")
        )


def samples_of(fields: Fields) -> tuple[Indices, int]:
    """Return each row's sample, counted from 0, and their number. Each repeats every period."""
    column = fields.keyed("sampleid", "sidx")
    if column is None:
        return np.zeros(len(fields.rows), np.intp), 1
    labels = fields.labels(column)
    if len(labels.texts) > 1:
        fields.request.note(
            f"Each of the {len(labels.texts):,} samples in {fields.name(column)} counts as a "
            "run of its own through all the periods. Samples are never added."
        )
    return labels.codes, len(labels.texts)


def weighted_count(fields: Fields, last: int) -> int | None:
    """Return the number of periods that their weight implies, which is at least `last`."""
    column = fields.keyed("periodweight")
    if column is None:
        return None
    scan, rows = fields.scan, fields.rows
    weights = scan.values[rows, column]
    for row in rows[~np.isfinite(weights)][:1]:
        where = sentence(scan.where(row, column))
        raise BercopError(f"{where} {fault(scan.cell(row, column))}. Enter the period's weight.")
    weight = float(weights[0])
    if (differs := ~np.isclose(weights, weight, rtol=1e-6, atol=0)).any():
        row = rows[differs.argmax()]
        raise BercopError(
            f"The periods have unequal weights in {fields.name(column)}: "
            f"{scan.where(rows[0], column)} holds {quoted(scan.text(rows[0], column))}, and "
            f"{scan.where(row, column)} {quoted(scan.text(row, column))}. A study takes its "
            "periods as equally likely, so run the model without period weights."
        )
    if fields.request.options.periods:
        return None
    count = _roundest_count(weight, last)
    if count is None:
        raise fields.request.refusal(
            f"{scan.where(rows[0], column)} gives a period the weight {weight:g}, which does not "
            f"tell how many there are, as the list reaches period {last:,}",
            "Give their number with --periods.",
            "Enter 1 divided by their number there, in every row.",
        )
    fields.request.note(
        f"Read a catastrophe model's period loss table. The weight {weight:g} means "
        f"{counted(count, 'period')}."
    )
    return count


def _roundest_count(weight: float, last: int) -> int | None:
    """A weight of 0.000333 stands for any count from 2,999 to 3,007, of which 3,000 is meant."""
    if not 0.1 / MAX_ROWS < weight < 1:
        return None
    slack = (
        0.5 * 10.0**-_WEIGHT_DIGITS if round(weight, _WEIGHT_DIGITS) == weight else 1e-5 * weight
    )
    if abs(1 / weight - round(1 / weight)) < 1e-6 and round(1 / weight) >= last:
        return round(1 / weight)
    low, high = max(1 / (weight + slack), last), 1 / (weight - slack)
    for unit in (10**power for power in range(7, -1, -1)):
        if (count := int(-(-low // unit) * unit)) <= high:
            return count
    return None
