"""Wrappers that summarise the rounds of one env."""

from typing import Any

import gymnasium as gym
import numpy as np

from gym_graphfeedback.wrappers.history import ArmHistory, GraphHistory, Observation, others


class ArmStatistics(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """Replace the last round's ``mask`` and ``rewards`` by a summary of all rounds so far.

    For an arm observed n times with rewards that sum to s, the observation holds:

    - ``estimates``: m = (s + 1) / (n + 2), the mean of the Beta posterior.
    - ``uncertainty``: √(m(1 − m) / (n + 3)), its deviation; 1 / √(n + 2) for Gaussian rewards.
    - ``time_left``: the share of the horizon that remains, one number for all arms.

    A noisy observation y of weight w adds w² to n and w·y to s, and s is read within [0, n].
    Where there is a ``context``, n and s are those that a ridge regression is worth in it.

    Other keys, such as revealed graphs, are passed on. As the policy sees the time, the last
    round is ``terminated`` rather than ``truncated``, so that nothing bootstraps past it.

    Args:
        horizon: Rounds per episode, for an env that has no attribute ``horizon``.

    >>> env = ArmStatistics(gym.make("GraphFeedbackBandit-v0", graph="empty", means=[1, 0]))
    >>> _ = env.reset()
    >>> env.step(0)[0]["estimates"]
    array([0.6666667, 0.5      ], dtype=float32)
    """

    _history_class = ArmHistory

    def __init__(self, env: gym.Env, horizon: int | None = None):
        gym.utils.RecordConstructorArgs.__init__(self, horizon=horizon)
        gym.Wrapper.__init__(self, env)
        if horizon is None and env.has_wrapper_attr("horizon"):
            horizon = env.get_wrapper_attr("horizon")
        self._history = self._history_class(env.observation_space, 1, horizon)
        self.observation_space = self._history.space
        self._ended = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        obs, info = self.env.reset(seed=seed, options=options)
        self._history.clear()
        self._ended = False
        return self._summary(obs), info

    def step(self, action: Any) -> tuple[Observation, Any, bool, bool, dict[str, Any]]:
        obs, reward, terminated, truncated, info = self.env.step(action)
        if self._ended:  # an Autoreset below has spent this step on a reset
            self._history.clear()
        else:
            self._history.add(np.array([action], int), _as_batch(obs))
        self._ended, over = terminated or truncated, bool(self._history.over[0])
        return self._summary(obs), reward, terminated or over, truncated and not over, info

    def _summary(self, obs: Observation) -> Observation:
        summary = self._history.summary(_as_batch(obs))
        return {key: rows[0] for key, rows in summary.items()} | others(obs)


class GraphStatistics(ArmStatistics):
    """``ArmStatistics``, and ``arcs``: for each pair, the chance that playing i reveals j.

    The chances are estimated from the masks alone, as ``ArcEstimate`` says. With
    ``reveal="before"``, ``arcs`` is the coming round's graph.
    """

    _history_class = GraphHistory


def _as_batch(obs: Observation) -> Observation:
    return {key: value[None] for key, value in obs.items() if isinstance(value, np.ndarray)}
