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
        regret = info["regret"]
        if "final_info" in info:
            regret = np.where(info["_final_info"], info["final_info"]["regret"], regret)
        return obs, -regret, terminated, truncated, info
