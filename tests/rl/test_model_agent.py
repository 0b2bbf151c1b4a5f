import io
import pickle
import random
import zipfile
from pathlib import Path

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
import torch
from gymnasium.wrappers import FlattenObservation
from sb3_contrib import QRDQN, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor

from gym_graphfeedback.rl import ArmPolicy, ArmQPolicy, GraphPolicy, ModelAgent
from gym_graphfeedback.wrappers import ArmStatistics, GraphStatistics

ID = "GraphFeedbackBandit-v0"
KINDS = {
    "raw": (PPO, "MultiInputPolicy", gym.Wrapper),
    "flat": (A2C, "MlpPolicy", FlattenObservation),
    "statistics": (PPO, "MultiInputPolicy", ArmStatistics),
    "flat statistics": (PPO, "MlpPolicy", lambda env: FlattenObservation(ArmStatistics(env))),
    "shared": (PPO, ArmPolicy, ArmStatistics),
    "dqn": (DQN, "MultiInputPolicy", gym.Wrapper),
    "shared dqn": (DQN, ArmQPolicy, ArmStatistics),
    "recurrent": (RecurrentPPO, "MultiInputLstmPolicy", gym.Wrapper),
}


def random_model(kind, **settings):
    """Large random weights, and no biases, make the action depend on every input."""
    algorithm, policy, wrapper = KINDS[kind]
    small = {"buffer_size": 10} if algorithm is DQN else {}
    model = algorithm(policy, wrapper(gym.make(ID, **settings)), seed=0, **small)
    for weights in model.policy.parameters():
        torch.nn.init.normal_(weights, std=0.5 if weights.ndim > 1 else 0)
    return model


def saved(model):
    file = io.BytesIO()
    model.save(file)
    return file.getvalue()


def play(agent, rounds=20, **settings):
    env = gym.make_vec(ID, agent.n_trials, horizon=rounds, **settings)
    obs, _ = env.reset(seed=0)
    actions = []
    for _ in range(rounds):
        actions.append(agent.select(obs))
        obs, *_, info = env.step(actions[-1])
        agent.update(actions[-1], obs)
    return np.array(actions), info["cumulative_regret"]


@pytest.mark.parametrize("rewards", ["beta", "gaussian"])
@pytest.mark.parametrize("kind", KINDS)
def test_plays_what_the_model_would(kind, rewards):
    settings = {"graph": "complete", "rewards": rewards, "horizon": 30}
    model = random_model(kind, **settings)
    std = 1 if rewards == "gaussian" else None
    agent = ModelAgent(5, model=saved(model), horizon=30, reward_std=std, deterministic=True)
    raw, wrapped = gym.make(ID, **settings), KINDS[kind][2](gym.make(ID, **settings))
    played = set()
    for seed in range(3):
        raw.reset(seed=seed)
        obs, _ = wrapped.reset(seed=seed)
        agent.reset()
        state = None
        for t in range(30):
            expected, state = model.predict(obs, state, deterministic=True)
            action = agent.select()
            assert action == expected or t == 0  # the first round may be a tie
            agent.update(action, raw.step(action)[0])
            obs = wrapped.step(action)[0]
            played.add(action)
    assert len(played) > 1


def test_flattened_graph_statistics_reach_the_model_in_their_order():
    settings = {"graph": "erdos-renyi", "horizon": 10}
    raw, flat = (
        gym.make(ID, **settings),
        FlattenObservation(GraphStatistics(gym.make(ID, **settings))),
    )
    model = PPO("MlpPolicy", flat, seed=0)
    agent = ModelAgent(5, model=model, horizon=10)
    raw.reset(seed=0), flat.reset(seed=0)
    for arm in [0, 3, 3, 1]:
        agent.update(arm, raw.step(arm)[0])
        choice = model.policy.get_distribution(model.policy.obs_to_tensor(flat.step(arm)[0])[0])
        assert agent.probabilities() == pytest.approx(
            choice.distribution.probs[0].tolist(), abs=1e-7
        )


def test_samples_from_the_policy():
    model = random_model("statistics")
    obs = model.policy.obs_to_tensor(model.get_env().reset())[0]
    expected = model.policy.get_distribution(obs).distribution.probs[0].tolist()
    actions = ModelAgent(5, model=model, horizon=10, seed=0, n_trials=10_000).select()
    assert np.bincount(actions, minlength=5) / 10_000 == pytest.approx(expected, abs=0.02)


def test_ties_are_broken_at_random():
    agent = ModelAgent(4, model=random_model("shared dqn"), horizon=10, seed=0, n_trials=400)
    assert np.bincount(agent.select(), minlength=4).min() > 60


def test_the_seed_alone_fixes_the_actions(tmp_path):
    model = random_model("shared")
    model.save(tmp_path / "model.zip")

    def actions(source, seed):
        return play(ModelAgent(5, model=source, horizon=20, seed=seed, n_trials=4))[0].tolist()

    assert actions(model, 0) == actions(saved(model), 0) == actions(tmp_path / "model.zip", 0)
    assert actions(model, 0) != actions(model, 1)


