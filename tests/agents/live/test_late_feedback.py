"""Importance weights when arms come and go and feedback is late, checked on paper."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from graphfeedback_agents import TSN, Exp3SET, make_agent

GRAPH = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1]])


def exp3_set(**params):
    return Exp3SET(3, horizon=100, graph=GRAPH, learning_rate=1, seed=0, **params)


def loss_of(arm):
    return {"mask": GRAPH[arm], "rewards": [0, 0, 0]}


def test_the_only_available_arm_has_weight_one():
    agent = exp3_set()
    agent.update(agent.select(available=[1, 0, 0]), loss_of(0))
    assert_allclose(agent.probabilities(), softmax([-1, -1, 0]))


def test_a_late_round_is_weighted_as_it_was_drawn_and_leaves_the_latest_choice_open():
    agent = exp3_set()
    agent.select(available=[0, 0, 1])
    agent.update(0, loss_of(0), probabilities=[0.25, 0.25, 0.5])  # P = (1/4, 1/2, 1/2)
    agent.update(2, loss_of(2))
    assert_allclose(agent.probabilities(), softmax([-4, -2, -1]))


def test_an_absent_leader_leaves_the_others_their_proportions():
    agent = exp3_set()
    agent.update(0, loss_of(0), probabilities=[0.001, 0, 0.999])  # L = (1000, 1000, 0)
    agent.update(1, loss_of(1), probabilities=[0, 1, 0])
    assert_allclose(agent.probabilities(available=[1, 1, 0]), [*softmax([0, -1]), 0])


def test_an_update_whose_distribution_is_unknown_is_refused():
    agent = exp3_set()
    first, second = agent.select(available=[1, 0, 0]), agent.select(available=[0, 0, 1])
    with pytest.raises(ValueError, match="arm 0 was played, but the latest select gave it no"):
        agent.update(first, loss_of(first))
    agent.update(second, loss_of(second))
    with pytest.raises(ValueError, match="has had its update.*probabilities="):
        agent.update(first, loss_of(first))
    with pytest.raises(ValueError, match="arm 0 was played, but probabilities gave it no chance"):
        agent.update(first, loss_of(first), probabilities=[0, 0, 1])
    assert_allclose(agent.probabilities(), softmax([0, 0, -1]))


def test_an_empty_mask_is_named_by_its_trial():
    with pytest.raises(ValueError, match="allows none in trial 1"):
        TSN(2, n_trials=3).select(available=[[1, 0], [0, 0], [1, 1]])


@pytest.mark.parametrize(
    ("name", "mean", "played"),
    [("ts-n", 0.3, False), ("ts-n", 0.9, True), ("exp3-set", 0.3, True), ("elp", 0.9, False)],
)
def test_importance_weights_misjudge_a_rarely_available_arm_as_the_docs_warn(name, mean, played):
    agent = make_agent(name, n_arms=2, horizon=400, seed=0, n_trials=20, graph=np.eye(2))
    rng = np.random.default_rng(0)
    for t in range(400):
        arms = agent.select(available=[True, t % 5 == 0])
        mask = np.eye(2)[arms]
        agent.update(arms, {"mask": mask, "rewards": mask * (rng.random((20, 2)) < [0.6, mean])})
    assert ((agent.probabilities()[:, 1] > 0.5) == played).all()
