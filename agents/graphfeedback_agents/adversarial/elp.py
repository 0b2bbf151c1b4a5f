import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import (
    ExponentialWeights,
    check_learning_rate,
    choose_graph_number,
)
from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.graphs.cliques import clique_cover_bound


class ELP(ExponentialWeights):
    """Exponential weights, exploring so that the least observed arm is observed most often.

    Let z ≥ 0 be the vector of least sum Z with Gᵀz ≥ 1. Then s = z/Z maximises min_j (Gᵀs)_j.
    Play from p = (1 − γ) softmax(β R) + γ s, with γ = β Z. For every observed arm i,
    R_i += reward_i / P_i, where P = Gᵀp.

    The default ``learning_rate`` is β = min(1/(2K), √(ln K / (3 m T))), and the regret is at
    most ln K / β + 3 β m T. ``graph_number`` is m, a bound on the mean over the rounds of β₀, or
    of χ for directed graphs: by default a greedy clique cover's size for ``graph``, else K.

    The graph may be directed and changing, and is needed before acting.

    Mannor and Shamir (2011). The original was not available to check: the linear program and
    the mixing follow later accounts; γ, the update and the constant 3 are unconfirmed.

    >>> agent = ELP(n_arms=2, horizon=100, graph=[[0, 1], [0, 0]], learning_rate=0.2)
    >>> agent.probabilities().round(3).tolist()  # z = (1, 0)
    [0.6, 0.4]
    """

    name = "elp"
    bound = "O(√(β₀ T ln K)); χ if directed"
    source = "Mannor and Shamir 2011"
    needs_graph = "before"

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
        largest = 1 / (2 * self.n_arms)  # keeps γ ≤ 1/2 on any graph
        tuned = min(largest, math.sqrt(math.log(n_arms) / (3 * self._graph_number * horizon)))
        self._beta = tuned if learning_rate is None else check_learning_rate(learning_rate, largest)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"graph_number": self._graph_number, "learning_rate": self._beta}

    def reset(self) -> None:
        super().reset()
        self._gains = np.zeros(self._shape)

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        z = self._graphs.coming(obs, self.n_trials).fractional_dominating_set
        gamma = self._beta * z.sum(axis=1, keepdims=True)
        return (1 - gamma) * self._softmax(self._beta * self._gains) + self._beta * z

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        _, observed = self._chances(actions, mask, obs)
        self._gains += rewards / observed
