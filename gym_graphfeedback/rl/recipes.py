"""The settings with which ``train`` runs each algorithm."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.utils import LinearSchedule
from stable_baselines3.common.vec_env import VecEnv

from gym_graphfeedback.checks import one_of
from gym_graphfeedback.rl.graph_policy import GraphPolicy
from gym_graphfeedback.rl.policies import ArmPolicy, ArmQPolicy

_MAX_ROLLOUT_CELLS = 2**28


@dataclass(frozen=True)
class Recipe:
    algorithm: type[BaseAlgorithm]
    policy: str | type[BasePolicy]
    settings: dict[str, Any]
    for_rewards: dict[str, Any] = field(default_factory=dict)  # changes for signal="reward"
    learning_rate: float = 3e-3
    steps: int = 2_000_000
    observations: str = "statistics"
    lanes: int = 100

    def check_reveal(self, reveal: Any) -> None:
        if reveal != "never" and (reveal, self.observations) != ("before", "graph"):
            raise ValueError(
                f"reveal must be 'never', or 'before' with observations='graph', as these policies "
                f"read no other graph; got {reveal!r}"
            )

    def check_size(self, n_arms: int) -> None:
        if self.observations != "graph":
            return
        most = math.isqrt(_MAX_ROLLOUT_CELLS // (self.lanes * self.settings["n_steps"]))
        if n_arms > most:
            raise ValueError(
                f"training on graph observations is limited to {most} arms, as a rollout holds "
                f"arms × arms numbers a step; the env has {n_arms:,}. A GraphPolicy that is "
                "trained on small graphs also plays large ones"
            )

    def build(self, env: VecEnv, signal: str, seed: int) -> BaseAlgorithm:
        return self.algorithm(
            self.policy,
            env,
            learning_rate=LinearSchedule(self.learning_rate, self.learning_rate / 20, 1),
            seed=seed,
            device="cpu",
            **self.settings | (self.for_rewards if signal == "reward" else {}),
        )


_UPDATES = {"batch_size": 1000, "n_epochs": 2}
_NOISY = {"gamma": 0.99, "gae_lambda": 0.8, "ent_coef": 0.01}

RECIPES = {
    "ppo": Recipe(
        PPO,
        ArmPolicy,
        # With a smaller entropy bonus, PPO turns greedy and sticks to a wrong arm in some trials.
        {"n_steps": 100, **_UPDATES, "gamma": 0.997, "gae_lambda": 0.9, "ent_coef": 0.05},
        # PPO divides advantages by their spread, so the same bonus would drown a noisy signal.
        for_rewards=_NOISY,
    ),
    "a2c": Recipe(
        A2C, ArmPolicy, {"n_steps": 10, "gamma": 0.997, "gae_lambda": 0.8, "ent_coef": 0.003}
    ),
    "dqn": Recipe(
        DQN,
        ArmQPolicy,
        {
            "buffer_size": 500_000,
            "learning_starts": 10_000,
            "batch_size": 256,
            "train_freq": 1,
            "target_update_interval": 5000,
            "exploration_fraction": 0.2,
            "exploration_final_eps": 0.02,
        },
        learning_rate=2e-3,
        steps=500_000,
    ),
    "recurrent-ppo": Recipe(
        RecurrentPPO,
        "MultiInputLstmPolicy",
        {
            "n_steps": 50,
            **_UPDATES,
            **_NOISY,
            "policy_kwargs": {"lstm_hidden_size": 32, "net_arch": [32]},
        },
        observations="raw",
    ),
}

_GRAPH_RECIPES = {
    "ppo": Recipe(
        PPO,
        GraphPolicy,
        {
            "n_steps": 100,
            "batch_size": 5000,
            "n_epochs": 1,
            "gamma": 0.999,
            "gae_lambda": 0.8,
            "ent_coef": 0.02,
            "policy_kwargs": {"net_arch": {"pi": [32], "vf": [32, 32]}},
        },
        for_rewards={"gamma": 0.99, "ent_coef": 0},
        learning_rate=2e-3,
        steps=12_000_000,
        lanes=500,
    ),
    "a2c": replace(RECIPES["a2c"], policy=GraphPolicy),
    "recurrent-ppo": RECIPES["recurrent-ppo"],
}


def recipe_for(algo: str, observations: str | None) -> Recipe:
    one_of("algo", algo, RECIPES)
    one_of("observations", observations, (None, "statistics", "graph", "raw"))
    recipe = RECIPES[algo]
    if observations == "graph":
        if algo not in _GRAPH_RECIPES:
            raise ValueError(
                f"algo must be one of {', '.join(map(repr, _GRAPH_RECIPES))} with "
                f"observations='graph'; got {algo!r}"
            )
        recipe = _GRAPH_RECIPES[algo]
    elif observations == "raw" and not isinstance(recipe.policy, str):
        # The policies that share a network across arms cannot read raw observations.
        recipe = replace(recipe, policy="MultiInputPolicy")
    return replace(recipe, observations=observations or recipe.observations)
