from typing import Any

import numpy as np

from graphfeedback_agents.checks import Observation, check_horizon
from graphfeedback_agents.heuristic.arc_counts import ArcCounts
from graphfeedback_agents.index import IndexAgent
from graphfeedback_agents.settings import STOCHASTIC


class KGN(IndexAgent):
    """Play an arm for its mean plus the value of what it is likely to reveal.

    Under a Beta(1, 1) prior, arm j has posterior mean m_j and weight N_j = observations + 2. The
    highest mean is m*. In round t = 1, 2, …, T:

        w_j = exp(−N_j kl(m_j, m*))            w_j / Σw stands for the chance that j is best
        g_j = √(m*(1 − m*) / (N_j + 1))        what j would then gain in a round
        H   = min(t, (T − t) / 2)              the rounds that count
        v_j = (w_j / Σw) g_j H / N_j           the value of one of the N_j looks that would tell

        play argmax of m_i + v_i + Σ_{j≠i} p_ij v_j

    Here kl is the Bernoulli divergence, and p_ij = (c_ij + ρ) / (n_i + 1) is the chance that i
    reveals j: it did so in c_ij of its n_i plays, and ρ is that share over all plays and arms.
    Without ``horizon``, or past it, H = t.

    The graph may be directed, changing and hidden, but must be independent of the rewards.

    This project's own heuristic, with no proved bound. The rule has the form of the knowledge
    gradient, but v is a rough estimate whose shape was chosen by simulation; see docs/kg-n.md.

    Arms 0 and 1 have paid alike, but only arm 0 also reveals arm 2:

    >>> agent = KGN(n_arms=3, seed=0)
    >>> agent.update(0, {"mask": [1, 0, 1], "rewards": [1, 0, 0]})
    >>> agent.update(1, {"mask": [0, 1, 0], "rewards": [0, 1, 0]})
    >>> agent.select()
    0
    """

    name = "kg-n"
    source = "this project"
    suits = STOCHASTIC

    def __init__(self, n_arms: int, *, horizon: int | None = None, **common: Any):
        self._horizon = None if horizon is None else check_horizon(horizon)
        super().__init__(n_arms, **common)

    def reset(self) -> None:
        super().reset()
        self._plays = np.zeros(self._shape)
        self._arcs = ArcCounts(self._shape)

    def _scores(self, obs: Observation | None) -> np.ndarray:
        values = self._values()
        return self._estimates() + values + self._side_values(values)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        self._plays[np.arange(len(actions)), actions] += 1
        self._arcs.add(actions, mask)

    def _estimates(self) -> np.ndarray:
        return (self._sums + 1) / (self._counts + 2)

    def _values(self) -> np.ndarray:
        """v_j, the value of observing arm j once."""
        means, weights = self._estimates(), self._counts + 2
        rivals = means if self._available is None else means * self._available
        best = rivals.max(axis=1, keepdims=True)
        kl = means * np.log(means / best) + (1 - means) * np.log((1 - means) / (1 - best))
        chances = np.exp(-weights * kl)
        if self._available is not None:
            chances *= self._available
        chances /= chances.sum(axis=1, keepdims=True)
        gains = np.sqrt(best * (1 - best) / (weights + 1))
        return chances * gains * self._lookahead() / weights

    def _lookahead(self) -> float:
        """H. It grows with t, so an arm dropped after bad luck gets another look."""
        if self._horizon is None or self._round > self._horizon:
            return self._round
        return min(self._round, (self._horizon - self._round) / 2)

    def _side_values(self, values: np.ndarray) -> np.ndarray:
        """Σ_{j≠i} p_ij v_j, without forming the dense p."""
        possible = (self._round - 1) * (self.n_arms - 1)
        density = (self._arcs.totals[:, None] + 1 / 2) / (possible + 1)
        others = values.sum(axis=1, keepdims=True) - values
        return (self._arcs.weigh(values) + density * others) / (self._plays + 1)
