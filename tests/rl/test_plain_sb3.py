"""Ordinary stable-baselines3 code, with nothing from ``gym_graphfeedback.rl`` in the way."""

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.callbacks import EvalCallback
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecMonitor, VecNormalize

from graphfeedback_agents import AGENTS, TSN, make_agent
from gym_graphfeedback.rl import NativeVecEnv
from gym_graphfeedback.wrappers import ArmStatistics, GraphStatistics

ID = "gym_graphfeedback:GraphFeedbackBandit-v0"
SHORT = {"n_steps": 16, "batch_size": 16, "n_epochs": 1}
pytestmark = pytest.mark.filterwarnings("ignore:Evaluation environment is not wrapped")


def assert_learns_from(model, **learn):
    before = model.policy.parameters_to_vector()
    model.learn(32, **learn)
    after = model.policy.parameters_to_vector()
    assert np.isfinite(after).all()
    assert not np.array_equal(before, after)
    assert {episode["l"] for episode in model.ep_info_buffer} == {5}


@pytest.mark.filterwarnings("ignore:Your observation arcs has an unconventional shape")
@pytest.mark.parametrize("wrapper", [gym.Wrapper, ArmStatistics, GraphStatistics])
def test_sb3_checker(wrapper):
    check_env(wrapper(gym.make(ID)))


@pytest.mark.parametrize(
    ("algorithm", "policy", "settings"),
    [
        (PPO, "MultiInputPolicy", SHORT),
        (A2C, "MultiInputPolicy", {}),
        (DQN, "MultiInputPolicy", {"learning_starts": 8, "buffer_size": 100}),
        (RecurrentPPO, "MultiInputLstmPolicy", SHORT),
    ],
)
def test_algorithms(algorithm, policy, settings):
    assert_learns_from(algorithm(policy, gym.make(ID, horizon=5), seed=0, **settings))


def test_flatten_observation():
    env = gym.wrappers.FlattenObservation(gym.make(ID, horizon=5))
    assert_learns_from(PPO("MlpPolicy", env, seed=0, **SHORT))


@pytest.mark.parametrize("vec_env_cls", [DummyVecEnv, SubprocVecEnv])
def test_make_vec_env_with_vec_normalize(vec_env_cls):
    env = make_vec_env(ID, 1, env_kwargs={"horizon": 5}, vec_env_cls=vec_env_cls)
    try:
        assert_learns_from(PPO("MultiInputPolicy", VecNormalize(env), seed=0, **SHORT))
    finally:
        env.close()


def test_native_vec_env_with_monitor_and_normalize():
    env = VecNormalize(VecMonitor(NativeVecEnv(gym.make_vec(ID, 2, horizon=5))))
    assert_learns_from(PPO("MultiInputPolicy", env, seed=0, **SHORT))


def test_eval_callback():
    callback = EvalCallback(Monitor(gym.make(ID, horizon=5, means=[1] * 5)), eval_freq=16)
    model = PPO("MultiInputPolicy", gym.make(ID, horizon=5), seed=0, **SHORT)
    assert_learns_from(model, callback=callback)
    assert callback.best_mean_reward == 5


ENVS = {
    "single": lambda **settings: gym.make(ID, **settings),
    "dummy": lambda **settings: make_vec_env(ID, 2, env_kwargs=settings),
    "native": lambda **settings: NativeVecEnv(gym.make_vec(ID, 2, **settings)),
    "monitored": lambda **settings: VecMonitor(NativeVecEnv(gym.make_vec(ID, 2, **settings))),
}


@pytest.mark.parametrize("kind", ENVS)
def test_evaluate_policy_scores_a_learning_agent(kind):
    env = ENVS[kind](graph="empty", means=[0, 0, 1], horizon=50)
    returns, lengths = evaluate_policy(TSN(3, seed=0), env, 3, return_episode_rewards=True)
    assert lengths == [50] * 3
    assert min(returns) >= 40  # uniform play earns 17


@pytest.mark.parametrize("kind", ["single", "native"])
def test_the_agent_forgets_between_episodes(kind):
    # UCB-N tries each arm once. Had it remembered, it would earn more than 1 in three rounds.
    env = ENVS[kind](graph="empty", means=[0, 0, 1], horizon=3)
    agent = make_agent("ucb-n", n_arms=3, horizon=3, seed=0)
    assert evaluate_policy(agent, env, 8) == (1, 0)


@pytest.mark.parametrize("kind", ["single", "native"])
@pytest.mark.parametrize(
    "name", [name for name in AGENTS if name != "ts-pricing" and not AGENTS[name].requires]
)
def test_every_agent_runs_in_evaluate_policy(name, kind):
    env = ENVS[kind](graph="complete", means=[1] * 4, horizon=5, reveal="before")
    agent = make_agent(name, n_arms=4, horizon=5, seed=0, graph=np.ones((4, 4)))
    assert evaluate_policy(agent, env, 3) == (5, 0)
