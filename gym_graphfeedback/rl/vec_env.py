"""The native vector env behind the interface that stable-baselines3 expects."""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import VectorEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

_FINAL = {"final_obs", "final_info"}


class NativeVecEnv(VecEnv):
    """A stable-baselines3 ``VecEnv`` over ``gym.make_vec(...)``, wrapped or not.

    It gives the trajectories of a ``DummyVecEnv`` of single envs, in one array operation a step.
    All lanes must end in the same round. Add ``VecMonitor`` for episode statistics.

    >>> env = NativeVecEnv(gym.make_vec("GraphFeedbackBandit-v0", 256))
    >>> env.reset()["mask"].shape
    (256, 5)
    """

    def __init__(self, envs: VectorEnv):
        if not isinstance(envs, VectorEnv):
            raise TypeError(f"envs must be a vector env, as from gym.make_vec; got {envs!r}")
        self._envs = envs
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)
        self.metadata = dict(envs.metadata)

    def reset(self) -> Any:
        obs = self._restart(self._seeds[0])  # both libraries seed lane i with seed + i
        self._reset_seeds()
        self._reset_options()  # the envs have none
        return obs

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        obs, rewards, terminated, truncated, info = self._envs.step(self._actions)
        dones, cut_short = terminated | truncated, {"TimeLimit.truncated": truncated & ~terminated}
        if dones.any() and not dones.all():
            raise ValueError("all lanes must end together, but one ended and another went on")
        infos = self._by_lane(info.get("final_info", info) | cut_short)
        if dones.any():
            if "final_obs" in info:  # the lanes have reset themselves
                last = info["final_obs"]
                self.reset_infos = self._by_lane({k: info[k] for k in info.keys() - _FINAL})
            else:
                last = self._by_lane(obs) if isinstance(obs, dict) else obs
                obs = self._restart(None)
            for lane_info, lane_obs in zip(infos, last, strict=True):
                lane_info["terminal_observation"] = lane_obs
        return obs, np.array(rewards, np.float32), dones, infos

    def close(self) -> None:
        self._envs.close()

    def get_images(self) -> Sequence[Any]:
        return self._envs.render() or [None] * self.num_envs

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        base: Any = self._envs.unwrapped
        if attr_name in ("observation_space", "action_space"):
            value = getattr(self, attr_name)
        elif hasattr(base, "get_attr"):  # it holds single envs
            return [base.get_attr(attr_name)[i] for i in self._get_indices(indices)]
        else:
            value = getattr(base, attr_name)
        return [value[i] if attr_name == "means" else value for i in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        if set(self._get_indices(indices)) != set(range(self.num_envs)):
            raise ValueError(f"indices must name all lanes, which share one env; got {indices!r}")
        base: Any = self._envs.unwrapped
        if hasattr(base, "set_attr"):
            base.set_attr(attr_name, [value] * self.num_envs)
        else:
            setattr(base, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        if method_name != "render":
            raise ValueError(
                f"method_name must be 'render', as the lanes share one env; got {method_name!r}. "
                "Use DummyVecEnv to call single envs"
            )
        frames = self.get_images()
        return [frames[i] for i in self._get_indices(indices)]

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper], indices: VecEnvIndices = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]

    def _restart(self, seed: int | None) -> Any:
        obs, info = self._envs.reset(seed=seed)
        self.reset_infos = self._by_lane(info)
        return obs

    def _by_lane(self, batch: dict[str, Any]) -> list[dict[str, Any]]:
        """Turn a dict of arrays into one dict per lane, without Gymnasium's ``_key`` flags."""
        lanes: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        for key, rows in batch.items():
            if key.startswith("_"):
                continue
            if isinstance(rows, dict):
                rows = self._by_lane(rows)
            elif np.shape(rows)[:1] != (self.num_envs,):  # one value for all lanes
                rows = [rows] * self.num_envs
            elif isinstance(rows, np.ndarray) and rows.ndim == 1:
                rows = rows.tolist()
            for lane, value in zip(lanes, rows, strict=True):
                lane[key] = value
        return lanes
