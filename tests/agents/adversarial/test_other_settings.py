"""Single steps without self-loops, with noise and with random arcs; FTRL; pooled ExpBan."""

from math import exp, log, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from graphfeedback_agents import FTRLBOBW, Exp3G, Exp3Res, Exp3WIX, ExpBan

BOW_TIE = np.array([[1, 1, 1, 0, 0]] * 2 + [[1] * 5] + [[0, 0, 1, 1, 1]] * 2)
REVEALING = np.array([[1] * 5] + [[0] * 5] * 4)
STAR = np.array([[0, 1, 1, 1, 1]] + [[1, 0, 0, 0, 0]] * 4)
HALVES = [[1, 0.5], [0.5, 1]]


def normalised(*weights):
    return np.array(weights) / sum(weights)


def loopless(graph, **params):
    return Exp3G(len(graph), **{"horizon": 1000} | params, graph=graph, self_loops="given")


@pytest.mark.parametrize(
    ("graph", "eta", "gamma", "explored"),
    [
        ([[1, 1], [0, 0]], 2 / sqrt(1000), 1 / sqrt(1000), None),
        (1 - np.eye(5), 0.028368, 0.056736, 5),
        (REVEALING, 0.013734, 0.11719, 1),
        (STAR, 0.010901, 0.14765, 2),  # the hub, and a leaf to reveal it
        (np.roll(np.eye(5), 1, axis=1), 0.0080314, 0.20039, 5),
    ],
)
def test_exp3_g_is_tuned_for_the_class_of_its_graph(graph, eta, gamma, explored):
    tuning = loopless(graph).tuning
    assert_allclose([tuning["learning_rate"], tuning["exploration"]], [eta, gamma], rtol=1e-4)
    assert tuning.get("explored_arms") == explored


def test_exp3_g_explores_the_revealing_arm_and_learns_nothing_from_the_others():
    agent = loopless([[1, 1, 1], [0, 0, 0], [0, 0, 0]], learning_rate=0.0625)  # γ = 1/4
    agent.update(1, {"mask": [0, 0, 0], "rewards": [0, 0, 0]})
    assert_allclose(agent.probabilities(), [0.5, 0.25, 0.25])
    agent.update(0, {"mask": [1, 1, 1], "rewards": [0, 0.5, 1]})  # P = 1/2, so L = (2, 1, 0)
    expected = 0.75 * normalised(exp(-0.125), exp(-0.0625), 1) + [0.25, 0, 0]
    assert_allclose(agent.probabilities(), expected)


def test_exp3_g_refuses_an_unobservable_graph():
    with pytest.raises(ValueError, match="no arm reveals arm 1"):
        loopless([[1, 0], [1, 0]])


def test_exp3_g_follows_the_class_of_each_trials_graphs():
    agent = Exp3G(3, horizon=10, n_trials=3, self_loops="given", learning_rate=0.03)
    graphs = np.zeros((3, 3, 3))
    graphs[:, 0] = [[1, 1, 1], [1, 1, 1], [1, 1, 0]]
    graphs[0] += np.diag([0, 1, 1])  # strong, weak, and with arm 2 unobservable
    agent.update([0, 0, 0], {"mask": graphs[:, 0], "rewards": [[0, 1, 1]] * 3, "graph": graphs})
    weights = normalised(exp(-0.09), 1, 1)
    expected = [0.985 * weights + 0.005, 0.7 * weights + 0.1, np.full(3, 1 / 3)]
    assert_allclose(agent.probabilities(), expected)


def test_exp3_wix_trusts_an_observation_by_its_weight():
    agent = Exp3WIX(2, weights=HALVES)
    agent.update(0, {"mask": [1, 1], "rewards": [1, 0.1]})
    d = 0.625 + sqrt(log(2) / 12)
    eta = sqrt(log(2) / (6 * (2 + 1 / d)))
    assert_allclose(agent.probabilities(), normalised(1, exp(-eta * 0.5 * 0.4 / d)))
    assert_allclose(agent.estimates, [1, 0.2])


@pytest.mark.parametrize("n_arms", [2, 60])
def test_exp3_wix_reads_rows_as_what_is_shown_and_does_not_clip(n_arms):
    weights = sparse.eye_array(n_arms).tolil()
    weights[0, 1] = 0.5
    agent, row = Exp3WIX(n_arms, weights=weights, noise_bound=0), weights.toarray()[0]
    agent.update(0, {"mask": row > 0, "rewards": (row > 0) * 1.0})  # c₁ = −1/2, and D₁ = 1.25/K
    eta, p = sqrt(log(n_arms) / (2 * (2 * n_arms - 0.2))), agent.probabilities()
    assert p[1] / p[0] == pytest.approx(exp(eta * 0.2 * n_arms))