@pytest.mark.parametrize("kind", ["shared", "dqn", "recurrent"])
def test_global_generators_are_left_alone(kind):
    def states():
        numpy_state = pickle.dumps(np.random.get_state())  # noqa: NPY002
        return random.getstate(), numpy_state, torch.get_rng_state().tolist()

    content = saved(random_model(kind))
    random.random(), np.random.random()  # noqa: NPY002
    before = states()
    play(ModelAgent(5, model=content, horizon=20, seed=0, n_trials=2))
    assert states() == before


def test_runs_in_evaluate_policy():
    agent = ModelAgent(5, model=random_model("recurrent"), horizon=5, seed=0)
    assert evaluate_policy(agent, Monitor(gym.make(ID, horizon=5, means=[1] * 5)), 3) == (5, 0)


@pytest.mark.parametrize("n_arms", [1, 34])
@pytest.mark.parametrize("kind", ["shared", "shared dqn"])
def test_a_shared_network_fits_any_number_of_arms(kind, n_arms):
    agent = ModelAgent(n_arms, model=random_model(kind), horizon=20, seed=0, n_trials=400)
    assert set(play(agent, graph="empty", n_arms=n_arms)[0].flat) == set(range(n_arms))


def test_a_shared_network_ignores_the_order_of_arms():
    policy = random_model("shared").policy
    arms = torch.rand(2, 8, 5)
    order = [3, 0, 4, 1, 2]

    def outputs(estimates, uncertainty):
        obs = {"estimates": estimates, "uncertainty": uncertainty, "time_left": torch.ones(8, 1)}
        return policy.get_distribution(obs).distribution.probs, policy.predict_values(obs)

    chances, values = outputs(*arms)
    torch.testing.assert_close(outputs(*arms[..., order]), (chances[:, order], values))


@pytest.mark.parametrize(
    ("policy", "wrapper"), [(ArmPolicy, ArmStatistics), (GraphPolicy, GraphStatistics)]
)
def test_net_arch_as_a_dict(policy, wrapper):
    def widths(head):
        return [part.out_features for part in head.modules() if isinstance(part, torch.nn.Linear)]

    layers = {"pi": [16], "vf": [8, 4]}
    model = A2C(policy, wrapper(gym.make(ID)), policy_kwargs={"net_arch": layers}).learn(5)
    loaded = A2C.load(io.BytesIO(saved(model))).policy
    assert (widths(loaded.action_net)[:-1], widths(loaded.value_net)[:-1]) == ([16], [8, 4])


def test_a_recurrent_model_cannot_start_from_a_log():
    log = pd.DataFrame({"round": [0], "played": [0], "arm": [0], "reward": [1]})
    with pytest.raises(ValueError, match="recurrent"):
        ModelAgent(5, model=random_model("recurrent"), horizon=10).fit(log)


def test_a_shared_network_needs_the_wrapper():
    with pytest.raises(ValueError, match="wrapped in ArmStatistics"):
        PPO(ArmPolicy, gym.make(ID))


def test_a_file_of_format_version_1_plays_as_it_did():
    path = Path(__file__).with_name("format-1.zip")
    agent = ModelAgent(5, model=path, horizon=100, seed=0, n_trials=20)
    assert np.bincount(play(agent, rounds=100)[0].flat).tolist() == [370, 495, 576, 357, 202]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: random_model("raw", n_arms=4), "trained on 4 arms, but the env has 5"),
        (lambda: random_model("shared", rewards="gaussian"), "trained on Gaussian rewards"),
        (lambda: random_model("raw", reveal="after"), "reveal='never'"),
        (lambda: PPO("MlpPolicy", gym.make("CartPole-v1")), "it observes Box"),
        (lambda: PPO("MlpPolicy", gym.make("Pendulum-v1")), "must choose an arm"),
        (lambda: QRDQN("MultiInputPolicy", gym.make(ID), buffer_size=10), "got a "),
    ],
)
def test_a_model_that_does_not_fit(make, message):
    with pytest.raises(ValueError, match=message):
        ModelAgent(5, model=saved(make()), horizon=10)


def archive(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as content:
        for name, text in members.items():
            content.writestr(name, text)
    return file.getvalue()


def test_a_file_that_is_no_model(tmp_path):
    whole = saved(random_model("raw"))
    hollow = archive(data="{}", **{"policy.pth": ""})
    for content in (b"", b"0 1\n", archive(notes="hello"), hollow, whole[: len(whole) // 2]):
        (tmp_path / "bad.zip").write_bytes(content)
        with pytest.raises(ValueError, match=r"bad\.zip is not a stable-baselines3 model"):
            ModelAgent(5, model=tmp_path / "bad.zip", horizon=10)
    with pytest.raises(FileNotFoundError, match="absent"):
        ModelAgent(5, model=tmp_path / "absent.zip", horizon=10)
    with pytest.raises(TypeError, match="model must be a path"):
        ModelAgent(5, model=None, horizon=10)


def test_a_newer_format_is_refused():
    model = random_model("shared")
    model.graphfeedback = {"format_version": 2}
    with pytest.raises(ValueError, match="format version 2"):
        ModelAgent(5, model=saved(model), horizon=10)


def test_a_diverged_model_is_refused():
    model = random_model("shared")
    next(model.policy.parameters()).data.fill_(torch.nan)
    with pytest.raises(ValueError, match="not finite"):
        ModelAgent(5, model=model, horizon=10)
