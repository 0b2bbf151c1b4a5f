import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import SMALLEST_CHANCE, check_learning_rate
from graphfeedback_agents.baseline.played_arm import SIDE_TRAITS, PlayedArmOnly
from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.randomised import WeightingAgent
from graphfeedback_agents.settings import ADVERSARIAL


class Exp3(PlayedArmOnly, WeightingAgent):
    """Plain exponential weights. Beside Exp3-SET, it shows what the side observations buy.

    Play from p = softmax(−η L). For the played arm i, L_i += (1 − reward_i) / p_i. The default
    ``learning_rate`` is η = min(1, √(2 ln K / (K T))), for a regret of at most √(2 K T ln K).

    It runs on any graph, but learns only from arms that reveal themselves.

    Auer, Cesa-Bianchi, Freund and Schapire (2002); the original was not checked. This is the later
    form, with losses and no added exploration: Exp3-SET on the empty graph.

    >>> agent = Exp3(n_arms=2, horizon=100, learning_rate=0.5)
    >>> agent.update(0, {"mask": [1, 1], "rewards": [0, 0]})  # L = (1/0.5, 0)
    >>> agent.probabilities().round(3).tolist()
    [0.269, 0.731]
    """

    name = "exp3"
    bound = "√(2 K T ln K)"
    source = "Auer et al. 2002"
    suits = ADVERSARIAL | SIDE_TRAITS

    def __init__(
        self, n_arms: int, *, horizon: int, learning_rate: float | None = None, **common: Any
    ):
        horizon = check_horizon(horizon)
        super().__init__(n_arms, **common)
        tuned = min(1.0, math.sqrt(2 * math.log(self.n_arms) / (self.n_arms * horizon)))
        self._eta = tuned if learning_rate is None else check_learning_rate(learning_rate)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"learning_rate": self._eta}

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._softmax(-self._eta * self._losses)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        self._losses += (mask - rewards) / np.maximum(self._drawn_from(obs), SMALLEST_CHANCE)
