"""Writes docs/functions.md: python -m xlbercop.functions.reference docs/functions.md"""

import sys
from itertools import groupby
from pathlib import Path

from xlbercop.copulas.kinds import COPULA_KINDS
from xlbercop.functions.model_blocks import layout
from xlbercop.functions.spec import Function, Input
from xlbercop.functions.table import FUNCTIONS

_INTRODUCTION = """\
# Cell functions

The functions work alike in [Excel](excel.md) and [Calc](calc.md). The live workbook's sheet
Functions has each example below, with the ranges that it names.

```text
=BERCOP_VAR(BERCOP_SKELETON(B2:C35), BERCOP_FIT(B2:C35), 0.995)
```

- **Results chain**, by range or by nesting. A range may have a header of words, blank rows at its
  end, the `#N/A` padding of a fixed array, and numbers stored as text. So a last row that is all
  `#N/A` is taken for padding, and a header that is all numbers for a row of losses. A blank or an
  error anywhere else is refused.
- **Give raw losses** where ranks are taken. Excel's `RANK` counts from the largest by default,
  which would mirror the copula.
- **A failure** is `#VALUE!`, or `#NUM!` where the figure does not exist. For the reason, choose
  *Why this error?* on the ribbon or menu, or use `BERCOP_WHY`, which also gives the warnings:
  ties, a repaired skeleton, a doubtful fit.
- **The same inputs give the same figures.** No function is volatile. [Limits](limits.md) has the
  largest ranges and results.

A model is a block of cells. A Bernstein copula's is its skeleton: rows of ranks, each with a
probability. Any other starts with a row that names it, and `BERCOP_COPULA` fits each of them.

| First cell | The rest of the block |
|---|---|
{blocks}

A parameter may carry its name, as in `a=7`. The number of risks defaults to that of the marginals
or points, and else to 2.

[Marginals](marginals.md) describes the rows of `marginals`.

This page is generated: `python -m xlbercop.functions.reference docs/functions.md`.
"""


def _entry(function: Function) -> str:
    names = ", ".join(f"[{x.name}]" if x.optional else x.name for x in function.arguments)
    example = ", ".join(
        x.name
        if isinstance(x, Input)
        else f'"{x}"'
        if isinstance(x, str)
        else ""
        if x is None
        else str(x)
        for x in function.example
    )
    lines = [f"### {function.name}", "", f"`{function.name}({names})`", "", function.help, ""]
    lines += [f"- `{each.name}`: {each.help}" for each in function.arguments]
    return "\n".join(
        [*lines, *[""] * bool(function.arguments), f"Example: `={function.name}({example})`", ""]
    )


def page() -> str:
    kinds = (kind for kind in COPULA_KINDS.values() if kind.key != "bernstein")
    blocks = (
        f"| {', '.join(f'`{kind.key}`' for kind in alike)} | {rest} |"
        for rest, alike in groupby(kinds, key=layout)
    )
    parts = [_INTRODUCTION.format(blocks="\n".join(blocks))]
    for category, functions in groupby(FUNCTIONS.values(), key=lambda each: each.category):
        parts += [f"## {category}\n", *map(_entry, functions)]
    return "\n".join(parts)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8", newline="\n")
