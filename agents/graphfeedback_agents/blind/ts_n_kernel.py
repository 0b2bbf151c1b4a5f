"""``TSN``, compiled."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphfeedback_agents.blind.ts_n import TSN
from graphfeedback_agents.kernels import thompson
from graphfeedback_agents.kernels.parts import Feedback, Record, inlined

PARAMETERS = ("prior",)


class State(NamedTuple):
    prior_a: np.ndarray
    prior_b: np.ndarray
    posteriors: thompson.Posteriors


def obstacle(agent: TSN) -> str | None:
    smallest = min(agent._prior_a.min(), agent._prior_b.min())
    return "its kernel needs a prior of at least 0.5" if smallest < 0.5 else None


def prepare(agent: TSN, arcs: csr_array) -> State:
    posteriors = thompson.new_posteriors(agent.n_arms)
    return State(agent._prior_a.copy(), agent._prior_b.copy(), posteriors)


@inlined
def reset(state: State) -> None:
    thompson.restart(state.posteriors, state.prior_a, state.prior_b)


@inlined
def select(state: State, t: int, rng: Record) -> int:
    return thompson.draw_leader(state.posteriors, rng)


@inlined
def update(state: State, feedback: Feedback) -> None:
    for arm in feedback.seen:
        thompson.observe(state.posteriors, arm, feedback.rewards[arm])
