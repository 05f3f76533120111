"""Tables of reinsurance: each layer, the whole programme, and the net loss by return period."""

from typing import Any

import pandas as pd

from xlbercop.risk.covers import Payout
from xlbercop.risk.estimate import Estimate, same_method
from xlbercop.risk.reinsurance import Programme
from xlbercop.risk.tower import Tower, assess_tower
from xlbercop.study.frames import frame, in_full, with_error
from xlbercop.study.inputs import THE_SUM
from xlbercop.study.portfolio_tables import RETURN_PERIODS
from xlbercop.study.results import Results


def layers_of(tower: Tower | None) -> pd.DataFrame:
    rows = []
    for each in tower.layers if tower else ():
        chances = (each.attaches, each.exhausts)
        method = each.attaches.method.split(":")[0] if each.on is None else "exact (its marginal)"
        method += f", ± {max(x.error for x in chances):.1g} in the chances"
        for label, figure in (("expected loss", each.mean), ("deviation", each.deviation)):
            if figure and (kind := figure.method.split()[0]) != method.split()[0]:
                method += f"; {label}: {kind}"
        figures = (*map(float, chances), *with_error(each.mean), *with_error(each.deviation))
        rows.append([f"{each.on or THE_SUM}: {each.layer}", *figures, method])
    header = ["Layer", "Chance of attaching", "Chance of exhausting", "Expected loss", "Error"]
    return frame([*header, "Standard deviation", "Its error", "Method"], rows)


def programme_of(tower: Tower | None) -> pd.DataFrame:
    rows: list[list[Any]] = []
    if tower:
        ratio, cost = tower.relief_per_loss, tower.ceded.mean
        figures: dict[str, Estimate | None] = {
            "Net VaR": tower.net.var,
            "Net TVaR": tower.net.tvar,
            "Expected loss ceded": cost,
            "VaR relieved": tower.relief,
        }
        rows = [[label, *in_full(figure)] for label, figure in figures.items()]
        # Solvency II's capital is VaR less the mean, and the mean falls by the loss ceded.
        for label, less in (("VaR", 0), ("Capital (VaR less mean)", 1)):
            found = in_full(same_method(ratio, ratio.value - less, ratio.error)) if ratio else []
            nothing = [None, None, "the expected loss ceded is 0 or infinite"]
            rows.append([f"{label} relieved per unit ceded", *(found or nothing)])
    return frame(["Figure", "Value", "Error", "Method"], rows)


def _covers(results: Results) -> tuple[Any, ...]:
    """Return the portfolio and its covers, or nothing where there is no cover."""
    settings = results.settings
    covered = any(settings.covers) or settings.sum_cover
    return (results.portfolio("headline"), settings.covers, settings.sum_cover) if covered else ()


def assessed(results: Results) -> Tower | None:
    if not (covers := _covers(results)):
        return None
    level = results.settings.level
    return results.once("tower", lambda: assess_tower(*covers, level=level, **results.draws))


def tower(results: Results) -> pd.DataFrame:
    return layers_of(assessed(results))


def programme(results: Results) -> pd.DataFrame:
    return programme_of(assessed(results))


def net_curve(results: Results) -> pd.DataFrame:
    """Without a cover, net is gross."""
    covers, rows = _covers(results), []
    layers = Programme(*covers) if covers else None
    for period in RETURN_PERIODS:
        gross = kept = results.quantile("headline", 1 - 1 / period)
        net = gross.value
        if layers:
            kept = layers.kept.quantile(1 - 1 / period, results.draws)
            net = min(float(Payout.of(layers.on_sum, False)(kept.value)), gross.value)
        rows.append([period, gross.value, net, max(gross.error, kept.error), kept.method])
    return frame(["Return period", "Gross", "Net", "Error", "Method"], rows)
