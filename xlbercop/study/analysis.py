"""A study's results, as figures and as tables by name."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from xlbercop.copulas.base import Copula
from xlbercop.errors import BercopError, choose
from xlbercop.marginals.marginal import Marginal
from xlbercop.numerics.checks import frozen, whole
from xlbercop.numerics.immutable import Immutable
from xlbercop.numerics.levels import check_probability
from xlbercop.progress import Progress, silent
from xlbercop.risk.estimate import Estimate
from xlbercop.study.assessment import RANGE_PROBABILITY, assess
from xlbercop.study.demo import is_paper_study
from xlbercop.study.inputs import digest
from xlbercop.study.results import Results
from xlbercop.study.settings import Study
from xlbercop.study.table_list import TABLES
from xlbercop.tables import Rows

_REMEMBERED = 6  # a live workbook holds its own study and the four of its examples
_recent: dict[str, Results] = {}


def results_of(study: Study) -> Results:
    """Return the study's results. Equal studies share them, as a live workbook's cells do."""
    key = digest(study, rounded=False)
    results = _recent.pop(key, None) or Results(
        Study(replace(study.table, values=frozen(study.table.values.copy())), study.settings)
    )
    _recent[key] = results
    for old in list(_recent)[:-_REMEMBERED]:
        _recent.pop(old, None)
    return results


class Analysis(Immutable):
    """A study's results. Each is computed when first asked for. `analyse` makes one."""

    def __init__(self, study: Study, progress: Progress = silent) -> None:
        self.study, self._shared, self._progress = study, results_of(study), progress

    @property
    def _results(self) -> Results:
        self._shared.progress = self._progress
        return self._shared

    @property
    def model_keys(self) -> tuple[str, ...]:
        """The keys of the table `comparison`'s models, in its order."""
        return self._results.keys

    @property
    def marginals(self) -> tuple[Marginal, ...]:
        """Each risk's marginal: as stated, or the best estimate."""
        return self._results.marginals

    @property
    def is_paper_study(self) -> bool:
        """Whether the paper's Tab. 10 belongs beside these figures."""
        return is_paper_study(self.study)

    def copula(self, key: str = "headline") -> Copula:
        """Return a fitted copula.

        Parameters
        ----------
        key : str
            The model, such as "headline", "full", "10", "gaussian" or "gumbel".

        Returns
        -------
        Copula

        Examples
        --------
        >>> from xlbercop import demo_study
        >>> analyse(demo_study()).copula().name
        'Bernstein 10×10'
        """
        return self._results.copula(self._results.key(key))

    def var(self, key: str = "headline") -> Estimate:
        """Return the best estimate of VaR, or the VaR under another model.

        Parameters
        ----------
        key : str
            The model, as for `copula`.

        Returns
        -------
        Estimate
            Its error is numerical. `var_range` gives the uncertainty from the data.

        Examples
        --------
        >>> from xlbercop import demo_study
        >>> round(analyse(demo_study()).var().value, 2)
        1357.35
        """
        return self._results.var(self._results.key(key))

    def var_range(self, probability: float = RANGE_PROBABILITY) -> tuple[float, float]:
        """Return the range that holds the true VaR, allowing for all that was estimated.

        Parameters
        ----------
        probability : float
            How often such a range should hold it.

        Returns
        -------
        low, high : float

        Examples
        --------
        >>> analysis = analyse(Study([[12, 8], [48, 30], [8, 11], [21, 6], [160, 53]]))
        >>> low, high = analysis.var_range()
        >>> low < analysis.var().value < high
        True
        """
        return assess(self._results).range(check_probability(probability))

    def recommended_var(self) -> Estimate:
        """Return the VaR to hold: the one that is breached as often as the level says.

        It allows for the error in estimated marginals. With all marginals stated, it is the
        blend of the Student t and unity copulas' VaRs.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> analysis = analyse(Study([[12, 8], [48, 30], [8, 11], [21, 6], [160, 53]]))
        >>> analysis.recommended_var().value > analysis.var().value
        True
        """
        return assess(self._results).recommended

    def frame(self, name: str, item: Any = None) -> pd.DataFrame:
        """Return one of the study's tables. A figure that does not exist is inf.

        Parameters
        ----------
        name : str
            A table of docs/python.md, such as "assessment" or "comparison".
        item : str or int, optional
            For "qq" a risk's number, from 1. For the tables of one model, its key.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> from xlbercop import demo_study
        >>> analyse(demo_study()).frame("marginals")["Family"].tolist()
        ['frechet', 'lognormal']
        """
        results, name = self._results, choose(name, TABLES, "table")
        table, items = TABLES[name], list[Any]()
        if table.item == "risk":
            items = [whole(1 if item is None else item, "item", 1, results.d) - 1]
        elif table.item == "model":
            items = [results.key(item)]
        elif item is not None:
            raise BercopError(f"The table '{name}' takes no item. Leave that argument out.")
        elif table.item == "record":  # its labels are no part of what studies share
            return table.make(results, self.study.table)
        return results.once(("table", name, *items), partial(table.make, results, *items)).copy()

    def table(self, name: str, item: Any = None) -> Rows:
        """Return a table of `frame` as the rows of cells that `BERCOP_STUDY` shows.

        Parameters
        ----------
        name, item
            As for `frame`.

        Returns
        -------
        list of list

        Examples
        --------
        >>> from xlbercop import demo_study
        >>> analyse(demo_study()).table("ranks")[:2]
        [['Windstorm', 'Flood'], [1, 12]]
        """
        return TABLES[choose(name, TABLES, "table")].as_cells(self.frame(name, item))


def analyse(study: Study, progress: Progress = silent) -> Analysis:
    """Return a study's results.

    Parameters
    ----------
    study : Study
    progress : callable, optional
        Called during long work with the task's name, the steps done and the steps in all.

    Returns
    -------
    Analysis
        With `var`, `var_range`, `recommended_var`, `copula`, `marginals`, `frame` and `table`.

    Examples
    --------
    >>> analyse(Study([[12, 8], [48, 30], [8, 11], [21, 6], [160, 53]])).var().method
    'exact (FFT convolution)'
    """
    return Analysis(study, progress)