def test_exp3_wix_refuses_bad_weights():
    with pytest.raises(ValueError, match=r"in \[0, 1\]; got 2"):
        Exp3WIX(2, weights=[[1, 2], [0, 1]])
    with pytest.raises(ValueError, match=r"shape \(3, 3\); got \(2, 2\)"):
        Exp3WIX(3, weights=HALVES)
    agent = Exp3WIX(2, weights=HALVES)
    for change in ({"weights": [1, 0.25]}, {"mask": [1, 0]}):
        with pytest.raises(ValueError, match=r"does not fit weights\[0, 1\] = 0.5"):
            agent.update(0, {"mask": [1, 1], "rewards": [1, 0]} | change)


def test_exp3_res_lowers_its_rate_by_the_squared_estimates():
    agent = Exp3Res(3)
    agent.update(0, {"mask": [1, 1, 1], "rewards": [0, 0.5, 1]})  # N = 1, so b = (1 + 1/4) / 3
    eta = sqrt(log(3) / (9 + 1.25 / 3))
    assert_allclose(agent.probabilities(), normalised(exp(-eta), exp(-eta / 2), 1))


def test_exp3_res_draws_n_as_shuffling_would():
    n = 20_000
    agent = Exp3Res(4, n_trials=n, seed=0)
    obs = {"mask": np.tile([1, 1, 0, 0], (n, 1)), "rewards": np.zeros((n, 4))}
    agent.update(np.zeros(n, int), obs)
    # Arm 0 gets past a step with chance 2/3 × 3/4, then 1/2 × 3/4; arm 1 with 3/4 each time.
    for arm, chances in enumerate([[1 / 2, 5 / 16, 3 / 16], [1 / 4, 3 / 16, 9 / 16]]):
        shares = np.bincount(agent._losses[:, arm].astype(int))[1:] / n
        assert_allclose(shares, chances, atol=4 * sqrt(0.25 / n))
    assert not agent._losses[:, 2:].any()


def test_ftrl_on_the_bow_tie():
    agent = FTRLBOBW(5, graph=BOW_TIE)
    assert agent.tuning["tsallis_exponent"] == pytest.approx(0.73908, abs=1e-5)
    agent.update(0, {"mask": BOW_TIE[0], "rewards": np.zeros(5)})  # L = (5/3, 5/3, 1, 0, 0)
    assert agent._beta().item() == pytest.approx(76.6516 + 3.86147 / (76.6516 * 0.7061), abs=1e-4)
    assert_allclose(agent.probabilities(), [0.19848, 0.19848, 0.19974, 0.20165, 0.20165], atol=1e-5)


@pytest.mark.parametrize("graph_number", [1, 3, 6])
def test_ftrl_solves_its_equation_for_losses_of_any_size(graph_number):
    agent = FTRLBOBW(6, n_trials=50, graph=np.eye(6), graph_number=graph_number)
    rng = np.random.default_rng(0)
    agent._losses = rng.random((50, 6)) * 10.0 ** rng.integers(-3, 9, (50, 1))
    p, a = agent.probabilities(), agent.tuning["tsallis_exponent"]
    left = (24 * p ** (a - 1) + (8 if a > 0.5 else 0) * p**-a) / (1 - a)
    lags = agent._losses - agent._losses.min(axis=1, keepdims=True)
    assert_allclose(left, lags + left.min(axis=1, keepdims=True), rtol=1e-7)


def test_pooled_expban_weights_by_the_chance_of_the_clique():
    graph = [[1, 1, 1], [1, 1, 0], [0, 0, 1]]  # the cliques {0, 1} and {2}, and an arc between
    agent = ExpBan(3, horizon=10, graph=graph, form="pooled", learning_rate=0.5)
    agent.update(0, {"mask": [1, 1, 1], "rewards": [0, 0.5, 0]})  # q = 2/3, so L = (3/2, 3/4, 0)
    assert_allclose(agent.probabilities(), normalised(exp(-0.75), exp(-0.375), 1))
    tuning = ExpBan(5, horizon=1000, graph=BOW_TIE, form="pooled").tuning
    assert tuning == {"cliques": 2, "learning_rate": pytest.approx(sqrt(log(5) / 1000))}
    with pytest.raises(ValueError, match="'two-level' or 'pooled'; got 'pool'"):
        ExpBan(5, horizon=1000, graph=BOW_TIE, form="pool")
