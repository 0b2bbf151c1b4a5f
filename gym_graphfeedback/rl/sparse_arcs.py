"""The ``arcs`` of ``GraphStatistics`` for graphs too large to hold as arms × arms numbers."""

import numpy as np
import torch
from scipy import sparse

from gym_graphfeedback.wrappers.arcs import guesses


class SparseArcs:
    """Multiplies with tensors as ``ArcEstimate.chances()`` would. Memory follows the arcs seen.

    The lanes are the diagonal blocks of one matrix, where arm i of lane n has the index n·K + i.
    """

    def __init__(self, lanes: int, n_arms: int):
        self._plays = np.zeros((lanes, n_arms, 1))
        self._seen = sparse.csr_array((lanes * n_arms,) * 2)
        self._total, self._loops = np.zeros((2, lanes))

    def add(self, actions: np.ndarray, revealed: np.ndarray) -> None:
        every, n_arms = np.arange(len(actions)), revealed.shape[1]
        self._plays[every, actions] += 1
        self._total += revealed.sum(axis=1)
        self._loops += revealed[every, actions]
        lanes, arms = np.nonzero(revealed)
        ends = lanes * n_arms + actions[lanes], lanes * n_arms + arms
        self._seen = self._seen + sparse.csr_array((revealed[lanes, arms], ends), self._seen.shape)

    def __matmul__(self, columns: torch.Tensor) -> torch.Tensor:
        sums = self._smoothed(self._seen, columns.numpy())
        return torch.from_numpy(sums / (self._plays + 1)).float()

    def __rmatmul__(self, rows: torch.Tensor) -> torch.Tensor:
        sums = self._smoothed(self._seen.T, rows.mT.numpy() / (self._plays + 1))
        return torch.from_numpy(sums).float().mT

    def _smoothed(self, seen: sparse.sparray, columns: np.ndarray) -> np.ndarray:
        """(c + ρ) times the columns."""
        plays, n_arms = self._plays.sum(axis=(1, 2)), self._plays.shape[1]
        other, own = (p[:, None, None] for p in guesses(self._total, self._loops, plays, n_arms))
        counted = (seen @ columns.reshape(-1, columns.shape[-1])).reshape(columns.shape)
        return counted + other * columns.sum(axis=1, keepdims=True) + (own - other) * columns
