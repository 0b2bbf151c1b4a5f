import numpy as np

from graphfeedback_agents.checks import Observation
from graphfeedback_agents.index import IndexAgent
from graphfeedback_agents.settings import STOCHASTIC


class Greedy(IndexAgent):
    """Play the highest posterior mean under Beta(1, 1) priors, and never explore on purpose.

    It is Bayes-optimal on the complete graph, and can stay on a poor arm for good elsewhere.

    >>> agent = Greedy(n_arms=3, seed=0)
    >>> agent.update(0, {"mask": [1, 1, 0], "rewards": [0, 1, 0]})
    >>> agent.select()
    1
    """

    name = "greedy"
    source = "baseline"
    suits = STOCHASTIC

    def _scores(self, obs: Observation | None) -> np.ndarray:
        return self._estimates()

    def _estimates(self) -> np.ndarray:
        return (self._sums + 1) / (self._counts + 2)
