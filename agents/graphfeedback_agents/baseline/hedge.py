import math
from typing import Any

import numpy as np

from graphfeedback_agents.checks import Observation, check_horizon, check_positive
from graphfeedback_agents.randomised import DistributionAgent


class Hedge(DistributionAgent):
    """Exponential weights with full information: the most that side observations can buy.

    Play from p = softmax(−η L). For every arm i, L_i += 1 − reward_i. The default
    ``learning_rate`` is η = √(8 ln K / T), for a regret of at most √(T ln K / 2).

    Every round must reveal every arm. An empty mask, as after an autoreset, passes.

    Freund and Schapire (1997), as restated by Alon et al. (2015), equation 4. The rate is the
    textbook one, and was not checked against a source.

    >>> agent = Hedge(n_arms=2, horizon=100, learning_rate=1)
    >>> agent.update(0, {"mask": [1, 1], "rewards": [0, 1]})
    >>> agent.probabilities().round(3).tolist()
    [0.269, 0.731]
    """

    name = "hedge"
    bound = "√(T ln K / 2)"
    source = "Freund and Schapire 1997"
    suits = frozenset({"table"})
    tolerates = frozenset({"changing-means", "contexts"})

    def __init__(
        self, n_arms: int, *, horizon: int, learning_rate: float | None = None, **common: Any
    ):
        horizon = check_horizon(horizon)
        super().__init__(n_arms, **common)
        self._eta = math.sqrt(8 * math.log(self.n_arms) / horizon)
        if learning_rate is not None:
            self._eta = check_positive("learning_rate", learning_rate)

    @property
    def tuning(self) -> dict[str, Any]:
        return {"learning_rate": self._eta}

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        return self._softmax(-self._eta * (self._counts - self._sums))

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        if (hidden := mask < mask.max(axis=1, keepdims=True)).any():
            raise ValueError(
                f"hedge needs every arm's reward in every round, but arm {hidden.nonzero()[1][0]} "
                "was not revealed; use the complete graph, or an agent such as exp3-set"
            )
