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
    """Beyond these limits, draws round to ties or their densities lose precision."""
    prior = np.array([agent._prior_a, agent._prior_b])
    fits = prior.min() >= 0.5 and prior.max() <= 1e9
    return None if fits else "its kernel needs a prior from 0.5 to 1e9"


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
