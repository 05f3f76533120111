"""The first sheet: one screen for a board member. It only repeats other sheets' figures."""

import textwrap

from xlbercop.tables.block import Cell
from xlbercop.workbooks.kit import chart_data
from xlbercop.workbooks.kit.cells import Formula, Region, joined, literal, text_if
from xlbercop.workbooks.kit.charts import place
from xlbercop.workbooks.kit.page import ROW_HEIGHT, VALUES_ONLY, Page, StudyBook, text_height
from xlbercop.workbooks.kit.styles import LIGHT, NAVY
from xlbercop.workbooks.sheets.curve_chart import draw_curve

# With the heights below, all of it is in view in a window of 1366 × 768 pixels.
_WIDTHS = (195, 85, 24, 85, 20, 190, 90, 14, 510)
_BRIDGE_END, _DRIVERS, _CHART = 3, 5, 8  # columns
_ROWS = 13  # of the bridge, the drivers and the chart
_WARNINGS = 5  # the most that a study has
_MOST_DRIVERS = 9
_NAMES_SHOWN = 4


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS, prose=sum(_WIDTHS[:_CHART]))
    page.title("Risk capital: summary")
    buttons = 36 if book.kind == "macro" else 0
    page.advance(buttons)
    period = _period(book)
    page.status(_subject(book, period))
    top = page.row
    _write_bridge(page, period)
    drivers = chart_data.add_table(book, "drivers", _MOST_DRIVERS + 1)
    if book.risks > 1:
        _write_drivers(page, top, drivers, "Risk", 5, "Which risks drive the figure")
        _write_drivers(page, top + 7, drivers, "Uncertainty", 4, "What makes it uncertain")
    size = (_WIDTHS[_CHART] - 2, 64 + buttons + _ROWS * ROW_HEIGHT)
    place(page, draw_curve(page, period), 0, _CHART, size)
    page.row = top
    for _ in range(_ROWS):
        page.advance(ROW_HEIGHT)
    page.columns(_WIDTHS, prose=sum(_WIDTHS))
    _write_warnings(page)
    _write_pointers(page)
    page.sheet.print_area(0, 0, page.row - 1, _CHART)
    page.print_whole()
    page.sheet.set_tab_color(NAVY)


def _period(book: StudyBook) -> Formula:
    """Return what to call a row of the data: a year, if each is labelled with another year."""
    table = book.study.table
    word = "year" if table.are_years else "period"
    if not book.live or (table.are_years and table.years is None):
        return Formula(literal(word), word)
    years = 'COUNT(MATCH(ROW($A$1700:$A$2200)&"",LEFT(Periods,4),0))'
    formula = f'IF({years}={book.figure("Observations").ref},"year","period")'
    return chart_data.add_array(book, "A row is a", formula, word).link


def _cut(text: Formula, length: int) -> Formula:
    formula = f'IF(LEN({text.text})>{length},LEFT({text.text},{length - 1})&"…",{text.text})'
    is_long = len(str(text.value)) > length
    return Formula(formula, f"{str(text.value)[: length - 1]}…" if is_long else text.value)


def _subject(book: StudyBook, period: Formula) -> Formula:
    parts: list[str | Formula] = []
    for risk in range(min(book.risks, _NAMES_SHOWN)):
        parts += [", "] * (risk > 0) + [_cut(book.risk_name(risk), 24)]
    if book.risks > _NAMES_SHOWN:
        parts.append(f" and {book.risks - _NAMES_SHOWN} more")
    if book.risks > 1:
        parts = [f"{book.risks} risks together (", *parts, ")"]
    count = Formula(f"FIXED({book.figure('Observations').ref},0)", f"{book.periods:,}")
    tail = "s, before reinsurance and in the unit of the data."
    return joined("The loss of ", *parts, ", estimated from ", count, " ", period, tail)


def _write_bridge(page: Page, period: Formula) -> None:
    """Write the figure to hold, the steps to it, and the worst that was seen."""
    book, top = page.book, page.row
    level, value = book.figure("Level").ref, book.figures["Level"]
    percent = Formula(f"ROUND(100*{level},8)", round(100 * value, 8))
    once_in = Formula(f"ROUND(1/(1-{level}),1)", round(1 / (1 - value), 1))
    best, low, high, allowance, hold, worst = (
        book.areas["Assessment"][at, 2] for at in range(1, 7)
    )

    page.span(top, 0, _BRIDGE_END, "The figure to hold", "after strong navy panel")
    page.span(top + 1, 0, _BRIDGE_END, hold.link, "rounded figure after panel", height=2)
    meaning = joined(percent, " % VaR: passed once in ", once_in, " ", period, "s on average")
    page.span(top + 3, 0, _BRIDGE_END, meaning, "after quiet fit panel")

    def line(row: int, label: str | Formula, amount: Region, style: str) -> None:
        page.span(row, 0, 2, label, f"text fit {style}")
        page.put(row, _BRIDGE_END, amount.link, f"rounded {style}")

    line(top + 5, "Best estimate", best, "bare")
    to = text_if("Ready", True, "to")
    styles = ["after", "rounded", "centre", "rounded"]
    page.put_rows(top + 6, 0, [["Its 90 % range", low.link, to, high.link]], styles)
    line(top + 7, _allowance_label(book), allowance, "ruled")
    line(top + 8, "Figure to hold (recommended VaR)", hold, "strong navy")
    line(top + 10, joined("Worst ", period, " seen (", _worst_label(book), ")"), worst, "bare")
    standing = book.areas["Assessment"][6, 3].link
    page.span(top + 11, 0, _BRIDGE_END, standing, "after quiet wrap top", height=2)


