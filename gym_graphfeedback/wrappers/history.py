"""What a policy without memory is told of the rounds so far.

The wrappers, ``Policy`` and trained models all observe through these classes. Saved models rely on
their formulas and names.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from gym_graphfeedback.wrappers.arcs import ArcEstimate

Observation = dict[str, np.ndarray]

RAW_KEYS = ("mask", "rewards")
MAX_GRAPH_ARMS = 2048


class ArmHistory:
    """Counts and sums of the observed rewards. ``shape`` is lanes × arms."""

    def __init__(self, shape: tuple[int, int], horizon: int | np.ndarray, bounded: bool):
        self._horizon, self._bounded = horizon, bounded
        self._counts, self._sums = np.zeros((2, *shape))
        self._rounds = np.zeros(shape[0], int)

    @classmethod
    def space(cls, raw: spaces.Space) -> spaces.Dict:
        """The space of one lane's summary, from that of the env's observation."""
        if not isinstance(raw, spaces.Dict) or any(key not in raw.spaces for key in RAW_KEYS):
            raise ValueError(f"env must observe a Dict with 'mask' and 'rewards'; got {raw}")
        parts = {
            "estimates": raw["rewards"],
            "time_left": spaces.Box(0, 1, (1,), np.float32),
            "uncertainty": spaces.Box(0, 1, raw["mask"].shape, np.float32),
        }
        return spaces.Dict(parts | _others(raw.spaces))

    @property
    def over(self) -> np.ndarray:
        return self._rounds == self._horizon

    def clear(self, lanes: Any = ...) -> None:
        self._counts[lanes] = self._sums[lanes] = self._rounds[lanes] = 0

    def add(self, actions: np.ndarray, obs: Mapping[str, np.ndarray]) -> None:
        if "weights" in obs:  # least squares, as an observation is weight × reward + noise
            self._counts += obs["weights"] ** 2
            self._sums += obs["weights"] * obs["rewards"]
        else:
            self._counts += obs["mask"]
            self._sums += obs["rewards"]
        self._rounds += 1

    def summary(self, obs: Mapping[str, np.ndarray]) -> Observation:
        counts = self._counts
        if self._bounded:
            estimates = (self._sums.clip(0, counts) + 1) / (counts + 2)
            variance = estimates * (1 - estimates) / (counts + 3)
        else:
            estimates, variance = (self._sums + 1) / (counts + 2), 1 / (counts + 2)
        time_left = np.maximum(1 - self._rounds / self._horizon, 0)
        return {
            "estimates": estimates.astype(np.float32),
            "time_left": time_left[:, None].astype(np.float32),
            "uncertainty": np.sqrt(variance).astype(np.float32),
        } | _others(obs)


class GraphHistory(ArmHistory):
    """``ArmHistory``, and which arms have revealed which."""

    def __init__(self, shape: tuple[int, int], horizon: int | np.ndarray, bounded: bool):
        if shape[1] > MAX_GRAPH_ARMS:
            raise ValueError(
                f"graph statistics hold arms × arms numbers, so they are limited to "
                f"{MAX_GRAPH_ARMS:,} arms; the env has {shape[1]:,}. Use the arms' statistics"
            )
        super().__init__(shape, horizon, bounded)
        self._arcs = ArcEstimate(shape)

    @classmethod
    def space(cls, raw: spaces.Space) -> spaces.Dict:
        parts: dict[str, Any] = super().space(raw).spaces
        return spaces.Dict(parts | {"arcs": spaces.Box(0, 1, parts["estimates"].shape * 2)})

    def clear(self, lanes: Any = ...) -> None:
        super().clear(lanes)
        self._arcs.clear(lanes)

    def add(self, actions: np.ndarray, obs: Mapping[str, np.ndarray]) -> None:
        super().add(actions, obs)
        self._arcs.add(actions, obs["weights"] ** 2 if "weights" in obs else obs["mask"] > 0)

    def summary(self, obs: Mapping[str, np.ndarray]) -> Observation:
        arcs = obs["next_graph"] if "next_graph" in obs else self._arcs.chances()
        return {"arcs": arcs.astype(np.float32)} | super().summary(obs)


HISTORIES = {"statistics": ArmHistory, "graph": GraphHistory}


def _others(parts: Mapping[str, Any]) -> dict[str, Any]:
    return {key: part for key, part in parts.items() if key not in RAW_KEYS}
