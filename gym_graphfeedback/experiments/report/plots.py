"""Regret figures. Every curve is labelled at its end, so none is told apart by colour alone."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from scipy.optimize import isotonic_regression

from gym_graphfeedback.experiments.report.estimates import half_width

# Okabe and Ito's palette for colour-blind readers, without its pale yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.")
_MARKERS = "osD^vP<X"
_BOUND_STYLE = {"color": "#666666", "linestyle": ":"}
_LABEL_WIDTH = 34


class _Curve(NamedTuple):
    label: str
    x: np.ndarray
    y: np.ndarray
    margin: np.ndarray
    style: Mapping[str, Any]


def regret_figure(curves: pd.DataFrame, bounds: pd.DataFrame, trials: int) -> Figure:
    styles = _styles(curves["agent"].unique())
    scenarios = curves["scenario"].unique()
    curves = curves.assign(margin=half_width(curves["stderr"], trials))
    figure, panels = _figure(len(scenarios), [*styles, *bounds["bound"].unique()])
    for axes, scenario in zip(panels, scenarios, strict=True):
        lines = [
            _curve(agent, rows, "round", "mean_regret", styles[agent])
            for agent, rows in curves[curves["scenario"] == scenario].groupby("agent", sort=False)
        ]
        ceilings = [
            _curve(bound, rows.assign(margin=0.0), "round", "regret", _BOUND_STYLE)
            for bound, rows in bounds[bounds["scenario"] == scenario].groupby("bound", sort=False)
        ]
        _draw(axes, lines + ceilings, markers=6)
        axes.set_xlim(0, lines[0].x[-1])
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))
        axes.set_title(textwrap.fill(scenario, 50), parse_math=False)
        axes.set(xlabel="Round", ylabel="Cumulative regret" + _scale_note(axes))
    figure.supxlabel(_caption(trials), fontsize="small", color="#444444")
    return figure


def sweep_figure(summary: pd.DataFrame, setting: str, values: Mapping[str, Any]) -> Figure:
    styles = _styles(summary["agent"].unique())
    figure, (axes,) = _figure(1, list(styles))
    numeric = all(type(value) in (int, float) for value in values.values())
    places = values if numeric else {name: i for i, name in enumerate(values)}
    points = summary.assign(
        x=summary["scenario"].map(places), margin=summary["ci_high"] - summary["mean_regret"]
    )
    lines = [
        _curve(agent, rows.sort_values("x"), "x", "mean_regret", styles[agent])
        for agent, rows in points.groupby("agent", sort=False)
    ]
    if numeric and 0 < 8 * min(places.values()) <= max(places.values()):
        axes.set_xscale("log")
        axes.set_xticks([], minor=True)
    _draw(axes, lines, markers=None)
    if len(values) <= 10 or not numeric:
        ticks = [f"{v:.4g}" if type(v) is float else str(v) for v in values.values()]
        axes.set_xticks(list(places.values()), ticks, parse_math=False)
    axes.set_xlabel(setting, parse_math=False)
    axes.set_ylabel("Final regret" + _scale_note(axes))
    figure.supxlabel(_caption(summary["trials"].iloc[0]), fontsize="small", color="#444444")
    return figure


def _curve(label: str, rows: pd.DataFrame, x: str, y: str, style: Mapping[str, Any]) -> _Curve:
    return _Curve(label, rows[x].to_numpy(), rows[y].to_numpy(), rows["margin"].to_numpy(), style)


def _styles(agents: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {
        agent: {
            "color": _COLOURS[i % len(_COLOURS)],
            "linestyle": _DASHES[i // len(_COLOURS) % len(_DASHES)],
            "marker": _MARKERS[i % len(_MARKERS)],
        }
        for i, agent in enumerate(agents)
    }


def _figure(n_panels: int, labels: list[str]) -> tuple[Figure, list[Axes]]:
    columns = min(n_panels, 2)
    rows = math.ceil(n_panels / columns)
    width = 5.6 + 0.075 * min(max(map(len, labels)), _LABEL_WIDTH)
    height = max(3.8, 1.2 + len(labels) * 0.2 * _label_lines(labels))
    figure = Figure((width * columns, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(n_panels)]


def _label_lines(labels: Iterable[str]) -> int:
    return max(len(textwrap.wrap(label, _LABEL_WIDTH)) or 1 for label in labels)


def _draw(axes: Axes, curves: list[_Curve], markers: int | None) -> None:
    for label, x, y, margin, style in curves:
        every = max(len(x) // markers, 1) if markers else 1
        marked = ((len(x) - 1) % every, every)
        axes.plot(x, y, label=label, linewidth=1.6, markersize=4, markevery=marked, **style)
        axes.fill_between(x, y - margin, y + margin, color=style["color"], alpha=0.2, linewidth=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E5E5E5")
    _scale(axes, curves, whole=markers is None)
    _label_ends(axes, curves)


def _scale(axes: Axes, curves: list[_Curve], whole: bool) -> None:
    """Keep far worse agents from flattening the rest: let them leave the panel, or use logs."""
    peaks = np.sort([np.max(curve.y + np.nan_to_num(curve.margin)) for curve in curves])
    jumps = [i for i in range(1, len(peaks)) if 2 * i > len(peaks) and peaks[i] > 4 * peaks[i - 1]]
    shown = peaks[: jumps[0]] if jumps and peaks[0] > 0 and not whole else peaks
    lowest = min(curve.y.min() for curve in curves)
    if lowest >= 0 and shown[-1] > 10 * shown[0] > 0:
        axes.set_yscale("log")
        axes.set_ylim(0.7 * lowest if whole and lowest > 0 else shown[0] / 4, 1.25 * peaks[-1])
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        bottom, top = min(lowest, 0), max(shown[-1], 0)
        axes.set_ylim(1.1 * bottom, top + 0.15 * (top - bottom) or 1)


def _label_ends(axes: Axes, curves: list[_Curve]) -> None:
    curves = sorted(curves, key=lambda curve: curve.y[-1])
    bottom, top = axes.get_ylim()
    scale = axes.yaxis.get_transform().transform
    ends = np.clip([curve.y[-1] for curve in curves], bottom, top)
    heights = (scale(ends) - scale(bottom)) / (scale(top) - scale(bottom))
    # The nearest heights that keep the order and a minimum gap.
    gap = min(0.06 * _label_lines(curve.label for curve in curves), 1 / len(curves))
    offsets = gap * np.arange(len(curves))
    spread = np.clip(isotonic_regression(heights - offsets).x, 0, 1 - offsets[-1]) + offsets
    for curve, end, height in zip(curves, ends, spread, strict=True):
        off_scale = curve.y[-1] > top
        value = f"{curve.y[-1]:,.{0 if abs(curve.y[-1]) >= 100 else 1}f}"
        leader = {"arrowstyle": "-", "color": curve.style["color"], "relpos": (0, 0.5), "lw": 0.8}
        axes.annotate(
            f"{textwrap.fill(curve.label, _LABEL_WIDTH)}  {value}{' ↑' if off_scale else ''}",
            (curve.x[-1], end),
            (1.06, height),
            textcoords="axes fraction",
            arrowprops=None if off_scale else leader,
            annotation_clip=False,
            color=curve.style["color"],
            fontsize=9,
            fontweight="bold",
            va="center",
            parse_math=False,
        )


def _scale_note(axes: Axes) -> str:
    return " (log scale)" if axes.get_yscale() == "log" else ""


def _caption(trials: int) -> str:
    if trials == 1:
        return "One trial. Labels give the last value."
    return f"Mean of {trials:,} trials with 95% bands. Labels give the last value."
