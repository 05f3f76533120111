"""The macros that buttons, the ribbon and the menu offer. `hosts.macros` does their work."""

from typing import NamedTuple


class Macro(NamedTuple):
    """An entry of the buttons, the ribbon and the menu."""

    id: str
    label: str
    help: str


MACROS = (
    Macro(
        "monte_carlo",
        "Run Monte Carlo",
        "Simulate every model of this study, with the draws and seed on its Settings sheet.",
    ),
    Macro(
        "make_study",
        "Make a study",
        "Make a new study workbook from the selected losses: a column for each risk.",
    ),
    Macro(
        "rebuild_study",
        "Rebuild study",
        "Lay this study out again for its data, as a new workbook that keeps your own sheets.",
    ),
    Macro("why", "Why this error?", "Say why the selected cell shows an error, and what to do."),
    Macro(
        "self_test",
        "Self-test",
        "Call every BERCOP_ function and check figures whose true values are known.",
    ),
)
