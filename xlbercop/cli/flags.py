"""The flags that several commands share, and what they mean."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from xlbercop.errors import BercopError, quoted
from xlbercop.limits import MAX_GRID
from xlbercop.study.setting_list import FIELDS, Field

Command = Callable[..., Any]


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def option(*names: str, metavar: str, help: str, **more: Any) -> Callable[[Command], Command]:
    return click.option(*names, metavar=metavar, help=help, **more)


def at_most(limit: int) -> Callable[[click.Context, click.Parameter, Any], Any]:
    """Refuse a size past its limit at once, before SciPy loads."""

    def check(context: click.Context, flag: click.Parameter, value: Any) -> Any:
        if any(int(size) > limit for size in re.findall(r"\d{1,99}", str(value))):
            raise BercopError(f"{flag.opts[0]} is past its limit. Give at most {limit:,}.")
        return value

    return check


def _flag_of(field: Field) -> Callable[[Command], Command]:
    kind = str if field.minimum is None else int if field.whole else float
    return option(
        "--" + field.attribute.replace("_", "-"),
        metavar="|".join(field.choices) or "N",
        help=f"{field.help} The default is {field.default}.",
        type=kind,
        callback=at_most(int(field.maximum)) if field.whole and field.maximum else None,
    )


as_json = click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")

# fmt: off
one_study = together(
    option("-o", "--output", metavar="FILE",
          help="The workbook to write: .xlsx, or .xlsm for Excel with functions and macros."),
    click.option("--live", is_flag=True, help="Write BERCOP_ formulas instead of values."),
    as_json,
    click.option("--monte-carlo", is_flag=True, help="Also simulate each model, and print that."),
    option("--grid", metavar="G", callback=at_most(MAX_GRID), help=FIELDS["grid"].help),
    option("--level", metavar="P", help=FIELDS["level"].help),
)

settings = together(
    option("--marginal", metavar="[RISK=]FAMILY[,P1,P2]", multiple=True,
           help="averaged (the default), a family to fit, or one with its parameters. Repeat for "
           "several risks."),
    option("--cover", metavar="[RISK=]RETENTION[,LIMIT[,SHARE]]", multiple=True,
           help="A reinsurance layer on one risk, or on each. For a tower, put / between its "
           "layers: Storm=50,100/150,200,0.8."),
    option("--sum-cover", metavar="RETENTION[,LIMIT[,SHARE]]", multiple=True,
           help="Likewise on the sum."),
    # A batch takes several grids and levels, so each command declares those two itself.
    *(_flag_of(field) for name, field in FIELDS.items() if name not in ("grid", "level")),
)
# fmt: on


def read_level(text: str) -> float:
    from xlbercop.numerics.levels import upper_level
    from xlbercop.tables import number

    try:
        level = float(text)
    except ValueError:
        level = number(text, "--level")
    return upper_level(level, "--level")


def listed(texts: Iterable[str]) -> list[str]:
    """Take a flag that is repeated, or that lists its values with commas."""
    return [part for text in texts for part in text.split(",")]


def _say_repeated() -> None:
    click.echo(
        "Warning: A marginal or cover is given twice, and only the last counts. For a tower, put "
        "/ between its layers in one flag.",
        err=True,
    )


def changes(flags: dict[str, Any]) -> dict[str, Any]:
    """Turn the flags that were given into fields of `Settings`."""
    found = {name: value for name, value in flags.items() if value not in (None, ())}
    if not found:
        return found

    from xlbercop.errors import blaming
    from xlbercop.functions.row_readers import cover_at, read_choice, read_cover
    from xlbercop.study.changes import EVERY_RISK, check_changes
    from xlbercop.tables import Block

    def cells(flag: str, text: str) -> Block:
        row: list[Any] = []
        for part in text.split(","):
            try:
                row.append(float(part))
            except ValueError:
                row.append(part)
        return Block([row], f"{flag} {quoted(text)}")

    def cover(flag: str, text: str) -> Any:
        if "/" in text:
            layers = [cover(flag, part) for part in text.split("/")]
            if all(layers):
                return layers
        if text.count(",") > 2 or "/" in text:
            raise BercopError(
                f"{flag} is {quoted(text)}. Give a retention, a limit and a share, with / between "
                "the layers of a tower."
            )
        none = text.strip().casefold() == "none"
        return None if none else read_cover(cells(flag, text), cover_at(0))

    def marginal(text: str) -> Any:
        # In a flag, a table's points follow its name at once.
        return read_choice(
            cells("--marginal", re.sub(r"(?i)^\s*table\s*,+", "table,,,,,", text)), 0
        )

    def by_risk(texts: Sequence[str], read: Callable[[str], Any]) -> dict[str, Any]:
        parts = (text.rpartition("=") for text in texts)
        found = {name or EVERY_RISK: read(value) for name, _, value in parts}
        if len(found) < len(texts):
            _say_repeated()
        return found

    if "level" in found:
        found["level"] = read_level(found["level"])
    if "sum_cover" in found:
        if len(found["sum_cover"]) > 1:
            _say_repeated()
        found["sum_cover"] = cover("--sum-cover", found["sum_cover"][-1])
    if texts := found.pop("marginal", None):
        found["marginals"] = by_risk(texts, marginal)
    if texts := found.pop("cover", None):
        found["covers"] = by_risk(texts, lambda text: cover("--cover", text))
    for name, value in found.items():
        with blaming("--" + name.replace("_", "-")):
            check_changes({name: value})
    return found
