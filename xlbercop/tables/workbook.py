"""The old place of `formats.workbook`."""

from xlbercop.tables.formats.workbook import read_sheets, sheet_names

__all__ = ["read_sheets", "sheet_names"]
