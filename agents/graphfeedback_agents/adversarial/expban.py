import math
from collections.abc import Mapping, Set
from typing import Any, Literal

import numpy as np
from scipy.special import softmax

from graphfeedback_agents.adversarial.weights import (
    SMALLEST_CHANCE,
    ExponentialWeights,
    check_learning_rate,
    check_mask,
)
from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.graphs.cliques import clique_labels
from graphfeedback_agents.settings import ADVERSARIAL, STOCHASTIC


class ExpBan(ExponentialWeights):
    """Split the arms greedily into c cliques, and learn only from the played arm's clique C.

    ``form="two-level"``, the default, is Mannor and Shamir's. Exp3 draws C from q = softmax(−η L),
    and at its n-th use the clique's own forecaster draws an arm from softmax(√(8 ln |C| / n) R).
    Then L_C += (1 − reward earned) / q_C, and R_i += reward_i for each arm i of C. The default
    ``learning_rate`` is η = min(1, √(2 ln c / (c T))). A forecaster learns only while its clique
    is drawn, so a clique dropped for a stale forecast may never recover: on some reward tables
    the regret is linear.

    ``form="pooled"`` is this project's repair: Exp3-SET on the disjoint cliques. Play from
    p = softmax(−η L) over all arms. For each arm i of C, L_i += (1 − reward_i) / q_C, where q_C is
    the sum of p over C. With the default η = min(1, √(2 ln K / (c T))), the regret is at most
    √(2 c T ln K) on every table.

    The graph may be directed, but must be fixed and given as ``graph``.

    Mannor and Shamir (2011). The original was not available to check, so only the setting and
    the bound's order are confirmed. Both two-level rates are the textbook ones, not the paper's,
    and the linear regret may be a fault of this reading alone.

    >>> graph = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    >>> ExpBan(n_arms=3, horizon=100, graph=graph).probabilities()
    array([0.25, 0.25, 0.5 ])
    >>> ExpBan(n_arms=3, horizon=100, graph=graph, form="pooled").probabilities().round(2)
    array([0.33, 0.33, 0.33])
    """

    name = "expban"
    bound = "√(2 χ T ln K), with form=pooled"
    source = "Mannor and Shamir 2011"
    needs_graph = "fixed"
    suits = STOCHASTIC

    def __init__(
        self,
        n_arms: int,
        *,
        horizon: int,
        learning_rate: float | None = None,
        form: Literal["two-level", "pooled"] = "two-level",
        **common: Any,
    ):
        if form not in ("two-level", "pooled"):
            raise ValueError(f"form must be 'two-level' or 'pooled'; got {form!r}")
        horizon, self._pooled = check_horizon(horizon), form == "pooled"
        super().__init__(n_arms, **common)
        c, n_weights = len(self._sizes), self._losses.shape[1]
        tuned = min(1.0, math.sqrt(2 * math.log(n_weights) / (c * horizon)))
        self._eta = tuned if learning_rate is None else check_learning_rate(learning_rate)

    @classmethod
    def suits_with(cls, traits: Mapping[str, str], params: Mapping[str, Any]) -> Set[str]:
        return ADVERSARIAL if params.get("form") == "pooled" else STOCHASTIC

    @property
    def tuning(self) -> dict[str, Any]:
        return {"cliques": len(self._sizes), "learning_rate": self._eta}

    def reset(self) -> None:
        super().reset()
        self._clique_of = clique_labels(self._graphs.adjacency)
        self._sizes = np.bincount(self._clique_of)
        if self._pooled:
            self._losses = np.zeros(self._shape)
            return
        self._losses = np.zeros((self._shape[0], len(self._sizes)))
        self._uses = np.zeros_like(self._losses)
        self._gains = np.zeros(self._shape)
        self._within_clique = np.tile(1 / self._sizes[self._clique_of], (self._shape[0], 1))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        if self._pooled:
            return self._softmax(-self._eta * self._losses)
        return softmax(-self._eta * self._losses, axis=1)[:, self._clique_of] * self._within_clique

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        check_mask(self._graphs.played(obs, self.n_trials), actions, mask)
        members, p = self._clique_of == self._clique_of[actions, None], self._drawn_from(obs)
        if self._pooled:
            chance = np.maximum((p * members).sum(axis=1, keepdims=True), SMALLEST_CHANCE)
            self._losses += members * (mask - rewards) / chance
            return
        trials, cliques = np.arange(len(actions)), self._clique_of[actions]
        q = softmax(-self._eta * self._losses, axis=1)
        as_planned = np.array_equal(p, q[:, self._clique_of] * self._within_clique)
        chance = q[trials, cliques] if as_planned else (p * members).sum(axis=1)  # q, unrounded
        earned_loss = (mask - rewards)[trials, actions]
        self._losses[trials, cliques] += earned_loss / np.maximum(chance, SMALLEST_CHANCE)

        self._gains += rewards * members
        self._uses[trials, cliques] += 1
        rate = np.sqrt(8 * np.log(self._sizes[cliques]) / (self._uses[trials, cliques] + 1))
        forecast = softmax(np.where(members, rate[:, None] * self._gains, -np.inf), axis=1)
        self._within_clique[members] = forecast[members]
