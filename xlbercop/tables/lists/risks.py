"""The risks that a list names."""

import numpy as np
from numpy.typing import NDArray

from xlbercop.errors import quoted
from xlbercop.limits import MAX_RISKS
from xlbercop.tables.lists.fields import Fields, Labels, label_key
from xlbercop.tables.losses import counted, risk_names
from xlbercop.tables.request import listed, name_rows

_UNNAMED, _OTHERS = "Unnamed", "Other risks"
_OFFERED = 20  # risks, which a first page can still show


def risks_of(fields: Fields, column: int) -> Labels:
    """Return each row's risk, in the order of the names. Case and spaces tell no risks apart."""
    labels = fields.labels(column)
    counts = np.bincount(labels.codes).tolist()
    spellings: dict[str, list[str]] = {}
    for _, text in sorted(zip(counts, labels.texts, strict=True), key=lambda pair: -pair[0]):
        known = spellings.setdefault(label_key(text), [])
        known += [text] * (text not in known)
    if merged := [" = ".join(map(quoted, x[:3])) for x in spellings.values() if len(x) > 1]:
        fields.request.note(
            f"Took as one risk what differs only in case or spaces: {listed(merged)}."
        )
    if "" in spellings:
        _check_unnamed(fields, column, labels.where([not text for text in labels.texts]))
    keys = sorted(spellings, key=lambda key: (not key, len(key) * key.isdigit(), key))
    places = {key: place for place, key in enumerate(keys)}
    # A name that is only a number would be taken for a loss in a header.
    stem = fields.heading(column) or "Risk"
    names = [f"{stem} {key}" if key.isdigit() else spellings[key][0] or _UNNAMED for key in keys]
    return Labels(names, np.array([places[label_key(x)] for x in labels.texts])[labels.codes])


def _check_unnamed(fields: Fields, column: int, is_blank: NDArray[np.bool_]) -> None:
    rows = fields.rows[is_blank]
    # A pivot table's export names a risk only in its first row.
    if is_blank.mean() > 0.25:
        advice = "Fill in the risk of every row."
        raise fields.request.refusal(
            f"{fields.scan.where(rows[0], column)} is blank, as {fields.name(column)} is in "
            f"{counted(len(rows), 'row')} of {len(is_blank):,}",
            advice,
            advice,
        )
    fields.request.note(
        f"Took as the risk {quoted(_UNNAMED)} what has none in {fields.name(column)}: "
        f"{name_rows(fields.scan, rows)}."
    )


def grouped(fields: Fields, names: list[str], totals: NDArray[np.float64]) -> Labels:
    """Return the risks that the table keeps, and where each goes. The smallest may share one."""
    request = fields.request
    most = request.options.most_risks or MAX_RISKS
    if len(names) <= most:
        return Labels(list(risk_names(names)), np.arange(len(names)))
    if not request.options.most_risks and request.has_flags:
        raise request.refusal(
            f"The list has {len(names):,} risks, and the limit is {MAX_RISKS}",
            f"Add up the smallest as one with --most-risks {_OFFERED}, or any number up to "
            f"{MAX_RISKS}.",
            "",
        )
    kept = np.sort(np.argsort(-np.abs(totals), kind="stable")[: most - 1])
    places = np.full(len(names), most - 1)
    places[kept] = np.arange(most - 1)
    share = np.abs(totals[places == most - 1]).sum() / (np.abs(totals).sum() or 1)
    request.note(
        f"Added up the {len(names) - len(kept):,} smallest risks as {quoted(_OTHERS)}: "
        f"{share:.1%} of the losses."
    )
    return Labels(list(risk_names([*(names[at] for at in kept), _OTHERS])), places)
