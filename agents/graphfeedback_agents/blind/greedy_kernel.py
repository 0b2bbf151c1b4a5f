"""``Greedy``, compiled."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphfeedback_agents.blind.greedy import Greedy
from graphfeedback_agents.kernels import tournament
from graphfeedback_agents.kernels.parts import Feedback, Record, inlined

PARAMETERS = ()


class State(NamedTuple):
    counts: np.ndarray
    sums: np.ndarray
    indices: tournament.Tournament


def prepare(agent: Greedy, arcs: csr_array) -> State:
    counts, sums = np.zeros((2, agent.n_arms))
    return State(counts, sums, tournament.new_tournament(agent.n_arms))


@inlined
def reset(state: State) -> None:
    state.counts.fill(0.0)
    state.sums.fill(0.0)
    tournament.restart(state.indices, 1 / 2)


@inlined
def select(state: State, t: int, rng: Record) -> int:
    return tournament.winner(state.indices, 0.0, rng)


@inlined
def update(state: State, feedback: Feedback) -> None:
    for arm in feedback.seen:
        state.counts[arm] += 1
        state.sums[arm] += feedback.rewards[arm]
        state.indices.arms[arm].mean = (state.sums[arm] + 1) / (state.counts[arm] + 2)
    tournament.changed(state.indices, feedback.seen)
