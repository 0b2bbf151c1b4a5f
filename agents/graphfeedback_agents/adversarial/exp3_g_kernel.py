"""``Exp3G``, compiled.

The weights are exp(−η (L − offset)), so a round changes only those of the arms that it revealed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphfeedback_agents.adversarial.weights import SMALLEST_CHANCE
from graphfeedback_agents.base import Agent
from graphfeedback_agents.kernels import sum_tree
from graphfeedback_agents.kernels.draws import below, uniform
from graphfeedback_agents.kernels.parts import (
    Feedback,
    Record,
    compiled,
    inlined,
    record,
    sum_over_revealers,
)

PARAMETERS = ("horizon", "graph_number", "learning_rate", "self_loops")  # every arm has its loop
READS_GRAPH = "seen"

_SMALLEST_TOTAL = 1e-200  # a weight that underflows is then less than 1e-100 of the total


class State(NamedTuple):
    eta: float
    gamma: float
    losses: np.ndarray
    tree: np.ndarray
    now: Record


def prepare(agent: Agent, arcs: csr_array) -> State:
    eta, gamma = agent.tuning["learning_rate"], agent.tuning.get("exploration", 0)
    losses, tree = np.zeros(agent.n_arms), sum_tree.new_tree(agent.n_arms)
    return State(float(eta), float(gamma), losses, tree, record(offset=float))


@inlined
def reset(state: State) -> None:
    state.losses.fill(0.0)
    _rescale(state)


@inlined
def select(state: State, t: int, rng: Record) -> int:
    if uniform(rng) < state.gamma:
        return below(rng, len(state.losses))
    return sum_tree.find(state.tree, uniform(rng) * sum_tree.total(state.tree))


@inlined
def update(state: State, feedback: Feedback) -> None:
    eta, gamma, losses, tree, now = state
    weights, revealers = sum_tree.weights(tree), feedback.revealers
    for arm in feedback.seen:
        if feedback.rewards[arm] < 1:
            share = sum_over_revealers(revealers, arm, weights) / sum_tree.total(tree)
            uniform_share = (revealers.ends[arm] - revealers.starts[arm]) / len(losses)
            chance = max((1 - gamma) * share + gamma * uniform_share, SMALLEST_CHANCE)
            losses[arm] += (1 - feedback.rewards[arm]) / chance
    for arm in feedback.seen:
        if feedback.rewards[arm] < 1:
            weights[arm] = math.exp(-eta * (losses[arm] - now.offset))
            sum_tree.add_up_from(tree, arm)
    if sum_tree.total(tree) < _SMALLEST_TOTAL:
        _rescale(state)


@compiled
def _rescale(state: State) -> None:
    state.now.offset = math.inf
    for loss in state.losses:
        state.now.offset = min(state.now.offset, loss)
    for arm, loss in enumerate(state.losses):
        sum_tree.weights(state.tree)[arm] = math.exp(-state.eta * (loss - state.now.offset))
    sum_tree.add_up(state.tree)
