import gymnasium as gym
import numpy as np
import pytest

import gym_graphfeedback  # noqa: F401
from graphfeedback_agents.heuristic.ts_pricing import TSPricing
from tests.agents.worlds import upper_limit


def regret_curves(trials, horizon, **settings):
    env = gym.make_vec("GraphFeedbackBandit-Pricing-v0", trials, horizon=horizon, **settings)
    agent = TSPricing(10, prices=env.unwrapped.arm_labels, seed=0, n_trials=trials)
    obs, _ = env.reset(seed=0)
    curves = np.empty((horizon, trials))
    for t in range(horizon):
        actions = agent.select(obs)
        obs, _, _, _, info = env.step(actions)
        agent.update(actions, obs)
        curves[t] = info["cumulative_regret"]
    return curves


@pytest.mark.parametrize(
    ("answers", "chance"),
    [
        # The dearer price wins if D₂ > D₁/2. The prior makes the ratio r = D₂/D₁ uniform.
        ([], 1 / 2),
        # A sale at the dearer price multiplies the density by D₂, so r has density 2r.
        ([(1, [1, 1], [0.5, 1])], 3 / 4),
        # A refusal there gives ∫D₁(1 − rD₁)dD₁ = 1/2 − r/3: mass 1/8 above 1/2, of 1/3 in all.
        ([(1, [0, 1], [0, 0])], 3 / 8),
        # A refusal of the cheaper price shows a 0 for both, but says nothing of r.
        ([(0, [1, 1], [0, 0])] * 3, 1 / 2),
    ],
)
def test_offers_follow_the_exact_posterior(answers, chance):
    n = 10_000
    agent = TSPricing(2, prices=[0.5, 1], seed=0, n_trials=n)
    for action, mask, rewards in answers:
        agent.update([action] * n, {"mask": [mask] * n, "rewards": [rewards] * n})
    for _ in range(30):
        offers = agent.select()
    assert offers.mean() == pytest.approx(chance, abs=4 * (chance * (1 - chance) / n) ** 0.5)


def test_uniform_values_cost_at_most_65():
    assert upper_limit(regret_curves(400, 10_000)[-1], errors=2) <= 65


def test_regret_is_sublinear_on_two_peaks():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(0.25, 0.05, 700), rng.normal(0.85, 0.05, 300)])
    curves = regret_curves(400, 4000, values=values)
    # Below √T growth, four times the rounds cost less than twice the regret.
    assert upper_limit(curves[-1] - 2 * curves[999], errors=3) < 0


def test_a_free_offer_teaches_nothing():
    agent = TSPricing(2, prices=[0, 1], seed=0)
    agent.update(0, {"mask": [1, 0], "rewards": [0, 0]})
    assert agent.estimates.tolist() == [0, 0.5]


def test_reset_forgets():
    agent = TSPricing(1, prices=[0.8], seed=0)
    agent.update(agent.select(), {"mask": [1], "rewards": [0]})
    assert agent.estimates == pytest.approx([0.8 / 3])
    agent.reset()
    assert agent.estimates == pytest.approx([0.4])


@pytest.mark.parametrize("prices", [None, "ab", [0.5], [0.6, 0.5], [0.5, 0.5], [1, 2], [0, np.nan]])
def test_bad_prices_are_refused(prices):
    with pytest.raises((TypeError, ValueError), match="prices must be 2 strictly rising"):
        TSPricing(2, prices=prices)
