"""How well a graph without all its self-loops shows the arms (Alon et al., 2015).

An arm is unobservable if nothing reveals it, strong if it has a loop or every other arm reveals
it, and otherwise weak. A graph takes the class of its worst arm.
"""

from collections.abc import Mapping, Set

import numpy as np
from scipy import sparse

from graphfeedback_agents.graphs.domination import greedy_set

STRONG, WEAK, UNOBSERVABLE = range(3)


def arm_classes(graphs: np.ndarray | sparse.csr_array) -> np.ndarray:
    """The class of each arm of one sparse graph, or of each graph in a dense stack."""
    n_arms = graphs.shape[-1]
    loops = graphs.diagonal() if sparse.issparse(graphs) else graphs.diagonal(axis1=1, axis2=2)
    revealers = graphs.sum(axis=-2)
    return np.where(loops | (revealers == n_arms - 1), STRONG, WEAK + (revealers == 0))


def check_observable(name: str, adjacency: sparse.csr_array) -> None:
    if (unseen := np.flatnonzero(arm_classes(adjacency) == UNOBSERVABLE)).size:
        raise ValueError(
            f"{name} needs an observable graph, but no arm reveals arm {unseen[0]}; "
            "give it a self-loop or an arc from another arm"
        )


def loopless_cover(adjacency: sparse.csr_array) -> np.ndarray:
    """1 for the arms of a greedy set that reveals every arm without a loop."""
    into_loopless = sparse.csr_array(adjacency.multiply(~adjacency.diagonal()))
    into_loopless.eliminate_zeros()
    return greedy_set(into_loopless)


def with_missing_loops(suits: Set[str], traits: Mapping[str, str]) -> Set[str]:
    """``suits`` and missing loops, unless the graph varies: then some may be unobservable."""
    varies = "changing-graph" in traits or "graph-per-trial" in traits
    return suits if varies else suits | {"no-loops"}
