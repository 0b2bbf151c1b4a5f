"""Tables of numbers as colours, all on one scale."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from gym_graphfeedback.experiments.report.figures.lines import plain_log_ticks, scale_note
from gym_graphfeedback.experiments.report.figures.panels import (
    SLANTED,
    Target,
    column_count,
    figure_of,
    given_panels,
    new_panels,
    regret_text,
    set_title,
    value_text,
    wrapped,
)
from gym_graphfeedback.experiments.report.text import printable
from gym_graphfeedback.graphs.drawing import PLAIN_TEXT

_MOST_NUMBERS = 1000  # in the whole figure; each is slow to draw
_MOST_COLUMNS, _MOST_ROWS = 15, 50  # with a name and numbers of their own


def heat_maps(
    tables: Mapping[str, pd.DataFrame],
    quantity: str,
    log: bool | None,
    ax: Target = None,
    period: int = 1,
) -> Figure:
    """A map for each title and table. A cell with NaN stays grey."""
    if ax is None:
        panels = new_panels(len(tables), column_count(len(tables), period), _size(tables))
    else:
        panels = given_panels(ax, len(tables))
    values = np.concatenate([table.to_numpy(float).ravel() for table in tables.values()])
    scale, norm = _norm(np.nanmin(values), np.nanmax(values), log)
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        image = axes.imshow(table, "YlGnBu", norm, aspect="auto", interpolation="nearest")
        axes.set_facecolor("#BBBBBB")
        set_title(axes, title)
        _name_cells(axes, table)
        few = len(table.columns) <= _MOST_COLUMNS and len(table) <= _MOST_ROWS
        if few and len(values) <= _MOST_NUMBERS:
            _write_numbers(axes, norm, table)
    bar = axes.figure.colorbar(image, ax=panels, label=quantity + scale_note(scale), aspect=30)
    if scale == "log":
        plain_log_ticks(bar.ax.yaxis)
    return figure_of(axes)


def _norm(low: float, high: float, log: bool | None) -> tuple[str, Normalize]:
    if low == high or not (high > 10 * low > 0 if log is None else log):
        return "linear", Normalize(min(low, 0), high if high > min(low, 0) else low + 1)
    return ("log", LogNorm(low, high)) if low > 0 else ("symlog", SymLogNorm(1, 1, low, high))


def _name_cells(axes: Axes, table: pd.DataFrame) -> None:
    sides = (axes.xaxis, table.columns, _MOST_COLUMNS), (axes.yaxis, table.index, _MOST_ROWS)
    for axis, names, most in sides:
        places = range(0, len(names), -(-len(names) // most))
        texts = [wrapped(value_text(names[place]), 40) for place in places]
        slanted = axis is axes.xaxis and max(map(len, texts)) > 6
        slant = SLANTED if slanted else {}
        axis.set_ticks(places, texts, fontsize=9, **slant, **PLAIN_TEXT)
        axis.set_label_text(printable(names.name or ""), **PLAIN_TEXT)


def _write_numbers(axes: Axes, norm: Normalize, table: pd.DataFrame) -> None:
    for (row, column), value in np.ndenumerate(table.to_numpy(float)):
        if not np.isnan(value):
            colour = "white" if norm(value) > 0.55 else "black"
            text = axes.text(column, row, regret_text(value), color=colour, fontsize=9)
            text.set(ha="center", va="center", in_layout=False)


def _size(tables: Mapping[str, pd.DataFrame]) -> tuple[float, float]:
    table = next(iter(tables.values()))
    names = [wrapped(value_text(name), 40).splitlines() for name in table.index]
    longest, lines = max(len(line) for name in names for line in [*name, ""]), max(map(len, names))
    width = 1.1 + 0.9 / len(tables) + 0.075 * longest + 0.6 * min(len(table.columns), _MOST_COLUMNS)
    return max(width, 3.6), max(1.4 + (0.1 + 0.13 * lines) * min(len(table), _MOST_ROWS), 2.8)
