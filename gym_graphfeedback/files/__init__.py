"""Readers for graph files, arm means and reward tables."""

from gym_graphfeedback.files.formats import FORMATS, load_graph, read_graph
from gym_graphfeedback.files.means import read_means
from gym_graphfeedback.files.rewards import read_reward_table

__all__ = ["FORMATS", "load_graph", "read_graph", "read_means", "read_reward_table"]
