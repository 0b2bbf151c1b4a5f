import math
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.lags import lag_behind_leader
from graphfeedback_agents.adversarial.weights import ExponentialWeights, choose_graph_number
from graphfeedback_agents.checks import Observation
from graphfeedback_agents.graphs.cliques import independence_bound
from graphfeedback_agents.settings import ADVERSARIAL, TRUE_FEEDBACK

_TOLERANCE = 1e-10


class FTRLBOBW(ExponentialWeights):
    """Follow the regularised leader, with the best of the stochastic and adversarial bounds.

    Play from the p that solves β p_i^(a−1) + β̄ p_i^(−a) = L_i + x, with x such that Σ p = 1. For
    every observed arm i, L_i += (1 − reward_i) / P_i, where P = Gᵀp. Then β += z / (β h), with

        z = Σ_i min(p_i, 1 − max p)^(2−a) / P_i / (1 − a),    h = (Σ_i p_i^a − 1) / a.

    Here a = 1 − 1 / (2 (1 + ln(K/m))), β starts at 4K / (1 − a), and β̄ = 8 / (1 − a), or 0 if
    a = 1/2. ``graph_number`` is m, a bound on the independence number: by default a greedy one.
    With C = m ln(1 + K/m) the regret is O(√(C T)), and O(C ln T / least gap) for stochastic rewards
    with one best arm. The large first β makes it slow to start.

    The graph must be fixed and given as ``graph``. The analysis is for an undirected one.

    Ito, Tsuchiya and Honda (2024), Algorithm 1 with equations 10, 31 and 139, and Theorem 27. The
    first β and β̄ are the least that the paper allows.

    >>> FTRLBOBW(n_arms=2, graph=[[0, 0], [0, 0]]).tuning
    {'graph_number': 2, 'tsallis_exponent': 0.5}
    """

    name = "ftrl-bobw"
    bound = "Õ(√(β₀ T)), and Õ(β₀ ln T) by gaps"
    source = "Ito, Tsuchiya and Honda 2024"
    needs_graph = "fixed"
    suits = ADVERSARIAL - {"directed"}
    tolerates = TRUE_FEEDBACK | {"directed"}

    def __init__(self, n_arms: int, *, graph_number: float | None = None, **common: Any):
        super().__init__(n_arms, **common)
        self._graph_number = choose_graph_number(
            graph_number, self.n_arms, self._graphs.adjacency, independence_bound
        )
        self._a = 1 - 1 / (2 * (1 + math.log(self.n_arms / self._graph_number)))
        self._first_beta = 4 * self.n_arms / (1 - self._a)
        self._beta_bar = 8 / (1 - self._a) if self._a > 1 / 2 else 0.0

    @property
    def tuning(self) -> dict[str, Any]:
        return {"graph_number": self._graph_number, "tsallis_exponent": self._a}

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)
        self._beta_growth = np.zeros((self._shape[0], 1))

    def _beta(self) -> np.ndarray:
        return self._first_beta + self._beta_growth

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        lags = lag_behind_leader(self._losses, self._available)
        return _regularised_leader(lags, self._a, self._beta(), self._beta_bar)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        (p, observed), a = self._chances(actions, mask, obs), self._a
        self._losses += (mask - rewards) / observed
        capped = np.clip(1 - p.max(axis=1, keepdims=True), 0, p)
        z = (capped ** (2 - a) / observed).sum(axis=1, keepdims=True) / (1 - a)
        h = ((p**a).sum(axis=1, keepdims=True) - 1) / a
        self._beta_growth += np.divide(z, self._beta() * h, out=np.zeros_like(z), where=h > 0)


def _regularised_leader(lags: np.ndarray, a: float, beta: np.ndarray, bar: float) -> np.ndarray:
    """Newton's method for x around Newton's method for ln p.

    ln Σ p is convex and falling in x, and so is the log of the equation's left side in ln p. Both
    searches start below their roots, and therefore rise to them without overshooting.
    """
    x = beta + bar  # the leader alone has p = 1
    log_p = np.log(beta / (lags + x)) / (1 - a)
    if bar:
        log_p = np.maximum(log_p, np.log(bar / (lags + x)) / a)
    while True:
        first, second = beta * np.exp((a - 1) * log_p), bar * np.exp(-a * log_p)
        fall = (1 - a) * first + a * second  # of the left side, per unit of ln p
        step = np.log((first + second) / (lags + x)) * (first + second) / fall
        log_p += step
        if abs(step).max() > math.sqrt(_TOLERANCE):  # the error left is about its square
            continue
        p = np.exp(log_p)
        total = p.sum(axis=1, keepdims=True)
        if total.max() < 1 + _TOLERANCE:
            return p / total
        rise = np.log(total) * total / (p / fall).sum(axis=1, keepdims=True)
        x, log_p = x + rise, log_p - rise / fall
