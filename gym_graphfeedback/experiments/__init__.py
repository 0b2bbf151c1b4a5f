"""Fair comparisons of agents: the same instances for all, through the ordinary step API."""

from gym_graphfeedback.experiments.api import compare, reproduce
from gym_graphfeedback.experiments.plan.policy import Policy
from gym_graphfeedback.experiments.report.results import Results, load_results

__all__ = ["Policy", "Results", "compare", "load_results", "reproduce"]
