"""The graph of each trial in one round, in dense or sparse form.

G[i, j] is true if playing i reveals j, and G[i, i] if i has a self-loop. Arrays are trials × arms;
where all trials share the graph, its own properties have a single row.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from graphfeedback_agents.graphs import domination


class DenseGraphs:
    """One matrix per trial, or one for all."""

    def __init__(self, stack: np.ndarray):
        self._stack = stack

    def revealed_by(self, arms: np.ndarray) -> np.ndarray:
        """Row ``arms`` of G: the arms that each trial's arm reveals."""
        return self._stack[np.arange(len(self._stack)), arms]

    def revealers_of(self, arms: np.ndarray) -> np.ndarray:
        """Column ``arms`` of G: the arms that reveal each trial's arm."""
        return self._stack[np.arange(len(self._stack)), :, arms]

    def dense(self) -> np.ndarray:
        """The matrices, as graphs × arms × arms."""
        return self._stack

    def arcs(self, trial: int) -> tuple[np.ndarray, ...]:
        """The tails and the heads of one trial's arcs."""
        return self._stack[trial % len(self._stack)].nonzero()

    def sum_over_revealed(self, values: np.ndarray) -> np.ndarray:
        """G v: for each arm, the sum over the arms that it reveals."""
        return np.einsum("...ij,...j->...i", self._stack, values)

    def sum_over_revealers(self, values: np.ndarray) -> np.ndarray:
        """Gᵀv: for each arm, the sum over the arms that reveal it."""
        return np.einsum("...ij,...i->...j", self._stack, values)

    @cached_property
    def dominating_set(self) -> np.ndarray:
        """1 for the arms of a greedy dominating set, 0 elsewhere."""
        return domination.greedy_sets(self._stack)

    @cached_property
    def fractional_dominating_set(self) -> np.ndarray:
        """The z ≥ 0 of least sum with Gᵀz ≥ 1."""
        return domination.fractional_sets(self._stack)


class SparseGraph:
    """One large graph for all trials, with the methods of ``DenseGraphs``."""

    def __init__(self, adjacency: sparse.csr_array):
        self._rows, self._columns = adjacency, adjacency.T.tocsr()

    def revealed_by(self, arms: np.ndarray) -> np.ndarray:
        return self._rows[arms].toarray()

    def revealers_of(self, arms: np.ndarray) -> np.ndarray:
        return self._columns[arms].toarray()

    def dense(self) -> np.ndarray:
        return self._rows.toarray()[None]

    def arcs(self, trial: int) -> tuple[np.ndarray, ...]:
        return self._rows.nonzero()

    def sum_over_revealed(self, values: np.ndarray) -> np.ndarray:
        return (self._rows @ values.T).T

    def sum_over_revealers(self, values: np.ndarray) -> np.ndarray:
        return (self._columns @ values.T).T

    @cached_property
    def dominating_set(self) -> np.ndarray:
        return domination.greedy_set(self._rows)[None]

    @cached_property
    def fractional_dominating_set(self) -> np.ndarray:
        return domination.fractional_set(self._rows)[None]


Graphs = DenseGraphs | SparseGraph


def shared_by_all_trials(adjacency: sparse.csr_array) -> Graphs:
    if adjacency.shape[0] > domination.FEW_ARMS:
        return SparseGraph(adjacency)
    return DenseGraphs(adjacency.toarray()[None])
