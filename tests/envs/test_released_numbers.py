"""A released id keeps its numbers. The digests were taken from the first release."""

import hashlib

import gymnasium as gym
import numpy as np
import pytest

import gym_graphfeedback  # noqa: F401


def digest(variant, settings):
    env = gym.make_vec(f"GraphFeedbackBandit{variant}-v0", 3, horizon=20, **settings)
    env.reset(seed=0)
    total = hashlib.sha256()
    for t in range(50):
        obs, reward, *_, info = env.step((t + np.arange(3)) % env.n_arms)
        for part in (obs["mask"], obs["rewards"], reward, info["regret"]):
            total.update(part.tobytes())
    return total.hexdigest()[:12]


@pytest.mark.parametrize(
    ("variant", "settings", "expected"),
    [
        ("-Undirected", {}, "bae62e81aca6"),
        ("-Directed", {}, "8db28b0ebadd"),
        ("-UndirectedVarying", {}, "488f5323c696"),
        ("-DirectedVarying", {}, "08ded9f222ab"),
        ("-ViralMarketing", {}, "3b708ffe9641"),
        ("-Pricing", {}, "6da8d51bdb25"),
        ("", {"graph": ["disjoint-cliques", "star"], "means": [0, 0.1, 0.5, 1]}, "aaf4ff4f215c"),
    ],
)
def test_the_same_seed_gives_the_same_episodes(variant, settings, expected):
    assert digest(variant, settings) == expected
