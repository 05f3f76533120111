"""Release 1's tables keep their shape and their figures, but for those that were wrong.

release_1.json is what commit c8b2f2c gives. With that commit installed, this file writes it.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from xlbercop import Layer, Marginal, Settings, Study, analyse, demo_study

PINS = Path(__file__).with_name("release_1.json")
TABLES = (
    "headline,comparison,ranks,marginals,fits,dependence,pairs,histograms,grids,bootstrap,bounds,"
    "allocation,capital,reinsurance,layers,return periods,return period errors,identity,qq,"
    "skeleton,matrix,support,sample,density"
)


def studies():
    rng = np.random.default_rng(1)
    losses = rng.lognormal(2, 0.7, (9, 3)) * rng.lognormal(0, 0.5, (9, 1))
    marginals = ["lognormal", "gamma", Marginal("weibull", 1.5, 9, zero_mass=0.2, shift=1)]
    covers = {"covers": [Layer(10, 20, 0.5), None, None], "sum_cover": Layer(60)}
    three = Study(losses, Settings(draws=20_000, seed=4, marginals=marginals, **covers))
    return {"demo": demo_study(), "three risks": three}


def digest(analysis, name):
    """Return the shape, and a sum that any figure moves, but for errors and the recommendation."""
    rows = analysis.table(name)
    total = sum(
        cell * (1 + (7 * i + j) % 5)
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
        if isinstance(cell, int | float)
        and not any(word in f"{name} {row[0]} {rows[0][j]}" for word in ("rror", "Recommended"))
    )
    return [len(rows), len(rows[0]), total, *(rows[0][1:] if name == "identity" else ())]


@pytest.mark.parametrize("study", studies())
def test_no_figure_moved(study):
    analysis = analyse(studies()[study])
    for name, pinned in json.loads(PINS.read_text())[study].items():
        height, width, total, *words = digest(analysis, name)
        assert [height, width, pytest.approx(total, rel=2e-6), *words] == pinned, name


if __name__ == "__main__":
    found = {
        key: {name: digest(analyse(study), name) for name in TABLES.split(",")}
        for key, study in studies().items()
    }
    PINS.write_text(json.dumps(found).replace("], ", "],\n ") + "\n")
