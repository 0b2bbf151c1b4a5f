"""The distribution of the MaxN agents, which observe a leader through its best neighbour."""

import numpy as np

from graphfeedback_agents.graphs.forms import Graphs


def best_revealer_chances(
    graphs: Graphs, leaders: np.ndarray, means: np.ndarray, available: np.ndarray | None
) -> np.ndarray:
    """Pass each arm's chance in ``leaders`` to the available revealers with the highest mean."""
    if available is not None:
        means = np.where(available, means, -np.inf)
    n_arms = leaders.shape[1]
    chances = np.zeros(leaders.shape)
    for trial, (chance, mean) in enumerate(zip(leaders, means, strict=True)):
        tails, heads = graphs.arcs(trial)
        top = np.full(n_arms, -np.inf)
        np.maximum.at(top, heads, mean[tails])
        best = mean[tails] == top[heads]
        tails, heads = tails[best], heads[best]
        chances[trial] = np.bincount(tails, chance[heads] / np.bincount(heads)[heads], n_arms)
    return chances
