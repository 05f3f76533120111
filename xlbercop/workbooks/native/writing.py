"""Writing the native workbook, and refusing a study that it could not calculate."""

import html
import re
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook

from xlbercop import __version__
from xlbercop.errors import BercopError, quoted
from xlbercop.marginals.fitting import AVERAGED, BEST
from xlbercop.study import Analysis, Study
from xlbercop.workbooks import names
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.native import guide, inputs, summary, workings
from xlbercop.workbooks.native.compiler import library
from xlbercop.workbooks.native.constants import MOST_GRID, MOST_RISKS, MOST_ROWS, RANKED, RAREST
from xlbercop.workbooks.risk_names import with_readable_names
from xlbercop.workbooks.sheets import risks, settings

_DEFINED = re.compile(r'<definedName name="([\w.]+)"')
_SHEETS = {
    names.SUMMARY: "The best estimate, and the self-check",
    names.DATA: "Input: the losses",
    names.SETTINGS: "Input: level, grid and seed",
    names.RISKS: "Input: each risk's marginal",
    names.MODELS: "The marginals and the skeleton that give the figure",
    "Functions": "The functions for your own formulas",
    names.ABOUT: "The package's warnings, the versions and the contents",
    inputs.AS_WRITTEN: "Hidden. A copy of the inputs, which shows whether they have changed",
    chart_data.NAME: "Hidden. The choices of a list on Risks",
}
_HIDDEN = (inputs.AS_WRITTEN, chart_data.NAME)


def check_native(study: Study, path: Path, live: bool = False) -> None:
    """Refuse what a native workbook cannot be or do, so that callers can before long work."""
    if live or path.suffix.lower() != ".xlsx":
        raise BercopError(
            "A native workbook is an .xlsx file that needs no add-in. Leave out --live and end "
            "the name in .xlsx, or leave out --native."
        )
    (n, d), chosen = study.table.values.shape, study.settings
    sizes = chosen.grid if isinstance(chosen.grid, tuple) else [chosen.grid or n]
    unfit = [
        x for x in chosen.marginals if isinstance(x, str) and x not in (AVERAGED, BEST, *RANKED)
    ]
    if n > MOST_ROWS or d > MOST_RISKS:
        lack = f"holds at most {MOST_ROWS:,} rows of {MOST_RISKS} risks, not {n:,} of {d}"
    elif not all(isinstance(size, int) and size <= max(n, MOST_GRID) for size in sizes):
        lack = f"takes the full grid or a size up to {max(n, MOST_GRID):,}, and not auto"
    elif unfit:
        lack = f"cannot take the family {quoted(unfit[0])} from the losses"
    elif 1 - chosen.level < 0.99 * RAREST:
        lack = f"takes no level above {1 - RAREST}"
    else:
        return
    raise BercopError(f"A native workbook {lack}. Change that, or write another kind of workbook.")


def native_workbook(analysis: Analysis) -> tuple[bytes, list[str]]:
    """Return the file, and notes on what the study has that the workbook does not show."""
    content = BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"title": "Capital study", "comments": f"xlbercop {__version__}"})
    workbook.set_size(1800, 1100)
    book = inputs.NativeBook(workbook, with_readable_names(analysis))
    pages = {
        name: inputs.NativePage(book, name, purpose, shown=name not in _HIDDEN)
        for name, purpose in _SHEETS.items()
    }
    chart_data.write(pages[chart_data.NAME])
    inputs.write_data(pages[names.DATA])
    settings.write(pages[names.SETTINGS])
    risks.write(pages[names.RISKS])
    workings.write(pages[names.MODELS], inputs.write_copy(pages[inputs.AS_WRITTEN]))
    summary.write(pages[names.SUMMARY])
    guide.write_functions(pages["Functions"])
    guide.write_about(pages[names.ABOUT])
    for each in library():
        workbook.define_name(each.name, f"={each.formula}")
    workbook.close()

    table, notes = book.study.table, []
    if book.has_cover:
        notes.append("The native workbook keeps the covers, but shows only figures before them.")
    if table.factors is not None or table.largest is not None:
        notes.append(
            "The native workbook holds only each period's losses as they were analysed, without "
            "the amounts, factors or events behind them."
        )
    return _finished(content), notes


def _finished(content: BytesIO) -> bytes:
    """Do what XlsxWriter cannot: give each name its comment, and store texts that have spilt."""
    comments = {each.name: f' comment="{html.escape(each.comment)}"' for each in library()}
    result = BytesIO()
    with ZipFile(content) as bare, ZipFile(result, "w") as finished:
        for entry in bare.infolist():
            part = bare.read(entry).decode().replace(f"<f>{workings.SPILT}</f>", "")
            part = _DEFINED.sub(lambda name: name[0] + comments.get(name[1], ""), part)
            finished.writestr(entry, part, ZIP_DEFLATED)
    return result.getvalue()
