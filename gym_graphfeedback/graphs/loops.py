"""Which arms reveal themselves.

Once ``with_self_loops`` has been applied to a graph, ``loops=None`` means that all do.
"""

import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.named import recipe_of

SelfLoops = Literal["all", "given", "none"]
SELF_LOOPS = (None, "all", "given", "none")


def with_self_loops(graph: FeedbackGraph, source: Any, option: SelfLoops | None) -> FeedbackGraph:
    """Apply ``self_loops`` to the graph read from ``source``. By default a name keeps its own."""
    option = option or ("given" if recipe_of(source) else "all")
    loops = graph.loops if option == "given" else np.full(graph.n_arms, option == "all")
    loops = np.zeros(graph.n_arms, bool) if loops is None else loops
    return replace(graph, loops=None if loops.all() else loops)


def warn_of_mixed_diagonal(diagonal: np.ndarray, argument: str) -> None:
    """A diagonal of all zeros is a convention, but any other may have been meant."""
    if diagonal.any() and not (diagonal == 1).all():
        warnings.warn(
            f"the diagonal of {argument} says that some arms do not always reveal themselves, but "
            "by default all do; pass self_loops='given' (--self-loops given) to keep the diagonal, "
            "or self_loops='all' to silence this",
            stacklevel=2,
        )


def loops_of(graph: FeedbackGraph) -> np.ndarray:
    return np.ones(graph.n_arms, bool) if graph.loops is None else graph.loops


def loops_remark(graph: FeedbackGraph) -> str:
    """What to say after the graph's size, unless every arm reveals itself."""
    if graph.loops is None:
        return ""
    count = graph.loops.sum()
    return f", {count:,} self-loop{'s' * int(count > 1)}" if count else ", no self-loops"


def reveals(graph: FeedbackGraph) -> sparse.csr_array:
    """The adjacency matrix with its true diagonal."""
    return graph.adjacency + diagonal_matrix(loops_of(graph))


def diagonal_matrix(values: np.ndarray) -> sparse.csr_array:
    arms = np.arange(len(values) + 1, dtype=np.int32)
    return sparse.csr_array((values, arms[:-1], arms), shape=(len(values), len(values)))


def unseen_arms(graph: FeedbackGraph) -> np.ndarray:
    """The arms that no arm reveals."""
    revealers = np.bincount(graph.adjacency.indices, minlength=graph.n_arms) + loops_of(graph)
    return np.flatnonzero(revealers == 0)
