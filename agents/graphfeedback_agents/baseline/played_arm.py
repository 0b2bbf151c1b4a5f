"""The base that turns any problem into a plain bandit. It comes first among an agent's bases."""

import numpy as np

from graphfeedback_agents.base import Agent
from graphfeedback_agents.checks import Observation, check_observation, check_rows

# These traits concern only side observations, so they cost a plain bandit agent nothing.
SIDE_TRAITS = frozenset({"noisy", "pricing"})


class PlayedArmOnly(Agent):
    """Learns from the played arm alone, and from nothing if that arm does not reveal itself."""

    def _feedback(self, actions: np.ndarray, obs: Observation) -> tuple[np.ndarray, np.ndarray]:
        shape = self._shape if self.n_trials else (self.n_arms,)
        mask, rewards = check_observation(obs, shape, bounded=False)
        mask = mask * (np.arange(self.n_arms) == actions[:, None])
        if "weights" in obs:
            weights = check_rows("obs['weights']", obs["weights"], self.n_arms, self.n_trials)
            if (noisy := mask * weights != mask).any():
                raise ValueError(
                    f"{self.name} needs the played arm's true reward, but its weight is "
                    f"{weights[noisy][0]:g}; put 1 on the diagonal of weights, or use exp3-wix"
                )
        own = {"mask": mask, "rewards": rewards * mask}
        return check_observation(own, self._shape, self.bounded_rewards)
