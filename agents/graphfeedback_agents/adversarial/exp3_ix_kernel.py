"""``Exp3IX``, compiled. Its rate depends on every arm's P, so a round reads the whole graph."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graphfeedback_agents.adversarial.exp3_ix import Exp3IX
from graphfeedback_agents.kernels import sum_tree
from graphfeedback_agents.kernels.draws import uniform
from graphfeedback_agents.kernels.parts import Feedback, Record, inlined, record, sum_over_revealers

PARAMETERS = ("learning_rate", "self_loops")  # every arm has its loop
READS_GRAPH = "all"


class State(NamedTuple):
    constant: float  # η, or 0 if it adapts
    losses: np.ndarray
    inflated: np.ndarray  # P + η
    tree: np.ndarray  # of the weights, to which p is proportional
    now: Record


def prepare(agent: Exp3IX, arcs: csr_array) -> State:
    rate = agent.tuning["learning_rate"]
    losses, inflated = np.zeros((2, agent.n_arms))
    tree, now = sum_tree.new_tree(agent.n_arms), record(eta=float, total_q=float)
    return State(0.0 if rate == "adaptive" else float(rate), losses, inflated, tree, now)


@inlined
def reset(state: State) -> None:
    state.losses.fill(0.0)
    state.now.total_q = 0.0
    _weigh(state)


@inlined
def select(state: State, t: int, rng: Record) -> int:
    return sum_tree.find(state.tree, uniform(rng) * sum_tree.total(state.tree))


@inlined
def update(state: State, feedback: Feedback) -> None:
    _, losses, inflated, tree, now = state
    weights, share, q = sum_tree.weights(tree), 1 / sum_tree.total(tree), 0.0
    for arm in range(len(losses)):
        inflated[arm] = share * sum_over_revealers(feedback.revealers, arm, weights) + now.eta
        q += share * weights[arm] / inflated[arm]
    for arm in feedback.seen:
        losses[arm] += (1 - feedback.rewards[arm]) / inflated[arm]
    now.total_q += q
    _weigh(state)


@inlined
def _weigh(state: State) -> None:
    constant, losses, _, tree, now = state
    n_arms, least = len(losses), math.inf
    now.eta = constant if constant > 0 else math.sqrt(math.log(n_arms) / (n_arms + now.total_q))
    for loss in losses:
        least = min(least, loss)
    for arm, loss in enumerate(losses):
        sum_tree.weights(tree)[arm] = math.exp(-now.eta * (loss - least))
    sum_tree.add_up(tree)
