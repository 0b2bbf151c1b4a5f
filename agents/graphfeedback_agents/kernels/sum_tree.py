"""Weights in a binary tree of sums, to change one or to draw by them in O(log K).

The tree is an array of 2K numbers. Node n has the children 2n and 2n + 1, the root is node 1, and
the second half holds the weights. Sums are always added afresh, so no rounding error builds up.
"""

import numpy as np

from graphfeedback_agents.kernels.parts import compiled, inlined, view


def new_tree(n_arms: int) -> np.ndarray:
    return np.zeros(2 * n_arms)


@view
def weights(tree: np.ndarray) -> np.ndarray:
    """A view. Call ``add_up`` or ``add_up_from`` after changing it."""
    return tree[len(tree) // 2 :]


@inlined
def total(tree: np.ndarray) -> float:
    return tree[1]


@compiled
def add_up(tree: np.ndarray) -> None:
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = tree[2 * node] + tree[2 * node + 1]


@inlined
def add_up_from(tree: np.ndarray, arm: int) -> None:
    node = len(tree) // 2 + arm
    below = tree[node]
    while node > 1:
        below += tree[node ^ 1]
        node >>= 1
        tree[node] = below


@inlined
def find(tree: np.ndarray, point: float) -> int:
    """The arm at ``point`` when the weights are laid end to end; never one of weight 0."""
    node, n_arms = 1, len(tree) // 2
    while node < n_arms:
        left = tree[2 * node]
        goes_right = (point >= left) & (tree[2 * node + 1] > 0)
        point -= goes_right * left
        node = 2 * node + goes_right
    return node - n_arms