def _allowance_label(book: StudyBook) -> Formula:
    sources = book.areas["Sources"]
    stated, estimated = "Allowance for tail dependence", "Allowance for the short record"
    formula = f'IF(COUNTIF({sources.ref},"stated")={book.risks},"{stated}","{estimated}")'
    return Formula(formula, stated if set(sources.values) == {"stated"} else estimated)


def _worst_label(book: StudyBook) -> Formula:
    table = book.study.table
    at = int(table.values.sum(axis=1).argmax())
    label = table.labels[at][:20] if table.labels else ""
    sums = "MMULT(IF(ISNUMBER(Losses),Losses,0),TRANSPOSE(COLUMN(Losses)^0))"
    used = f'IF(ISNUMBER(INDEX(Losses,0,1)),{sums},"")'
    place = chart_data.add_array(book, "Worst row", f"MATCH(MAX({used}),{used},0)-1", at + 1).ref
    text, heading = f'INDEX(Periods,{place}+1)&""', "INDEX(Periods,1)"
    # A bare "2" says nothing, so a short label follows its column's heading: "No 2".
    named = f'IF(LEN({text})<4,LEFT({heading},20)&" ","")&LEFT({text},20)'
    value = f"{table.label_name[:20]} {label}" if len(label) < 4 else label
    return Formula(f'IF({text}="","row "&{place},{named})', value if label else f"row {at + 1}")


def _write_drivers(page: Page, top: int, table: Region, kind: str, room: int, title: str) -> None:
    """List the drivers of one kind, each with a bar for its share."""
    kinds = table[:, 0].ref
    found = [row[1:] for row in table.rows if row[0] == kind]
    heading = text_if(f'COUNTIF({kinds},"{kind}")>0', bool(found), title)
    page.span(top, _DRIVERS, _DRIVERS + 1, heading, "text strong navy")
    rows: list[list[Cell | Formula]] = []
    for at in range(room):
        row, values = (
            f'MATCH("{kind}",{kinds},0)+{at}',
            found[at] if at < len(found) else [None] * 2,
        )
        texts = (f"INDEX({table.ref},{row},{column})" for column in (2, 3))
        guarded = (f'IF(COUNTIF({kinds},"{kind}")>{at},{text},"")' for text in texts)
        name, share = map(Formula, guarded, values)
        rows.append([_cut(name, 36), share])
    shares = page.put_rows(top + 1, _DRIVERS, rows, ["text fit", "share"])[:, 1]
    bar = {"type": "data_bar", "bar_color": LIGHT, "bar_solid": True, "bar_no_border": True}
    page.conditional(shares, bar | {"min_type": "num", "max_type": "num", "max_value": 1})


def _write_warnings(page: Page) -> None:
    book, notes = page.book, page.book.areas["Notes"]
    count = notes[:, 0].values.count("Warning")
    none = f'AND(Ready,COUNTIF({notes[:, 0].ref},"Warning")=0)'
    title = Formula(f'IF({none},"No warnings","Warnings")', "Warnings" if count else "No warnings")
    page.put(page.row, 0, title, "heading")
    page.advance(24)
    for row in range(1, 1 + (_WARNINGS if book.live else count)):
        kind, text = notes[row, 0], notes[row, 1]
        value = text.value if kind.value == "Warning" else None
        warning = Formula(f'IF({kind.ref}="Warning",{text.ref},"")', value)
        page.span(page.row, 0, _CHART, warning, "text wrap caution")
        page.advance(text_height(value, sum(_WIDTHS), 1 + book.live) - 4)


def _write_pointers(page: Page) -> None:
    """Say what the page leaves out, and where it is."""
    book = page.book
    if "Positions" in book.areas:
        first = book.areas["Positions"][1, 0]
        net = "The figures net of your covers are on the sheet Reinsurance."
        if not book.has_cover:
            net += " It is hidden: right-click any tab to show it."
        page.prose(text_if(f'{first.ref}<>""', bool(first.value), net), "strong navy")
    if reading := " ".join(book.study.table.notes):
        cut = textwrap.shorten(reading, 340, placeholder=" … The rest is on Notes.")
        page.prose(f"When the data were read: {cut}")
    more = "The sheet Capital gives the methods, and Notes has further remarks."
    page.prose(more if book.live else f"{more} {VALUES_ONLY}")
