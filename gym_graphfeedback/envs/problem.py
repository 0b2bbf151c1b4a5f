"""What an env declares about itself."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gym_graphfeedback.graphs.graph import FeedbackGraph

MAX_REVEALED_ARMS = 2048
REVEALS = ("never", "after", "before")


@dataclass(frozen=True)
class Trials:
    """Problem instances, one per row. They do not change during play."""

    keys: np.ndarray
    reward_keys: np.ndarray
    means: np.ndarray
    gaps: np.ndarray


class SimpleWorld(NamedTuple):
    """One graph with all its loops, and Bernoulli rewards with constant means or a table."""

    graph: FeedbackGraph
    edge_prob: tuple[float, float]
    table: np.ndarray | None
    trials: Callable[[Sequence[int]], Trials]  # those of reset(seed=s), for each s


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """All that the runner and the theory may know of an env, at ``env.unwrapped.problem``.

    Attributes:
        labels: Arm i is the node, price or class ``labels[i]``.
        rewards: ``"bernoulli"``, ``"beta"``, ``"gaussian"``, ``"table"`` or ``"pricing"``.
        reward_std: The deviation, if rewards are Gaussian.
        means: The true means, if they are the same in every trial and round.
        uniform_prior: Whether each trial's means are independent draws from Beta(1, 1), which
            stay the same and tell nothing about its graphs.
        best_arms: For a reward table, the arms that are best over the whole horizon.
        fixed_graph: The graph of every trial and round, if there is one.
        graph_cycle: The graphs that every trial uses in turn, if chance has no part in them.
        graph_size: Arms plus arcs of a round's graph, before any is dropped.
        reveals: The values that ``reveal`` may take.
        why_hidden: The reason, if that is only ``"never"``.
        facts: What any agent may know, by the name of its constructor's argument.
        traits: A phrase for each way in which the problem departs from one fixed complete graph
            with all loops and stationary rewards in [0, 1].
        settings: Arguments, less ``reveal``, that rebuild the env without the user's files.
        cells: About how many numbers a lane holds with ``reveal="never"``.
        simple_world: The whole world, if it is simple enough to be played without ``step``.
        graph_at: The graph of round t (from 0) after ``reset(seed=seed)``, given ``(seed, t)``;
            None if it is not to be shown.
    """

    n_arms: int
    horizon: int
    labels: Sequence[Hashable]
    description: str
    cells: int
    rewards: str = "unknown"
    reward_std: float | None = None
    means: np.ndarray | None = None
    uniform_prior: bool = False
    best_arms: tuple[int, ...] | None = None
    fixed_graph: FeedbackGraph | None = None
    graph_cycle: Sequence[FeedbackGraph] | None = None
    graph_size: int | None = None
    reveals: tuple[str, ...] = ("never",)
    why_hidden: str | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)
    traits: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    simple_world: SimpleWorld | None = None
    graph_at: Callable[[int, int], FeedbackGraph | None] = field(default_factory=lambda: _no_graph)

    def adjacency(self) -> Any:
        """The fixed graph as 0/1 floats with its true diagonal; sparse if too large to reveal."""
        if self.fixed_graph is None:
            raise ValueError(f"there is no one fixed graph: {self.description}")
        matrix = self.fixed_graph.adjacency + sparse.eye_array(self.n_arms)
        if self.n_arms > MAX_REVEALED_ARMS:
            return matrix
        return read_only(matrix.toarray())  # the trials of a chunk share it

    def __repr__(self) -> str:
        return f"<Problem: {self.description}; {self.horizon:,} rounds>"


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


def _no_graph(seed: int, t: int) -> None:
    return None
