"""Wrappers that make the bandit learnable by a policy without memory."""

from gym_graphfeedback.wrappers.regret import RegretReward, VectorRegretReward
from gym_graphfeedback.wrappers.single import ArmStatistics, GraphStatistics
from gym_graphfeedback.wrappers.vector import VectorArmStatistics, VectorGraphStatistics

__all__ = [
    "ArmStatistics",
    "GraphStatistics",
    "RegretReward",
    "VectorArmStatistics",
    "VectorGraphStatistics",
    "VectorRegretReward",
]
