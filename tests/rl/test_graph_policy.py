from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from stable_baselines3 import PPO

from gym_graphfeedback.experiments import compare
from gym_graphfeedback.rl import GraphPolicy, ModelAgent, train
from gym_graphfeedback.rl.model_file import load_model
from gym_graphfeedback.wrappers import ArmStatistics, GraphStatistics, VectorGraphStatistics

ID = "GraphFeedbackBandit-v0"
TRAINED = Path(__file__).with_name("format-1-graph.zip")


def untrained(**settings):
    return PPO(GraphPolicy, GraphStatistics(gym.make(ID, **settings)), seed=0)


def chances(policy, obs):
    with torch.no_grad():
        tensors = {key: torch.as_tensor(part, dtype=torch.float32) for key, part in obs.items()}
        return policy.get_distribution(tensors).distribution.probs.numpy()


@pytest.fixture(scope="module")
def policy():
    return load_model(TRAINED).policy


def test_it_pays_to_see_a_doubtful_arm_through_the_cheapest_revealer(policy):
    means, looks = np.array([[0.7, 0.67, 0.67, 0.33]]), np.array([[200, 200, 200, 3]])
    obs = {
        "estimates": means,
        "uncertainty": np.sqrt(means * (1 - means) / (looks + 1)),
        "time_left": [[0.7]],
        "arcs": np.eye(4)[None],
    }
    obs["arcs"][0, 2, 3] = 1
    assert chances(policy, obs).argmax() == 2
    obs["arcs"][0, 0, 3] = 1  # now the leader shows it for nothing
    assert chances(policy, obs).argmax() == 0


def test_the_order_of_arms_does_not_matter(policy):
    envs, rng = VectorGraphStatistics(gym.make_vec(ID, 20, graph="order")), np.random.default_rng(0)
    envs.reset(seed=0)
    order = [3, 0, 4, 1, 2]
    for _ in range(5):  # so early, many arms tie for the lead
        obs = envs.step(rng.integers(5, size=20))[0]
        moved = obs | {key: obs[key][:, order] for key in ("estimates", "uncertainty")}
        moved["arcs"] = obs["arcs"][:, order][:, :, order]
        assert chances(policy, moved) == pytest.approx(chances(policy, obs)[:, order], abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"graph": "empty", "n_arms": 1},
        {"graph": "order"},
        {"graph": "erdos-renyi", "reveal": "before"},
        {"graph": "karate"},  # from here on the agent keeps its arcs sparse
        {"graph": "gnp,p=0.1", "n_arms": 40, "directed": True},
        {"graph": "loopless-clique", "n_arms": 40},
    ],
    ids=str,
)
def test_the_agent_plays_as_the_policy_does_behind_the_wrapper(policy, settings):
    raw = gym.make_vec(ID, 3, horizon=15, **settings)
    wrapped = VectorGraphStatistics(gym.make_vec(ID, 3, horizon=15, **settings))
    shown = settings.get("reveal", "never")
    agent = ModelAgent(raw.n_arms, model=TRAINED, horizon=15, seed=0, n_trials=3, needs_graph=shown)
    obs, summary = raw.reset(seed=0)[0], wrapped.reset(seed=0)[0]
    for _ in range(15):
        seen = {key: summary[key] for key in policy.observation_space}
        assert agent.probabilities(obs) == pytest.approx(chances(policy, seen), abs=1e-3)
        actions = agent.select(obs)
        obs, summary = raw.step(actions)[0], wrapped.step(actions)[0]
        agent.update(actions, obs)


def test_it_reads_no_graph_that_it_was_not_granted():
    obs, _ = gym.make(ID, graph="star", reveal="before").reset(seed=0)
    blind, told = (
        ModelAgent(5, model=TRAINED, horizon=100, needs_graph=shown)
        for shown in ("never", "before")
    )
    assert blind.probabilities(obs) == pytest.approx([0.2] * 5)
    assert told.probabilities(obs).argmax() == 0 and np.ptp(told.probabilities(obs)) > 0


def test_it_plays_more_arms_than_a_dense_matrix_could_hold():
    results = compare([TRAINED], graph="cycle", n_arms=50_000, horizon=3, trials=1)
    assert results.arms()["plays"].sum() == 3


@pytest.mark.parametrize("graph", ["order", "karate"])
def test_the_stored_model_beats_ts_n(graph):
    regrets = compare(["ts-n", TRAINED], graph=graph, horizon=200, trials=50).to_frame()
    ts_n, model = (rows["regret"].to_numpy() for _, rows in regrets.groupby("agent", sort=False))
    assert (ts_n - model).mean() > 3 * (ts_n - model).std(ddof=1) / np.sqrt(50)


def test_training_mends_a_policy_that_plays_at_random(monkeypatch):
    monkeypatch.setattr("gym_graphfeedback.rl.graph_policy._FIRST_SHARPNESS", 0.5)
    _, curve = train("a2c", observations="graph", graph="gnp,p=(0,1)", horizon=100, steps=40_000)
    first, last = curve.iloc[0], curve.iloc[-1]
    assert first.mean_regret - last.mean_regret > 3 * np.hypot(first.stderr, last.stderr)


@pytest.mark.parametrize(
    "settings", [{"means": [0, 1]}, {"rewards": "gaussian", "means": [-1e4, 1e4]}]
)
def test_extreme_statistics_give_finite_chances(settings):
    env = GraphStatistics(gym.make(ID, graph="complete", horizon=300, **settings))
    policy = untrained(graph="complete", **settings).policy
    steps = [env.reset(seed=0)[0], *(env.step(0)[0] for _ in range(300))]
    found = chances(policy, {key: np.array([obs[key] for obs in steps]) for key in steps[0]})
    assert np.isfinite(found).all() and (found[10:, 1] > 0.99).all()


def test_it_needs_the_wrapper():
    with pytest.raises(ValueError, match="wrapped in GraphStatistics"):
        PPO(GraphPolicy, ArmStatistics(gym.make(ID)))
