"""Single steps of the adversarial agents, worked out by hand."""

from math import exp, log, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graphfeedback_agents import ELP, Exp3DOM, Exp3G, Exp3IX, Exp3SET, ExpBan, make_agent

NAMES = ["expban", "elp", "exp3-set", "exp3-dom", "exp3-g", "exp3-ix"]
ONE_ARC = [[0, 1, 0], [0, 0, 0], [0, 0, 0]]  # 0→1
ONE_EDGE = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
EMPTY = np.zeros((3, 3))
FIRST_TWO = {"mask": [1, 1, 0], "rewards": [0, 0.5, 0]}  # losses 1 and 1/2


def normalised(*weights):
    return np.array(weights) / sum(weights)


def test_exp3_set_divides_each_loss_by_its_chance_of_being_seen():
    agent = Exp3SET(3, horizon=10, learning_rate=1)
    # Full information sets p to (.5, .3, .2).
    rewards = 1 + np.log([1, 0.6, 0.4])
    agent.update(0, {"mask": [1, 1, 1], "rewards": rewards, "graph": np.ones((3, 3))})
    assert_allclose(agent.probabilities(), [0.5, 0.3, 0.2])
    agent.update(0, {"mask": [1, 1, 0], "rewards": [0, 0, 0], "graph": ONE_ARC})
    expected = normalised(0.5 * exp(-1 / 0.5), 0.3 * exp(-1 / 0.8), 0.2)
    assert_allclose(agent.probabilities(), expected)


def test_exp3_g_weights_by_the_mixture_that_it_plays():
    agent = Exp3G(3, horizon=10, graph=ONE_ARC, learning_rate=0.6)  # γ = 0.3
    agent.update(0, FIRST_TWO)  # P = (1/3, 2/3, ·), so L = (3, 3/4, 0)
    p = 0.7 * normalised(exp(-1.8), exp(-0.45), 1) + 0.1
    assert_allclose(agent.probabilities(), p)
    agent.update(2, {"mask": [0, 0, 1], "rewards": [0, 0, 0]})
    expected = 0.7 * normalised(exp(-1.8), exp(-0.45), exp(-0.6 / p[2])) + 0.1
    assert_allclose(agent.probabilities(), expected)


def test_exp3_ix_inflates_the_chances_and_lowers_its_rate():
    agent = Exp3IX(3, graph=ONE_ARC)
    agent.update(0, FIRST_TWO)
    first = sqrt(log(3) / 3)
    q = (2 / 3) / (1 / 3 + first) + (1 / 3) / (2 / 3 + first)
    second = sqrt(log(3) / (3 + q))
    losses = np.array([1 / (1 / 3 + first), 0.5 / (2 / 3 + first), 0])
    assert_allclose(agent.probabilities(), normalised(*np.exp(-second * losses)))


def test_exp3_dom_explores_the_dominating_set_and_scales_its_rate():
    agent = Exp3DOM(3, graph=ONE_ARC, learning_rate=0.4)  # D = {0, 2}, so b = 1
    assert_allclose(agent.probabilities(), [0.4, 0.2, 0.4])
    agent.update(0, FIRST_TWO)  # L = (1/0.4, 0.5/0.6, 0), at the rate 0.4/2
    expected = 0.6 * normalised(exp(-0.5), exp(-1 / 6), 1) + [0.2, 0, 0.2]
    assert_allclose(agent.probabilities(), expected)


def test_exp3_dom_keeps_a_copy_for_each_size_of_dominating_set():
    agent = Exp3DOM(3, learning_rate=0.4)
    agent.update(0, FIRST_TWO | {"graph": ONE_ARC})
    assert_allclose(agent.probabilities({"next_graph": np.ones((3, 3))}), [0.6, 0.2, 0.2])
    expected = 0.6 * normalised(exp(-0.5), exp(-1 / 6), 1) + 0.4 / 3  # |D| = 3 is b = 1 again
    assert_allclose(agent.probabilities({"next_graph": EMPTY}), expected)


