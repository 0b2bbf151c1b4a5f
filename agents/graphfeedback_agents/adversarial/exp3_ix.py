import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import ExponentialWeights, check_learning_rate
from graphfeedback_agents.checks import Observation
from graphfeedback_agents.graph_agent import LoopAwareAgent


class Exp3IX(LoopAwareAgent, ExponentialWeights):
    """Exp3-SET with implicit exploration: it understates the losses of rarely seen arms.

    Play from p = softmax(−η_t L). For every observed arm i, L_i += (1 − reward_i) / (P_i + η_t),
    where P = Gᵀp. The rate adapts: η_t = √(ln K / (K + Σ_{s<t} Q_s)), with
    Q_t = Σ_i p_i / (P_i + η_t). The regret is at most 4 E √((K + Σ_t Q_t) ln K).

    The graph may be directed and changing, and is needed only after acting. Neither the horizon
    nor a graph number is needed.

    Kocák, Neu, Valko and Munos (2014), Algorithm 1 and Theorem 1, where γ_t = η_t.

    Beyond the paper: ``learning_rate`` holds η constant.

    >>> agent = Exp3IX(n_arms=2, graph=[[0, 0], [0, 0]], learning_rate=0.5)
    >>> agent.update(0, {"mask": [1, 0], "rewards": [0, 0]})  # L = (1/(0.5 + 0.5), 0)
    >>> agent.probabilities().round(3).tolist()
    [0.378, 0.622]
    """

    name = "exp3-ix"
    bound = "O(√(β₀ T ln K ln KT))"
    source = "Kocák et al. 2014"
    needs_graph = "after"

    def __init__(self, n_arms: int, *, learning_rate: float | None = None, **common: Any):
        self._constant = None if learning_rate is None else check_learning_rate(learning_rate)
        super().__init__(n_arms, **common)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"learning_rate": self._constant or "adaptive"}

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)
        self._total_q = np.zeros((self._shape[0], 1))

    def _eta(self) -> np.ndarray | float:
        return self._constant or np.sqrt(math.log(self.n_arms) / (self.n_arms + self._total_q))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._softmax(-self._eta() * self._losses)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        p, observed = self._chances(actions, mask, obs)
        inflated = observed + self._eta()
        self._losses += (mask - rewards) / inflated
        self._total_q += (p / inflated).sum(axis=1, keepdims=True)
