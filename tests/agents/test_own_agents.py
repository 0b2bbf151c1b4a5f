"""Users' subclasses that know nothing of the live methods still play, and gain them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graphfeedback_agents import TSN, TSU, Agent, load_agent
from graphfeedback_agents.randomised import RandomisedAgent
from gym_graphfeedback.experiments import compare


class Biased(Agent):
    """Plays arm 0 three times in four and else arm 1, by a generator of its own."""

    def __init__(self, n_arms, seed=None, n_trials=None):
        self.rng = np.random.default_rng(seed)
        super().__init__(n_arms, seed=seed, n_trials=n_trials)

    def _select(self, obs):
        return (self.rng.random(self._shape[0]) > 0.75).astype(int)


class Fixed(RandomisedAgent):
    name = "fixed"

    def _probabilities(self, obs):
        return np.tile([0.6, 0.3, 0.1], (self._shape[0], 1))


class Counting(TSN):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.rng, self.plays = self._rng, []

    def update(self, action, obs):
        super().update(action, obs)
        self.plays.append((int(action), self.rng.random()))


def test_they_are_compared():
    summary = compare([Biased, Fixed], means=[1, 0, 0], horizon=20, trials=50).summary()
    assert (abs(summary.mean_regret - [5, 8]) < 4 * summary.stderr).all()


def test_probabilities_without_a_formula_are_sampled_and_change_nothing():
    agent, twin = Biased(3, seed=0), Biased(3, seed=0)
    # A random available arm stands in for arm 1.
    assert_allclose(agent.probabilities(available=[1, 0, 1]), [7 / 8, 0, 1 / 8], atol=4 * 0.01)
    assert [agent.select() for _ in range(20)] == [twin.select() for _ in range(20)]
    assert {agent.select(available=[0, 1, 1]) for _ in range(50)} == {1, 2}


def test_a_distribution_is_restricted_to_the_available_arms():
    assert_allclose(Fixed(3).probabilities(available=[0, 1, 1]), [0, 0.75, 0.25])


def test_an_inherited_formula_is_not_trusted_once_the_choice_differs():
    class ExploresOne(TSU):
        def _explore(self, obs):
            return np.ones(1, int)

    class Stubborn(TSN):
        def select(self, obs=None):
            return 0

    assert ExploresOne(2, epsilon=1).probabilities().tolist() == [0, 1]
    with pytest.raises(TypeError, match="Stubborn overrides select"):
        Stubborn(2).probabilities()


def test_they_are_fitted_saved_and_loaded(tmp_path):
    log = {"round": [1, 2], "played": [2, 0], "arm": [2, 0], "reward": [1, 0]}
    agent = Counting(3, seed=0).fit(log)
    agent.save(tmp_path / "agent")
    with pytest.raises(ValueError, match="class Counting.*pass it as cls="):
        load_agent(tmp_path / "agent")
    loaded = load_agent(tmp_path / "agent", cls=Counting)
    for each in agent, loaded:
        each.update(each.select(), {"mask": [1, 1, 1], "rewards": [0, 0, 1]})
    assert loaded.plays == agent.plays and len(agent.plays) == 3
