"""The classes of Alon, Cesa-Bianchi, Dekel and Koren (2015), and weak domination.

An arm is strong if it has a loop or every other arm reveals it, and weak if it is revealed but
not strong. A weakly dominating set, of any arms, reveals every weak arm.
"""

import math
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from graphfeedback_agents.graphs.observability import WEAK, arm_classes
from gym_graphfeedback.graphs.graph import FeedbackGraph
from gym_graphfeedback.graphs.loops import reveals, unseen_arms
from gym_graphfeedback.theory.domination import greedy_cover, smallest_cover
from gym_graphfeedback.theory.solver import MAX_ENTRIES, Bracket, Deadline, both

Observability = Literal["strong", "weak", "none"]

_ALWAYS_SOLVED_ENTRIES = 20_000  # a linear program of this size takes moments


def observability(graph: FeedbackGraph) -> Observability:
    """The class of the worst arm."""
    if len(unseen_arms(graph)):
        return "none"
    return "weak" if len(_weak_arms(graph)) else "strong"


def weak_domination(graph: FeedbackGraph, deadline: Deadline) -> tuple[Bracket, float | None]:
    """δ, and its relaxation δ* unless that is too large to be solved in time."""
    weak = _weak_arms(graph)
    if not len(weak):
        return Bracket(0, 0), 0.0
    revealers = graph.adjacency.T.tocsr()[weak]
    known, fractional = greedy_cover(revealers), _relaxed(revealers, deadline)
    if fractional is not None:
        known = both(known, Bracket(math.ceil(fractional - 1e-4), known.upper))
    return smallest_cover(revealers, known, deadline), fractional


def _weak_arms(graph: FeedbackGraph) -> np.ndarray:
    return np.flatnonzero(arm_classes(reveals(graph)) == WEAK)


def _relaxed(revealers: sparse.csr_array, deadline: Deadline) -> float | None:
    """min Σ z, such that z ≥ 0 and the z of each row's arms add up to at least 1."""
    seconds = math.inf if revealers.nnz <= _ALWAYS_SOLVED_ENTRIES else deadline.left
    if not seconds or revealers.nnz > MAX_ENTRIES:
        return None
    costs, needed = np.ones(revealers.shape[1]), np.ones(revealers.shape[0])
    options = {"time_limit": seconds}
    result = linprog(costs, -revealers.astype(float), -needed, method="highs-ipm", options=options)
    return round(float(result.fun), 9) if result.success else None
