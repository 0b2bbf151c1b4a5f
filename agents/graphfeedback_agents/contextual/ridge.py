"""The base of the contextual agents."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphfeedback_agents.base import Agent
from graphfeedback_agents.checks import Observation, check_cells, check_count, check_rows
from graphfeedback_agents.live.log import Log
from graphfeedback_agents.settings import STOCHASTIC

_LARGEST_FEATURE = 1e100  # its square must be finite


class RidgeAgent(Agent):
    """Keeps a ridge regression for each arm, and trains it whenever the arm is observed.

    From A_j = I and b_j = 0, a reward y of arm j in context x adds x xᵀ to A_j and y x to b_j.
    The model predicts u_j = xᵀA_j⁻¹b_j, with width s_j = √(xᵀA_j⁻¹x). There is no intercept: add
    a constant feature for one.

    ``select`` reads x from ``obs["context"]``. In ``update`` that entry already belongs to the next
    round, so x is the one of the latest ``select``, or ``obs["played_context"]`` if it is there.
    ``estimates`` are the arms' plain means, over all contexts.
    """

    suits = STOCHASTIC - {"gaussian"} | {"contexts"}
    requires = frozenset({"contexts"})

    def __init__(self, n_arms: int, *, n_features: int, **common: Any):
        self.n_features = check_count("n_features", n_features)
        super().__init__(n_arms, **common)

    @property
    def cells_per_trial(self) -> int:
        return self._roots[0].size

    def reset(self) -> None:
        super().reset()
        sizes = {"n_trials": self._shape[0], "n_arms": self.n_arms}
        check_cells(**sizes, **{"n_features²": self.n_features**2})
        self._context: np.ndarray | None = None
        self._coefficients = np.zeros((*self._shape, self.n_features))  # A⁻¹b
        # R with RᵀR = A⁻¹. Unlike A⁻¹ itself, it stays sound under features of very unequal size.
        self._roots = np.tile(np.eye(self.n_features), (*self._shape, 1, 1))

    def _take_context(self, obs: Observation | None) -> np.ndarray:
        """The coming round's context, which is kept for ``update``."""
        if not isinstance(obs, Mapping) or "context" not in obs:
            raise ValueError(f"{self.name} needs obs['context'] to choose an arm")
        self._context = self._checked(obs, "context")
        return self._context

    def _checked(self, obs: Observation, key: str) -> np.ndarray:
        x = check_rows(f"obs[{key!r}]", obs[key], self.n_features, self.n_trials)
        if (size := abs(x).max()) > _LARGEST_FEATURE:
            raise ValueError(f"obs[{key!r}] holds {size:g}, which is too large; rescale it")
        return x

    def _predictions(self, x: np.ndarray) -> np.ndarray:
        return np.einsum("nkd,nd->nk", self._coefficients, x)

    def _widths(self, x: np.ndarray) -> np.ndarray:
        rooted = self._roots.reshape(len(x), -1, self.n_features) @ x[..., None]
        return np.linalg.norm(rooted.reshape(self._coefficients.shape), axis=2)

    def _learn(
        self, actions: np.ndarray, mask: np.ndarray, rewards: np.ndarray, obs: Observation
    ) -> None:
        if "played_context" in obs:
            self._train(self._checked(obs, "played_context"), mask, rewards)
        elif self._context is not None:
            self._train(self._context, mask, rewards)
            self._context = None
        elif mask.any():
            raise ValueError(
                f"{self.name} does not know the context that this action was chosen for; call "
                "select(obs) before each update, or give it as obs['played_context']"
            )

    def _log_obstacle(self, log: Log) -> str | None:
        if log.has_contexts:
            return None
        columns = f"context_0 to context_{self.n_features - 1}"
        return f"it needs each round's context, in the columns {columns}"

    def _train(self, contexts: np.ndarray, mask: np.ndarray, rewards: np.ndarray) -> None:
        """One step of recursive least squares for each observed arm, in Potter's form."""
        seen = mask.nonzero()
        x, roots = contexts[seen[0]], self._roots[seen]
        rooted = np.einsum("nij,nj->ni", roots, x)
        gain = np.einsum("nij,ni->nj", roots, rooted)  # A⁻¹x
        growth = 1 + (rooted**2).sum(axis=1, keepdims=True)
        error = rewards[seen] - (self._coefficients[seen] * x).sum(axis=1)
        self._coefficients[seen] += gain * error[:, None] / growth
        roots -= np.einsum("ni,nj->nij", rooted / (growth + np.sqrt(growth)), gain)
        self._roots[seen] = roots
