"""The summary as a table for people: plain text, Markdown and LaTeX."""

import math
import re

import pandas as pd

TEXT_COLUMNS = 3  # the rest are numbers, set flush right
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
}


def cells(summary: pd.DataFrame) -> list[list[str]]:
    """A header and one row per scenario and agent. ± is half of the 95% interval."""
    baseline = summary["baseline"].iloc[0]
    rows = [["Scenario", "Agent", "Graph", "Regret ± 95%", "Median", "95th pct", f"vs {baseline}"]]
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
        rows.append([row["scenario"], row["agent"], row["setting"], *numbers])
    return [[re.sub(r"[\x00-\x1f\x7f]", " ", cell) for cell in row] for row in rows]


def text(summary: pd.DataFrame) -> str:
    return "\n".join("  ".join(row).rstrip() for row in _padded(cells(summary)))


def markdown(summary: pd.DataFrame) -> str:
    header, *rows = _padded(
        [[re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", cell) for cell in row] for row in cells(summary)]
    )
    rule = ["-" * (len(c) - 1) + ("-" if i < TEXT_COLUMNS else ":") for i, c in enumerate(header)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def latex(summary: pd.DataFrame) -> str:
    header, *rows = ([cell.translate(str.maketrans(_LATEX)) for cell in r] for r in cells(summary))
    for row in rows:
        row[TEXT_COLUMNS:] = [cell.replace("-", "$-$") for cell in row[TEXT_COLUMNS:]]
    first, *lines = (" & ".join(row) + r" \\" for row in _padded([header, *rows]))
    layout = "l" * TEXT_COLUMNS + "r" * (len(header) - TEXT_COLUMNS)
    opening = [r"% needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{layout}}}", r"\toprule"]
    return "\n".join([*opening, first, r"\midrule", *lines, r"\bottomrule", "\\end{tabular}\n"])


def _decimals(margin: float) -> int:
    """Two places, or as many as show a small margin."""
    return min(max(2, -math.floor(math.log10(margin))), 6) if margin > 1e-9 else 2


def _with_margin(value: float, margin: float, sign: str) -> str:
    places = _decimals(margin)
    return f"{value:{sign}.{places}f}" + ("" if math.isnan(margin) else f" ± {margin:.{places}f}")


def _padded(rows: list[list[str]]) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        [(c.ljust if i < TEXT_COLUMNS else c.rjust)(widths[i]) for i, c in enumerate(row)]
        for row in rows
    ]
