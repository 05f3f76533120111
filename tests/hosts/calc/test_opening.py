"""A user's own workbook, opened again: the very first edit must reach every figure."""

import math

import pytest
import xlsxwriter

pytestmark = pytest.mark.calc


def var(mean):
    """Comonotonic exponentials add their quantiles. The other risk's mean is 20."""
    return pytest.approx((mean + 20) * math.log(200))


def write_own_workbook(path):
    with xlsxwriter.Workbook(path) as book:
        front, model = book.add_worksheet("Front"), book.add_worksheet("Model")
        for row, losses in enumerate([(1, 10), (2, 20), (3, 30)]):
            front.write_row(row, 0, losses)
        front.write_formula(
            "D1", '=BERCOP_VAR("comonotonic",Model!A1:E2)', None, 22 * math.log(200)
        )
        front.write_formula("D2", "=SUM(Model!B1:B2)", None, 22)
        model.write_array_formula(
            "A1:E2", '{=BERCOP_FIT(Front!A1:B3,"exponential")}', None, "exponential"
        )
        model.write_row("B1", [2, "", 0, 0])
        model.write_row("A2", ["exponential", 20, "", 0, 0])


@pytest.mark.parametrize("resaved", [None, "again.xlsx", "again.ods"])
def test_the_first_edit_passes_through_an_array(session, tmp_path, resaved):
    path = tmp_path / "own.xlsx"
    write_own_workbook(path)
    if resaved:
        with session.open(path) as book:
            book.calculate()
            book.save_as(path := tmp_path / resaved)
    with session.open(path) as book:
        book.write("Front!A3", 9)
        assert book.read("Front!D1:D2") == [[var(4)], [24]]


def test_an_event_waits_until_a_formula_is_calculated(session, tmp_path):
    """A window's resize reads the cells in view. Here it falls due as their source starts."""
    with xlsxwriter.Workbook(tmp_path / "chain.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_array_formula("A1:B3", "{=BERCOP_RANKS({30,1;10,2;20,3})}")
        sheet.write_formula("D1", "=BERCOP_PAD(A1,1,1)")
    with session.open(tmp_path / "chain.xlsx") as book:
        book.run("""
            import threading, unohelper
            from com.sun.star.awt import XCallback

            class Event(unohelper.Base, XCallback):
                def __init__(self, action):
                    self.action, self.done = action, threading.Event()

                def post(self):
                    create("com.sun.star.awt.AsyncCallback").addCallback(self, None)

                def notify(self, data):
                    self.action()
                    self.done.set()

            reading = Event(cells("D1").getValue)
            calculating = Event(lambda: (reading.post(), document.calculateAll()))
            calculating.post()
            assert calculating.done.wait(120) and reading.done.wait(120)
        """)
        assert book.value("D1") == 3
