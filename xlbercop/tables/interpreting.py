"""A block becomes a table of losses, whether it holds a table or a list."""

import numpy as np

from xlbercop.tables.block import Block
from xlbercop.tables.layout import footers, guards
from xlbercop.tables.layout.orientation import oriented
from xlbercop.tables.layout.outline import find_outline
from xlbercop.tables.layout.table import Found, read_table
from xlbercop.tables.lists.catastrophe import plan_model
from xlbercop.tables.lists.fields import Fields
from xlbercop.tables.lists.overlaps import grouping_columns, refuse_mixtures
from xlbercop.tables.lists.pivot import read_list
from xlbercop.tables.lists.plan import plan_list
from xlbercop.tables.losses import counted
from xlbercop.tables.request import Request
from xlbercop.tables.scanning import row_lengths, scan_block


@np.errstate(over="ignore", invalid="ignore")  # Sums of absurdly large values match nothing.
def interpret(block: Block, request: Request) -> Found:
    """Find the losses in a block. Whatever else it holds is noted, and any doubt is refused."""
    scan = oriented(scan_block(block), request)
    outline = find_outline(scan, request)
    lengths = row_lengths(block) if request.delimiter and not scan.transposed else None
    if lengths is not None and len(outline.rows):
        guards.check_lines(scan, outline, lengths, request)

    fields = Fields(scan, outline, request, outline.rows)
    index = request.options.index_column
    index_column = fields.find(index, "--index, which is no file,") if index else None
    reserved = fields.filtered() | {at for at in [index_column] if at is not None}
    if request.options.where:
        fields.apply_conditions()
    plan = (
        (plan_model(fields) or plan_list(fields, reserved)) if request.sums is not False else None
    )
    if plan:
        found = read_list(fields, plan, reserved, lengths)
    else:
        for rows, why in fields.omissions:
            request.note(f"Left out {counted(len(rows), 'row')} where {why}.")
        outline.rows = fields.rows
        rows = fields.rows = footers.without_labelled_summaries(scan, outline, request)
        refuse_mixtures(fields, grouping_columns(fields), is_list=False)
        found = read_table(scan, outline, rows, reserved, lengths, request)
    if index_column is None:
        return found
    return found._replace(index_column=index_column, heading=fields.heading(index_column))
