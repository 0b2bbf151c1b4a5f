"""The agents that forget, worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graphfeedback_agents import DTSN, SWUCBN, TSN, UCBN, make_agent


@pytest.mark.parametrize(("mean", "best"), [(0.23, 1), (0.24, 0)])
def test_the_index_covers_the_last_rounds_only(mean, best):
    agent = SWUCBN(2, horizon=100, window=3)
    agent.update(0, {"mask": [1, 1], "rewards": [1, 1]})  # forgotten
    agent.update(0, {"mask": [1, 1], "rewards": [mean, 0]})
    agent.update(0, {"mask": [1, 0], "rewards": [mean, 0]})
    agent.update(0, {"mask": [0, 0], "rewards": [0, 0]})
    assert agent.select() == best  # the bonuses differ by √(0.6 ln 3) (1 − √½) = 0.2378


def test_an_arm_that_has_left_the_window_is_played_next():
    agent = SWUCBN(2, horizon=100, window=2)
    agent.update(0, {"mask": [1, 1], "rewards": [1, 0]})
    for best in (0, 1):
        agent.update(0, {"mask": [1, 0], "rewards": [1, 0]})
        assert agent.select() == best


def test_every_arm_is_discounted_but_not_the_prior():
    agent = DTSN(2, horizon=100, discount=0.5)
    for mask, rewards in [([1, 0], [1, 0]), ([0, 0], [0, 0]), ([1, 0], [0, 0])]:
        agent.update(0, {"mask": mask, "rewards": rewards})
    # S = 1/4 and F = 1. The chance of beating a uniform draw is the mean.
    assert_allclose(agent.estimates, [1.25 / 3.25, 0.5])
    assert agent.probabilities()[0] == pytest.approx(1.25 / 3.25, abs=1e-4)


@pytest.mark.parametrize(
    ("horizon", "n_switches", "window", "discount"),
    [(1000, 1, 167, 0.99209), (1000, 4, 84, 0.98419), (1000, 0, 1000, 1), (1, 1, 1, 0.75)],
)
def test_defaults_follow_the_number_of_switches(horizon, n_switches, window, discount):
    sizes = {"n_arms": 2, "horizon": horizon, "n_switches": n_switches}
    assert SWUCBN(**sizes).tuning == {"window": window}
    assert DTSN(**sizes).tuning == {"discount": pytest.approx(discount, abs=1e-5)}


@pytest.mark.parametrize("reward_std", [None, 2])
@pytest.mark.parametrize(("cls", "params", "base"), [(SWUCBN, {"xi": 2}, UCBN), (DTSN, {}, TSN)])
def test_without_switches_nothing_is_forgotten(cls, params, base, reward_std):
    common = {"n_arms": 4, "seed": 0, "n_trials": 5, "reward_std": reward_std}
    agent, plain = cls(horizon=40, n_switches=0, **params, **common), base(**common)
    for rewards in np.random.default_rng(0).random((40, 5, 4)):
        actions = agent.select()
        assert np.array_equal(actions, plain.select())
        for learner in (agent, plain):
            learner.update(actions, {"mask": np.eye(4)[actions], "rewards": rewards})


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("sw-ucb-n", {"window": 0}, "window must be at least 1"),
        ("sw-ucb-n", {"window": 10**9}, "window × n_trials × n_arms is limited"),
        ("sw-ucb-n", {"xi": 0}, "xi must be positive"),
        ("d-ts-n", {"discount": 1.5}, r"discount must be in \[0, 1\]"),
        ("d-ts-n", {"n_switches": -1}, "n_switches must be at least 0"),
    ],
)
def test_bad_parameters(name, params, message):
    with pytest.raises(ValueError, match=message):
        make_agent(name, n_arms=2, horizon=10, **params)
