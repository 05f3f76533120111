"""The workbook whose BERCOP_ functions are Excel's own LAMBDAs. docs/native.md describes it."""
