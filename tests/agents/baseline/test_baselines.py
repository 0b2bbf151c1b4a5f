"""The agents that ignore side observations, and Hedge, which needs them all."""

from math import exp

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from graphfeedback_agents import TS, UCB1, Exp3, Hedge, TsallisINF, make_agent

PLAIN = ["ts", "ucb1", "exp3", "tsallis-inf"]


def normalised(*weights):
    return np.array(weights) / sum(weights)


def test_ts_counts_the_played_arm_alone():
    agent = TS(2)
    agent.update(0, {"mask": [1, 1], "rewards": [1, 0]})
    # A Beta(2, 1) draw beats a uniform one with a chance equal to its mean.
    assert_allclose(agent.probabilities(), [2 / 3, 1 / 3], atol=1e-4)


@pytest.mark.parametrize(("mean", "best"), [(0.48, 1), (0.49, 0)])
def test_ucb1_counts_the_played_arm_alone(mean, best):
    agent = UCB1(2)
    for arm in (0, 0, 1):
        agent.update(arm, {"mask": [1, 1], "rewards": [mean, 0]})
    assert agent.select() == best  # the bonuses differ by √(2 ln 4) − √(ln 4) = 0.4877


def test_exp3_divides_the_played_arms_loss_by_its_chance():
    agent = Exp3(3, horizon=10, learning_rate=0.5)
    agent.update(1, {"mask": [1, 1, 1], "rewards": [0, 0.5, 0]})  # L = (0, 3/2, 0)
    assert_allclose(agent.probabilities(), normalised(1, exp(-0.75), 1))


def test_hedge_sums_every_loss():
    agent = Hedge(3, horizon=10, learning_rate=2)
    agent.update(0, {"mask": [1, 1, 1], "rewards": [0, 0.5, 1]})
    assert_allclose(agent.probabilities(), normalised(exp(-2), exp(-1), 1))


def test_hedge_refuses_a_partial_mask_but_not_an_empty_one():
    agent = Hedge(3, horizon=10)
    with pytest.raises(ValueError, match="arm 2 was not revealed"):
        agent.update(0, {"mask": [1, 1, 0], "rewards": [1, 0, 0]})
    agent.update(0, {"mask": [0, 0, 0], "rewards": [0, 0, 0]})
    assert_allclose(agent.probabilities(), 1 / 3)


@pytest.mark.parametrize(("cls", "rate"), [(Exp3, 0.02537), (Hedge, 0.11347)])
def test_default_rates(cls, rate):
    assert cls(5, horizon=1000).tuning["learning_rate"] == pytest.approx(rate, abs=1e-5)


def test_tsallis_inf_solves_for_its_distribution():
    agent = TsallisINF(2)
    agent.update(0, {"mask": [1, 1], "rewards": [0, 0]})
    # L = (2, 0) and η² = 2. With y = 1 − x, 2/(y + 1)² + 2/(y − 1)² = 1 gives y² = 3 + 2√3.
    y = (3 + 2 * 3**0.5) ** 0.5
    assert_allclose(agent.probabilities(), [2 / (y + 1) ** 2, 2 / (y - 1) ** 2])


@pytest.mark.parametrize(("round_", "lag"), [(31, 2), (33, 1)])
def test_reduced_variance_subtracts_a_half_once_p_exceeds_eta_squared(round_, lag):
    agent = TsallisINF(2, estimator="reduced-variance")
    for _ in range(round_ - 1):
        agent.update(0, {"mask": [0, 0], "rewards": [0, 0]})
    agent.update(0, {"mask": [1, 0], "rewards": [0, 0]})  # p = 1/2, and η² = 16/t
    p = agent.probabilities()
    assert 2 / (4 / (round_ + 1) ** 0.5) * (p[0] ** -0.5 - p[1] ** -0.5) == pytest.approx(lag)


def test_tsallis_inf_agrees_with_a_library_root_search():
    agent, rng = TsallisINF(6, n_trials=20), np.random.default_rng(0)
    agent._losses = rng.random((20, 6)) * 10.0 ** rng.integers(-3, 9, (20, 1))
    for losses, p in zip(agent._losses, agent.probabilities(), strict=True):
        lags = losses - losses.min()
        x = brentq(lambda x, lags=lags: ((lags + x) ** -2).sum() - 1, 0.5, 3)
        assert_allclose(p, (lags + x) ** -2, rtol=1e-8)


@pytest.mark.parametrize("name", PLAIN)
def test_side_observations_change_nothing_however_wild(name):
    told, plain = (make_agent(name, n_arms=3, horizon=30, seed=0) for _ in range(2))
    for rewards in np.random.default_rng(0).random((30, 3)):
        arm = told.select()
        assert plain.select() == arm
        own = np.eye(3)[arm]
        told.update(arm, {"mask": np.ones(3), "rewards": np.where(own, rewards, -7)})
        plain.update(arm, {"mask": own, "rewards": own * rewards})
    assert np.array_equal(told.estimates, plain.estimates)
    with pytest.raises(ValueError, match=r"must be in \[0, 1\]; got -7"):
        told.update(0, {"mask": np.ones(3), "rewards": [-7, 0, 0]})
    with pytest.raises(ValueError, match="true reward, but its weight is 0.5"):
        told.update(0, {"mask": np.ones(3), "rewards": np.ones(3), "weights": [0.5, 1, 1]})


def test_an_unknown_estimator_is_refused():
    with pytest.raises(ValueError, match="'plain' or 'reduced-variance'; got 'rv'"):
        TsallisINF(2, estimator="rv")
