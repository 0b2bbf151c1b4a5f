"""From any one graph that a user may pass to a ``FeedbackGraph``."""

import os
from collections.abc import Hashable, Sequence
from numbers import Number
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.loading import read_graph
from gym_graphfeedback.graphs.named import NAMES, named_graph

DEFAULT_ARMS = 5


def is_graph_file(source: Any) -> bool:
    """A name wins over a file of the same name, which ``./name`` reaches."""
    return isinstance(source, os.PathLike) or (isinstance(source, str) and source not in NAMES)


def listed_graphs(source: Any) -> Sequence[Any]:
    return source if is_graph_list(source) else [source]


def is_graph_list(source: Any) -> bool:
    """Tell a list of graphs from one matrix written as nested lists."""
    if isinstance(source, np.ndarray):
        return source.ndim == 3
    if not isinstance(source, list | tuple) or not source:
        return False
    first = source[0]
    if isinstance(first, list | tuple):
        return bool(first) and isinstance(first[0], list | tuple | np.ndarray)
    return first.ndim == 2 if isinstance(first, np.ndarray) else not isinstance(first, Number)


def as_graph(
    source: Any,
    n_arms: int | None = None,
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] | None = None,
) -> FeedbackGraph:
    """Convert a name, file, networkx graph or matrix. ``n_arms`` sizes the named families."""
    if is_graph_file(source):
        path = Path(source).expanduser()
        if isinstance(source, str) and path.stem == source and not path.exists():
            raise ValueError(
                f"unknown graph {source!r}: no such file, and the names are {', '.join(NAMES)}"
            )
        return read_graph(path, directed, format, encoding, columns)
    if isinstance(source, str):
        graph = named_graph(source, n_arms or DEFAULT_ARMS)
    elif isinstance(source, FeedbackGraph):
        graph = source
    elif isinstance(source, nx.Graph):
        graph = FeedbackGraph.from_networkx(source)
    elif sparse.issparse(source) or isinstance(source, np.ndarray | list | tuple):
        graph = FeedbackGraph.from_matrix(source)
    else:
        raise TypeError(
            "graph must be a name, a file path, a networkx graph, an adjacency matrix, a list of "
            f"these or a function (t, rng) -> graph; got {type(source).__name__}"
        )
    return graph.with_direction(directed)


def aligned(graph: FeedbackGraph, labels: Sequence[Hashable], which: str) -> FeedbackGraph:
    """Renumber a later graph of a sequence so that its arms are those of the first."""
    if graph.n_arms != len(labels):
        raise ValueError(f"{which} has {graph.n_arms} arms, but the first graph has {len(labels)}")
    if list(graph.labels) == list(labels):
        return graph
    arm = {label: i for i, label in enumerate(graph.labels)}
    if missing := [label for label in labels if label not in arm]:
        raise ValueError(f"{which} lacks the node {missing[0]!r} of the first graph")
    return graph.subgraph([arm[label] for label in labels])
