"""A fixed matrix of weights, which say how much of each side observation is signal."""

import reprlib
from typing import Any

import numpy as np
from scipy import sparse

from graphfeedback_agents.checks import Observation, check_arms, check_rows
from graphfeedback_agents.graphs.domination import FEW_ARMS

_ROUNDING = 1e-6  # observations may be float32


class WeightedGraph:
    """S[i, j] in [0, 1] is the weight with which playing i shows j."""

    def __init__(self, weights: Any, n_arms: int):
        matrix = _checked_weights(weights, check_arms(n_arms))
        self._rows = matrix if n_arms > FEW_ARMS else matrix.toarray()
        self._squares = self._rows**2

    def mean_square(self, p: np.ndarray) -> np.ndarray:
        """Σ_j p_j S_ji² for each trial and arm i."""
        return p @ self._squares

    def shown_by(self, actions: np.ndarray, mask: np.ndarray, obs: Observation) -> np.ndarray:
        """Each played arm's row, which ``obs`` must bear out; zeros where the mask is empty."""
        rows = self._rows[actions]
        rows = (rows.toarray() if sparse.issparse(rows) else rows) * mask.max(axis=1, keepdims=True)
        shown = rows
        if "weights" in obs:
            shown = check_rows("obs['weights']", obs["weights"], mask.shape[1], len(mask))
        if (wrong := (abs(shown - rows) > _ROUNDING) | (mask != (rows > 0))).any():
            trial, arm = np.argwhere(wrong)[0]
            raise ValueError(
                f"obs does not fit weights[{actions[trial]}, {arm}] = {rows[trial, arm]:g}. Row i "
                "of weights must be what playing i shows, with 1 on the diagonal for i itself"
            )
        return rows


def _checked_weights(weights: Any, n_arms: int) -> sparse.csr_array:
    try:
        given = weights if sparse.issparse(weights) else np.array(weights, float)
    except (TypeError, ValueError):
        raise TypeError(
            f"weights must be a matrix of numbers; got {reprlib.repr(weights)}"
        ) from None
    if given.shape != (n_arms, n_arms):
        raise ValueError(f"weights must have shape {(n_arms, n_arms)}; got {given.shape}")
    matrix = sparse.csr_array(given, dtype=float, copy=True)
    matrix.sum_duplicates()
    if (outside := ~((matrix.data >= 0) & (matrix.data <= 1))).any():
        raise ValueError(f"weights must be in [0, 1]; got {matrix.data[outside][0]:g}")
    return matrix
