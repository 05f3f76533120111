"""Recognising totals by their arithmetic, to within the rounding of the figures."""

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

_SAMPLE = 2_000
_RELATIVE = 1e-5  # of figures that were rounded to significant digits


def rounding(values: Matrix) -> Matrix:
    """Return the unit, from 1000 down to 1e-9, to which each column has been rounded."""
    values = np.nan_to_num(values[:_SAMPLE])
    units = np.zeros(values.shape[1])
    for unit in 10.0 ** np.arange(-9, 4):
        scaled = values / unit
        fits = (np.abs(scaled - np.rint(scaled)) <= 1e-13 * np.abs(scaled)).all(axis=0)
        units[fits & values.any(axis=0)] = unit
    return units


def is_sum_row(row: Matrix, parts: Matrix) -> bool:
    """Tell whether a row is the sum of the rows `parts`, in two columns and most of them."""
    if len(parts) < 2:
        return False
    total, size = np.nansum(parts, axis=0), np.nansum(np.abs(parts), axis=0)
    # Errors of rounding partly cancel: this is five standard deviations of their sum.
    slack = 0.5 * rounding(row[None]) + 1.5 * np.sqrt(len(parts)) * rounding(parts)
    agrees = np.abs(row - total) <= np.minimum(slack + _RELATIVE * size, 0.03 * np.abs(total))
    telling = np.isfinite(row) & (total != 0)
    matches = agrees & telling
    has_several = (np.count_nonzero(np.nan_to_num(parts[:, matches]), axis=0) >= 2).any()
    return bool(has_several and matches.sum() >= 2 and 2 * matches.sum() > telling.sum())


def is_sum_value(row: Matrix, parts: Matrix) -> bool:
    """Tell whether one risk's value is the sum of `parts`, in more digits than chance gives."""
    if len(row) != 1 or np.count_nonzero(parts) < 3 or not np.isfinite(parts).all():
        return False
    total = parts.sum()
    slack = 0.51 * rounding(parts)[0] + 1e-12 * abs(total)
    return bool(abs(row[0] - total) <= slack < 0.005 * abs(total))


def is_mean_row(row: Matrix, parts: Matrix) -> bool:
    """Tell whether a row is the mean of the rows `parts`, in more digits than chance gives."""
    if len(parts) < 5 or len(row) < 2:
        return False
    filled = np.isfinite(row) & np.isfinite(parts).any(axis=0)
    row, parts = row[filled], parts[:, filled]
    slack = 0.51 * rounding(row[None]) + 1e-12 * np.abs(row)
    is_precise = slack < 0.01 * np.nanstd(parts, axis=0)
    return bool(is_precise.sum() >= 2 and (np.abs(row - np.nanmean(parts, axis=0)) <= slack).all())


def summed_columns(values: Matrix, target: int) -> list[int] | None:
    """Return the columns whose sum is column `target`: all the others, or a run of them."""
    values = values[:: max(len(values) // _SAMPLE, 1)]
    values = values[np.isfinite(values[:, target])]
    # A total may or may not count a cell that is no number, so whole rows are the better test.
    is_whole = np.isfinite(values).all(axis=1)
    values = values[is_whole] if 2 * is_whole.sum() > len(values) else np.nan_to_num(values)
    others = np.delete(np.arange(values.shape[1]), target)
    total, parts = values[:, target], values[:, others]
    if np.count_nonzero(total) < 3 or len(others) < 2:
        return None
    units = rounding(values)

    def misfit(rows: NDArray[np.intp] | slice, sums: Matrix, unit: Matrix | float) -> Matrix:
        wanted = total[rows].reshape(-1, *[1] * (sums.ndim - 1))
        slack = 0.5 * (units[target] + unit) + _RELATIVE * np.abs(wanted)
        return np.asarray(np.abs(sums - wanted) > slack, dtype=np.float64)

    # Every run is tried on the largest few rows, and only those that pass on all the rows.
    largest = np.argsort(-np.abs(total))[:8]
    running = np.cumsum(np.pad(parts[largest], ((0, 0), (1, 0))), axis=1)
    running_units = np.cumsum(np.pad(units[others], (1, 0)))
    run_sums = running[:, None, :] - running[:, :, None]
    passes = misfit(largest, run_sums, running_units - running_units[:, None]).mean(axis=0) <= 0.25
    runs = np.argwhere(np.triu(passes, 2))
    for start, stop in sorted(runs.tolist(), key=lambda run: run[0] - run[1])[:20]:
        run = parts[:, start:stop]
        sums = run.sum(axis=1)
        wrong = misfit(slice(None), sums, units[others[start:stop]].sum()) > 0
        in_play = np.count_nonzero((total != 0) | (sums != 0))
        # What is left over must be small even beside the lesser parts, or it is chance.
        left_over = np.abs(sums - total)[~wrong].sum()
        sizes = np.sort(np.abs(run).sum(axis=0))
        if wrong.sum() <= 0.1 * in_play and left_over < min(sizes[:-1].sum() / 2, sizes.sum() / 20):
            return [int(column) for column in others[start:stop]]
    return None
