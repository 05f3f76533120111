"""The first sheet: one page for a chief risk officer. It only repeats other sheets' cells."""

from xlbercop.workbooks import names
from xlbercop.workbooks.kit.cells import Formula, in_brief, joined, literal, text_if
from xlbercop.workbooks.kit.charts import add_series, new_chart, place
from xlbercop.workbooks.kit.page import ROW_HEIGHT, Page, StudyBook, text_height
from xlbercop.workbooks.kit.results import write_body, write_header
from xlbercop.workbooks.kit.styles import NAVY, STEEL

_WIDTHS = (250, 100, 85, 85, 110, 110, 14, 480)
_CHART_COLUMN = 7
_NOTES_SHOWN = 5
_NAMES_SHOWN = 4
# The columns of the comparison that this page shows, and their styles.
_COLUMNS = {0: "text fit", 1: "money", 2: "error", 4: "change", 3: "after fit", 9: "count"}


def write(page: Page) -> None:
    book = page.book
    page.columns(_WIDTHS, prose=sum(_WIDTHS))
    page.title("Risk capital: summary")
    page.advance(36 if book.kind == "macro" else 2)
    page.prose(_subject(book), "text")
    page.notices()
    page.advance(6)
    top = page.row
    height = _write_figure(page) + _write_others(page) + _write_comparison(page)
    _draw_comparison(page, top, height - 6)
    _write_notes(page)
    if not book.live:
        page.prose(
            "This workbook holds values. After editing Data, Settings or Risks, regenerate it "
            "with  xlbercop batch FILE --out FOLDER"
        )
    page.sheet.print_area(0, 0, page.row - 1, _CHART_COLUMN)
    page.print_whole()
    page.sheet.set_tab_color(NAVY)


def _subject(book: StudyBook) -> Formula:
    parts: list[str | Formula] = [f"The summed loss of {book.risks} risks ("]
    for at, name in enumerate(book.study.table.names[:_NAMES_SHOWN], 1):
        parts += [", "] * (at > 1) + [Formula(f"LEFT(INDEX(Losses,1,{at}),40)", name[:40])]
    more = f" and {book.risks - _NAMES_SHOWN} more" if book.risks > _NAMES_SHOWN else ""
    return joined(*parts, f"{more}), modelled on ", book.figure("Observations").link, " periods.")


def _write_figure(page: Page) -> int:
    """Write the panel of the headline VaR, and return its height."""
    book, row = page.book, page.row
    level = book.figure("Level")
    percent = Formula(f"ROUND(100*{level.ref},8)", round(100 * book.figures["Level"], 8))
    periods = Formula(f"ROUND(1/(1-{level.ref}),1)", round(1 / (1 - book.figures["Level"]), 1))
    page.put_rows(row, 0, [[None] * 6] * 4, ["panel"] * 6)
    page.span(row, 0, 1, names.VAR_HEADING, "after strong panel")
    var = Formula("HeadlineVaR", book.figures["VaR"])
    page.sheet.merge_range(row + 1, 0, row + 3, 1, "", book.styles["panel"])
    page.keep_readable(page.put(row + 1, 0, var, "money figure after panel"), "money")
    facts = [
        (names.LEVEL_HEADING, level.link, "level"),
        (names.MODEL_HEADING, book.figure("Model").link, "text"),
        ("Numerical error", book.figure("Error").link, "error"),
        ("Method", in_brief(book.figure("Method")), "text"),
    ]
    for at, (label, value, style) in enumerate(facts):
        page.span(row + at, 2, 3, label, "text quiet panel")
        page.span(row + at, 4, 5, value, f"{style} text fit panel")
        page.advance(22)
    meaning = joined(
        "The summed loss of one period stays at or below this amount with probability ",
        percent,
        " %, and passes it about once in ",
        periods,
        " periods. A period is what one row of the data covers (a year, if the rows are years), "
        "and the unit is that of the data.",
    )
    page.span(page.row, 0, 5, meaning, "after wrap quiet panel")
    page.advance(44)
    return 4 * 22 + 44


def _write_others(page: Page) -> int:
    """Write the figures that belong beside the VaR, in two columns, and return their height."""
    book = page.book
    pairs = [
        ("VaR on the full grid", book.figure("Full-grid VaR").link),
        ("Capital (VaR less the mean)", book.figure("Capital (VaR less mean)").link),
        ("TVaR (the mean loss beyond VaR)", book.figure("TVaR").link),
        ("Benefit from diversification", book.figure("Diversification benefit").link),
    ]
    page.advance(8)
    _write_recommended(page)
    for left, right in zip(pairs[::2], pairs[1::2], strict=True):
        page.put(page.row, 0, left[0])
        page.span(page.row, 2, 4, right[0], "after")
        for column, value in ((1, left[1]), (5, right[1])):
            page.keep_readable(page.put(page.row, column, value, "money strong fit"), "money")
        page.advance(ROW_HEIGHT)
    rows = 1 + len(pairs) // 2
    return 8 + rows * ROW_HEIGHT


