"""The results of an experiment, in memory and as CSV files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gym_graphfeedback.experiments.report import plots, tables
from gym_graphfeedback.experiments.report.estimates import summarise
from gym_graphfeedback.experiments.run.folder import read_record

BOUND_COLUMNS = ["scenario", "bound", "round", "regret"]
_TEXT_COLUMNS = ("scenario", "agent", "baseline", "bound")


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What ``compare``, ``reproduce`` and ``load_results`` return. Print it for the table.

    Attributes:
        record: The contents of ``experiment.json``.
        final_regrets: Each trial's regret at the horizon, by ``(scenario, agent)``. Trial i is the
            same instance for every agent.
        curves: The columns scenario, agent, round, mean_regret and stderr.
        bounds: The columns scenario, bound, round and regret; empty unless asked for.
    """

    record: Mapping[str, Any]
    final_regrets: Mapping[tuple[str, str], np.ndarray]
    curves: pd.DataFrame
    bounds: pd.DataFrame

    @property
    def failures(self) -> dict[tuple[str, str], str]:
        """The traceback of each ``(scenario, agent)`` that raised, and so has no results."""
        return {(f["scenario"], f["agent"]): f["traceback"] for f in self.record["failures"]}

    def summary(self, baseline: str | None = None) -> pd.DataFrame:
        """One row per scenario and agent, with 95% intervals and the paired difference."""
        return summarise(self.record, self.final_regrets, baseline)

    def to_frame(self) -> pd.DataFrame:
        """One row per trial, with the columns scenario, agent, trial and regret."""
        return pd.concat(
            (
                pd.DataFrame({"scenario": s, "agent": a, "trial": range(len(r)), "regret": r})
                for (s, a), r in self.final_regrets.items()
            ),
            ignore_index=True,
        )

    def to_markdown(self, baseline: str | None = None) -> str:
        return tables.markdown(self.summary(baseline))

    def to_latex(self, baseline: str | None = None) -> str:
        """A ``tabular`` for the booktabs package."""
        return tables.latex(self.summary(baseline))

    def plot(self) -> Figure:
        """The regret curves with 95% bands, one panel per scenario."""
        return plots.regret_figure(self.curves, self.bounds, self.record["trials"])

    def plot_sweep(self) -> Figure:
        """Final regret against the swept setting."""
        if not self.record["sweep"]:
            raise ValueError("these results are not from a sweep")
        names = [scenario["name"] for scenario in self.record["scenarios"]]
        values = dict(zip(names, self.record["sweep"]["values"], strict=True))
        return plots.sweep_figure(self.summary(), self.record["sweep"]["setting"], values)

    def __repr__(self) -> str:
        return tables.text(self.summary())


def load_results(folder: str | os.PathLike) -> Results:
    """Read an output folder back. Only its JSON and CSV files are read; no code is run."""
    path = Path(folder).expanduser()
    record = read_record(path)
    unfinished = f"{path} is unfinished or damaged; run its command again to complete it"
    if not record["finished"]:
        raise ValueError(unfinished)
    try:
        trials, curves = _read_csv(path / "final_regrets.csv"), _read_csv(path / "curves.csv")
    except ValueError:
        raise ValueError(unfinished) from None
    finals = {
        key: rows.sort_values("trial")["regret"].to_numpy(float)
        for key, rows in trials.groupby(["scenario", "agent"], sort=False)
    }
    horizons = {scenario["name"]: scenario["world"]["horizon"] for scenario in record["scenarios"]}
    runs = [(run["scenario"], run["agent"]) for run in record["runs"]]
    counts = {key: np.isfinite(regrets).sum() for key, regrets in finals.items()}
    ends = curves.groupby(["scenario", "agent"])["round"].max().to_dict()
    if counts != dict.fromkeys(runs, record["trials"]) or ends != {r: horizons[r[0]] for r in runs}:
        raise ValueError(unfinished)
    has_bounds = (path / "bounds.csv").exists()
    bounds = _read_csv(path / "bounds.csv") if has_bounds else pd.DataFrame(columns=BOUND_COLUMNS)
    return Results(record, finals, curves, bounds)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = _replace_in_labels(frame, r"^([=+\-@'\t\r])", r"'\1")
    return guarded.to_csv(index=False, lineterminator="\n").encode()


def _read_csv(file: Path) -> pd.DataFrame:
    # As text first: an agent may be called "NA" or "007", and floats must come back to the bit.
    frame = pd.read_csv(file, dtype=object, keep_default_na=False)
    for column in frame:
        if column in _TEXT_COLUMNS:
            frame[column] = frame[column].astype(str)
        else:
            kind = int if column in ("round", "trial") else float
            frame[column] = [kind(cell or "nan") for cell in frame[column]]
    return _replace_in_labels(frame, "^'", "")


def _replace_in_labels(frame: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    labels = [column for column in _TEXT_COLUMNS if column in frame]
    return frame.assign(
        **{column: frame[column].str.replace(pattern, replacement, regex=True) for column in labels}
    )
