"""Readers for graph files, arm means and reward tables."""

from gym_graphfeedback.files.formats import FORMATS, read_network
from gym_graphfeedback.files.means import read_means
from gym_graphfeedback.files.rewards import read_reward_table

__all__ = ["FORMATS", "read_means", "read_network", "read_reward_table"]
