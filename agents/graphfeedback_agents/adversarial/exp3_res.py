import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from graphfeedback_agents.adversarial.weights import SMALLEST_CHANCE
from graphfeedback_agents.checks import Observation
from graphfeedback_agents.randomised import WeightingAgent
from graphfeedback_agents.settings import ADVERSARIAL, TRUE_FEEDBACK


class Exp3Res(WeightingAgent):
    """Exp3 for side observations of unknown chance: the other arms show how likely one was.

    Play from p = softmax(−η L). For every observed arm i, shuffle the arms other than i and the
    played one. Step k succeeds if the k-th of them was observed, or else with chance p_i. With N_i
    the first step that succeeds, or K − 1 if that is less, L_i += N_i (1 − reward_i). The rate
    adapts: η_t = √(ln K / (K² + Σ_{s<t} b_s)), where b = Σ_i p_i (N_i (1 − reward_i))².

    It never sees the graph. Each unplayed arm must be observed independently with one chance r_t,
    as on the complete graph with ``edge_prob``. If r_t ≥ ln T / (2K − 2), the regret is at most
    2 √((K² + Σ_t 1/r_t) ln K) + √T. Below that, the losses of rarely played arms are understated.

    Kocák, Neu and Valko (2016, UAI), Algorithm 1 and Theorem 1.

    Beyond the paper: N_i is drawn from its distribution without shuffling, in O(1) time. For the
    played arm, the K − 2 steps use K − 2 of the K − 1 others.

    >>> agent = Exp3Res(n_arms=3)
    >>> agent.update(0, {"mask": [1, 1, 1], "rewards": [0, 1, 1]})  # N = 1, as all were seen
    >>> agent.probabilities().round(3).tolist()
    [0.262, 0.369, 0.369]
    """

    name = "exp3-res"
    bound = "2 √((K² + T/r) ln K) + √T"
    source = "Kocák, Neu and Valko 2016"
    suits = ADVERSARIAL - {"uneven"}
    tolerates = TRUE_FEEDBACK | {"uneven", "partial"}

    @classmethod
    def suits_with(cls, traits: Mapping[str, str], params: Mapping[str, Any]) -> Set[str]:
        if "changing-graph" in traits:
            return ADVERSARIAL - {"uneven"}
        return ADVERSARIAL - {"uneven", "partial"}  # on a fixed graph, r is 0 or 1

    def reset(self) -> None:
        super().reset()
        self._losses = np.zeros(self._shape)
        self._total_b = np.zeros((self._shape[0], 1))

    def _probabilities(self, obs: Observation | None) -> np.ndarray:
        eta = np.sqrt(math.log(self.n_arms) / (self.n_arms**2 + self._total_b))
        return self._softmax(-eta * self._losses)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        p = self._drawn_from(obs)
        estimates = self._resample(actions, mask, p) * (mask - rewards)
        self._losses += estimates
        self._total_b += (p * estimates**2).sum(axis=1, keepdims=True)

    def _resample(self, actions: np.ndarray, mask: np.ndarray, p: np.ndarray) -> np.ndarray:
        """N for the observed arms, and 0 for the rest."""
        trials, arms = mask.nonzero()
        unplayed = np.arange(self.n_arms) != actions[:, None]
        seen = (mask * unplayed).sum(axis=1).astype(int)[trials]
        unseen, others_seen = self.n_arms - 1 - seen, seen - unplayed[trials, arms]
        # Shuffling gives each arm a uniform key, and the least of m such keys is Beta(1, m).
        first_key = np.where(others_seen, self._rng.beta(1, np.maximum(others_seen, 1)), 1)
        first_seen = 1 + self._rng.binomial(unseen, first_key)
        first_drawn = self._rng.geometric(np.clip(p[trials, arms], SMALLEST_CHANCE, 1))
        steps = np.zeros(self._shape)
        steps[trials, arms] = np.minimum(first_seen, first_drawn).clip(max=self.n_arms - 1)
        return steps
