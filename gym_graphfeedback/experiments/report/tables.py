"""The summary as a table for people: plain text, Markdown and LaTeX."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from rich.cells import cell_len

from gym_graphfeedback.experiments.report.estimates import DEFAULT_ENGINE
from gym_graphfeedback.experiments.report.text import printable

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
}


class Table(NamedTuple):
    rows: list[list[str]]  # the header first
    text_columns: int  # the rest are numbers, set flush right


def regret_table(summary: pd.DataFrame) -> Table:
    """One row per scenario and agent. ± is half of the 95% interval."""
    baseline = summary["baseline"].iloc[0]
    texts = {"Scenario": "scenario", "Agent": "agent", "Graph": "setting"}
    if (summary["engine"] != DEFAULT_ENGINE).any():
        texts["Engine"] = "engine"
    rows = [[*texts, "Regret ± 95%", "Median", "95th pct", f"vs {baseline}"]]
    for row in summary.to_dict("records"):
        margin = row["ci_high"] - row["mean_regret"]
        paired_margin = row["difference_ci_high"] - row["difference"]
        paired = row["agent"] != baseline and not math.isnan(row["difference"])
        places = _decimals(margin)
        numbers = [
            _with_margin(row["mean_regret"], margin, ""),
            f"{row['median']:.{places}f}",
            f"{row['p95']:.{places}f}",
            _with_margin(row["difference"], paired_margin, "+") if paired else "",
        ]
        rows.append([*(row[column] for column in texts.values()), *numbers])
    return Table(rows, len(texts))


def measure_table(summary: pd.DataFrame) -> Table:
    formats = {"mean_reward": ",.2f", "best_arm_share": ".1%", "seconds": ",.2f"}
    rows = [["Scenario", "Agent", "Engine", "Reward", "On a best arm", "CPU seconds"]]
    for row in summary.to_dict("records"):
        numbers = ["" if math.isnan(row[n]) else format(row[n], f) for n, f in formats.items()]
        rows.append([row["scenario"], row["agent"], row["engine"], *numbers])
    return Table(rows, 3)


def text(summary: pd.DataFrame) -> str:
    return "\n".join("  ".join(row).rstrip() for row in _padded(regret_table(summary), str))


def markdown(summary: pd.DataFrame) -> str:
    table = regret_table(summary)
    header, *rows = _padded(table, lambda cell: re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", cell))
    rule = ["-" * (len(c) - 1) + "-:"[i >= table.text_columns] for i, c in enumerate(header)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def latex(summary: pd.DataFrame) -> str:
    table = regret_table(summary)
    header, *rows = _padded(table, _latex_cell)
    first, *lines = (" & ".join(row) + r" \\" for row in (header, *rows))
    layout = "l" * table.text_columns + "r" * (len(header) - table.text_columns)
    opening = [r"% needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{layout}}}", r"\toprule"]
    return "\n".join([*opening, first, r"\midrule", *lines, r"\bottomrule", "\\end{tabular}\n"])


def _latex_cell(cell: str) -> str:
    escaped = cell.translate(str.maketrans(_LATEX))
    return re.sub(r"-(?=-)", "-{}", re.sub(r"^-(?=\d)", "$-$", escaped))  # minus signs; no dashes


def _decimals(margin: float) -> int:
    """Two places, or as many as show a small margin."""
    return min(max(2, -math.floor(math.log10(margin))), 6) if margin > 1e-9 else 2


def _with_margin(value: float, margin: float, sign: str) -> str:
    places = _decimals(margin)
    return f"{value:{sign}.{places}f}" + ("" if math.isnan(margin) else f" ± {margin:.{places}f}")


def _padded(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    columns = []
    for i, column in enumerate(zip(*table.rows, strict=True)):
        cells = [escape(printable(cell)) for cell in column]
        width = max(map(cell_len, cells))
        pad = str.ljust if i < table.text_columns else str.rjust
        columns.append([pad(cell, width + len(cell) - cell_len(cell)) for cell in cells])
    return [list(row) for row in zip(*columns, strict=True)]
