"""The evidence on each arm's mean, as a number of observations and their sum."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_MAX_CELLS = 2**20  # for each lane


class ConstantMeans:
    def __init__(self, lanes: int, n_arms: int):
        self._counts, self._sums = np.zeros((2, lanes, n_arms))

    def clear(self, lanes: Any) -> None:
        self._counts[lanes] = self._sums[lanes] = 0

    def add(self, counts: np.ndarray, sums: np.ndarray) -> None:
        self._counts += counts
        self._sums += sums

    def evidence(self, obs: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        return self._counts, self._sums


class LinearMeans:
    """A ridge regression for each arm, read at the coming context x.

        A = 2I + Σ x xᵀ      m = ½ + xᵀA⁻¹ Σ x (r − ½)      n + 2 = 1 / xᵀA⁻¹x

    The evidence is the count n, at least 0, and the sum for which (sum + 1) / (n + 2) is m. If the
    context is always 1, these are the plain count and sum.
    """

    def __init__(self, lanes: int, n_arms: int, n_features: int):
        if n_arms * n_features**2 > _MAX_CELLS:
            raise ValueError(
                f"statistics hold arms × features² numbers, which is limited to {_MAX_CELLS:,}; "
                f"the env has {n_arms:,} arms and {n_features:,} features. Use raw observations"
            )
        self._inverses = np.empty((lanes, n_arms, n_features, n_features))
        self._moments = np.empty((lanes, n_arms, n_features))
        self._contexts = np.zeros((lanes, n_features))
        self.clear(...)

    def clear(self, lanes: Any) -> None:
        self._inverses[lanes] = np.eye(self._contexts.shape[1]) / 2
        self._moments[lanes] = 0

    def add(self, counts: np.ndarray, sums: np.ndarray) -> None:
        """Add a round that was played in the context of the latest ``evidence``."""
        lanes, _ = seen = np.nonzero(counts)
        x, weights = self._contexts[lanes], counts[seen]
        solved = np.einsum("nij,nj->ni", self._inverses[seen], x)
        shrink = weights / (1 + weights * (solved * x).sum(axis=1))  # Sherman–Morrison
        self._inverses[seen] -= np.einsum("n,ni,nj->nij", shrink, solved, solved)
        self._moments[seen] += x * (sums[seen] - weights / 2)[:, None]

    def evidence(self, obs: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        if "context" not in obs:
            raise ValueError("the means depend on a context, so obs must have 'context'")
        x = self._contexts = np.array(obs["context"], float)
        solved = np.einsum("laij,lj->lai", self._inverses, x)
        looks = 1 / np.einsum("lai,li->la", solved, x).clip(1e-6, 1 / 2)
        means = 1 / 2 + (solved * self._moments).sum(axis=-1)
        return looks - 2, means * looks - 1
