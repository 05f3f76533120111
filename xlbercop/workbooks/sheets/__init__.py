"""The sheets of a study's workbook, a file for each."""
