"""UCB-NE's index, worked out by hand."""

import numpy as np
import pytest

from graphfeedback_agents import UCBNE


def test_the_bonus_grows_with_the_arms_that_an_arm_reveals():
    graph = np.eye(16)
    graph[0] = 1
    agent = UCBNE(16, graph=graph)
    for round_ in range(49):
        agent.update(0, {"mask": np.full(16, round_ < 10), "rewards": np.full(16, 0.5)})
    # In round 50, after 10 observations: √(2 ln(2 × 50) / 10) and √(2 ln 50 / 10).
    assert agent._indices()[0, :2] - 0.5 == pytest.approx([0.95971, 0.88454], abs=1e-5)
    assert agent.select() == 0
