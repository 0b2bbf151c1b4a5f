"""Who sees whom: named graphs and graph files."""

from gym_graphfeedback.files import load_graph, read_graph
from gym_graphfeedback.graphs.graph import FeedbackGraph

__all__ = ["FeedbackGraph", "load_graph", "read_graph"]
