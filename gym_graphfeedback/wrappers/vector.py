"""Wrappers that summarise the rounds of a vector env."""

from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from gym_graphfeedback.wrappers.base import ModeWrapper
from gym_graphfeedback.wrappers.history import ArmHistory, GraphHistory, Observation


class VectorArmStatistics(ModeWrapper):
    """``ArmStatistics`` for a vector env, in any autoreset mode."""

    _history_class = ArmHistory

    def __init__(self, env: VectorEnv, horizon: int | None = None):
        super().__init__(env)
        self._history = self._history_class(
            env.single_observation_space,
            self.num_envs,
            _horizon(env) if horizon is None else horizon,
        )
        self.single_observation_space = self._history.space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self._ended = np.zeros(self.num_envs, bool)

    def reset(
        self, *, seed: Any = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        lanes = (options or {}).get("reset_mask", ...)
        obs, info = self.env.reset(seed=seed, options=options)
        self._history.clear(lanes)
        self._ended[lanes] = False
        return self._history.summary(obs), info

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        obs, rewards, terminated, truncated, info = self.env.step(actions)
        at_once = self.autoreset_mode == AutoresetMode.SAME_STEP
        if "final_obs" in info:
            info = info | {"final_obs": self._add_final(np.asarray(actions), obs, info)}
        else:
            # A lane that spends this step on a reset ignores its action, which may be anything.
            played = actions if at_once else np.where(self._ended, 0, actions)
            self._history.add(np.asarray(played, int), obs)
        over = self._history.over
        # The lanes that this step has reset.
        if at_once:
            fresh = terminated | truncated
        else:
            fresh, over = self._ended, over & ~self._ended
        if fresh.any():
            self._history.clear(fresh)
        self._ended = terminated | truncated
        return self._history.summary(obs), rewards, terminated | over, truncated & ~over, info

    def _add_final(self, actions: np.ndarray, obs: Observation, info: dict) -> np.ndarray:
        """Add a round in which the ended lanes were reset at once, and summarise those lanes."""
        final_obs, ended = info["final_obs"], info["_final_obs"]
        played = {key: rows.copy() for key, rows in obs.items()}
        for key, rows in played.items():
            rows[ended] = [lane_obs[key] for lane_obs in final_obs[ended]]
        self._history.add(actions, played)
        summary = self._history.summary(played)
        lanes = [{key: rows[i] for key, rows in summary.items()} for i in range(self.num_envs)]
        return np.where(ended, np.array(lanes, object), final_obs)


class VectorGraphStatistics(VectorArmStatistics):
    """``GraphStatistics`` for a vector env, in any autoreset mode."""

    _history_class = GraphHistory


def _horizon(env: VectorEnv) -> int | np.ndarray | None:
    base: Any = env.unwrapped
    try:
        return base.horizon if hasattr(base, "horizon") else np.array(base.get_attr("horizon"))
    except AttributeError:
        return None
