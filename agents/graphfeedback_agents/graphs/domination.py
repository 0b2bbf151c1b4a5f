"""Arms that together reveal every arm: a greedy set, and the best fractional one.

Each problem has a solver for one sparse graph, and one for a stack of dense graphs, which takes
small graphs all at once. Graphs include their self-loops; the greedy set passes over an arm that
nothing reveals. Ties go by arm number, so that an answer follows from its graph alone.
"""

import heapq

import numpy as np
from scipy import sparse

from graphfeedback_agents.graphs.adjacency import neighbours
from graphfeedback_agents.graphs.cache import cached_sparse, cached_stack

FEW_ARMS = 48  # up to here, dense arrays beat sparse ones
_NOISE = 1e-9


@cached_sparse
def greedy_set(adjacency: sparse.csr_array) -> np.ndarray:
    """1 for the arms found by always taking the one that reveals the most uncovered arms."""
    n_arms = adjacency.shape[0]
    chosen, uncovered = np.zeros(n_arms), np.ones(n_arms, bool)
    # Gains only fall, so an arm whose stored gain is still right at the top of the heap is best.
    heap = sorted((-gain, arm) for arm, gain in enumerate(np.diff(adjacency.indptr).tolist()))
    while heap:
        stored, arm = heapq.heappop(heap)
        revealed = neighbours(adjacency, arm)
        gain = np.count_nonzero(uncovered[revealed])
        if gain and gain == -stored:
            chosen[arm], uncovered[revealed] = 1, False
        elif gain:
            heapq.heappush(heap, (-gain, arm))
    return chosen


@cached_stack
def greedy_sets(stack: np.ndarray) -> np.ndarray:
    """``greedy_set`` of each graph."""
    if stack.shape[1] > FEW_ARMS:
        return np.array([greedy_set(sparse.csr_array(graph)) for graph in stack])
    chosen, uncovered = np.zeros(stack.shape[:2]), stack.max(axis=1)
    while (todo := np.flatnonzero(uncovered.any(axis=1))).size:
        best = (stack[todo] & uncovered[todo, None]).sum(axis=2).argmax(axis=1)
        chosen[todo, best] = 1
        uncovered[todo] &= ~stack[todo, best]
    return chosen


@cached_sparse
def fractional_set(adjacency: sparse.csr_array) -> np.ndarray:
    """A solution z of: minimise Σ z subject to Gᵀz ≥ 1 and z ≥ 0."""
    from scipy.optimize import linprog  # slow to import, and small graphs never need it

    ones = np.ones(adjacency.shape[0])
    result = linprog(ones, A_ub=-adjacency.T.astype(float), b_ub=-ones, method="highs-ipm")
    if not result.success:
        raise RuntimeError(f"the fractional dominating set was not found: {result.message}")
    return np.where(result.x > _NOISE, result.x, 0)


@cached_stack
def fractional_sets(stack: np.ndarray) -> np.ndarray:
    """A solution of the program of ``fractional_set`` for each graph.

    ``linprog`` takes over a millisecond a call, and given many programs as one, its choice among
    equal optima would depend on their company. So small graphs go through the simplex method
    side by side, with Bland's rule, on the dual: maximise Σ y subject to G y ≤ 1 and y ≥ 0.
    """
    n_graphs, n_arms, _ = stack.shape
    if n_arms > FEW_ARMS:
        return np.array([fractional_set(sparse.csr_array(graph)) for graph in stack])
    # Each tableau is [G, I, 1] above the reduced costs [−1, 0, 0].
    tableaux = np.zeros((n_graphs, n_arms + 1, 2 * n_arms + 1))
    tableaux[:, :-1, :n_arms] = stack
    tableaux[:, :-1, n_arms:-1] = np.eye(n_arms)
    tableaux[:, :-1, -1] = 1
    tableaux[:, -1, :n_arms] = -1
    basis = np.tile(np.arange(n_arms, 2 * n_arms), (n_graphs, 1))
    while (todo := np.flatnonzero((tableaux[:, -1] < -_NOISE).any(axis=1))).size:
        tableaux[todo], basis[todo] = _pivot(tableaux[todo], basis[todo])
    z = tableaux[:, -1, n_arms:-1]  # the prices of the dual's constraints
    return np.where(z > _NOISE, z, 0)


def _pivot(tableaux: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    each = np.arange(len(tableaux))
    entering = (tableaux[:, -1] < -_NOISE).argmax(axis=1)
    column = tableaux[each, :, entering]
    room = np.full(basis.shape, np.inf)
    np.divide(tableaux[:, :-1, -1], column[:, :-1], out=room, where=column[:, :-1] > _NOISE)
    tightest = room <= room.min(axis=1, keepdims=True) + _NOISE
    leaving = np.where(tightest, basis, np.inf).argmin(axis=1)
    row = tableaux[each, leaving] / column[each, leaving, None]
    tableaux -= column[:, :, None] * row[:, None, :]
    tableaux[each, leaving], basis[each, leaving] = row, entering
    return tableaux, basis
