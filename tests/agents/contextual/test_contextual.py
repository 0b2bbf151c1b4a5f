"""The contextual agents: single steps by hand, and their fast paths against plain forms."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import norm

from graphfeedback_agents import LinTSN, LinUCBN, SquareCBG, make_agent
from graphfeedback_agents.contextual.minimax import minimax_distribution

NAMES = ["linucb-n", "lints-n", "squarecb-g"]
FIRST_PAYS = {"mask": [1, 0], "rewards": [1, 0], "played_context": [1, 0]}  # u = 1/2, s = √½
BOW_TIE = np.array([[1, 1, 1, 0, 0]] * 2 + [[1] * 5] + [[0, 0, 1, 1, 1]] * 2)
REVEALING = np.array([[1] * 5] + [[0] * 5] * 4)


def build(name):
    return make_agent(name, n_arms=2, horizon=10, seed=0, graph=np.eye(2), n_features=2)


@pytest.mark.parametrize(("alpha", "best"), [(0, 0), (1.7, 0), (1.71, 1)])
def test_linucb_adds_alpha_widths(alpha, best):
    agent = LinUCBN(2, n_features=2, alpha=alpha)
    agent.update(0, FIRST_PAYS)
    assert agent.select({"context": [1, 0]}) == best  # 1/2 + α √½ = α at α = 1.707


def test_lints_draws_around_each_prediction():
    agent = LinTSN(2, n_features=2, v=2)
    agent.update(0, FIRST_PAYS)
    expected = norm.cdf(0.5 / (2 * sqrt(0.5 + 1)))
    assert agent.probabilities({"context": [1, 0]})[0] == pytest.approx(expected, abs=1e-4)
    assert_allclose(agent.probabilities({"context": [0, 0]}), 0.5, atol=1e-4)


@pytest.mark.parametrize(("params", "gamma"), [({"gamma": 10}, 10), ({}, 3 * sqrt(2 * 2))])
def test_squarecb_on_two_separate_arms(params, gamma):
    agent = SquareCBG(2, n_features=2, graph=np.eye(2), **params)
    agent.update(0, FIRST_PAYS)
    # Both arms' terms of V are equal at the minimum: 1/p₁ − 1/p₀ = γ (f₁ − f₀) = γ/2.
    p = agent.probabilities({"context": [1, 0]})
    assert 1 / p[1] - 1 / p[0] == pytest.approx(gamma / 2, rel=1e-4)


def value(p, costs, graph):
    """γV(p), as the agent's docstring has it."""
    errors = (p - np.eye(len(p))) ** 2
    return (p @ costs - costs + errors @ (1 / (p @ graph))).max()


@pytest.mark.parametrize(
    ("graph", "expected", "least"),
    [
        (BOW_TIE, [0, 0.0533, 0.2620, 0.1057, 0.5790], 1.0663),
        (REVEALING, [0.4, 0, 0, 0.2, 0.4], 3.2),
        (np.eye(5), None, 4),
    ],
)
def test_known_solutions_of_the_program(graph, expected, least):
    costs = np.array([7.0, 6, 5, 4, 3])
    (p,) = minimax_distribution(costs[None], graph)
    assert value(p, costs, graph) == pytest.approx(least, abs=1e-4)
    assert expected is None or p == pytest.approx(expected, abs=2e-3)


def random_programs(n, n_arms, largest_gamma):
    rng = np.random.default_rng(n_arms)
    graphs = rng.random((n, n_arms, n_arms)) < rng.random((n, 1, 1))
    graphs |= ~graphs.any(axis=1, keepdims=True) & np.eye(n_arms, dtype=bool)
    return rng.random((n, n_arms)).round(1) * largest_gamma ** rng.random((n, 1)), graphs


def test_scipy_finds_no_better_distribution():
    costs, graphs = random_programs(8, 4, 100)
    for p, c, graph in zip(minimax_distribution(costs, graphs), costs, graphs, strict=True):
        start = 0.9 * p + 0.025
        rival = minimize(
            lambda w, c=c, graph=graph: value(w / w.sum(), c, graph),
            start,
            method="SLSQP",
            bounds=[(1e-9, 1)] * 4,
        )
        assert value(p, c, graph) <= rival.fun + 1e-5 * (1 + rival.fun)


