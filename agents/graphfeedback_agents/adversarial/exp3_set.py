import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import (
    ExponentialWeights,
    check_learning_rate,
    choose_graph_number,
)
from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.graph_agent import LoopAwareAgent
from graphfeedback_agents.graphs.cliques import clique_cover_bound


class Exp3SET(LoopAwareAgent, ExponentialWeights):
    """Exp3 with no added exploration, weighting each loss by its chance of being seen.

    Play from p = softmax(−η L). For every observed arm i, L_i += (1 − reward_i) / P_i, where
    P = Gᵀp. The default ``learning_rate`` is η = min(1, √(2 ln K / (m T))), for a regret of at
    most √(2 m T ln K). ``graph_number`` is m, a bound on the mean of mas over the rounds (mas is
    β₀ on undirected graphs): by default a greedy clique cover's size for ``graph``, else K.

    The graph may be directed and changing, and is needed only after acting.

    Alon, Cesa-Bianchi, Gentile and Mansour (2013). The original was not available to check: the
    update and the bound's order follow later accounts, and the constants are unconfirmed.

    >>> agent = Exp3SET(n_arms=2, horizon=100, graph=[[0, 1], [0, 0]], learning_rate=1)
    >>> agent.update(0, {"mask": [1, 1], "rewards": [0, 0]})  # L = (1/0.5, 1/1)
    >>> agent.probabilities().round(3).tolist()
    [0.269, 0.731]
    """

    name = "exp3-set"
    bound = "√(2 mas T ln K)"
    source = "Alon et al. 2013"
    needs_graph = "after"

    def __init__(
        self,
        n_arms: int,
        *,
        horizon: int,
        graph_number: float | None = None,
        learning_rate: float | None = None,
        **common: Any,
    ):
        horizon = check_horizon(horizon)
        super().__init__(n_arms, **common)
        self._graph_number = choose_graph_number(
            graph_number, self.n_arms, self._graphs.adjacency, clique_cover_bound
        )
        tuned = min(1.0, math.sqrt(2 * math.log(n_arms) / (self._graph_number * horizon)))
        self._eta = tuned if learning_rate is None else check_learning_rate(learning_rate)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"graph_number": self._graph_number, "learning_rate": self._eta}

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._softmax(-self._eta * self._losses)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        _, observed = self._chances(actions, mask, obs)
        self._losses += (mask - rewards) / observed
