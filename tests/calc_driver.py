"""The half of `calc_session` that runs under a Python with `uno`: one JSON request a line."""

import json
import os
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ERRORS = {
    503: "#NUM!",
    519: "#VALUE!",
    521: "#NULL!",
    524: "#REF!",
    525: "#NAME?",
    532: "#DIV/0!",
    32767: "#N/A",
}
FILTERS = {
    ".xlsx": "Calc MS Excel 2007 XML",
    ".xlsm": "Calc MS Excel 2007 VBA XML",
    ".ods": "calc8",
    ".pdf": "calc_pdf_Export",
}
CONTENTS = 1 | 2 | 4 | 16  # values, dates, text, formulas
ERROR_RESULT = 4


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def storable(value):
    return float(value) if isinstance(value, (int, float)) else value or ""


def address(cell):
    return cell.AbsoluteName.rpartition(".")[2].replace("$", "")


def error_text(cell):
    return ERRORS.get(cell.getError(), f"Err:{cell.getError()}")


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        deadline = time.monotonic() + 120
        while True:
            try:
                self.context = resolver.resolve(
                    f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext"
                )
                break
            except NoConnectException:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        self.desktop = self.create("com.sun.star.frame.Desktop")
        self.books = []

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def open(self, path):
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, ())
        if document is None:
            raise OSError(f"Calc cannot open {path}")
        self.books.append(document)
        return len(self.books) - 1

    def in_front(self):
        self.books.append(self.desktop.getCurrentComponent())
        return len(self.books) - 1

    def cells(self, book, reference):
        document = self.books[book]
        if document.NamedRanges.hasByName(reference):
            return document.NamedRanges.getByName(reference).getReferredCells()
        if document.Sheets.hasByName(reference):
            sheet = document.Sheets.getByName(reference)
            cursor = sheet.createCursor()
            cursor.gotoEndOfUsedArea(False)
            end = cursor.RangeAddress
            return sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)
        name, _, address = reference.rpartition("!")
        sheet = document.Sheets.getByName(name.strip("'")) if name else document.Sheets[0]
        return sheet.getCellRangeByName(address)

    def read(self, book, reference):
        cells = self.cells(book, reference)
        return [
            [
                error_text(cells.getCellByPosition(c, r)) if value is None else value
                for c, value in enumerate(row)
            ]
            for r, row in enumerate(cells.getDataArray())
        ]

    def write(self, book, reference, rows):
        cells = self.cells(book, reference)
        top, left = cells.RangeAddress.StartRow, cells.RangeAddress.StartColumn
        target = cells.Spreadsheet.getCellRangeByPosition(
            left, top, left + len(rows[0]) - 1, top + len(rows) - 1
        )
        target.setDataArray([[storable(value) for value in row] for row in rows])

    def clear(self, book, reference):
        self.cells(book, reference).clearContents(CONTENTS)

    def enter(self, book, reference, formula):
        cells = self.cells(book, reference)
        parser = self.books[book].createInstance("com.sun.star.sheet.FormulaParser")
        mapper = self.books[book].createInstance("com.sun.star.sheet.FormulaOpCodeMapper")
        parser.CompileEnglish = True
        parser.FormulaConvention = 3  # Excel's A1
        parser.OpCodeMap = mapper.getAvailableMappings(5, 0x7FFFFFFF)  # English Excel, all groups
        tokens = parser.parseFormula(formula[1:], cells.getCellByPosition(0, 0).CellAddress)
        if ":" in reference:
            cells.setArrayTokens(tokens)
        else:
            cells.setTokens(tokens)

    def errors(self, book):
        return {
            f"{sheet.Name}!{address(cell)}": error_text(cell)
            for sheet in self.books[book].Sheets
            for cell in sheet.queryFormulaCells(ERROR_RESULT).Cells
        }

    def save(self, book, path):
        kind = FILTERS[os.path.splitext(path)[1]]
        self.books[book].storeToURL(uno.systemPathToFileUrl(path), properties(FilterName=kind))

    def run(self, book, code, variables):
        scope = {
            "uno": uno,
            "context": self.context,
            "desktop": self.desktop,
            "create": self.create,
            "document": None if book is None else self.books[book],
            "cells": lambda reference: self.cells(book, reference),
            **variables,
        }
        exec(code, scope)
        return scope.get("result")


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = json.dumps({"result": getattr(driver, method)(*arguments)})
        except Exception:
            reply = json.dumps({"error": traceback.format_exc()})
        print(reply, flush=True)