def _write_recommended(page: Page) -> None:
    book = page.book
    page.put(page.row, 0, "Recommended VaR", "text strong navy")
    value = page.put(page.row, 1, book.figure("Recommended VaR").link, "money strong navy fit")
    page.keep_readable(value, "money")
    page.put(page.row, 2, book.figure("Recommended VaR error").link, "margin quiet fit")
    page.span(page.row, 3, 5, book.figure("Recommended VaR method").link, "after quiet fit")
    page.advance(ROW_HEIGHT)


def _write_comparison(page: Page) -> int:
    table = page.book.areas["Comparison"]
    page.heading("The same marginals under other copulas")
    styles = list(_COLUMNS.values())
    header, *rows = [[table[row, at].link for at in _COLUMNS] for row in range(len(table.rows))]
    for row, cells in enumerate(rows, 1):
        cells[-2] = in_brief(table[row, 3])
    paper = table[:, 9]
    header[-1] = text_if(f"COUNT({paper.ref})>0", bool(paper.numbers), str(paper.value))
    top = write_header(page, 0, header, styles).top
    body = write_body(page, 0, rows, styles)
    page.highlight(body[0, :], "TRUE", "marked")
    for row in range(body.top, page.row):
        page.sheet.set_row_pixels(row, ROW_HEIGHT)
    spare = max(5 - len(rows), 0)
    page.row += spare
    return 34 + page.header_heights[top] + (len(rows) + spare) * ROW_HEIGHT


def _draw_comparison(page: Page, row: int, height: int) -> None:
    table = page.book.areas["Comparison"]
    money = page.book.styles.money
    values = table[1:, 1]
    chart = new_chart(
        page,
        "bar",
        "VaR under each model",
        "VaR of the summed loss",
        "Model",
        x_axis={
            "label_position": "next_to",
            "num_format": page.book.styles.axis,
            "min": 0 if min(values.numbers) > 0 else None,
        },
        y_axis={"reverse": True, "crossing": "max"},
    )
    font = {"size": 9, "bold": True, "color": "#FFFFFF"}
    # The empty third section hides the label of a spare row.
    labels = {"value": True, "num_format": f"{money};-{money};", "font": font}
    labels["position"] = "inside_end"
    look = {"fill": {"color": STEEL}, "points": [{"fill": {"color": NAVY}}], "gap": 40}
    add_series(chart, table[1:, 0], values, table[0, 1], data_labels=labels, **look)
    place(page, chart, row, _CHART_COLUMN, (_WIDTHS[_CHART_COLUMN] - 2, height))


def _write_notes(page: Page) -> None:
    book = page.book
    table = book.areas["Notes"]
    page.heading("Warnings and notes")
    shown = min(_NOTES_SHOWN, len(table.rows) - 1)
    for row in range(1, shown + 1):
        kind, text = table[row, 0], table[row, 1]
        value = f"{kind.value}: {text.value}" if kind.value else None
        note = Formula(f'IF({kind.ref}="","",{kind.ref}&": "&{text.ref})', value)
        _write_note(page, note, 1 + book.live)
    reading = book.study.table.notes
    if reading:
        note_text = "When the data were read: " + " ".join(reading)
        cut = note_text if len(note_text) < 370 else note_text[:320] + "… The rest is on Notes."
        _write_note(page, cut, 1)

    kinds = table[1:, 0]
    warnings, notes = (f'COUNTIF({kinds.ref},"{kind}")' for kind in ("Warning", "Note"))
    count = kinds.values.count("Warning"), kinds.values.count("Note")
    more = joined(
        f"These are the first {shown}. The sheet Notes has them all (warnings: ",
        Formula(warnings, count[0]),
        ", notes: ",
        Formula(notes, count[1]),
        ").",
    )
    nothing = "There are no warnings."
    otherwise = f'IF(AND(Ready,{warnings}=0),{literal(nothing)},"")'
    last = more.value if sum(count) > shown else None if count[0] else nothing
    if book.live or last:
        page.prose(
            Formula(f"IF({warnings}+{notes}>{shown},{more.text},{otherwise})", last), "strong"
        )


def _write_note(page: Page, note: str | Formula, lines: int) -> None:
    area = page.span(page.row, 0, _CHART_COLUMN, note, "text wrap quiet")
    page.highlight(area, 'LEFT({cell},8)="Warning:"', "caution")
    page.advance(text_height(area.value, sum(_WIDTHS), lines))
