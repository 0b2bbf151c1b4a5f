"""What each library assumes of an env, beyond what its recipe uses."""

import gymnasium as gym
import minari
import numpy as np
import pytest
import torch
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.connectors.env_to_module import FlattenObservations
from tianshou.algorithm.algorithm_base import RandomActionPolicy
from tianshou.data import Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from torchrl.envs import GymEnv, GymWrapper, check_env_specs

from gym_graphfeedback.envs import GraphFeedbackBanditEnv
from gym_graphfeedback.wrappers import (
    ArmStatistics,
    GraphStatistics,
    VectorGraphStatistics,
    VectorRegretReward,
)

ID = "GraphFeedbackBandit-v0"
IDS = [ID, *(f"GraphFeedbackBandit-{kind}-v0" for kind in ("Pricing", "Noisy", "Contextual"))]
WRAPPERS = [lambda env: env, ArmStatistics, GraphStatistics]


@pytest.mark.parametrize("categorical", [False, True])
@pytest.mark.parametrize("env_id", IDS)
def test_torchrl_builds_by_id(env_id, categorical):
    env = GymEnv(env_id, horizon=5, categorical_action_encoding=categorical)
    check_env_specs(env)
    assert len(env.rollout(10)) == 5


def test_torchrl_with_pixels():
    env = GymEnv(ID, horizon=2, from_pixels=True, pixels_only=False)
    assert env.rollout(2)["pixels"].dtype == torch.uint8


def test_torchrl_reads_revealed_graphs_as_arcs():
    env = GraphStatistics(gym.make(ID, graph="order", reveal="before"))
    env = gym.wrappers.FilterObservation(env, ["arcs", "estimates", "uncertainty", "time_left"])
    assert torch.equal(GymWrapper(env).reset()["arcs"], torch.ones(5, 5).triu())


@pytest.mark.parametrize("wrapped", [False, True])
def test_torchrl_plays_a_vector_env_across_episodes(wrapped):
    envs = gym.make_vec(ID, 3, horizon=4, autoreset_mode="Disabled")
    envs = VectorRegretReward(VectorGraphStatistics(envs)) if wrapped else envs
    env = GymWrapper(envs, categorical_action_encoding=True)
    steps = env.rollout(8, break_when_any_done=False)
    assert steps["next", "done"][..., 0].tolist() == [[False, False, False, True] * 2] * 3
    if wrapped:
        assert steps["time_left"][0, :, 0].tolist() == [1, 0.75, 0.5, 0.25] * 2
        assert steps["next", "arcs"].all()
    else:
        assert steps["next", "mask"].any(dim=-1).all() and not steps["mask"][:, 4].any()


@pytest.mark.parametrize("means_in_info", [False, True])
@pytest.mark.parametrize("env_id", IDS)
def test_tianshou_collects_dict_observations(env_id, means_in_info):
    envs = DummyVectorEnv([lambda: gym.make(env_id, horizon=3, means_in_info=means_in_info)] * 2)
    collector = Collector(RandomActionPolicy(envs.action_space[0]), envs, VectorReplayBuffer(20, 2))
    collected = collector.collect(n_episode=4, random=True, reset_before_collect=True)
    assert collected.lens.tolist() == [3] * 4


def test_rllib_builds_the_class_from_a_dict():
    config = PPOConfig().environment(GraphFeedbackBanditEnv, env_config={"horizon": 5})
    config.env_runners(
        num_env_runners=0, env_to_module_connector=lambda *_, **__: FlattenObservations()
    )
    ppo = config.training(
        train_batch_size_per_learner=20, minibatch_size=20, num_epochs=1
    ).build_algo()
    assert ppo.train()["env_runners"]["episode_len_mean"] == 5
    ppo.stop()


@pytest.mark.filterwarnings("ignore::UserWarning")  # on the data set's missing author and such
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("env_id", IDS)
def test_minari_records_and_rebuilds_the_env(env_id, wrapper):
    env = wrapper(gym.make(env_id, horizon=3, means_in_info=False))
    env = minari.DataCollector(env, record_infos=True)
    for seed in range(2):
        env.reset(seed=seed)
        last = [env.step(0)[0] for _ in range(3)][-1]
    env.create_dataset("bandit/first-arm-v0")
    dataset = minari.load_dataset("bandit/first-arm-v0")
    assert all(np.array_equal(dataset[1].observations[key][-1], last[key]) for key in last)
    assert dataset.recover_environment().observation_space == env.observation_space
