"""The old place of `formats.source`."""

from xlbercop.tables.formats.source import is_workbook as is_zip

__all__ = ["is_zip"]
