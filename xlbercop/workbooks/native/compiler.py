"""Turning the sources in lambdas/ into defined names, as a workbook's file spells them.

A source is a list of `name = formula;`, with comments from // on. Excel's functions are in
capitals, our helpers start with xlb., and $NAME is a constant of constants.py. Any other name in a
source is a variable, and [name] an optional one.
"""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Template

from xlbercop.functions.spec import Function
from xlbercop.functions.table import FUNCTIONS
from xlbercop.workbooks.native import rules
from xlbercop.workbooks.native.constants import placeholders

# The workbook's ranges. IronCalc would take a variable of such a name for the range.
RANGES = frozenset(
    re.split(
        r"\s+",
        """Periods Losses DataAndMargin Settings Level Grid Seed Draws Sampling Risks RiskRows
        Families Points Estimate ByRisk Marginals Skeleton HeadlineModel UpperLevel HeadlineVaR
        HeadlineError HeadlineMethod Observations WorstPeriod Works Unchanged DataProblem
        InputProblem Warnings PaperGap PaperVaR Status""",
    )
)
_TEXT = r'"(?:[^"]|"")*"'
_NOISE = re.compile(rf"({_TEXT})|//.*|\s+")
_DEFINITION = re.compile(rf'([\w.]+)=((?:{_TEXT}|\{{[^}}]*\}}|[^";{{])+);')
_NAME = re.compile(rf"{_TEXT}|#\w+!|\[(\w+)\]|(?<![\w.])([A-Za-z][\w.]*)(\()?")


@dataclass(frozen=True)
class Name:
    """A defined name. A cell function has its `function` of the one table, and a helper none."""

    name: str
    formula: str
    function: Function | None

    @property
    def comment(self) -> str:
        """What Excel shows while the name is typed."""
        return self.function.help if self.function else "A part of the BERCOP_ functions."


def compiled(source: str) -> str:
    """Return a formula without its comments and spaces, and with the file's prefixes."""

    def spell(found: re.Match[str]) -> str:
        optional, name, bracket = found.groups("")
        if optional:
            return f"_xlop.{parameter(optional)}"
        if not name or name in (*RANGES, "TRUE", "FALSE") or name.startswith(rules.OURS):
            return found[0]
        if bracket and name.isupper():
            return rules.PREFIXES.get(name, "") + found[0]
        return f"_xlpm.{parameter(name)}{bracket}"

    return _NAME.sub(spell, _bare(source))


@cache
def library() -> tuple[Name, ...]:
    """Return every name of the sources, having checked each against Excel's rules."""
    folder = files(__package__).joinpath("lambdas")
    text = "".join(
        _bare(file.read_text(encoding="utf-8"))
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
    )
    text = Template(text).substitute(placeholders())
    names = tuple(
        Name(name, compiled(formula), FUNCTIONS.get(name))
        for name, formula in _DEFINITION.findall(text)
    )
    formulas = {each.name: each.formula for each in names}
    faults = [f"Not a definition: {rest[:80]}"] if (rest := _DEFINITION.sub("", text)) else []
    for each in names:
        found = rules.faults_of_name(each.name, each.formula, each.comment, formulas)
        faults += [f"{each.name}: {fault}" for fault in found]
    if faults:
        raise SyntaxError("\n".join(faults))
    return names


def parameter(name: str) -> str:
    """Return an argument's name in a LAMBDA, where n1 would be a cell and `level` a range."""
    return re.sub(r"(?<=[a-z])(?=\d+$)", "_", name) + "_" * (name.capitalize() in RANGES)


def _bare(source: str) -> str:
    return _NOISE.sub(lambda found: found[1] or "", source)
