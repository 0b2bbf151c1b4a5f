"""Who sees whom: named graphs and graph files."""

from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.loading import load_graph, read_graph
from gym_graphfeedback.graphs.per_trial import PerTrial

__all__ = ["FeedbackGraph", "PerTrial", "load_graph", "read_graph"]
