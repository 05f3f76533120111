"""Carrying a user's own sheets from a study's old workbook into its new one.

The sheets are moved as they are stored, with their charts and pictures, since no library reads
and writes all that a sheet can hold. Only what points outside a sheet is rewritten.
"""
