"""How cells look. A style is named by words, such as "money strong", which add up."""

import math
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format

NAVY, STEEL, BLUE, PALE, ORANGE = "#1F3A5F", "#4A7BAE", "#6C9BC9", "#EAF1F8", "#D9730D"
GREY, RULE, RED, YELLOW, LIGHT = "#595959", "#D9D9D9", "#B3261E", "#FFF9E0", "#C5D9EE"

AS_NEEDED = "[>=1000]#,##0;General"  # for a number that is round already
_IN_MILLIONS = '[>=1000000000]#,##0.0,,," bn";[>=1000000]#,##0.0,," m";General'
_RIGHT = {"align": "right", "shrink": True}  # so that no number shows as ###
_WORDS: dict[str, dict[str, Any]] = {
    "text": {"align": "left"},
    "after": {"align": "left", "indent": 1},  # text that follows a column of numbers
    "general": {"align": "right"},
    "count": _RIGHT | {"num_format": "#,##0"},
    "error": _RIGHT | {"num_format": "[<0.0001]0.0E+00;[<1]0.0000;#,##0.0"},
    "rounded": _RIGHT | {"num_format": AS_NEEDED},
    "share": _RIGHT | {"num_format": "0%"},
    "level": _RIGHT | {"num_format": "0.0##%"},
    "percent": _RIGHT | {"num_format": "0.0%"},
    "change": _RIGHT | {"num_format": "+0.00%;-0.00%;0.00%"},
    "score": _RIGHT | {"num_format": "#,##0.00"},
    "ratio": _RIGHT | {"num_format": "0.000"},
    "parameter": _RIGHT | {"num_format": "#,##0.0000"},
    "probability": _RIGHT | {"num_format": "0.0000"},
    "weight": _RIGHT | {"num_format": "0.000000"},  # a support point's probability
    "mass": _RIGHT | {"num_format": "0.0000;-0.0000;0"},
    "unseen": {"num_format": ";;;"},
    "title": {"font_size": 18, "bold": True, "font_color": NAVY},
    "heading": {"font_size": 12, "bold": True, "font_color": NAVY, "valign": "bottom"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True},
    "figure": {"font_size": 26, "bold": True, "font_color": NAVY, "align": "left", "shrink": True},
    "ruled": {"bottom": 1, "bottom_color": RULE},
    "bare": {},  # a table's column without the lines
    "spill": {},  # a table's last column, whose text may run on to the right
    "panel": {"bg_color": PALE},
    "strong": {"bold": True},
    "navy": {"font_color": NAVY},
    "quiet": {"font_size": 10, "font_color": GREY},
    "caution": {"font_size": 10, "font_color": "#9A4A00"},
    "code": {"font_name": "Consolas", "font_size": 10},
    "link": {"font_color": "#0B57D0", "underline": 1},
    "wrap": {"text_wrap": True},
    "top": {"valign": "top"},
    "fit": {"shrink": True},
    "centre": {"align": "center"},
    "upright": {"rotation": 90},
    "input": {"font_color": "#0000FF", "bg_color": YELLOW, "border": 1, "border_color": RULE},
}
_CONDITIONS: dict[str, dict[str, Any]] = {
    "alarm": {"font_color": "#FFFFFF", "bg_color": RED, "bold": True},
    "warning": {"font_color": RED, "bold": True},
    "caution": {"font_color": RED},
    "struck": {"font_color": "#8C8C8C", "font_strikeout": True},
    "whole": {"num_format": "#,##0"},
    "scientific": {"num_format": "0.000E+00"},
    "marked": {"bg_color": PALE, "bold": True},
}


class Styles:
    """The formats of one workbook. Amounts get the decimals that suit its headline figure."""

    def __init__(self, workbook: Workbook, typical: float) -> None:
        self._workbook = workbook
        self._formats: dict[str, Format] = {}
        digits = math.floor(math.log10(abs(typical))) + 1 if typical else 1
        self._decimals = min(5 - digits, 6)
        self.rough_money = _fixed(self._decimals - 1)  # for the ends of a histogram's bins
        self.axis = _IN_MILLIONS if digits > 7 else AS_NEEDED
        self._words = _WORDS | {
            "money": _RIGHT | {"num_format": _fixed(self._decimals)},
            "fine": _RIGHT | {"num_format": _fixed(self._decimals + 1)},  # a single risk's amount
        }

    def __getitem__(self, name: str) -> Format:
        if name not in self._formats:
            properties: dict[str, Any] = {"valign": "vcenter"}
            for word in name.split():
                properties |= self._words[word]
            self._formats[name] = self._workbook.add_format(properties)
        return self._formats[name]

    def condition(self, name: str) -> Format:
        """The format that a conditional rule of this name lays over a cell's own."""
        key = f"if {name}"
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(_CONDITIONS[name])
        return self._formats[key]

    def smallest(self, name: str) -> float | None:
        """The size below which this style would show too few digits, if it shows amounts."""
        places = {"money": self._decimals, "fine": self._decimals + 1, "parameter": 4}
        decimals = places.get(name.split()[0])
        return None if decimals is None else 10.0 ** -max(decimals, 0)


def _fixed(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")
