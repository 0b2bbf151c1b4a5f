"""The named columns of a data frame or a table file. Text files need no library."""

import bz2
import contextlib
import csv
import gzip
import lzma
import os
import reprlib
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_PANDAS_READERS = {".parquet": "read_parquet", ".xlsx": "read_excel"}
_TRUTH = {"true": "1", "false": "0"}
_MISSING = {"", "na", "<na>", "none", "null"}


def read_columns(log: Any) -> dict[str, np.ndarray]:
    """Each column by its name in lower case."""
    pairs = _read_file(Path(log)) if isinstance(log, str | os.PathLike) else _read_frame(log)
    columns = {}
    for name, values in pairs:
        if (key := str(name).strip().lower()) in columns and key:
            raise ValueError(f"the log has two columns named {key!r}")
        columns[key] = values
    if len({values.shape[:1] for values in columns.values()}) > 1:
        raise ValueError("the log's columns differ in length")
    return columns


def numbers(name: str, column: np.ndarray) -> np.ndarray:
    """The column as floats, with NaN for an empty cell."""
    if column.ndim != 1:
        raise ValueError(f"the log's {name} must have one number in each row")
    if column.dtype.kind in "biuf":
        return column.astype(float)
    if column.dtype.kind == "O":
        with contextlib.suppress(ValueError, TypeError):
            return column.astype(float)
    found = np.empty(len(column))
    for row, cell in enumerate(column):
        word = str(cell).strip().lower()
        try:
            found[row] = np.nan if word in _MISSING else float(_TRUTH.get(word, word))
        except ValueError:
            raise ValueError(
                f"the log's {name} must be a number; row {row + 1} has {str(cell)!r}"
            ) from None
    return found


def _read_frame(frame: Any) -> list[tuple[Any, np.ndarray]]:
    if isinstance(frame, np.ndarray):
        names = frame.dtype.names
    elif isinstance(frame, Mapping):
        names = tuple(frame)
    else:
        names = getattr(frame, "column_names", getattr(frame, "columns", None))
    if names is None:
        raise TypeError(
            "log must be a data frame, a mapping from name to column or a table file's path; "
            f"got {reprlib.repr(frame)}"
        )
    return [(name, np.asarray(frame[name])) for name in names]


def _read_file(path: Path) -> list[tuple[Any, np.ndarray]]:
    if not path.exists():
        raise FileNotFoundError(f"no log file {str(path)!r}")
    if reader := _PANDAS_READERS.get(path.suffix.lower()):
        try:
            import pandas

            return _read_frame(getattr(pandas, reader)(path))
        except ImportError as error:
            raise ValueError(
                f'reading {str(path)!r} needs the files extra: pip install ".[files]"'
            ) from error
        except Exception as error:  # each engine has errors of its own
            raise ValueError(f"cannot read the log {str(path)!r}: {error}") from error
    try:
        header, *rows = _read_rows(path) or [[]]
    except (OSError, EOFError, UnicodeError, csv.Error, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"cannot read the log {str(path)!r} as a UTF-8 table: {error}") from error
    for number, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise ValueError(
                f"row {number} of {str(path)!r} has {len(row)} cells, and its header {len(header)}"
            )
    cells = np.array(rows, object).reshape(len(rows), len(header))
    return list(zip(header, cells.T, strict=True))


def _read_rows(path: Path) -> list[list[str]]:
    opener = _OPENERS.get(path.suffix.lower(), open)
    with opener(path, "rt", encoding="utf-8-sig", newline="") as file:
        lines = [line for line in file if line.strip()]
    header = lines[0] if lines else ""
    delimiter = max(",;\t", key=header.count) if set(header) & set(",;\t") else " "
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [row for row in rows if "".join(row).strip()]
