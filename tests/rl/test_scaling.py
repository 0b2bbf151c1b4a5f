"""Models that were trained under ``VecNormalize``."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import A2C, DQN
from stable_baselines3.common.vec_env import VecNormalize

from gym_graphfeedback.experiments import Policy, compare
from gym_graphfeedback.rl import ArmPolicy, ArmQPolicy, GraphPolicy, ModelAgent, NativeVecEnv
from gym_graphfeedback.wrappers import VectorArmStatistics, VectorGraphStatistics

ID = "GraphFeedbackBandit-v0"
pytestmark = pytest.mark.filterwarnings("error:.*VecNormalize")


def lanes(wrapper=VectorArmStatistics, **settings):
    return NativeVecEnv(wrapper(gym.make_vec(ID, 4, horizon=20, **settings)))


def trained(env, path, algorithm=A2C, policy="MultiInputPolicy"):
    small = {"buffer_size": 200, "learning_starts": 20} if algorithm is DQN else {}
    model = algorithm(policy, env, seed=0, **small).learn(60)
    model.save(path)
    return model


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("observations", ["statistics", "graph"])
def test_every_way_to_give_the_statistics_plays_as_in_training(observations):
    wrapper = VectorArmStatistics if observations == "statistics" else VectorGraphStatistics
    model = trained(env := VecNormalize(lanes(wrapper)), "model.zip", DQN)
    env.save("stats.pkl")
    agents = {
        "by hand": Policy(
            lambda obs: model.predict(env.normalize_obs(obs), deterministic=True)[0], observations
        ),
        "live": model,
        "files": "model.zip,normalize=stats.pkl",
        "loaded": DQN.load("model.zip", env=VecNormalize.load("stats.pkl", lanes(wrapper))),
        "unscaled": Policy(lambda obs: model.predict(obs, deterministic=True)[0], observations),
    }
    *scaled, unscaled = compare(agents, horizon=20, trials=10).summary()["mean_regret"]
    assert len(set(scaled)) == 1 and unscaled != scaled[0]


@pytest.mark.parametrize("algorithm", [A2C, DQN])
@pytest.mark.parametrize("wrapper", [VectorArmStatistics, gym.vector.VectorWrapper])
def test_a_file_without_its_statistics_is_refused(wrapper, algorithm):
    trained(VecNormalize(lanes(wrapper)), "model.zip", algorithm)
    for normalize in (None, False):
        with pytest.raises(ValueError, match="normalize=stats.pkl"):
            ModelAgent(5, model="model.zip", horizon=20, normalize=normalize)


def test_a_model_loaded_with_a_plain_env_warns():
    trained(VecNormalize(lanes()), "model.zip")
    with pytest.warns(UserWarning, match="unscaled observations"):
        compare([A2C.load("model.zip", env=lanes())], horizon=20, trials=2)


def test_scaled_rewards_alone_need_no_statistics():
    trained(VecNormalize(lanes(), norm_obs=False), "model.zip")
    ModelAgent(5, model="model.zip", horizon=20)


def test_where_the_file_cannot_tell_the_user_can():
    trained(VecNormalize(lanes(rewards="gaussian"), norm_obs=False), "model.zip")
    settings = {"rewards": "gaussian", "horizon": 20, "trials": 2}
    with pytest.warns(UserWarning, match="normalize=false"):
        compare(["model.zip"], **settings)
    compare(["model.zip,normalize=false"], **settings)


def test_statistics_that_are_not_the_models_own():
    trained(env := VecNormalize(lanes()), "model.zip")
    trained(lanes(), "plain.zip")
    for model, normalize, message in [
        ("plain.zip", env, "not trained under VecNormalize"),
        ("model.zip", VecNormalize(lanes()), "has seen nothing"),
        ("model.zip", VecNormalize(lanes(VectorGraphStatistics)), "but the model observes"),
        ("model.zip", VecNormalize(lanes(n_arms=3)), "the env has 5 arms"),
        ("model.zip", "plain.zip", "not a file that VecNormalize has saved"),
    ]:
        with pytest.raises(ValueError, match=message):
            ModelAgent(5, model=model, horizon=20, normalize=normalize)


@pytest.mark.parametrize(
    ("algorithm", "policy"), [(A2C, ArmPolicy), (DQN, ArmQPolicy), (A2C, GraphPolicy)]
)
def test_shared_policies_refuse_scaled_observations_but_not_scaled_rewards(algorithm, policy):
    with pytest.raises(ValueError, match="norm_obs=False"):
        trained(VecNormalize(lanes(VectorGraphStatistics)), "model.zip", algorithm, policy)
    env = VecNormalize(lanes(VectorGraphStatistics), norm_obs=False)
    assert np.isfinite(
        trained(env, "model.zip", algorithm, policy).policy.parameters_to_vector()
    ).all()
