"""How every agent that uses the graph receives it."""

import json
import tracemalloc

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import gym_graphfeedback  # noqa: F401
from graphfeedback_agents import AGENTS, Exp3SET, GreedyLP, make_agent


def needing(*settings):
    plain = {name: agent for name, agent in AGENTS.items() if not agent.requires}
    return [name for name, agent in plain.items() if agent.needs_graph in settings]


ALL = needing("after", "before", "fixed")
ORDER = np.triu(np.ones((5, 5), int))


def play(agent, rounds=30, **settings):
    env = gym.make_vec("GraphFeedbackBandit-v0", agent.n_trials, **settings)
    obs, _ = env.reset(seed=0)
    actions = []
    for _ in range(rounds):
        actions.append(agent.select(obs))
        obs, *_ = env.step(actions[-1])
        agent.update(actions[-1], obs)
    return np.array(actions)


def build(name, n_arms=5, **params):
    return make_agent(name, n_arms=n_arms, horizon=30, seed=0, **params)


@pytest.mark.parametrize(
    "graph",
    [
        [[0, 1, 0], [0, 0, 0], [0, 0, 0]],
        np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1]], bool),
        sparse.csc_matrix([[1.0, 1, 0], [0, 0, 0], [0, 0, 0]]),
        sparse.csr_array(([1, 0], ([0, 0], [1, 2])), shape=(3, 3)),  # a stored zero is no arc
    ],
)
def test_any_form_of_matrix_will_do(graph):
    assert_allclose(GreedyLP(3, graph=graph).probabilities(), [0.5, 0, 0.5])
    assert Exp3SET(3, horizon=10, graph=graph).tuning["graph_number"] == 3


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_graph_is_copied(form):
    graph = form(np.array([[0, 1], [0, 0]], bool))
    agent = build("ts-dom", n_arms=2, graph=graph, epsilon=1)
    assert graph.sum() == 1
    graph[0, 1] = False
    assert {agent.select() for _ in range(50)} == {0}


@pytest.mark.parametrize(
    ("graph", "error", "message"),
    [
        (nx.path_graph(2), TypeError, "networkx.to_scipy_sparse_array"),
        ("star", TypeError, "must be an adjacency matrix; got 'star'"),
        ([["a", "b"], ["c", "d"]], TypeError, "must hold the numbers 0 and 1"),
        ([[0, 1], [0]], ValueError, "rows of unequal length"),
        (np.eye(3), ValueError, r"shape \(2, 2\); got \(3, 3\)"),
        (sparse.eye_array(3), ValueError, r"shape \(2, 2\); got \(3, 3\)"),
        ([[0, 0.5], [0, 0]], ValueError, "only 0 and 1; got 0.5"),
        ([[0, np.nan], [0, 0]], ValueError, "only 0 and 1; got nan"),
        (sparse.csr_array([[0, -1], [0, 0]]), ValueError, "only 0 and 1; got -1"),
    ],
)
def test_a_bad_graph_is_refused(graph, error, message):
    with pytest.raises(error, match=message):
        GreedyLP(2, graph=graph)


@pytest.mark.parametrize("name", needing("fixed"))
def test_a_missing_fixed_graph_is_refused(name):
    with pytest.raises(ValueError, match=f"{name} needs one fixed graph in advance: pass graph="):
        build(name)


@pytest.mark.parametrize("name", needing("after", "before"))
def test_a_missing_graph_names_the_remedy_and_changes_nothing(name):
    agent, setting = build(name, n_trials=3), AGENTS[name].needs_graph
    obs = {"mask": np.ones((3, 5)), "rewards": np.zeros((3, 5))}
    call = agent.select if setting == "before" else lambda obs: agent.update([0, 0, 0], obs)
    with pytest.raises(ValueError, match=f"{name} needs .* reveal='{setting}'.* graph="):
        call(obs)
    with pytest.raises(ValueError, match=r"shape \(3, 5, 5\); got \(5, 5\)"):
        call(obs | {"graph": ORDER, "next_graph": ORDER})
    settings = {"graph": "erdos-renyi", "reveal": setting}
    assert_array_equal(play(agent, **settings), play(build(name, n_trials=3), **settings))


@pytest.mark.parametrize("name", needing("after", "before"))
def test_a_given_graph_and_a_revealed_one_give_the_same_run(name):
    params = {"graph_number": 5} if name == "exp3-g" else {}  # its default uses a given graph
    given = play(build(name, n_trials=4, graph=ORDER, **params), graph="order")
    revealed = play(build(name, n_trials=4, **params), graph="order", reveal="before")
    assert_array_equal(given, revealed)


@pytest.mark.parametrize("name", needing("after", "before"))
def test_each_trial_of_a_batch_follows_its_own_graphs(name):
    env = gym.make_vec(
        "GraphFeedbackBandit-v0", 3, graph="complete", directed=True, edge_prob=0.3, reveal="before"
    )
    batch, singles = build(name, n_trials=3), [build(name) for _ in range(3)]
    obs, _ = env.reset(seed=0)
    for t in range(1, 25):
        actions = batch.select(obs)
        obs, *_ = env.step(actions)
        batch.update(actions, obs)
        for trial, single in enumerate(singles):
            own = {key: value[trial] for key, value in obs.items()}
            single.update(actions[trial], own)
            if t % 8 == 0:
                expected = batch.probabilities(obs)[trial]
                assert_allclose(single.probabilities(own), expected, atol=1e-7)


@pytest.mark.parametrize("name", ALL)
def test_one_arm(name):
    agent = build(name, n_arms=1, n_trials=2, graph=[[0]])
    assert not play(agent, graph=[[0]]).any()
    json.dumps(agent.tuning, allow_nan=False)


@pytest.mark.parametrize("name", [name for name in ALL if not name.startswith("ids")])
def test_a_large_graph_stays_sparse(name):
    n_arms = 6000
    stars = sparse.block_diag([nx.to_scipy_sparse_array(nx.star_graph(59))] * 100, format="csr")
    build(name, n_arms, graph=stars).select()  # imports and solutions are not what is measured
    tracemalloc.start()
    try:
        agent = build(name, n_arms, graph=stars)
        arm = agent.select()
        mask = np.maximum(stars[[arm]].toarray()[0], np.arange(n_arms) == arm)
        agent.update(arm, {"mask": mask, "rewards": mask})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n_arms**2 / 10
