"""The fewest arms that together reveal every arm, or every one of some arms."""

import math

import numpy as np
from scipy import sparse

from graphfeedback_agents.graphs.adjacency import with_loops
from graphfeedback_agents.graphs.domination import greedy_set
from gym_graphfeedback.theory.solver import Bracket, Deadline, both, fewest


def domination(adjacency: sparse.csr_array, deadline: Deadline) -> Bracket:
    revealers = with_loops(adjacency).T.tocsr()
    return smallest_cover(revealers, greedy_cover(revealers), deadline)


def greedy_cover(revealers: sparse.csr_array) -> Bracket:
    """Each row is an arm that is to be revealed, and holds the arms that reveal it."""
    reveals = revealers.T.tocsr()
    # Give each row the weight 1 / (the most rows that any of its revealers shows). No arm then
    # reveals a weight above 1, so it takes at least the total weight to reveal them all.
    widest = np.maximum.reduceat(np.diff(reveals.indptr)[revealers.indices], revealers.indptr[:-1])
    reveals.resize(reveals.shape[0], reveals.shape[0])
    return Bracket(math.ceil(np.sum(1 / widest) - 1e-6), int(greedy_set(reveals).sum()))


def smallest_cover(revealers: sparse.csr_array, known: Bracket, deadline: Deadline) -> Bracket:
    return known if known.exact else both(known, fewest(revealers, 1, deadline)[0])
