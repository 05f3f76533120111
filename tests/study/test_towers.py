"""Stress tests and towers in cell functions and in a study."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from xlbercop import BercopError, Layer, Marginal, Settings, Study, analyse
from xlbercop.functions import call
from xlbercop.functions.study_blocks import study_from_blocks
from xlbercop.study.inputs import TOWER_HEADINGS, TOWER_TITLE, digest, risk_rows, settings_rows
from xlbercop.tables import Block

LOSSES = pd.DataFrame({"Storm": [12, 48, 8, 21, 160, 9], "Flood": [8, 30, 11, 6, 53, 5]})
ROWS = [["exponential", 10]] * 2
SUM = stats.gamma(2, scale=10)
# On a grid of one cell the risks are independent, so the sum is gamma.
PLAIN = {"grid": 1, "marginals": [Marginal(*row) for row in ROWS]}


def beyond(t):
    return (20 + t) * math.exp(-t / 10)


def test_the_stress_function():
    """An exponential risk forgets the condition, so the sum only moves up by the threshold."""
    start = 10 * math.log(20)
    for condition in ([0.95], [None, start]):
        rows = {
            row[0]: row[1:] for row in call("BERCOP_STRESS", "independence", ROWS, 2, *condition)
        }
        assert rows["VaR"][0] == pytest.approx(start + SUM.ppf(0.995), rel=1e-5)
        assert rows["VaR"][3] == pytest.approx(SUM.ppf(0.995), rel=1e-5)
        assert [rows[f"Mean of Risk {k}"][0] for k in (1, 2)] == pytest.approx([10, 10 + start])
        assert rows["Chance of that"][0] == pytest.approx(0.05)
    skeleton = call("BERCOP_SKELETON", LOSSES.to_numpy().tolist())
    assert "rests on 6 ranks" in call("BERCOP_WHY", "STRESS", skeleton, ROWS, 1, 0.95)
    assert "from 1 to 2" in call("BERCOP_WHY", "STRESS", skeleton, ROWS, 3, 0.5)


def test_the_scenario_function():
    rows = call("BERCOP_SCENARIO", "independence", [["gamma", 1, 10], ["gamma", 3, 10]], 0.99)
    var = stats.gamma.ppf(0.99, 4, scale=10)
    assert [row[1] for row in rows[1:]] == pytest.approx([var / 4, 3 * var / 4, var], rel=1e-5)


def test_the_tower_function():
    layers = [list(TOWER_HEADINGS), ["Sum", 30, 20, None], [None] * 4, ["sum", 50, None, "50%"]]
    rows = {row[0]: row[1:] for row in call("BERCOP_TOWER", "independence", ROWS, layers)}
    first = [SUM.sf(30), SUM.sf(50), beyond(30) - beyond(50)]
    assert rows["The sum: 20 xs 30"][:3] == pytest.approx(first, rel=1e-5)
    relief, cost = 20 + (SUM.ppf(0.995) - 50) / 2, beyond(30) - beyond(50) / 2
    assert rows["VaR relieved per unit ceded"][0] == pytest.approx(relief / cost, rel=1e-4)
    capital = rows["Capital (VaR less mean) relieved per unit ceded"][0]
    assert capital == pytest.approx((relief - cost) / cost, rel=1e-4)


def test_a_studys_tables():
    analysis = analyse(Study(LOSSES, Settings(sum_cover=[Layer(30, 20), Layer(50, 5)], **PLAIN)))
    var, start = SUM.ppf(0.995), 10 * math.log(10)
    assert analysis.frame("scenario")["Loss at VaR"].tolist() == pytest.approx(
        [var / 2] * 2 + [var]
    )
    stress = analysis.frame("stress").iloc[0].tolist()
    assert stress[1:-1] == pytest.approx([start, start + 10, 10, 10, SUM.sf(var - start)], rel=1e-4)
    assert stress[-1].startswith("Rarer than the record")
    curve = analysis.frame("net curve")
    gross = SUM.isf(1 / curve["Return period"])
    assert curve["Net"].tolist() == pytest.approx(gross - np.clip(gross - 30, 0, 25), rel=1e-4)
    assert analysis.frame("tower")["Layer"].tolist() == ["The sum: 20 xs 30", "The sum: 5 xs 50"]


def read(*layers, header=TOWER_HEADINGS):
    study = Study(LOSSES, Settings(covers=[Layer(10, 10), None], **PLAIN))
    rows = [*risk_rows(study), [], [TOWER_TITLE], ["Some advice."], header, *layers]
    risks = Block([[*row, *[None] * (9 - len(row))] for row in rows], "", "Risks", (0, 0))
    data = Block([list(LOSSES), *LOSSES.to_numpy().tolist()])
    return study_from_blocks(data, Block(settings_rows(study)), risks)


def test_layers_below_the_risks_join_those_beside_them():
    study = read(["storm", 20, 30], [], ["The sum", 40], [2, None, None, 0.5])
    assert study.settings.covers == ((Layer(10, 10), Layer(20, 30)), Layer(share=0.5))
    assert study.settings.sum_cover == Layer(40)
    assert digest(read(["Storm", 20, 30]), True) != digest(read(["Storm", 20, 31]), True)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Storm", 15, 30], "Risks!A8.*10 xs 10 and 30 xs 15 on 'Storm' overlap"),
        (["Hail", 15], "Risks!A8.*'Hail'.*Storm, Flood"),
        ([None, 15], "Risks!A8.*blank"),
        (["Flood"], "Risks!B8"),
        (["Flood", 1, 2, 80], "Risks!D8.*0.8"),
        (["Flood", 1, 2, None, 1], "Risks!E8"),
    ],
)
def test_a_bad_layer_names_its_cell(row, message):
    with pytest.raises(BercopError, match=message):
        read(row)


def test_layers_without_their_header_are_not_dropped():
    with pytest.raises(BercopError, match="lost their header"):
        read(["Flood", 1], header=[])


def test_overlapping_settings_are_refused():
    with pytest.raises(BercopError, match="on 'Flood' overlap"):
        Study(LOSSES, Settings(covers=[None, [Layer(1, 5), Layer(2, 5)]]))
