"""Reward models: three distributions around the true means, and a replayed table."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtri

from gym_graphfeedback.envs.means import match_labels
from gym_graphfeedback.files import read_reward_table

DISTRIBUTIONS = ("bernoulli", "beta", "gaussian")


@dataclass(frozen=True)
class Distribution:
    name: str
    std: float
    concentration: float

    def rewards(self, means: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Turn uniform numbers into rewards with these means."""
        if self.name == "bernoulli":
            return u < means
        if self.name == "gaussian":
            return means + self.std * ndtri(u)
        draws = betaincinv(self.concentration * means, self.concentration * (1 - means), u)
        return np.where((means == 0) | (means == 1), means, draws)


class RewardTable:
    """Rounds × arms rewards in [0, 1], cut to the horizon."""

    def __init__(self, source: Any, horizon: int, encoding: str | None):
        self._header = None
        if isinstance(source, str | os.PathLike):
            if not os.path.exists(source):
                raise (FileNotFoundError if os.path.splitext(source)[1] else ValueError)(
                    f"rewards must be {', '.join(DISTRIBUTIONS)}, a table or a CSV file; "
                    f"{os.fspath(source)!r} is neither a name nor a file"
                )
            source, self._header = read_reward_table(source, encoding)
        elif hasattr(source, "columns"):  # a data frame
            self._header = [str(column) for column in source.columns]
        self.values = _checked_table(source, horizon)
        self.n_arms = self.values.shape[1]

    def bind(self, labels: Sequence[Hashable]) -> None:
        """Match named columns to named arms. Arms that are merely numbered take them in order."""
        if self.n_arms != len(labels):
            raise ValueError(f"rewards has {self.n_arms} columns, but there are {len(labels)} arms")
        if self._header is not None:
            same_names = set(self._header) == set(map(str, labels))
            if same_names or list(labels) != list(range(len(labels))):
                self.values = self.values[:, match_labels(self._header, labels, "rewards")]
        self.means = self.values.mean(axis=0)
        self.best_rewards = self.values[:, self.means.argmax()]


def _checked_table(source: Any, horizon: int) -> np.ndarray:
    try:
        table = np.array(source, float)
    except (TypeError, ValueError):
        raise ValueError(f"rewards must be a table of numbers; {_first_fault(source)}") from None
    if table.ndim != 2 or table.size == 0:
        raise ValueError(f"rewards must be a table of rounds × arms; got shape {table.shape}")
    if len(table) < horizon:
        raise ValueError(
            f"rewards ends at row {len(table)}, but horizon is {horizon}; "
            f"add rows or set horizon to at most {len(table)}"
        )
    table = table[:horizon]
    if len(faults := np.argwhere(~((table >= 0) & (table <= 1)))):
        row, column = faults[0]
        raise ValueError(
            f"rewards must be in [0, 1]; row {row + 1}, column {column + 1} (counting from 1) "
            f"is {'empty or NaN' if np.isnan(table[row, column]) else table[row, column]}"
        )
    return np.ascontiguousarray(table)


def _first_fault(source: Any) -> str:
    rows = getattr(source, "values", source)
    if isinstance(rows, list | tuple | np.ndarray):
        for number, row in enumerate(rows, start=1):
            try:
                np.array(row, float).reshape(len(rows[0]))
            except (TypeError, ValueError):
                return f"row {number} (counting from 1) is {row!r}"
    return f"got {type(source).__name__}"
