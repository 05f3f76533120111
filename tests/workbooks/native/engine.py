"""A written native workbook, calculated in IronCalc."""

import copy

import ironcalc
import numpy as np


class Sheets:
    """Cells are found by the workbook's own names."""

    def __init__(self, path):
        self.model = ironcalc.load_from_xlsx(str(path), "en", "UTC", "en")
        self.titles = [each["name"] for each in self.model.get_worksheets_properties()]
        self.names = {x["name"]: x["formula"] for x in self.model.get_defined_name_list()}

    def copied(self):
        """Quicker than reading the file again, though it calculates the copy."""
        other = copy.copy(self)
        other.model = ironcalc.load_from_bytes(self.model.to_bytes(), "en")
        return other

    def place(self, name):
        sheet, cells = self.names[name].split("!")
        _, letters, row = cells.split(":")[0].split("$")
        return self.titles.index(sheet), int(row), ironcalc.column_number_from_name(letters)

    def __getitem__(self, name):
        return self.model.get_cell_value(*self.place(name))

    def put(self, name, rows, down=0, across=0):
        sheet, top, left = self.place(name)
        write(self.model, sheet, top + down, left + across, rows)
        return self

    def paste(self, names, losses):
        """Replace the table on Data, as its user would."""
        sheet, top, _ = self.place("Periods")
        self.model.range_clear_contents(sheet, top, 1, top + 40, 25)
        rows = [[year, *row] for year, row in enumerate(np.asarray(losses).tolist(), 1950)]
        return self.put("Periods", [["Year", *names], *rows])

    def without_self_check(self):
        """It is the same whatever the inputs, and takes longer than a small study."""
        return self.put("PaperVaR", [[None]])

    def calculated(self):
        self.model.evaluate()
        return self

    def lines(self, title):
        """A sheet's rows, each by its first cell."""
        rows = read(self.model, self.titles.index(title))
        return {row[0]: row[1:] for row in rows if row[0] not in (None, "")}


class Functions:
    """Calls the workbook's functions from a user's own sheet."""

    def __init__(self, path):
        sheets = Sheets(path).put("Works", [["=FALSE"]])
        for _ in sheets.titles[1:]:  # or each call would calculate the whole study
            sheets.model.delete_sheet(1)
        sheets.model.add_sheet("Own")
        sheets.model.add_sheet("Inputs")
        sheets.model.delete_sheet(0)
        self._bytes = sheets.model.to_bytes()

    def __call__(self, name, *arguments):
        """A list of rows is given as a range, and None is an argument left out."""
        model, left, spelt = ironcalc.load_from_bytes(self._bytes, "en"), 1, []
        for each in arguments:
            if isinstance(each, list | np.ndarray):
                rows = each.tolist() if isinstance(each, np.ndarray) else each
                write(model, 1, 1, left, rows)
                right = left + max(map(len, rows)) - 1
                first, last = map(ironcalc.column_name_from_number, (left, right))
                spelt.append(f"Inputs!{first}1:{last}{len(rows)}")
                left = right + 2
            elif isinstance(each, str):
                spelt.append(each[1:] if each.startswith("=") else f'"{each}"')
            else:
                spelt.append("" if each is None else repr(each))
        model.set_user_input(0, 1, 1, f"=BERCOP_{name}({','.join(spelt)})")
        model.evaluate()
        rows = read(model, 0)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def write(model, sheet, top, left, rows):
    for row, cells in enumerate(rows, top):
        for column, cell in enumerate(cells, left):
            if cell in (None, ""):
                model.clear_cell_contents(sheet, row, column)
            elif not isinstance(cell, str):
                model.update_cell_with_number(sheet, row, column, cell)
            elif cell.startswith("="):
                model.set_user_input(sheet, row, column, cell)
            else:
                model.update_cell_with_text(sheet, row, column, cell)


def read(model, sheet):
    _, height, _, width = model.get_sheet_dimensions(sheet)
    return [
        [model.get_cell_value(sheet, row, column) for column in range(1, width + 1)]
        for row in range(1, height + 1)
    ]
