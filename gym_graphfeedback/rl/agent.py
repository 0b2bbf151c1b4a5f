"""A trained model as a bandit agent."""

from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.recurrent.policies import RecurrentActorCriticPolicy
from stable_baselines3.common.policies import ActorCriticPolicy, BasePolicy
from stable_baselines3.dqn.policies import DQNPolicy

from graphfeedback_agents.base import Agent
from graphfeedback_agents.checks import Observation, check_count, check_positive
from graphfeedback_agents.choice import random_argmax, random_draw
from gym_graphfeedback.checks import one_of
from gym_graphfeedback.envs.rules import feedback_spaces
from gym_graphfeedback.rl.model_file import Model, load_policy
from gym_graphfeedback.rl.policies import ArmPolicy, ArmQPolicy
from gym_graphfeedback.wrappers.history import ArmHistory


class ModelAgent(Agent):
    """Play a trained PPO, A2C, DQN or RecurrentPPO model on the env's raw observations.

    The model's observation space tells what it was trained on: raw observations or those of
    ``ArmStatistics``, flattened or not. The agent makes the same ones.

    Args:
        model: A path, the bytes of a model file, or a model in memory, whose weights are copied.
            Model files are pickles, so load only those that you trust.
        horizon: Rounds per trial.
        reward_std: Set only for Gaussian rewards, which need a model that was trained on them.
        deterministic: Play the likeliest arm instead of sampling. DQN always plays its best arm.
    """

    name = "model"

    def __init__(
        self,
        n_arms: int,
        *,
        model: Model,
        horizon: int,
        seed: int | None = None,
        n_trials: int | None = None,
        reward_std: float | None = None,
        deterministic: bool = False,
    ):
        one_of("deterministic", deterministic, (False, True))
        self.horizon, self.deterministic = check_count("horizon", horizon), deterministic
        self.reward_std = None if reward_std is None else check_positive("reward_std", reward_std)
        self.bounded_rewards = reward_std is None
        super().__init__(n_arms, seed=seed, n_trials=n_trials)
        self._policy = load_policy(model)
        self._summarised, self._flat = _inputs(self._policy, self.n_arms, self.bounded_rewards)

    def reset(self) -> None:
        super().reset()
        blank = np.zeros(self._shape, np.float32)
        self._last_round = {"mask": blank, "rewards": blank}
        self._history = ArmHistory(self._shape, self.horizon, self.bounded_rewards)
        self._memory: Any = None
        self._next_memory: Any = None

    def _select(self, obs: Observation | None) -> np.ndarray:
        with torch.no_grad():
            scores = self._scores(self._observation()).numpy()
        if self.deterministic or isinstance(self._policy, DQNPolicy):
            return random_argmax(scores, self._rng)
        return random_draw(scores, self._rng)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        self._last_round = {"mask": mask.astype(np.float32), "rewards": rewards.astype(np.float32)}
        self._history.add(actions, self._last_round)
        self._memory = self._next_memory

    def _observation(self) -> Any:
        parts = self._last_round
        if self._summarised:
            parts = self._history.summary(parts)
        if self._flat:
            return torch.from_numpy(np.hstack([parts[key] for key in sorted(parts)]))
        return {key: torch.from_numpy(value) for key, value in parts.items()}

    def _scores(self, obs: Any) -> torch.Tensor:
        """Each arm's probability, or its Q-value."""
        policy: Any = self._policy
        if isinstance(policy, DQNPolicy):
            return policy.q_net(obs)
        if not isinstance(policy, RecurrentActorCriticPolicy):
            return policy.get_distribution(obs).distribution.probs
        layers, _, width = policy.lstm_hidden_state_shape
        memory = self._memory or (torch.zeros(layers, self._shape[0], width),) * 2
        choice: Any
        choice, self._next_memory = policy.get_distribution(
            obs, memory, torch.zeros(self._shape[0])
        )
        return choice.distribution.probs


def _inputs(policy: BasePolicy, n_arms: int, bounded: bool) -> tuple[bool, bool]:
    """Whether the policy takes arm statistics, and whether flattened. Refuses a misfit."""
    if not isinstance(policy, ActorCriticPolicy | DQNPolicy):
        raise ValueError(
            f"model must be a PPO, A2C, DQN or RecurrentPPO; got a {type(policy).__name__}"
        )
    if not isinstance(policy.action_space, spaces.Discrete):
        raise ValueError(f"the model must choose an arm; its actions are {policy.action_space}")
    trained_arms = int(policy.action_space.n)
    for trained_bounded in (True, False):
        raw = spaces.Dict(feedback_spaces(trained_arms, trained_bounded))
        for summarised, space in ((False, raw), (True, ArmHistory.space(raw))):
            flat = policy.observation_space == spaces.flatten_space(space)
            if not flat and policy.observation_space != space:
                continue
            if trained_bounded != bounded:
                kinds = {True: "rewards in [0, 1]", False: "Gaussian rewards"}
                raise ValueError(
                    f"the model was trained on {kinds[trained_bounded]}, "
                    f"but the env has {kinds[bounded]}"
                )
            if trained_arms != n_arms and not isinstance(policy, ArmPolicy | ArmQPolicy):
                raise ValueError(
                    f"the model was trained on {trained_arms} arms, but the env has {n_arms}; "
                    "only ArmPolicy and ArmQPolicy fit any number"
                )
            return summarised, flat
    raise ValueError(
        "the model must be trained on this package's raw observations or on ArmStatistics, with "
        f"reveal='never'; it observes {policy.observation_space}"
    )
