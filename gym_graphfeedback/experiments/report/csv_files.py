"""The CSV files of a results folder. Labels and numbers read back exactly as they were."""

import csv
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

_LABELS = ("scenario", "agent", "baseline", "bound")
_COUNTERS = ("round", "trial", "arm")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A label that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = _replace_in_labels(frame, "^([-=+@'\t\r\n＝＋－＠])", r"'\1")
    # Before Python 3.13, a carriage return alone does not get its cell quoted.
    bare_return = any("\r" in label for name in _labels(frame) for label in frame[name].unique())
    quoting = csv.QUOTE_NONNUMERIC if bare_return else csv.QUOTE_MINIMAL
    return guarded.to_csv(index=False, lineterminator="\n", quoting=quoting).encode()


def read_csv(file: Path, columns: Sequence[str]) -> pd.DataFrame:
    """Raises ``ValueError`` if a column is missing or a cell is not of its column's kind."""
    kinds = {c: str if c in _LABELS else "int64" if c in _COUNTERS else float for c in columns}
    blanks = {column: [""] for column in columns if column not in _LABELS}
    # As text first: an agent may be called "NA" or "007", and floats must come back to the bit.
    cells = pd.read_csv(
        file, usecols=columns, dtype=object, keep_default_na=False, na_values=blanks
    )
    return _replace_in_labels(cells.astype(kinds), "^'", "")


def _labels(frame: pd.DataFrame) -> list[str]:
    return [column for column in _LABELS if column in frame]


def _replace_in_labels(frame: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    return frame.assign(
        **{
            name: frame[name].str.replace(pattern, replacement, regex=True)
            for name in _labels(frame)
        }
    )
