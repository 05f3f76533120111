"""Every marginal's quantile function and cdf as a formula that any spreadsheet calculates.

In a template {a} and {b} are the cells of the parameters, {p} is a probability and {x} a value.
For an empirical marginal {a} is the number of its {values}, which are sorted. A table is laid out
in stretches, each with the {periods} and {losses} at which it starts, and its {slopes}.
"""

import numpy as np

from xlbercop.marginals.families import FAMILIES
from xlbercop.tables.block import Rows, column_letters
from xlbercop.workbooks.kit.cells import Formula, Region, padded
from xlbercop.workbooks.kit.filling import fill_down
from xlbercop.workbooks.kit.page import Page
from xlbercop.workbooks.kit.results import write_header

_T = "1/(1-{p})"
_START, _SLOPE = (f"LOOKUP({_T},{{periods}},{{{part}}})" for part in ("losses", "slopes"))
_RATIO = f"({_T}/LOOKUP({_T},{{periods}}))"
_K = "SUMPRODUCT(--({losses}<{x}))"  # the stretch that holds x
_FROM = f"INDEX({{losses}},{_K})"
_RISE = f"IF({_FROM}>0,LN({{x}}/{_FROM}),{{x}}-{_FROM})/INDEX({{slopes}},{_K})"

QUANTILES = {name: family.quantile_formula for name, family in FAMILIES.items()} | {
    "empirical": "INDEX({values},MAX(1,ROUNDUP({p}*{a},0)))",
    "table": f"IF({_START}>0,{_START}*{_RATIO}^{_SLOPE},{_START}+{_SLOPE}*LN{_RATIO})",
}
CDFS = {name: family.cdf_formula for name, family in FAMILIES.items()} | {
    "empirical": "0",
    "table": f"IF({_K}=0,0,IFERROR(1-EXP(-{_RISE})/INDEX({{periods}},{_K}),1))",  # 1 if flat
}


def any_family(number: str, templates: dict[str, str]) -> str:
    """Return the template of the family whose place among them a cell holds."""
    return f"CHOOSE({number},{','.join(templates.values())})"


def family_number(name: str) -> str:
    """Return the formula for the place among the templates of the family named in this cell."""
    listed = ",".join(f'"{family}"' for family in QUANTILES)
    return f"MATCH({name},{{{listed}}},0)"


def write_stretches(page: Page, left: int, marginal: Region, name: Formula) -> dict[str, str]:
    """Lay out a marginal's row as a table's stretches, and return what the templates need.

    Spare rows repeat the last stretch. For another family they are blank.
    """
    pairs, is_table = marginal[0, 5:], marginal.value == "table"
    room = page.book.point_room if page.book.live else len(pairs.numbers) // 2
    rows = _stretches(pairs.numbers) if is_table else []
    rows = padded(rows, room, 4, repeat_last=is_table)
    titles = ["From point", "Its return period", "Its loss", "Slope"]
    page.put(
        page.row - 1, left, Formula(f'"Table, "&{name.text}', f"Table, {name.value}"), "heading"
    )
    header = write_header(page, left, titles, ["general"] * 4)
    page.row = header.top
    j, period, loss = (f"{column_letters(left + at)}{header.top + 2}" for at in range(3))

    def entry(offset: str) -> str:
        return f"INDEX({pairs.ref},2*{j}{offset})"

    is_first = f"({pairs[0, 0].ref}=1)"  # Else the table starts from an implied point 0.
    rise = f"IF({loss}>0,LN({entry('+2')}/{loss}),{entry('+2')}-{loss})"
    formulas = {
        f"MIN(ROW()-ROW({header[0, 0].local})-1+{is_first},{marginal[0, 1].ref}-1)": "count",
        f"IF({j}=0,1,{entry('-1')})": "score",
        f"IF({j}=0,MIN(0,{pairs[0, 1].ref}),{entry('')})": "fine",
        f"{rise}/LN({entry('+1')}/{period})": "parameter",
    }
    columns = [
        fill_down(
            page,
            header.below(at, [row[at] for row in rows]),
            f'IF({marginal[0, 0].ref}="table",{formula},"")',
            style,
        ).local
        for at, (formula, style) in enumerate(formulas.items())
    ]
    return dict(zip(("periods", "losses", "slopes"), columns[1:], strict=True))


def _stretches(pairs: list[float]) -> Rows:
    is_first = pairs[0] == 1
    periods, losses = np.reshape(pairs if is_first else [1, min(0, pairs[1]), *pairs], (-1, 2)).T
    with np.errstate(all="ignore"):
        rises = np.where(losses[:-1] > 0, np.diff(np.log(losses)), np.diff(losses))
    columns = (
        np.arange(len(rises)) + is_first,
        periods[:-1],
        losses[:-1],
        rises / np.diff(np.log(periods)),
    )
    return np.column_stack(columns).tolist()
