"""The environments. Build them with ``gym.make`` and ``gym.make_vec``."""

from gym_graphfeedback.envs.problem import Problem
from gym_graphfeedback.envs.single import GraphFeedbackBanditEnv, PricingEnv
from gym_graphfeedback.envs.vector import GraphFeedbackBanditVectorEnv, PricingVectorEnv

__all__ = [
    "GraphFeedbackBanditEnv",
    "GraphFeedbackBanditVectorEnv",
    "PricingEnv",
    "PricingVectorEnv",
    "Problem",
]
