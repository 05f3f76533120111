"""Which of the old workbook's defined names are the user's."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from xlbercop.tables.rectangle import Rectangle
from xlbercop.tables.words import any_of
from xlbercop.workbooks.carrying.formulas import rectangle, unquoted
from xlbercop.workbooks.carrying.package import Package, parsed

Range = tuple[str, Rectangle]

# These are ours even if the new workbook lacks them, or has them on another sheet.
_OURS = any_of(
    "losses besidelosses settings level grid seed sampling risks families marginals skeleton "
    "headlinevar comparison figures simulatedsums simulatedvar simulatedinterval montecarloresults "
    "montecarlostatus ready status fingerprint standins picturedmodel"
)
_OURS_IF_NATIVE = any_of(
    "byrisk dataandmargin dataproblem estimate headlineerror headlinemethod headlinemodel "
    "inputproblem observations papergap papervar riskrows unchanged upperlevel warnings works "
    "worstperiod"
)
_OUR_PREFIXES = ("bercop_", "xlb.", "_xl")


class DefinedName(NamedTuple):
    name: str
    formula: str
    attributes: dict[str, str]


@dataclass
class SortedNames:
    """The user's `own` names, and in lower case ours that are `gone` and theirs that `clash`.

    `moved` has the new place of each old range that a name of ours covered.
    """

    own: list[DefinedName] = field(default_factory=list)
    gone: set[str] = field(default_factory=set)
    clash: dict[str, str] = field(default_factory=dict)
    moved: dict[Range, Range] = field(default_factory=dict)


def names_of(package: Package) -> list[DefinedName]:
    entries = parsed(package.parts[package.main]).iterfind("{*}definedNames/*")
    return [DefinedName(entry.get("name"), entry.text or "", entry.attrib) for entry in entries]


def sort_names(
    old: Package, new: Package, ours: Collection[str], own: Collection[int]
) -> SortedNames:
    """`ours` are the generated sheets in lower case, and `own` the positions of the user's."""
    current = {name.name.casefold(): _place(name.formula) for name in names_of(new)}
    found = SortedNames()
    was_native = any(name.name.startswith("xlb.") for name in names_of(old))
    known = _OURS | _OURS_IF_NATIVE if was_native else _OURS
    for name in names_of(old):
        key, place = name.name.casefold(), _place(name.formula)
        now = current.get(key)
        is_on_ours = place[0].casefold() in ours if place else "#REF!" in name.formula
        # A name that we took up later may be one that the user had given to something else.
        is_same = key in current and (place and place[0]) == (now and now[0])
        is_known = key in known or key.startswith("example_")
        if (scope := name.attributes.get("localSheetId")) is not None:
            found.own += [name] * (int(scope) in own)
        elif is_same or (is_known and is_on_ours) or key.startswith(_OUR_PREFIXES):
            found.gone |= {key} - current.keys()
            if place and now:
                found.moved[place[0].casefold(), place[1]] = now
        else:
            found.own.append(name)
            if key in current:
                found.clash[key] = f"{name.name}_yours"
    return found


def _place(formula: str) -> tuple[str, Rectangle] | None:
    sheet, _, address = formula.rpartition("!")
    cells = rectangle(address)
    return (unquoted(sheet), cells) if sheet and cells else None
