"""The base that turns any problem into a plain bandit. It comes first among an agent's bases."""

import numpy as np

from graphfeedback_agents.base import Agent
from graphfeedback_agents.checks import Observation, check_observation

# These traits concern only side observations, so they cost a plain bandit agent nothing.
SIDE_TRAITS = frozenset({"noisy", "pricing"})


class PlayedArmOnly(Agent):
    """Learns from the played arm alone, and from nothing if that arm does not reveal itself."""

    def _feedback(self, actions: np.ndarray, obs: Observation) -> tuple[np.ndarray, np.ndarray]:
        shape = self._shape if self.n_trials else (self.n_arms,)
        mask, rewards = check_observation(obs, shape, bounded=False)
        played = np.arange(self.n_arms) == actions[:, None]
        own = {"mask": mask * played, "rewards": rewards * played}
        return check_observation(own, self._shape, self.bounded_rewards)
