"""Whole runs of the informed agents: their classical forms, and their bounds."""

from math import log, pi, sqrt

import numpy as np
import pytest

from graphfeedback_agents import UCBN, TSMaxN, UCBMaxN
from tests.agents.worlds import final_regrets, upper_limit

T = 500


def high_regrets(agents, **settings):
    """Each agent's mean regret plus four standard errors."""
    settings = {"horizon": T} | settings
    return {name: upper_limit(final_regrets(name, 20, **settings)) for name in agents}


@pytest.mark.parametrize(
    ("settings", "mas"),
    [({"graph": "two-cliques"}, 2), ({"graph": "erdos-renyi", "directed": True}, 5)],
)
def test_bayesian_regret_is_within_the_bound(settings, mas):
    # TS-MaxN has no bound and TS-Dom no known constant, so they are held to that of TS-N.
    numbers = dict.fromkeys(["ids-n", "idsn-lp", "ts-maxn", "ts-dom"], mas) | {"ids-lp": 5}
    high = high_regrets(list(numbers), **settings)
    assert {name for name, m in numbers.items() if high[name] > sqrt(m * T * log(5) / 2)} == set()


def test_regret_is_within_the_leading_term_of_the_bounds_by_gaps():
    gap, horizon = 0.8, 2000  # uniform play has a regret of 1280
    bounds = {
        "ucb-maxn": 2 * 8 * log(horizon) / gap + (1 + pi**2 / 3) * 4 * gap,  # as for UCB-N
        "greedy-lp": 5 / 0.2**2 * log(horizon) * gap,  # z is 1 on arm 2
        "ucb-lp": 32 * log(horizon * gap**2) / gap,
    }
    high = high_regrets(list(bounds), means=[0.1, 0.1, 0.1, 0.1, 0.9], horizon=horizon)
    assert {name for name, bound in bounds.items() if high[name] > bound} == set()


def test_ids_n_gains_from_knowing_the_graph():
    ids, ts = (final_regrets(name, 150, graph="star", horizon=100) for name in ("ids-n", "ts-n"))
    assert upper_limit(ids - ts) < 0


@pytest.mark.parametrize(("informed", "blind"), [("ts-maxn", "ts-n"), ("ts-dom", "ts-u")])
def test_without_edges_the_regret_is_that_of_the_blind_agent(informed, blind):
    regrets = [final_regrets(name, 2000, graph="empty", horizon=100) for name in (informed, blind)]
    difference = np.subtract(*regrets)
    assert upper_limit(difference, errors=-4) <= 0 <= upper_limit(difference)


@pytest.mark.parametrize("cliques", [[0, 1, 2, 3, 4], [0, 0, 0, 1, 1], [0, 0, 0, 0, 0]])
def test_ucb_maxn_is_ucb_n_on_disjoint_cliques(cliques):
    graph, rng = np.equal.outer(cliques, cliques), np.random.default_rng(0)
    informed, blind = UCBMaxN(5, seed=0, graph=graph), UCBN(5, seed=1)
    for t, rewards in enumerate(rng.random((200, 5))):  # continuous, so only infinities tie
        arm = informed.select()
        assert t < 5 or arm == blind.select()
        for agent in informed, blind:
            agent.update(arm, {"mask": graph[arm], "rewards": graph[arm] * rewards})


def test_ts_maxn_follows_the_leader_on_the_complete_graph():
    agent, totals = TSMaxN(5, seed=0, graph=np.ones((5, 5))), np.zeros(5)
    for rewards in np.random.default_rng(0).random((100, 5)):
        agent.update(0, {"mask": np.ones(5), "rewards": rewards})
        totals += rewards
        assert agent.select() == totals.argmax()


def test_three_agents_take_gaussian_rewards():
    settings = {"rewards": "gaussian", "reward_std": 0.5, "means": [-1, -1, -1, -1, 1]}
    high = high_regrets(["ts-maxn", "ts-dom", "ucb-maxn"], **settings)
    assert max(high.values()) < 0.1 * 1.6 * T  # a tenth of the regret of uniform play