@pytest.mark.parametrize("n_arms", [1, 2, 5, 20])
def test_the_program_is_solved_up_to_the_largest_gamma(n_arms):
    p = minimax_distribution(*random_programs(200, n_arms, 1e7))  # it raises without a certificate
    assert p.min() > 0
    assert_allclose(p.sum(axis=1), 1)


def test_squarecb_solves_the_program_of_the_available_arms():
    whole = SquareCBG(5, n_features=1, graph=BOW_TIE, gamma=20)
    part = SquareCBG(3, n_features=1, graph=BOW_TIE[1:4, 1:4], gamma=20)
    rewards, seen = np.array([1, 0.2, 0.5, 0.8, 1]), {"played_context": [1]}
    whole.update(2, seen | {"mask": np.ones(5), "rewards": rewards})
    part.update(1, seen | {"mask": np.ones(3), "rewards": rewards[1:4]})
    expected = [0, *part.probabilities({"context": [1]}), 0]
    assert_allclose(whole.probabilities({"context": [1]}, [0, 1, 1, 1, 0]), expected, atol=5e-3)


def test_squarecb_refuses_an_unobservable_graph():
    with pytest.raises(ValueError, match="no arm reveals arm 1"):
        SquareCBG(2, n_features=1, graph=[[1, 0], [1, 0]], self_loops="given")


@pytest.mark.parametrize("scales", [[1, 1, 1], [1e-3, 1, 1e6]])
def test_the_recursion_equals_ridge_regression(scales):
    rng, agent = np.random.default_rng(0), LinUCBN(2, n_features=3, n_trials=2)
    contexts = rng.normal(size=(50, 2, 3)) * scales
    masks, rewards = rng.random((50, 2, 2)) < 0.6, rng.random((50, 2, 2))
    for x, mask, paid in zip(contexts, masks, rewards, strict=True):
        agent.update([0, 0], {"mask": mask, "rewards": paid, "played_context": x})
    for trial, arm in np.ndindex(2, 2):
        seen, x = masks[:, trial, arm], contexts[0, trial]
        xs, ys = contexts[seen, trial], rewards[seen, trial, arm]
        solved = np.linalg.solve(np.eye(3) + xs.T @ xs, x)
        expected = solved @ xs.T @ ys + sqrt(solved @ x)
        assert agent._scores({"context": contexts[0]})[trial, arm] == pytest.approx(expected)


@pytest.mark.parametrize("name", NAMES)
def test_a_reward_is_credited_to_the_context_shown_before_the_action(name):
    live, told, fitted = build(name), build(name), build(name)
    live.select({"context": [1, 0]})
    live.probabilities({"context": [0, 1]})
    live.update(0, {"mask": [1, 0], "rewards": [1, 0], "context": [0, 1]})
    told.update(0, FIRST_PAYS)
    row = {"round": 1, "played": 0, "arm": 0, "reward": 1, "context_0": 1, "context_1": 0}
    fitted.fit(pd.DataFrame([row]))
    for agent in (live, told, fitted):
        assert agent.probabilities({"context": [1, 0]})[0] > 0.6
        assert_allclose(agent.probabilities({"context": [0, 1]}), 0.5, atol=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_or_bad_context_is_refused(name):
    agent = build(name)
    with pytest.raises(ValueError, match=r"needs obs\['context'\]"):
        agent.select()
    with pytest.raises(ValueError, match=r"must have shape \(2,\); got \(3,\)"):
        agent.select({"context": [1, 2, 3]})
    with pytest.raises(ValueError, match="too large"):
        agent.select({"context": [1e200, 0]})
    with pytest.raises(ValueError, match="does not know the context"):
        agent.update(0, {"mask": [1, 0], "rewards": [1, 0], "context": [1, 0]})
    agent.select({"context": [1, 0]})
    with pytest.raises(ValueError, match="columns context_0 to context_1"):
        agent.fit(pd.DataFrame([{"round": 1, "played": 0, "arm": 0, "reward": 1}]))
