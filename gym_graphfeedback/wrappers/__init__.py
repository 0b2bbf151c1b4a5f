"""Wrappers that make the bandit learnable by a policy without memory."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space

__all__ = ["ArmStatistics", "RegretReward", "VectorArmStatistics", "VectorRegretReward"]

Observation = dict[str, np.ndarray]
_RAW_KEYS = ("mask", "rewards")


class ArmStatistics(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """Replace the last round's ``mask`` and ``rewards`` by a summary of all rounds so far.

    For an arm observed n times with rewards that sum to s, the observation holds:

    - ``estimates``: m = (s + 1) / (n + 2), the mean of the Beta posterior.
    - ``uncertainty``: √(m(1 − m) / (n + 3)), its deviation; 1 / √(n + 2) for Gaussian rewards.
    - ``time_left``: the share of the horizon that remains, one number for all arms.

    Revealed graphs are passed on. As the policy sees the time, the last round is ``terminated``
    rather than ``truncated``, so that nothing bootstraps past it.

    >>> env = ArmStatistics(gym.make("GraphFeedbackBandit-v0", graph="empty", means=[1, 0]))
    >>> _ = env.reset()
    >>> env.step(0)[0]["estimates"]
    array([0.6666667, 0.5      ], dtype=float32)
    """

    def __init__(self, env: gym.Env):
        gym.utils.RecordConstructorArgs.__init__(self)
        gym.Wrapper.__init__(self, env)
        self.observation_space = statistics_space(env.observation_space)
        self._history = _History(env.observation_space, env.get_wrapper_attr("horizon"))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        obs, info = self.env.reset(seed=seed, options=options)
        self._history.clear()
        return self._history.summary(obs), info

    def step(self, action: Any) -> tuple[Observation, Any, bool, bool, dict[str, Any]]:
        obs, reward, terminated, truncated, info = self.env.step(action)
        self._history.add(obs)
        over = bool(self._history.over)
        return self._history.summary(obs), reward, terminated or over, truncated and not over, info


class VectorArmStatistics(VectorWrapper):
    """``ArmStatistics`` for a vector env, in any autoreset mode."""

    def __init__(self, env: VectorEnv):
        super().__init__(env)
        self.single_observation_space = statistics_space(env.single_observation_space)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        base: Any = env.unwrapped
        horizon = base.horizon if hasattr(base, "horizon") else np.array(base.get_attr("horizon"))
        self._history = _History(env.observation_space, horizon)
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
        if "final_obs" in info:
            info = info | {"final_obs": self._add_final(obs, info["final_obs"], info["_final_obs"])}
        else:
            self._history.add(obs)
        over = self._history.over
        # The lanes that this step has reset.
        if self.metadata["autoreset_mode"] == AutoresetMode.SAME_STEP:
            fresh = terminated | truncated
        else:
            fresh, over = self._ended, over & ~self._ended
        self._history.clear(fresh)
        self._ended = terminated | truncated
        return self._history.summary(obs), rewards, terminated | over, truncated & ~over, info

    def _add_final(self, obs: Observation, final_obs: np.ndarray, ended: np.ndarray) -> np.ndarray:
        """Add a round in which the ended lanes were reset at once, and summarise those lanes."""
        played = {key: rows.copy() for key, rows in obs.items()}
        for key, rows in played.items():
            rows[ended] = [lane_obs[key] for lane_obs in final_obs[ended]]
        self._history.add(played)
        summary = self._history.summary(played)
        lanes = [{key: rows[i] for key, rows in summary.items()} for i in range(self.num_envs)]
        return np.where(ended, np.array(lanes, object), final_obs)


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


class VectorRegretReward(VectorWrapper):
    """``RegretReward`` for a vector env, in any autoreset mode."""

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        obs, _, terminated, truncated, info = self.env.step(actions)
        regret = info["regret"]
        if "final_info" in info:
            regret = np.where(info["_final_info"], info["final_info"]["regret"], regret)
        return obs, -regret, terminated, truncated, info


def statistics(
    counts: np.ndarray, sums: np.ndarray, time_left: np.ndarray, bounded: bool
) -> Observation:
    """The observation of ``ArmStatistics``. Saved models rely on these formulas and names."""
    estimates = (sums + 1) / (counts + 2)
    variance = estimates * (1 - estimates) / (counts + 3) if bounded else 1 / (counts + 2)
    return {
        "estimates": estimates.astype(np.float32),
        "time_left": time_left[..., None].astype(np.float32),
        "uncertainty": np.sqrt(variance).astype(np.float32),
    }


def statistics_space(raw: spaces.Space) -> spaces.Dict:
    if not isinstance(raw, spaces.Dict) or any(key not in raw.spaces for key in _RAW_KEYS):
        raise ValueError(f"env must observe a Dict with 'mask' and 'rewards'; got {raw}")
    parts = {
        "estimates": raw["rewards"],
        "time_left": spaces.Box(0, 1, (1,), np.float32),
        "uncertainty": spaces.Box(0, 1, raw["mask"].shape, np.float32),
    }
    return spaces.Dict(parts | {key: raw[key] for key in raw if key not in _RAW_KEYS})


class _History:
    """Counts and sums of the observed rewards, for one lane or a batch of them."""

    def __init__(self, raw: Any, horizon: int | np.ndarray):
        self._horizon, self._bounded = horizon, raw["rewards"].is_bounded()
        self._counts, self._sums = np.zeros((2, *raw["rewards"].shape))
        self._rounds = np.zeros(self._counts.shape[:-1], int)

    @property
    def over(self) -> np.ndarray:
        return self._rounds == self._horizon

    def clear(self, lanes: Any = ...) -> None:
        self._counts[lanes] = self._sums[lanes] = self._rounds[lanes] = 0

    def add(self, obs: Observation) -> None:
        self._counts += obs["mask"]
        self._sums += obs["rewards"]
        self._rounds += 1

    def summary(self, obs: Observation) -> Observation:
        time_left = np.asarray(1 - self._rounds / self._horizon)
        others = {key: value for key, value in obs.items() if key not in _RAW_KEYS}
        return statistics(self._counts, self._sums, time_left, self._bounded) | others
