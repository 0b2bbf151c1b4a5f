import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from graphfeedback_agents.checks import Observation, check_count, check_positive
from graphfeedback_agents.contextual.minimax import minimax_distribution
from graphfeedback_agents.contextual.ridge import RidgeAgent
from graphfeedback_agents.graph_agent import LoopAwareAgent
from graphfeedback_agents.graphs.observability import (
    STRONG,
    arm_classes,
    check_observable,
    with_missing_loops,
)
from graphfeedback_agents.randomised import DistributionAgent
from graphfeedback_agents.settings import TRUE_FEEDBACK

MAX_ARMS = 256
_LARGEST_GAMMA = 1e7  # as far as the solver is tested


class SquareCBG(LoopAwareAgent, RidgeAgent, DistributionAgent):
    """Trust a regression, and explore just enough through the graph to pay for its errors.

    With f_j = 1 − clip(u_j, 0, 1) the loss that arm j's ridge regression predicts (see
    ``RidgeAgent``) and P = Gᵀp, play from the p that minimises

        V(p) = max over arms a of   p·f − f_a + (1/γ) Σ_j (p_j − [j = a])² / P_j.

    In round t, γ = c √(K t), or c (K t²)^(1/3) if the graph is weakly observable, where c is
    ``gamma_scale``. ``gamma`` holds γ constant instead.

    The graph is needed before acting. It may be directed and changing, and may lack loops with
    ``self_loops="given"``. An unobservable ``graph`` is refused. A round costs O(K³) per trial,
    and K is limited to 256.

    Zhang, Zhang, Vrousgou, Luo and Mineiro (2023). The program follows their implementation in
    Vowpal Wabbit, since the full paper was not available to check.

    Beyond the paper: the regression and the schedule of γ are ours. An arm that nothing available
    reveals in a round is treated as if it had a loop.

    >>> agent = SquareCBG(n_arms=2, n_features=1, graph=[[0, 1], [1, 0]], gamma=100)
    >>> agent.update(0, {"mask": [1, 1], "rewards": [1, 0], "played_context": [1]})
    >>> agent.probabilities({"context": [1]}).round(3).tolist()  # exploring would show no more
    [1.0, 0.0]
    """

    name = "squarecb-g"
    bound = "Õ(√(β₀ T)) times the regression's, unconfirmed"
    source = "Zhang et al. 2023"
    needs_graph = "before"
    suits = RidgeAgent.suits | {"no-loops"}
    tolerates = TRUE_FEEDBACK - {"unobservable"}

    def __init__(
        self, n_arms: int, *, gamma_scale: float = 3.0, gamma: float | None = None, **common: Any
    ):
        check_count(f"n_arms of {self.name}", n_arms, maximum=MAX_ARMS)
        self._gamma_scale = check_positive("gamma_scale", gamma_scale)
        self._constant = None if gamma is None else check_positive("gamma", gamma)
        super().__init__(n_arms, **common)
        if self._graphs.adjacency is not None:
            check_observable(self.name, self._graphs.adjacency)

    @classmethod
    def suits_with(cls, traits: Mapping[str, str], params: Mapping[str, Any]) -> Set[str]:
        return with_missing_loops(RidgeAgent.suits, traits)

    def _gamma(self, graphs: np.ndarray) -> np.ndarray | float:
        if self._constant:
            return self._constant
        strong = (arm_classes(graphs) == STRONG).all(axis=1, keepdims=True)
        k, t = self.n_arms, self._round
        return self._gamma_scale * np.where(strong, math.sqrt(k * t), (k * t**2) ** (1 / 3))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        graphs = self._graphs.coming(obs, self.n_trials).dense()
        losses = 1 - self._predictions(self._take_context(obs)).clip(0, 1)
        costs = np.minimum(self._gamma(graphs), _LARGEST_GAMMA) * losses
        if self._available is not None:  # cut the other arms off, and price them out
            graphs = graphs & self._available[:, None] & self._available[..., None]
            costs = np.where(self._available, costs, 2 * _LARGEST_GAMMA)
        unseen = ~graphs.any(axis=1, keepdims=True)
        return minimax_distribution(costs, graphs | (unseen & np.eye(self.n_arms, dtype=bool)))
