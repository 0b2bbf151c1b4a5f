"""Who sees whom: named graphs and graph files."""

from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.loading import load_graph, read_graph

__all__ = ["FeedbackGraph", "load_graph", "read_graph"]
