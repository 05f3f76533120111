"""Names that cannot be mistaken for losses when the header of Data is read with them."""

from dataclasses import replace

from xlbercop.errors import BercopError, quoted
from xlbercop.study import Analysis, analyse
from xlbercop.tables import Block, numbers
from xlbercop.tables.cells import cell_text
from xlbercop.tables.losses import risk_names


def is_name(cell: object) -> bool:
    """Tell whether the cell functions take this cell for a heading, rather than for a loss."""
    try:
        return numbers(Block([[cell], [0.0]]))[0] is not None
    except BercopError:
        return False


def with_readable_names(analysis: Analysis) -> Analysis:
    """Put "Risk" before a name such as the area code 101, and note that in the study."""
    table = analysis.study.table
    unreadable = [name for name in table.names if not is_name(name)]
    if not unreadable:
        return analysis
    names = [cell_text(f"Risk {name}") if name in unreadable else name for name in table.names]
    note = f"Names such as {quoted(unreadable[0])} read as losses, so they now start with Risk."
    renamed = replace(table, names=risk_names(names), notes=(*table.notes, note))
    return analyse(replace(analysis.study, table=renamed))
