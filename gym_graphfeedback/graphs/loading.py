"""Graph files, read into a ``FeedbackGraph`` or into networkx."""

from collections.abc import Sequence
from os import PathLike

import networkx as nx
import numpy as np

from gym_graphfeedback.files import read_network
from gym_graphfeedback.graphs.graph import FeedbackGraph


def read_graph(
    path: str | PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] | None = None,
) -> FeedbackGraph:
    """Read a graph file, packed or not, into sparse arrays.

    Args:
        path: The file.
        directed: ``None`` follows the file, and is undirected where the file does not say.
            ``True`` reads each row of an edge list as one arc. ``False`` makes all arcs two-way.
        format: One of ``FORMATS``. By default the content decides, then the extension.
        encoding: By default what the file marks, else UTF-8, else Windows-1252 with a warning.
        columns: The two ends in a table of edges, by header or by position from 0.

    Raises:
        ValueError: The file is damaged, too large, or could be read in two ways.
    """
    if not isinstance(directed, bool | np.bool_ | None):
        raise TypeError(f"directed must be True, False or None; got {directed!r}")
    directed = None if directed is None else bool(directed)
    network = read_network(path, directed, format, encoding, columns)
    try:
        return FeedbackGraph.from_arcs(*network).with_direction(directed)
    except ValueError as cause:
        raise ValueError(f"{path}: {cause}") from None


def load_graph(
    path: str | PathLike[str],
    directed: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
    columns: Sequence[str | int] | None = None,
) -> nx.Graph:
    """Read a file as ``read_graph`` does, into a networkx graph with its nodes in arm order."""
    return read_graph(path, directed, format, encoding, columns).to_networkx()
