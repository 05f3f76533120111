"""The names and headings that a workbook is read back by. docs/format.md describes them."""

SUMMARY = "Summary"
DATA = "Data"
SETTINGS = "Settings"
RISKS = "Risks"
MONTE_CARLO = "Monte Carlo"
MODELS = "Models"
ABOUT = "About"

STUDY_SHEETS = (DATA, SETTINGS, RISKS, ABOUT)
"""The sheets that hold the study. Every other sheet is computed from them."""

HOST_SHEETS = ("xlbercop.conf", "xlwings.conf")

BUTTON_AREA = (SUMMARY, "A2")
"""Where a macro workbook has free room for a row of five buttons."""

LOSSES_HEADING = "Table of losses"
NO_LABELS = "Label (optional)"
SETTING_HEADING = "Setting"
RISK_HEADING = "Risk"
FAMILIES_HEADING = "Families and their parameters"
FIGURES_HEADING = "The headline model"

FORMAT_LABEL = "xlbercop format version"
PACKAGE_LABEL = "Package version"
KIND_LABEL = "Kind"
SHEETS_HEADING = "Sheets"
READING_HEADING = "Notes from reading the data"
