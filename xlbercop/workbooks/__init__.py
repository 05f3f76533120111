"""Opening and saving a study, as a workbook of any kind."""
