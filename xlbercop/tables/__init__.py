"""A user's file or range becomes a table of numbers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlbercop.tables.block import Block, Cell, Rows
from xlbercop.tables.cells import error_text, is_blank, number
from xlbercop.tables.options import ReadOptions

if TYPE_CHECKING:
    from xlbercop.tables.frames import losses_from_frame
    from xlbercop.tables.losses import LossTable, check_losses
    from xlbercop.tables.ranges import as_block, numbers, trim
    from xlbercop.tables.reading import losses_from_block, read_losses

# These need NumPy, which `xlbercop --help` should not wait for.
_LAZY = {
    "LossTable": "losses",
    "as_block": "ranges",
    "check_losses": "losses",
    "losses_from_block": "reading",
    "losses_from_frame": "frames",
    "numbers": "ranges",
    "read_losses": "reading",
    "trim": "ranges",
}

__all__ = [
    "Block",
    "Cell",
    "LossTable",
    "ReadOptions",
    "Rows",
    "as_block",
    "check_losses",
    "error_text",
    "is_blank",
    "losses_from_block",
    "losses_from_frame",
    "number",
    "numbers",
    "read_losses",
    "trim",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
