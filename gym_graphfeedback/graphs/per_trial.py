"""A graph that is drawn anew for each trial."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class PerTrial:
    """As an env's ``graph``, calls ``function(rng, means)`` at each reset for the trial's graph.

    The function may return any one graph or family that the env takes, and must depend on nothing
    but its arguments. It is called once more when the env is built, to learn the arms and the
    direction: pass ``directed=True`` if only some of its graphs are directed.

    >>> import gymnasium as gym
    >>> worse_arms = PerTrial(lambda rng, means: means[:, None] > means)
    >>> env = gym.make("GraphFeedbackBandit-v0", graph=worse_arms, means=[0.2, 0.9, 0.5])
    >>> _ = env.reset(seed=0)
    >>> env.step(2)[0]["mask"].tolist()
    [1.0, 0.0, 1.0]
    """

    function: Callable[[np.random.Generator, np.ndarray], Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(
                f"PerTrial takes a function (rng, means) -> graph; got {self.function!r}"
            )
