"""The VBA that a macro workbook and Excel's add-in carry."""
