"""The chance that playing one arm reveals another, estimated from the masks."""

from typing import Any

import numpy as np


class ArcEstimate:
    """p_ij = (c_ij + ρ) / (n_i + 1), where arm i revealed j in c_ij of its n_i plays.

    ρ is the guess for an arm not yet played: that share over all t plays and K arms,
    (Σ_{i≠j} c_ij + ½) / (t(K − 1) + 1). For i = j it is (Σ c_ii + 1) / (t + 1), which stays 1 as
    long as every arm reveals itself.
    """

    def __init__(self, lanes: int, n_arms: int):
        self._plays = np.zeros((lanes, n_arms))
        self._seen = np.zeros((lanes, n_arms, n_arms))

    def clear(self, lanes: Any = ...) -> None:
        self._plays[lanes] = self._seen[lanes] = 0

    def add(self, actions: np.ndarray, revealed: np.ndarray) -> None:
        lanes = np.arange(len(actions))
        self._plays[lanes, actions] += 1
        self._seen[lanes, actions] += revealed

    def chances(self) -> np.ndarray:
        n_arms = self._plays.shape[1]
        plays, loops = self._plays.sum(axis=1), self._seen.trace(axis1=1, axis2=2)
        density = (self._seen.sum(axis=(1, 2)) - loops + 0.5) / (plays * (n_arms - 1) + 1)
        chances, arms = self._seen + density[:, None, None], np.arange(n_arms)
        chances[:, arms, arms] = self._seen[:, arms, arms] + ((loops + 1) / (plays + 1))[:, None]
        chances /= self._plays[..., None] + 1
        return chances
