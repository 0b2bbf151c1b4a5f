import numpy as np

from graphfeedback_agents.base import Agent
from graphfeedback_agents.blind.ts_n import TSN
from graphfeedback_agents.checks import Observation
from graphfeedback_agents.graph_agent import GraphAgent
from graphfeedback_agents.informed.revealers import best_revealer_chances


class TSMaxN(GraphAgent, TSN):
    """Observe the arm that TS-N would play, through its best-looking neighbour.

    Let i be TS-N's choice. Among the arms that reveal i, itself included, play the one with the
    highest empirical mean.

    The graph may be changing, and is needed before acting. No regret bound is known.

    Tossou, Dimitrakakis and Dubhashi (2017), as restated by Hu, Mehta and Pan (2019). The
    original was not available to check, and may use the posterior mean instead.

    Beyond the paper: on a directed graph the neighbours are the arms that reveal i, and an arm
    never observed has mean 1/2. ``prior`` and ``reward_std`` are as for TS-N.

    >>> agent = TSMaxN(n_arms=2, seed=0, graph=[[0, 1], [1, 0]])
    >>> agent.update(0, {"mask": [1, 1], "rewards": [0, 1]})
    >>> {agent.select() for _ in range(100)}
    {1}
    """

    name = "ts-maxn"
    bound = "none"
    source = "Tossou et al. 2017"
    needs_graph = "before"

    def _select(self, obs: Observation | None) -> np.ndarray:
        graphs = self._graphs.coming(obs, self.n_trials)
        leaders, empirical_means = super()._select(obs), Agent._estimates(self)
        return self._best(np.where(graphs.revealers_of(leaders), empirical_means, -np.inf))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        graphs = self._graphs.coming(obs, self.n_trials)
        leaders, empirical_means = super()._probabilities(obs), Agent._estimates(self)
        return best_revealer_chances(graphs, leaders, empirical_means, self._available)
