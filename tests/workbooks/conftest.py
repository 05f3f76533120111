from functools import cache

import numpy as np
import pytest

from tests.workbooks.xlsx import Xlsx
from xlbercop.marginals.marginal import Marginal
from xlbercop.risk.covers import Layer
from xlbercop.study import Settings, Study, analyse, demo_study
from xlbercop.tables import LossTable
from xlbercop.workbooks.sheets import simulation
from xlbercop.workbooks.writing import write_workbook

AWKWARD_NAMES = ("=1+1", "Data!$A$1", 'Crue "d\'été" <b>&{=A1}')


def awkward_study():
    """Nothing is at its default, and every text looks like something else."""
    values = np.random.default_rng(7).lognormal(size=(9, 3))
    labels = ("1990", "=SUM(A1)", "http://example.org", "007", "", "+1", "@x", "{=1}", "2020-01-31")
    notes = ("=HYPERLINK(1)", "The column 'Total' was left out.")
    settings = Settings(
        level=0.99,
        grid=(3, 4, 5),
        seed=11,
        draws=5000,
        sampling="lhs",
        unity_family="poisson",
        unity_a=3.5,
        unity_driver="rook",
        marginals=[
            "lognormal",
            Marginal("gamma", 0.1 + 0.2, 3, zero_mass=0.25, shift=1),
            "empirical",
        ],
        covers=[Layer(1, 5, 0.5), None, None],
        sum_cover=Layer(retention=8),
    )
    return Study(LossTable(AWKWARD_NAMES, values, labels, "-Year", notes), settings)


@pytest.fixture(scope="package")
def written(tmp_path_factory):
    """Give the "demo" or "awkward" study's workbook of a kind, each written once."""
    folder = tmp_path_factory.mktemp("workbooks")
    analyses = {"demo": analyse(demo_study()), "awkward": analyse(awkward_study())}

    @cache
    def workbook(study, kind):
        path = folder / f"{study}-{kind}.xlsx"
        with pytest.MonkeyPatch.context() as patch:
            if study == "awkward":  # Calc opens it sooner.
                patch.setattr(simulation, "_MOST_DRAWS", 500)
            write_workbook(analyses[study], path, live=kind == "live")
        return Xlsx(path)

    return workbook


@pytest.fixture(params=["plain", "live"])
def kind(request):
    return request.param
