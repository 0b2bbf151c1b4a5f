import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import SMALLEST_CHANCE
from graphfeedback_agents.checks import Observation, check_non_negative
from graphfeedback_agents.graphs.weighted import WeightedGraph
from graphfeedback_agents.randomised import WeightingAgent
from graphfeedback_agents.settings import ADVERSARIAL


class Exp3WIX(WeightingAgent):
    """Exp3-IX for noisy side observations, each trusted as far as its weight.

    Playing j shows s_i reward_i + (1 − s_i) noise for each arm i, where s is row j of the matrix
    S = ``weights`` and the noise is within R = ``noise_bound``. Let c = s − what is shown: the
    same mix of loss and noise. Play from p = softmax(−η_t L). Then L_i += s_i c_i / D_i, where
    D_i = Σ_j p_j S_ji² + R η_t. The rate adapts, with Q = Σ_i p_i / D_i:

        η_t = √(ln K / (2 (1 + R + R²) (K + Σ_{s<t} Q_s)))

    The weights may be directed, dense or sparse, and the horizon is not needed. The bound's α* is
    the least, over ε, of the independence number of the arcs of weight ε or more, divided by ε².

    Kocák, Neu and Valko (2016, AISTATS), equation 3 and Theorem 2.

    Unlike in the paper, the weights cannot change. ``estimates`` are least-squares means.

    >>> agent = Exp3WIX(n_arms=2, weights=[[1, 0.5], [0.5, 1]])
    >>> agent.update(0, {"mask": [1, 1], "rewards": [1, 0.1]})  # L = (0, 0.5 × 0.4 / 0.865)
    >>> agent.probabilities().round(3).tolist()
    [0.511, 0.489]
    """

    name = "exp3-wix"
    bound = "Õ((1 + R) √(α* T))"
    source = "Kocák, Neu and Valko 2016"
    bounded_rewards = False
    suits = ADVERSARIAL - {"gaussian", "changing-graph", "graph-per-trial"} | {"noisy"}
    requires = frozenset({"noisy"})

    def __init__(self, n_arms: int, *, weights: Any, noise_bound: float = 1.0, **common: Any):
        self._weights = WeightedGraph(weights, n_arms)
        self._noise_bound = check_non_negative("noise_bound", noise_bound)
        super().__init__(n_arms, **common)

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)
        self._total_q = np.zeros((self._shape[0], 1))
        self._weighted_sums = np.zeros(self._shape)
        self._squared_weights = np.zeros(self._shape)

    def _eta(self) -> np.ndarray:
        spread = 2 * (1 + self._noise_bound + self._noise_bound**2)
        return np.sqrt(math.log(self.n_arms) / (spread * (self.n_arms + self._total_q)))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._softmax(-self._eta() * self._losses)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        s, p = self._weights.shown_by(actions, mask, obs), self._drawn_from(obs)
        d = self._weights.mean_square(p) + self._noise_bound * self._eta()
        d = np.maximum(d, SMALLEST_CHANCE)
        self._losses += s * (s - rewards) / d
        self._total_q += (p / d).sum(axis=1, keepdims=True)
        self._weighted_sums += s * rewards
        self._squared_weights += s**2

    def _estimates(self) -> np.ndarray:
        unobserved, total = np.full(self._shape, 0.5), self._squared_weights
        return np.divide(self._weighted_sums, total, out=unobserved, where=total > 0)
