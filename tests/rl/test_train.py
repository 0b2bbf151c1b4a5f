import argparse
import json
import subprocess
import sys
import zipfile

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from stable_baselines3 import A2C, PPO

from gym_graphfeedback.cli import train as command
from gym_graphfeedback.experiments import compare
from gym_graphfeedback.rl import ArmPolicy, ModelAgent, train
from gym_graphfeedback.rl.recipes import RECIPES
from gym_graphfeedback.wrappers import ArmStatistics

ID = "GraphFeedbackBandit-v0"
QUICK = {"steps": 1, "horizon": 50}


def regret(model, horizon, **settings):
    env = gym.make_vec(ID, 500, horizon=horizon, **settings)
    agent = ModelAgent(env.n_arms, model=model, horizon=horizon, seed=0, n_trials=500)
    obs, _ = env.reset(seed=2**62)
    for _ in range(horizon):
        actions = agent.select(obs)
        obs, *_, info = env.step(actions)
        agent.update(actions, obs)
    return info["cumulative_regret"].mean()


def run(*words):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    command.run(parser.parse_args(map(str, words)))


def must_not_train(*_):
    pytest.fail("training began")


def interrupt(*_):
    raise KeyboardInterrupt


def test_ppo_learns_and_carries_over_to_karate():
    # In 100 rounds uniform play loses 33 on five arms, and 47 on 34.
    untrained = PPO(ArmPolicy, ArmStatistics(gym.make(ID)), seed=0)
    model, curve = train("ppo", steps=150_000, horizon=100)
    assert regret(model, 100) < 6 < regret(untrained, 100)
    assert regret(model, 100, graph="karate") < 20
    assert curve["steps"].tolist() == list(range(10_000, 150_001, 10_000))
    assert curve["mean_regret"].iloc[-1] < 6 < curve["mean_regret"].iloc[0]


@pytest.mark.parametrize("algo", ["a2c", "dqn"])
def test_other_algorithms_learn(algo):
    assert regret(train(algo, steps=30_000, horizon=100).model, 100) < 12


@pytest.mark.parametrize(
    ("algo", "observations", "key"),
    [
        ("recurrent-ppo", None, "mask"),
        ("a2c", "raw", "mask"),
        ("a2c", None, "estimates"),
        ("a2c", "graph", "arcs"),
    ],
)
def test_observations(algo, observations, key):
    model, _ = train(algo, observations=observations, **QUICK)
    assert key in model.observation_space.spaces


@pytest.mark.parametrize(("signal", "paid"), [("regret", 0), ("reward", 1)])
def test_signal(signal, paid):
    model, _ = train("a2c", signal=signal, means=[1, 1], **QUICK)
    assert (model.rollout_buffer.rewards == paid).all()


def test_seeds_repeat_and_share_no_trial():
    first, again, other = (train("a2c", seed=seed, **QUICK).model for seed in (0, 0, 1))
    assert np.array_equal(first.policy.parameters_to_vector(), again.policy.parameters_to_vector())
    assert not np.isin(first.env.get_attr("means"), other.env.get_attr("means")).any()


def doubled_regret(**settings):
    class Doubled(gym.Wrapper):
        def step(self, action):
            *outcome, info = self.env.step(action)
            return *outcome, {"regret": 2 * info["regret"]}

    return Doubled(gym.make(ID, **settings))


def doubled_lanes(num_envs, **settings):
    makers = [lambda: doubled_regret(**settings)] * num_envs
    return gym.vector.SyncVectorEnv(makers, autoreset_mode="SameStep")


@pytest.mark.parametrize("env", [doubled_regret, doubled_lanes])
def test_a_users_env_is_trained_on_as_itself(env):
    model, curve = train("a2c", env, steps=1, horizon=5, means=[0.25, 0.75])
    assert set(model.rollout_buffer.rewards.flat) == {-1, 0}
    assert curve["steps"].tolist() == [500, 1000]
    assert curve["mean_regret"].sum() == pytest.approx(-model.rollout_buffer.rewards.sum() / 100)


@pytest.mark.parametrize("observations", ["raw", "statistics", "graph"])
@pytest.mark.parametrize("kind", ["Pricing", "Noisy", "Contextual"])
def test_every_setting_is_trained_on_and_compared(kind, observations):
    env = f"GraphFeedbackBandit-{kind}-v0"
    model, _ = train("a2c", env, observations=observations, steps=1, horizon=5)
    assert np.isfinite(compare([model], env=env, horizon=5, trials=2).summary()["mean_regret"][0])


