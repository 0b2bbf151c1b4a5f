"""What the agents that follow a regularised leader start from."""

import numpy as np

_ABSENT = 1e120  # beyond any sum of estimated losses, yet its square is finite


def lag_behind_leader(losses: np.ndarray, available: np.ndarray | None) -> np.ndarray:
    """L − min L among the available arms. The others lag so far that they have no weight."""
    if available is not None:
        losses = np.where(available, losses, _ABSENT)
    return losses - losses.min(axis=1, keepdims=True)
