"""A user's hour with Calc in a real window, by keyboard and mouse. UNO only looks on.

Each step leaves a screenshot in the test's folder: run pytest with --basetemp to find them.
"""

from itertools import count

import numpy as np
import pytest
import xlsxwriter

from tests.calc_screen import Screen, wait_for
from tests.calc_session import Calc
from xlbercop.study import Study, analyse
from xlbercop.tables import LossTable
from xlbercop.workbooks.macro_list import MACROS
from xlbercop.workbooks.reading import read_workbook

pytestmark = pytest.mark.calc

NAMES = ("Storm", "Flood", "Fire", "Hail", "Theft")
SHOCKS = np.random.default_rng(7).lognormal(1.5, 0.5, size=(24, 6))
LOSSES = (SHOCKS[:, :5] * SHOCKS[:, 5:]).round(1)


class User:
    def __init__(self, screen, calc, folder):
        self.screen, self.calc, self.folder, self._shots = screen, calc, folder, count(1)

    def press(self, *keys):
        """Let Calc react to each key, as a person would. On a busy machine it falls behind."""
        for key in keys:
            self.screen.press(key)
            self.calc.settle()

    def look(self, step):
        self.calc.settle()
        self.screen.photograph(self.folder / f"{next(self._shots):02} {step}.png")

    def go_to(self, reference):
        self.press("ctrl+shift+F5", "ctrl+a")  # the Name Box
        self.screen.enter(reference)
        wanted, selected = reference.replace("$", ""), "desktop.CurrentComponent.CurrentSelection"
        code = f"result = {selected}.AbsoluteName.replace('$', '')"
        wait_for(lambda: self.calc.run(code) == wanted, f"the cursor in {wanted}")

    def enter(self, reference, text):
        self.go_to(reference)
        self.screen.enter(text)
        self.calc.settle()

    def choose(self, label):
        """The menu is the third from the end, before Window and Help."""
        place = [macro.label for macro in MACROS].index(label)
        self.press("F10", "Left", "Left", "Left", "Down", "Home", *["Down"] * place)
        self.screen.press("Return")

    def dismiss(self, label, window):
        """Wait for the macro's message, which must report no failure, and close it."""
        wait_for(lambda: self.screen.title() in (label, f"{label}: failed"), label)
        self.look(label)
        assert self.screen.title() == label
        self.screen.press("Return")
        self.screen.wait_for_window(window)
        self.calc.settle()

    def paste(self, source, target):
        """Copy from the sheet Mine, as from any other workbook."""
        self.go_to(source)
        self.press("ctrl+c")
        self.go_to(target)
        self.screen.press("ctrl+v")
        wait_for(lambda: not self.screen.title(), "the question whether to overwrite")
        self.screen.click(-70, -15)  # Yes
        self.screen.wait_for_window("Study")
        self.calc.settle()


def wait_until_shown(book, values):
    """Wait for these losses on Data. The figure must then be theirs, with nothing more pressed."""

    def on_data():
        return [row for row in book.read("Losses")[1:] if row[0] != ""]

    wait_for(lambda: on_data() == values.tolist(), "the losses")
    assert book.value("Status").startswith("OK")
    study = Study(LossTable(NAMES[: values.shape[1]], values))
    assert book.value("HeadlineVaR") == pytest.approx(analyse(study).var().value, rel=1e-5)


def corner(book, name, down=0):
    """The address of a name's first cell, or of one below it."""
    code = "result = cells(name).getCellByPosition(0, down).AbsoluteName"
    return book.run(code, name=name, down=down)


@pytest.fixture
def user(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "losses.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([NAMES[:2], *LOSSES[:12, :2]]):
            sheet.write_row(row, 0, cells)
    with (
        Screen() as screen,
        Calc(tmp_path, extension=True, screen=screen, file=tmp_path / "losses.xlsx") as calc,
    ):
        user = User(screen, calc, tmp_path)
        screen.wait_for_window("losses.xlsx")
        user.look("losses")
        yield user
        screen.photograph(tmp_path / "last.png")
        calc.crash()  # A failure may have left a dialog open.


def test_from_two_columns_of_losses_to_a_saved_study_of_five_risks(user, tmp_path):
    screen = user.screen
    screen.click(75, 250)  # one of the losses
    user.choose("Make a study")
    user.dismiss("Make a study", "Study.xlsx")
    book, values = user.calc.in_front(), LOSSES[:12, :2].copy()
    wait_until_shown(book, values)

    values[2, 0] = 95.5
    user.enter(corner(book, "Losses", down=3), 95.5)
    wait_until_shown(book, values)
    user.look("a loss edited")

    book.run('document.Sheets.insertNewByName("Mine", document.Sheets.Count)')
    book.write("Mine!A1", [list(NAMES), *LOSSES.tolist()])
    user.paste("$Mine.A1:B25", corner(book, "Losses"))
    wait_until_shown(book, LOSSES[:, :2])
    user.look("a longer table pasted")

    user.enter("$Mine.G1", '=BERCOP_VAR("comonotonic";{"uniform",0,1;"uniform",0,3};0.9)')
    user.enter("$Mine.G2", "=BERCOP_RANKS(G1)")
    wait_for(lambda: book.value("Mine!G2") == "#VALUE!", "the formulas")
    assert book.value("Mine!G1") == pytest.approx(3.6)
    user.go_to("$Mine.G2")
    for label in ("Why this error?", "Self-test"):
        user.choose(label)
        user.dismiss(label, "Study.xlsx")
    screen.press("Delete")

    user.enter(corner(book, "Draws"), 50_000_000)
    before = book.read("Monte Carlo")
    user.choose("Run Monte Carlo")
    screen.wait_for_window("Run Monte Carlo: working")
    screen.photograph(tmp_path / "progress.png")
    screen.click(-70, -30)  # Cancel
    user.dismiss("Run Monte Carlo", "Study.xlsx")
    assert book.read("Monte Carlo") == before

    user.enter(corner(book, "Draws"), 10_000)
    user.choose("Run Monte Carlo")
    user.dismiss("Run Monte Carlo", "Study.xlsx")
    assert book.run("result = document.CurrentController.ActiveSheet.Name") == "Monte Carlo"
    assert book.value("MonteCarloStatus").startswith("These results are for the inputs")

    user.paste("$Mine.A1:E25", corner(book, "Losses"))
    wait_for(lambda: "Rebuild study" in book.value("Status"), "the status")
    user.look("five risks pasted")
    user.choose("Rebuild study")
    user.dismiss("Rebuild study", "Study rebuilt.xlsx")
    book = user.calc.in_front()
    assert book.run("result = document.CurrentController.Frame.ContainerWindow.Size.Width") > 800
    assert book.read("Losses")[0] == list(NAMES)
    assert book.value("Mine!G1") == pytest.approx(3.6)

    user.enter("$Mine.G3", "=2*G1")
    screen.press("ctrl+s")
    screen.wait_for_window("Confirm File Format")
    screen.press("Return")
    screen.wait_for_window("Study rebuilt.xlsx")
    wait_for(lambda: not book.run("result = document.isModified()"), "saving")
    saved = tmp_path / "Study rebuilt.xlsx"
    assert read_workbook(saved).study.table.values.tolist() == LOSSES.tolist()
    screen.press("ctrl+w")
    screen.wait_for_window("Study.xlsx")
    user.calc.double_click(saved)
    screen.wait_for_window("Study rebuilt.xlsx")
    user.look("reopened")
    book = user.calc.in_front()
    wait_until_shown(book, LOSSES)
    assert book.value("Mine!G3") == pytest.approx(7.2)
