import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import (
    ExponentialWeights,
    check_learning_rate,
    check_mask,
    observation_chance,
)
from graphfeedback_agents.checks import MAX_CELLS, Observation, check_cells
from graphfeedback_agents.graphs.forms import Graphs


class Exp3DOM(ExponentialWeights):
    """Exp3 that explores only a dominating set, with one copy of itself for each size of set.

    A round with the greedy dominating set D belongs to copy b = ⌊log₂ |D|⌋. Play from
    p = (1 − γ) softmax(−γ L / 2^b) + γ Uniform(D), with that copy's L and γ. For every observed
    arm i, L_i += (1 − reward_i) / P_i, where P = Gᵀp.

    Each copy tunes itself by doubling: γ = min(1, √(2^b ln K / B)), from a budget B = 1. A round
    spends 1 + Σ_i (p_i / P_i) / 2^(b+1). Once more than B is spent, B doubles and the copy starts
    afresh. ``learning_rate`` instead fixes γ for all copies, with no restarts.

    The graph may be directed and changing, and is needed before acting.

    Alon, Cesa-Bianchi, Gentile and Mansour (2013). The original was not available to check: the
    mixing and the estimator follow Kocák et al. (2014); the copies and the tuning are unconfirmed.

    >>> agent = Exp3DOM(n_arms=2, graph=[[0, 1], [0, 0]], learning_rate=0.2)
    >>> agent.probabilities().round(3).tolist()  # D = {0}
    [0.6, 0.4]
    """

    name = "exp3-dom"
    bound = "O(√(β₀ T ln KT) ln K)"
    source = "Alon et al. 2013"
    needs_graph = "before"

    def __init__(self, n_arms: int, *, learning_rate: float | None = None, **common: Any):
        self._constant = None if learning_rate is None else check_learning_rate(learning_rate)
        super().__init__(n_arms, **common)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"learning_rate": self._constant or "doubling"}

    def reset(self) -> None:
        super().reset()
        copies = (self._shape[0], self.n_arms.bit_length())
        check_cells(4 * MAX_CELLS, n_trials=copies[0], copies=copies[1], n_arms=self.n_arms)
        self._trials = np.arange(self._shape[0])
        self._losses = np.zeros((*copies, self.n_arms))
        self._spent = np.zeros(copies)
        self._budget = np.full(copies, np.inf if self._constant else 1.0)

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._mixture(self._graphs.coming(obs, self.n_trials))[0]

    def _mixture(self, graphs: Graphs) -> tuple[np.ndarray, np.ndarray]:
        """The distribution p, and the copy b that it comes from."""
        members = graphs.dominating_set
        size = members.sum(axis=1, keepdims=True)
        b = np.log2(size[:, 0]).astype(int)
        scale, budget = 2.0 ** b[:, None], self._budget[self._trials, b, None]
        gamma = self._constant or np.minimum(1, np.sqrt(scale * math.log(self.n_arms) / budget))
        weights = self._softmax(-gamma * self._losses[self._trials, b] / scale)
        return (1 - gamma) * weights + gamma * members / size, b

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        graphs = self._graphs.played(obs, self.n_trials)
        check_mask(graphs, actions, mask)
        own, b = self._mixture(graphs)
        # An empty mask, as after an autoreset, comes with a graph that nothing was drawn on.
        p = np.where(mask.any(axis=1, keepdims=True), self._drawn_from(obs), own)
        chance = observation_chance(graphs, p)
        self._losses[self._trials, b] += (mask - rewards) / chance
        self._spent[self._trials, b] += 1 + (p / chance).sum(axis=1) / 2.0 ** (b + 1)
        overspent = self._spent > self._budget
        self._budget[overspent] *= 2
        self._spent[overspent] = self._losses[overspent] = 0
