"""Training and playing stable-baselines3 models. Needs the ``rl`` extra."""

try:
    import sb3_contrib as _  # noqa: F401
except ModuleNotFoundError as error:
    raise ImportError(
        f'RL models need the rl extra ({error}); run pip install ".[rl]" in a clone of '
        "gym-graphfeedback"
    ) from error

from gym_graphfeedback.rl.agent import ModelAgent
from gym_graphfeedback.rl.graph_policy import GraphPolicy
from gym_graphfeedback.rl.policies import ArmPolicy, ArmQPolicy
from gym_graphfeedback.rl.training import train
from gym_graphfeedback.rl.vec_env import NativeVecEnv

__all__ = ["ArmPolicy", "ArmQPolicy", "GraphPolicy", "ModelAgent", "NativeVecEnv", "train"]