def test_rollouts_of_large_graphs_are_refused():
    with pytest.raises(ValueError, match="limited to 73 arms"):
        train(observations="graph", graph="cycle", n_arms=500, progress=must_not_train)


def test_the_command_writes_a_model_and_its_curve(tmp_path, capsys):
    out = tmp_path / "models" / "ppo.zip"
    run("--steps", 10_000, "--horizon", 50, "--graph", "order", "--out", out)
    assert "10,000 steps" in capsys.readouterr().out
    names = {path.name for path in out.parent.iterdir()}
    assert names == {"ppo.zip", "ppo.curve.csv", "ppo.curve.png"}
    assert pd.read_csv(out.with_suffix(".curve.csv"))["steps"].tolist() == [5000, 10_000]
    with zipfile.ZipFile(out) as archive:
        record = json.loads(archive.read("data"))["graphfeedback"]
    assert (record["format_version"], record["observations"]) == (1, "statistics")
    assert record["settings"] == {"graph": "order", "horizon": 50}
    assert PPO.load(out).num_timesteps == 10_000


def test_the_command_offers_every_algorithm():
    assert tuple(RECIPES) == command.ALGORITHMS


def test_ctrl_c_keeps_the_model_so_far(tmp_path):
    with pytest.raises(KeyboardInterrupt, match="saved the model after 1,000 steps"):
        train("a2c", out=tmp_path / "model.zip", progress=interrupt)
    assert A2C.load(tmp_path / "model.zip").num_timesteps == 1000


def test_a_model_is_replaced_only_on_request(tmp_path):
    out = tmp_path / "model.zip"
    out.write_text("precious")
    with pytest.raises(FileExistsError, match="--overwrite"):
        train(out=out, progress=must_not_train)
    assert out.read_text() == "precious"
    run("--algo", "a2c", "--steps", 1, "--out", out, "--overwrite")
    assert zipfile.is_zipfile(out)


def test_a_file_that_appears_during_training_is_kept_too(tmp_path):
    out = tmp_path / "model.zip"
    with pytest.raises(FileExistsError, match="appeared during training"):
        train("a2c", out=out, progress=lambda *_: out.write_text("precious"), **QUICK)
    assert out.read_text() == "precious"
    assert zipfile.is_zipfile(*tmp_path.glob("model.*.zip"))


def test_a_failed_save_leaves_the_old_model(tmp_path, monkeypatch):
    def disk_full(self, file):
        file.write(b"half")
        raise OSError("disk full")

    out = tmp_path / "model.zip"
    out.write_text("precious")
    monkeypatch.setattr(A2C, "save", disk_full)
    with pytest.raises(OSError, match="disk full"):
        train("a2c", out=out, overwrite=True, **QUICK)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_the_output_is_checked_before_training(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.zip").mkdir()
    problems = {"model": r"ends in \.zip", "file/model.zip": "cannot write", "folder.zip": "folder"}
    for name, message in problems.items():
        with pytest.raises((ValueError, OSError), match=message):
            train(out=tmp_path / name, overwrite=True, progress=must_not_train)


@pytest.mark.parametrize(
    "bad",
    [
        {"algo": "sac"},
        {"env": "Nothing-v0"},
        {"env": "CartPole-v1"},
        {"steps": 0},
        {"steps": 1e6},
        {"seed": -1},
        {"signal": "loss"},
        {"observations": "pixels"},
        {"reveal": "after"},
        {"horizon": 0},
        {"algo": "dqn", "observations": "graph"},
    ],
    ids=str,
)
def test_bad_arguments_are_named_and_leave_nothing(bad, tmp_path):
    with pytest.raises((ValueError, TypeError), match=rf"^(unknown |cannot use )?{min(bad)} "):
        train(out=tmp_path / "new" / "model.zip", **bad)
    assert not list(tmp_path.iterdir())


def test_a_missing_extra_names_the_install_command():
    code = "import sys; sys.modules['sb3_contrib'] = None; import gym_graphfeedback.rl"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    last_line = result.stderr.splitlines()[-1]
    assert last_line.startswith("ImportError")
    assert 'pip install ".[rl]"' in last_line
