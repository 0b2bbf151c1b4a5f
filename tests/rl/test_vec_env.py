import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import DummyVecEnv

from gym_graphfeedback.rl import NativeVecEnv
from gym_graphfeedback.wrappers import ArmStatistics, VectorArmStatistics

ID = "GraphFeedbackBandit-v0"
WRAPPERS = {
    "none": (lambda env: env, lambda env: env),
    "statistics": (ArmStatistics, VectorArmStatistics),
}


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("wrappers", WRAPPERS)
@pytest.mark.parametrize(
    ("env_id", "settings"),
    [
        (ID, {"graph": "erdos-renyi", "reveal": "before"}),
        (ID, {"rewards": "gaussian", "max_episode_steps": 3}),
        ("GraphFeedbackBandit-Pricing-v0", {}),
    ],
)
def test_same_trajectories_as_dummy_vec_env(mode, wrappers, env_id, settings):
    single, vector = WRAPPERS[wrappers]
    ours = NativeVecEnv(vector(gym.make_vec(env_id, 3, horizon=4, autoreset_mode=mode, **settings)))
    dummy = DummyVecEnv([lambda: single(gym.make(env_id, horizon=4, **settings))] * 3)
    assert ours.observation_space == dummy.observation_space
    assert ours.seed(7) == dummy.seed(7)
    for _ in range(2):  # the second reset must not reuse the seed
        assert data_equivalence(ours.reset(), dict(dummy.reset()))
        for actions in np.random.default_rng(0).integers(5, size=(9, 3)):
            obs, *rest = dummy.step(actions)
            assert data_equivalence(ours.step(actions), (dict(obs), *rest))
            assert ours.reset_infos == dummy.reset_infos
    for name in ("means", "horizon"):
        assert data_equivalence(ours.get_attr(name, [2, 0]), dummy.get_attr(name, [2, 0]))


def test_flattened_terminal_observation():
    envs = gym.make_vec(ID, 2, graph="empty", means=[1, 1], horizon=1)
    env = NativeVecEnv(gym.wrappers.vector.FlattenObservation(envs))
    env.reset()
    obs, _, _, infos = env.step(np.array([0, 1]))
    assert not obs.any()
    assert infos[1]["terminal_observation"].tolist() == [0, 1, 0, 1]


def test_attributes():
    env = NativeVecEnv(gym.make_vec(ID, 2))
    assert not env.has_attr("note")
    env.set_attr("note", 1)
    assert env.get_attr("note") == [1, 1]
    with pytest.raises(ValueError, match="all lanes"):
        env.set_attr("note", 2, indices=0)
    with pytest.raises(ValueError, match="DummyVecEnv"):
        env.env_method("reset")


def test_render_tiles_the_lanes():
    env = NativeVecEnv(gym.make_vec(ID, 2, render_mode="rgb_array"))
    env.reset()
    assert env.render().size == 2 * env.get_images()[0].size


def test_unfit_envs_are_refused():
    with pytest.raises(TypeError, match="must be a vector env"):
        NativeVecEnv(gym.make(ID))
    env = NativeVecEnv(
        gym.vector.SyncVectorEnv([lambda t=t: gym.make(ID, horizon=t) for t in (1, 2)])
    )
    env.reset()
    with pytest.raises(ValueError, match="end together"):
        env.step(np.zeros(2, int))
