"""Whole runs of the adversarial agents: their classical forms, and their bounds."""

from math import log, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graphfeedback_agents import make_agent
from scripts.misleading_table import misleading_table, regret_bounds
from tests.agents.worlds import final_regrets, upper_limit

K, RATE = 4, 0.1


def hedge(scores):
    return np.exp(scores) / np.exp(scores).sum()


def history(name, graph):
    """Yield the distribution, the action and all the rewards of each round."""
    agent = make_agent(name, n_arms=K, horizon=60, seed=0, graph=graph, learning_rate=RATE)
    for rewards in np.random.default_rng(1).random((60, K)):
        p, arm = agent.probabilities(), agent.select()
        yield p, arm, rewards
        agent.update(arm, {"mask": graph[arm], "rewards": graph[arm] * rewards})


@pytest.mark.parametrize(
    ("name", "eta", "exploration", "implicit"),
    [
        ("exp3-set", RATE, 0, 0),
        ("expban", RATE, 0, 0),
        ("exp3-g", RATE, RATE / 2, 0),
        ("exp3-dom", RATE / K, RATE, 0),
        ("exp3-ix", RATE, 0, RATE),
    ],
)
def test_the_empty_graph_gives_exp3_on_losses(name, eta, exploration, implicit):
    losses = np.zeros(K)
    for p, arm, rewards in history(name, np.eye(K)):
        assert_allclose(p, (1 - exploration) * hedge(-eta * losses) + exploration / K)
        losses[arm] += (1 - rewards[arm]) / (p[arm] + implicit)


def test_the_empty_graph_turns_elp_into_exp3_on_rewards():
    gains, gamma = np.zeros(K), RATE * K
    for p, arm, rewards in history("elp", np.eye(K)):
        assert_allclose(p, (1 - gamma) * hedge(gamma / K * gains) + gamma / K)
        gains[arm] += rewards[arm] / p[arm]


@pytest.mark.parametrize(
    ("name", "rate", "exploration"),
    [
        ("exp3-set", lambda t: RATE, np.zeros(K)),
        ("exp3-ix", lambda t: RATE / (1 + RATE), np.zeros(K)),
        ("expban", lambda t: sqrt(8 * log(K) / t), np.zeros(K)),
        ("exp3-g", lambda t: RATE, np.full(K, RATE / 2 / K)),
        ("exp3-dom", lambda t: RATE, RATE * np.eye(K)[0]),
        ("elp", lambda t: RATE, RATE * np.eye(K)[0]),
    ],
)
def test_the_complete_graph_gives_hedge(name, rate, exploration):
    totals = np.zeros(K)
    for t, (p, _, rewards) in enumerate(history(name, np.ones((K, K))), start=1):
        assert_allclose(p, (1 - exploration.sum()) * hedge(rate(t) * totals) + exploration)
        totals += rewards


# One good arm, so that uniform play has a regret of 0.64 a round.
MEANS, T = [0.1, 0.1, 0.1, 0.1, 0.9], 1000
MAS, GAMMA = 5, 1 / sqrt(5 * T)


@pytest.mark.parametrize(
    ("name", "bound"), [*regret_bounds(T).items(), ("expban", 4 * sqrt(2 * T * log(5)))]
)
def test_all_learn_within_their_bounds_on_a_fixed_graph(name, bound):
    assert upper_limit(final_regrets(name, 20, graph="two-cliques", means=MEANS)) <= bound


@pytest.mark.parametrize(
    ("name", "params", "bound"),
    [
        ("exp3-set", {}, sqrt(2 * MAS * T * log(5))),
        ("exp3-ix", {}, 4 * sqrt((5 + MAS * T) * log(5))),
        ("elp", {}, 2 * sqrt(3 * MAS * T * log(5))),
        ("exp3-g", {}, log(5) / (2 * GAMMA) + GAMMA * T * (1 + MAS / (1 - GAMMA))),
        (
            "exp3-dom",
            {"learning_rate": 0.05},
            (1 + 2 + 4) * log(5) / 0.05 + 0.05 * T * (1 + MAS / 2),
        ),
        ("exp3-dom", {}, 0.64 * T),  # with doubling its bound exceeds uniform play's regret
    ],
)
def test_all_learn_on_changing_directed_graphs(name, params, bound):
    regrets = final_regrets(name, 16, params, graph="erdos-renyi", directed=True, means=MEANS)
    assert upper_limit(regrets) <= bound


def misled(name, horizon):
    table = misleading_table(horizon)
    return final_regrets(name, 20, graph="two-cliques", rewards=table, horizon=horizon)


def test_the_misleading_table_fools_ts_n_but_not_the_exp3_family():
    bounds = regret_bounds(2000)
    assert [name for name in bounds if upper_limit(misled(name, 2000)) > bounds[name]] == []
    assert upper_limit(misled("ts-n", 2000), errors=-4) > max(bounds.values())


def test_a_long_misleading_table_fools_expban_as_its_docstring_warns():
    assert upper_limit(misled("expban", 5000), errors=-4) > 4 * sqrt(2 * 5000 * log(5))
