"""The flags that say how to read a file of losses."""

from dataclasses import fields
from typing import Any

import click

from xlbercop.cli.flags import option, together
from xlbercop.tables.options import ReadOptions

# fmt: off
reading = together(
    option("--columns", metavar="A,B", help="The risks, by heading, letter or number."),
    option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number."),
    option("--range", "cell_range", metavar="CELLS", help="The cells to read, such as B3:D40."),
    option("--decimal", metavar="MARK", help="point or comma."),
    option("--delimiter", metavar="MARK", help="comma, semicolon, tab, space, pipe or a mark."),
    option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1250."),
    click.option("--header/--no-header", default=None, help="Whether the first row is names."),
    option("--missing", metavar="ACTION", help="For a blank or error: refuse, drop or zero."),
    option("--risks-in", "orientation", metavar="WHERE", help="columns or rows."),
    option("--period", metavar="COLUMN", help="A list's years, dates or simulated periods."),
    option("--risk", metavar="COLUMN", help="The column that names a list's risks."),
    option("--loss", metavar="COLUMN", help="A list's amounts. Paid+Reserve adds two."),
    option("--periods", metavar="SPAN", help="The true span, such as 1990-2024, or a number."),
    option("--where", metavar="COLUMN=VALUE", multiple=True, help="Keep only such rows."),
    option("--most-risks", metavar="N", help="Add up a list's smallest risks, leaving N."),
    option("--trend", metavar="RATE", help="Index the losses by a yearly rate, such as 3%."),
    option("--index", metavar="FILE|COLUMN", help="Index them by prices, exposure or premium."),
    option("--as-of", metavar="YEAR", help="The year to index to (default: the last)."),
)
# fmt: on


def take_read_options(flags: dict[str, Any]) -> ReadOptions:
    """Remove the reading flags from `flags`."""
    return ReadOptions(**{field.name: flags.pop(field.name) for field in fields(ReadOptions)})
