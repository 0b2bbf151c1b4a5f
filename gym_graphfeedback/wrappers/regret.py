"""Wrappers that pay minus the regret."""

from typing import Any

import gymnasium as gym
import numpy as np

from gym_graphfeedback.wrappers.base import ModeWrapper


class RegretReward(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """Pay minus the round's regret: a training signal with the same optimum and far less noise.

    It is computed from the true means, so it may train a policy but must never be its input.
    """

    def __init__(self, env: gym.Env):
        gym.utils.RecordConstructorArgs.__init__(self)
        gym.Wrapper.__init__(self, env)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        obs, _, terminated, truncated, info = self.env.step(action)
        return obs, -info["regret"], terminated, truncated, info


class VectorRegretReward(ModeWrapper):
    """``RegretReward`` for a vector env, in any autoreset mode."""

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        obs, _, terminated, truncated, info = self.env.step(actions)
        return obs, -regret_of(info), terminated, truncated, info


def regret_of(info: dict[str, Any]) -> np.ndarray:
    """Each lane's regret in a vector env's step, even where that step also reset the lane."""
    if "final_info" not in info:
        return info["regret"]
    return np.where(info["_final_info"], info["final_info"]["regret"], info.get("regret", 0))
