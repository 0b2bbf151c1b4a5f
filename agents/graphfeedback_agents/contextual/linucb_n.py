from typing import Any

import numpy as np

from graphfeedback_agents.checks import Observation, check_non_negative
from graphfeedback_agents.contextual.ridge import RidgeAgent
from graphfeedback_agents.index import IndexAgent


class LinUCBN(RidgeAgent, IndexAgent):
    """LinUCB that trains an arm's model whenever the arm is observed.

    In context x, play argmax of u_j + α s_j, where u_j = xᵀA_j⁻¹b_j and s_j = √(xᵀA_j⁻¹x) come
    from arm j's ridge regression (see ``RidgeAgent``). α is ``alpha``.

    It runs on any graph. It assumes that each arm's mean is linear in the context.

    Chu, Li, Reyzin and Schapire (2011), Algorithm 1.

    Beyond the paper, which has one model for all arms: each has its own, and learns from side
    observations. No bound is proved for that, and the default α is ours.

    >>> agent = LinUCBN(n_arms=2, n_features=2)
    >>> agent.update(0, {"mask": [1, 1], "rewards": [1, 0], "played_context": [1, 0]})
    >>> agent.update(0, {"mask": [1, 1], "rewards": [0, 1], "played_context": [0, 1]})
    >>> agent.select({"context": [1, 0]}), agent.select({"context": [0, 1]})
    (0, 1)
    """

    name = "linucb-n"
    source = "after Chu et al. 2011"

    def __init__(self, n_arms: int, *, alpha: float = 1.0, **common: Any):
        self._alpha = check_non_negative("alpha", alpha)
        super().__init__(n_arms, **common)

    def _scores(self, obs: Observation | None) -> np.ndarray:
        x = self._take_context(obs)
        return self._predictions(x) + self._alpha * self._widths(x)
