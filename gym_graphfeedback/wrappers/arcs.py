"""The chance that playing one arm reveals another, estimated from the masks."""

from collections.abc import Mapping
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
        other, own = guesses(self._seen.sum(axis=(1, 2)), loops, plays, n_arms)
        chances, arms = self._seen + other[:, None, None], np.arange(n_arms)
        chances[:, arms, arms] = self._seen[:, arms, arms] + own[:, None]
        chances /= self._plays[..., None] + 1
        return chances


def guesses(
    seen: np.ndarray, loops: np.ndarray, plays: np.ndarray, n_arms: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each lane's ρ for i ≠ j and for i = j, from its totals."""
    return (seen - loops + 0.5) / (plays * (n_arms - 1) + 1), (loops + 1) / (plays + 1)


def revealed(obs: Mapping[str, np.ndarray]) -> np.ndarray:
    """How much a round adds to c. A noisy observation of weight w is worth w² of a true one."""
    return obs["weights"] ** 2 if "weights" in obs else obs["mask"] > 0
