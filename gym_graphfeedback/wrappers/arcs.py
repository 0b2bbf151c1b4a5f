"""The chance that playing one arm reveals another, estimated from the masks."""

from typing import Any

import numpy as np


class ArcEstimate:
    """p_ij = (c_ij + ρ) / (n_i + 1): i revealed j in c_ij of its n_i plays."""

    def __init__(self, shape: tuple[int, int]):
        self._plays = np.zeros(shape, np.float32)
        self._seen = np.zeros((*shape, shape[1]), np.float32)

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
        own = (loops + 1) / (plays + 1)
        prior = np.where(np.eye(n_arms, dtype=bool), own[:, None, None], density[:, None, None])
        return (self._seen + prior) / (self._plays[..., None] + 1)