def test_exp3_dom_restarts_when_its_budget_is_spent():
    # A round spends 1.5, so the budgets 1, 2 and 4 last 1, 2 and 3 rounds.
    agent = Exp3DOM(2, graph=np.ones((2, 2)))
    for budget, loss in [(2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (8, 0)]:
        agent.update(0, {"mask": [1, 1], "rewards": [0, 1]})
        gamma = sqrt(log(2) / budget)
        expected = (1 - gamma) * normalised(exp(-gamma * loss), 1) + [gamma, 0]
        assert_allclose(agent.probabilities(), expected)


def test_elp_explores_by_the_linear_program_and_weights_rewards():
    agent = ELP(3, horizon=10, graph=ONE_ARC, learning_rate=0.125)  # z = (1, 0, 1), γ = 1/4
    assert_allclose(agent.probabilities(), [3 / 8, 2 / 8, 3 / 8])
    agent.update(0, {"mask": [1, 1, 0], "rewards": [1, 0.5, 0]})  # R = (8/3, 4/5, 0)
    expected = 0.75 * normalised(exp(1 / 3), exp(0.1), 1) + [0.125, 0, 0.125]
    assert_allclose(agent.probabilities(), expected)


def test_expban_updates_the_clique_and_its_forecaster():
    agent = ExpBan(3, horizon=10, graph=ONE_EDGE, learning_rate=0.5)
    agent.update(0, FIRST_TWO)  # the clique's loss is 1/0.5
    pair, single = normalised(exp(-1), 1)
    within = normalised(1, exp(0.5 * sqrt(8 * log(2) / 2)))
    assert_allclose(agent.probabilities(), [*(pair * within), single])


def test_expban_ignores_what_it_sees_outside_the_clique():
    agent = ExpBan(3, horizon=10, graph=[[0, 1, 0], [1, 0, 0], [1, 1, 0]])
    agent.update(2, {"mask": [1, 1, 1], "rewards": [1, 0, 1]})
    assert_allclose(agent.probabilities(), [0.25, 0.25, 0.5])


ORDER = np.triu(np.ones((5, 5)))  # independence 1, mas 5


@pytest.mark.parametrize(
    ("name", "params", "number", "rate"),
    [
        ("exp3-set", {}, 5, sqrt(2 * log(5) / 5000)),
        ("exp3-set", {"graph": ORDER}, 5, sqrt(2 * log(5) / 5000)),
        ("exp3-set", {"graph": np.ones((5, 5))}, 1, sqrt(2 * log(5) / 1000)),
        ("exp3-set", {"graph": ORDER, "graph_number": 2.5}, 2.5, sqrt(2 * log(5) / 2500)),
        ("exp3-g", {}, 5, 2 / sqrt(5000)),
        ("exp3-g", {"graph": ORDER}, 1, 2 / sqrt(1000)),
        ("elp", {"graph": ORDER}, 5, sqrt(log(5) / 15000)),
        ("elp", {"horizon": 2}, 5, 0.1),
        ("exp3-g", {"horizon": 1, "graph": ORDER}, 1, 1),
        ("exp3-set", {"horizon": 1, "graph_number": 1}, 1, 1),
    ],
)
def test_default_tunings(name, params, number, rate):
    tuning = make_agent(name, **{"n_arms": 5, "horizon": 1000} | params).tuning
    assert (tuning["graph_number"], tuning["learning_rate"]) == (number, pytest.approx(rate))


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("exp3-set", {"graph_number": 4}, "graph_number must be from 1 to n_arms = 3; got 4"),
        ("exp3-g", {"graph_number": 0.5}, "graph_number must be from 1"),
        ("exp3-ix", {"learning_rate": 0}, "learning_rate must be positive"),
        ("exp3-dom", {"learning_rate": 2}, r"learning_rate must be in \(0, 1\]; got 2"),
        ("elp", {"learning_rate": 0.2}, r"learning_rate must be in \(0, 0.166667\]"),
        ("expban", {"horizon": 0}, "horizon must be at least 1"),
    ],
)
def test_bad_parameters(name, params, message):
    with pytest.raises(ValueError, match=message):
        make_agent(name, **{"n_arms": 3, "horizon": 10, "graph": EMPTY} | params)


@pytest.mark.parametrize("name", NAMES)
def test_feedback_from_another_graph_is_refused_and_changes_nothing(name):
    agent = make_agent(name, n_arms=3, horizon=10, graph=np.transpose(ONE_ARC))
    before = agent.probabilities()
    with pytest.raises(ValueError, match="1 for arm 1, but the graph says that arm 0 does not"):
        agent.update(0, FIRST_TWO)
    with pytest.raises(ValueError, match="0 for arm 0, but the graph says that arm 1 reveals"):
        agent.update(1, {"mask": [0, 1, 0], "rewards": [0, 0, 0]})
    assert (agent.probabilities() == before).all()
    assert (agent.estimates == 0.5).all()


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_mask_is_accepted(name):
    agent = make_agent(name, n_arms=3, horizon=10, graph=EMPTY)
    agent.update(0, {"mask": [0, 0, 0], "rewards": [0, 0, 0]})
    assert_allclose(agent.probabilities(), 1 / 3)


@pytest.mark.parametrize("name", NAMES)
def test_forcing_an_arm_of_no_chance_keeps_the_weights_finite(name):
    rate = 0.25 if name == "elp" else 1
    agent = make_agent(name, n_arms=2, horizon=10, graph=np.eye(2), learning_rate=rate)
    for arm in [0] * 50 + [1] * 50:
        agent.update(arm, {"mask": np.eye(2)[arm], "rewards": [0, 0]})
    assert agent.probabilities().sum() == pytest.approx(1)


@pytest.mark.parametrize("name", NAMES)
def test_the_largest_rate_does_not_overflow(name):
    rate = 0.25 if name == "elp" else 1
    agent = make_agent(name, n_arms=2, horizon=5000, seed=0, graph=np.eye(2), learning_rate=rate)
    for _ in range(3000 if name == "elp" else 1500):  # e^710 overflows
        arm = agent.select()
        agent.update(arm, {"mask": [1 - arm, arm], "rewards": [1 - arm, 0]})
    p = agent.probabilities()
    assert p.sum() == pytest.approx(1)
    assert p[0] >= 0.5
