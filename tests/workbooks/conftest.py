from functools import cache, partial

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


def yearly_study(risks=2):
    """What a new user gets: twelve years, the worst of them 2007, and every default."""
    values = np.random.default_rng(5).lognormal(3, 0.6, size=(12, 2)).round(1)
    values[6] = 90, 70
    years = tuple(map(str, range(2001, 2013)))
    return Study(LossTable(("Storm", "Flood")[:risks], values[:, :risks], years, "Year"))


STUDIES = {
    "demo": demo_study,
    "awkward": awkward_study,
    "yearly": yearly_study,
    "single": partial(yearly_study, 1),
}


@pytest.fixture(scope="package")
def written(tmp_path_factory):
    """Give the workbook of one of `STUDIES`, of a kind. Each is written once."""
    folder = tmp_path_factory.mktemp("workbooks")
    analysis = cache(lambda study: analyse(STUDIES[study]()))

    @cache
    def workbook(study, kind):
        path = folder / f"{study}-{kind}.xlsx"
        with pytest.MonkeyPatch.context() as patch:
            if study != "demo":  # Calc opens it sooner.
                patch.setattr(simulation, "_MOST_DRAWS", 500)
            write_workbook(analysis(study), path, live=kind == "live")
        return Xlsx(path)

    return workbook


@pytest.fixture(params=["plain", "live"])
def kind(request):
    return request.param
