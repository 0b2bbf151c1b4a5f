import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import (
    ExponentialWeights,
    check_learning_rate,
    choose_graph_number,
)
from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.graph_agent import LoopAwareAgent
from graphfeedback_agents.graphs.cliques import independence_bound
from graphfeedback_agents.graphs.observability import (
    UNOBSERVABLE,
    WEAK,
    arm_classes,
    check_observable,
    loopless_cover,
    with_missing_loops,
)
from graphfeedback_agents.settings import ADVERSARIAL, TRUE_FEEDBACK


class Exp3G(LoopAwareAgent, ExponentialWeights):
    """Exp3-SET mixed with exploration, which learns on every observable graph, loops or none.

    Play from p = (1 − γ) softmax(−η L) + γ Uniform(U). For every observed arm i,
    L_i += (1 − reward_i) / P_i, where P = Gᵀp. The tuning follows the class of ``graph``:

        strongly observable   U = all arms   γ = 1 / √(m T)          η = 2γ
        the loopless clique   U = all arms   γ = 2η                  η = √(ln K / 2T)
        weakly observable     U = d arms     γ = (d ln K / T)^(1/3)  η = γ² / d

    γ is at most 1/2. A given ``learning_rate`` is η, and sets γ by the same relation.
    ``graph_number`` is m, a bound on the independence number: by default a greedy one for
    ``graph``, else K. Loops are missing only with ``self_loops="given"``.

    The graph may be directed, and is needed only after acting. An unobservable one is refused.

    Alon, Cesa-Bianchi, Dekel and Koren (2015), Algorithm 1 and Theorems 2 and 3.

    Beyond the paper: U is a greedy set that reveals every loopless arm, not just the weak ones,
    since the proof needs that. Without ``graph``, the graph may change from round to round. A
    trial then starts as for a strong graph, and after its first weak one goes on with the weak
    tuning and U = all arms. A round with an unobservable arm is not learnt from, as it would
    favour that arm.

    >>> Exp3G(n_arms=4, horizon=100).tuning
    {'graph_number': 4, 'learning_rate': 0.1, 'exploration': 0.05}
    >>> revealing = [[1, 1, 1], [0, 0, 0], [0, 0, 0]]
    >>> Exp3G(n_arms=3, horizon=1000, graph=revealing, self_loops="given").probabilities().round(2)
    array([0.4, 0.3, 0.3])
    """

    name = "exp3-g"
    bound = "O(√(β₀ T) ln KT); if weak, O((δ T² ln K)^⅓)"
    source = "Alon et al. 2015"
    needs_graph = "after"
    suits = ADVERSARIAL | {"no-loops"}
    tolerates = TRUE_FEEDBACK - {"unobservable"}

    def __init__(
        self,
        n_arms: int,
        *,
        horizon: int,
        graph_number: float | None = None,
        learning_rate: float | None = None,
        **common: Any,
    ):
        self._horizon = check_horizon(horizon)
        self._given_eta = None if learning_rate is None else check_learning_rate(learning_rate)
        super().__init__(n_arms, **common)
        graph = self._graphs.adjacency
        self._graph_number = choose_graph_number(
            graph_number, self.n_arms, graph, independence_bound
        )
        self._explored = np.ones(self.n_arms)
        self._watches_class = graph is None and self._self_loops == "given" and self.n_arms > 1
        self._class, (self._eta, self._gamma) = "strong", self._strong_rates()
        if graph is None or self.n_arms == 1:
            return
        check_observable(self.name, graph)
        if arm_classes(graph).max() == WEAK:
            self._explored = loopless_cover(graph)
            self._class, (self._eta, self._gamma) = "weak", self._weak_rates()
        elif not graph.diagonal().any():
            self._class, (self._eta, self._gamma) = "loopless clique", self._clique_rates()

    def _strong_rates(self) -> tuple[float, float]:
        eta = self._given_eta or min(1.0, 2 / math.sqrt(self._graph_number * self._horizon))
        return eta, eta / 2

    def _clique_rates(self) -> tuple[float, float]:
        eta = self._given_eta or math.sqrt(math.log(self.n_arms) / (2 * self._horizon))
        return eta, min(2 * eta, 1 / 2)

    def _weak_rates(self) -> tuple[float, float]:
        d = float(self._explored.sum())
        if self._given_eta:
            return self._given_eta, min(math.sqrt(d * self._given_eta), 1 / 2)
        gamma = min((d * math.log(self.n_arms) / self._horizon) ** (1 / 3), 1 / 2)
        return gamma**2 / d, gamma

    @classmethod
    def suits_with(cls, traits: Mapping[str, str], params: Mapping[str, Any]) -> Set[str]:
        return with_missing_loops(ADVERSARIAL, traits)

    @property
    def tuning(self) -> dict[str, Any]:
        rates = {"learning_rate": self._eta, "exploration": self._gamma}
        if self._class == "strong":
            once_weak = {"rates_once_weak": list(self._weak_rates())} if self._watches_class else {}
            return {"graph_number": self._graph_number} | rates | once_weak
        return {"observability": self._class, "explored_arms": int(self._explored.sum())} | rates

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)
        self._met_weak = np.zeros((self._shape[0], 1), bool)

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        eta, gamma = self._eta, self._gamma
        if self._watches_class:
            eta, gamma = np.where(self._met_weak, self._weak_rates(), (eta, gamma)).T[..., None]
        exploration = gamma / self._explored.sum() * self._explored
        return (1 - gamma) * self._softmax(-eta * self._losses) + exploration

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        _, observed = self._chances(actions, mask, obs)
        estimates = (mask - rewards) / observed
        if self._watches_class:
            graphs = self._graphs.played(obs, self.n_trials).dense()
            worst = arm_classes(graphs).max(axis=1, keepdims=True)
            self._met_weak |= worst == WEAK
            estimates *= worst != UNOBSERVABLE
        self._losses += estimates
