"""What every registered id promises."""

import copy
import pickle
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.env_checker import check_env as sb3_check_env

from gym_graphfeedback.envs import GraphFeedbackBanditEnv
from gym_graphfeedback.graphs import PerTrial

MAIN = "GraphFeedbackBandit-v0"
IDS = [name for name in gym.registry if name.startswith("GraphFeedbackBandit")]


def random_matrix(t, rng):
    return rng.random((4, 4)) < 0.4


def worse_arms(rng, means):
    return means[:, None] > means


SETTINGS = [
    {"reveal": "after"},
    {"reveal": "before", "graph": "erdos-renyi"},
    {"reveal": "before", "graph": random_matrix, "self_loops": "all"},
    {"graph": ["star", "cycle"], "n_arms": 40, "edge_prob": 0.5, "rewards": "gaussian"},
    {"rewards": "beta", "means": [0, 0.3, 1]},
    {"rewards": np.random.default_rng(0).random((1000, 3)), "graph": "path"},
    {"n_arms": 1},
    {"graph": "gnp,p=(0.2,0.8)", "edge_prob": 0.5, "reveal": "before"},
    {"graph": PerTrial(worse_arms), "n_switches": 2},
    {"graph": "revealing-action", "means": [[0.2, 0.7], [0.9, 0.1]]},
    {"edge_prob": [[0.5, 0.2], [0.9, 0]], "self_loops": "given", "reveal": "after"},
]
TABLE = np.random.default_rng(0).normal(size=(300, 2)), np.arange(300) % 3
CASES = [
    *((name, {}) for name in IDS),
    *((MAIN, settings) for settings in SETTINGS),
    ("GraphFeedbackBandit-Noisy-v0", {"n_arms": 30, "noise_bound": 3, "n_switches": 1}),
    ("GraphFeedbackBandit-Contextual-v0", {"data": TABLE, "graph": "loopless-clique"}),
    ("GraphFeedbackBandit-Contextual-v0", {"n_arms": 30, "graph": "geometric,radius=0.3"}),
]
every_env = pytest.mark.parametrize(("env_id", "settings"), CASES)


def rollout(env, steps, first=0):
    return [env.step(t % int(env.action_space.n)) for t in range(first, first + steps)]


def test_all_ids_are_registered():
    assert len(IDS) == 9


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("env_id", IDS)
@pytest.mark.parametrize("checker", [check_env, sb3_check_env])
def test_checkers_pass_without_a_warning(env_id, checker):
    checker(gym.make(env_id))


@pytest.mark.filterwarnings("ignore:.*(infinity|unconventional shape)")  # Gaussian; graphs
@pytest.mark.parametrize(("env_id", "settings"), CASES[len(IDS) :])
def test_checkers_pass_on_every_setting(env_id, settings):
    env = gym.make(env_id, **settings)
    check_env(env, skip_render_check=True)
    sb3_check_env(env)


@every_env
def test_the_problems_settings_rebuild_the_env(env_id, settings):
    env = gym.make(env_id, horizon=20, **settings)
    reveal = settings.get("reveal", "never")
    twin = type(env.unwrapped)(**env.unwrapped.problem.settings, reveal=reveal)
    assert data_equivalence(env.reset(seed=0), twin.reset(seed=0), exact=True)
    assert data_equivalence(rollout(env, 20), rollout(twin, 20), exact=True)
    assert env.unwrapped.problem.traits == twin.problem.traits


@pytest.mark.parametrize("env_id", IDS)
def test_every_step_can_have_the_same_info_keys(env_id):
    env, lanes = (make(env_id, horizon=2, means_in_info=False) for make in (gym.make, gym.make_vec))
    assert env.reset()[1].keys() == env.step(0)[4].keys() == env.step(0)[4].keys()
    assert lanes.reset()[1].keys() == lanes.step([0])[4].keys() == lanes.step([0])[4].keys()


def test_settings_may_come_in_one_dict():
    assert GraphFeedbackBanditEnv({"graph": "Karate"}).n_arms == 34


@every_env
def test_an_episode_keeps_the_specification(env_id, settings):
    env = gym.make(env_id, horizon=150, **settings)
    obs, _ = env.reset(seed=0)
    assert obs in env.observation_space
    assert not obs["mask"].any() and not obs["rewards"].any()
    total = 0.0
    for t, (obs, reward, terminated, truncated, info) in enumerate(rollout(env, 150)):
        arm = t % env.unwrapped.n_arms
        total += info["regret"]
        assert obs in env.observation_space
        assert obs["mask"][arm] == 1 or "no-loops" in env.unwrapped.problem.traits
        assert obs["rewards"][arm] == np.float32(reward) * obs["mask"][arm]
        assert not obs["rewards"][obs["mask"] == 0].any()
        assert type(reward) is float and terminated is False and truncated is (t == 149)
        assert info["cumulative_regret"] == total
        assert ("means" in info) == truncated
    assert np.array_equal(info["means"], env.unwrapped.means)
    with pytest.raises(ResetNeeded):
        env.step(0)


@every_env
@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_native_vector_env_equals_sync(env_id, settings, mode):
    native = gym.make_vec(env_id, 3, horizon=4, autoreset_mode=mode, **settings)
    sync = gym.make_vec(env_id, 3, "sync", {"autoreset_mode": mode}, horizon=4, **settings)
    assert native.observation_space == sync.observation_space
    assert native.action_space == sync.action_space
    native.action_space.seed(0)
    for seed in (7, None, [3, None, 1]):
        assert data_equivalence(native.reset(seed=seed), sync.reset(seed=seed), exact=True)
        for _ in range(11):
            actions = native.action_space.sample()
            assert data_equivalence(native.step(actions), sync.step(actions), exact=True)


@every_env
def test_looking_ahead_equals_playing_round_by_round(env_id, settings):
    single, lane = gym.make(env_id, **settings), gym.make_vec(env_id, 1, **settings)
    single.reset(seed=5), lane.reset(seed=5)
    for arm in np.random.default_rng(0).integers(single.action_space.n, size=140):
        ours, theirs = single.step(arm), lane.step([arm])
        assert all(np.array_equal(ours[0][key], theirs[0][key][0]) for key in ours[0])
        assert (ours[1], ours[4]["regret"]) == (theirs[1][0], theirs[4]["regret"][0])


@every_env
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_carries_on_mid_episode(env_id, settings, clone):
    if clone is not copy.deepcopy and not isinstance(settings.get("graph"), str | list | None):
        settings = {**settings, "graph": ["star", "path"]}  # pickle cannot import this module
    env, lanes = gym.make(env_id, **settings), gym.make_vec(env_id, 2, **settings)
    env.reset(seed=1), lanes.reset(seed=1)
    rollout(env, 3), lanes.step([0, 0])
    twin, twin_lanes = clone(env), clone(lanes)
    assert data_equivalence(rollout(env, 5), rollout(twin, 5), exact=True)
    assert data_equivalence(lanes.step([0, 0]), twin_lanes.step([0, 0]), exact=True)
    env.reset(), twin.reset()
    assert data_equivalence(rollout(env, 5), rollout(twin, 5), exact=True)


@pytest.mark.parametrize("env_id", IDS)
def test_the_seed_decides_the_run(env_id):
    def run(seed):
        env = gym.make(env_id)
        env.reset(seed=seed)
        return rollout(env, 30)

    assert data_equivalence(run(0), run(np.int64(0)), exact=True)
    assert not data_equivalence(run(0), run(1))


@pytest.mark.parametrize("env_id", IDS)
def test_a_refused_call_changes_nothing(env_id):
    env, twin = gym.make(env_id), gym.make(env_id)
    with pytest.raises(ResetNeeded):
        env.step(0)
    with pytest.raises(ValueError, match="seed"):
        env.reset(seed=-1)
    env.reset(seed=0), twin.reset(seed=0)
    for action in (-1, env.unwrapped.n_arms, 1.5, 1.0, True, "1", None, np.array([1])):
        with pytest.raises((ValueError, TypeError), match="action must be an integer from 0 to"):
            env.step(action)
    for action in (2, np.int64(2), np.array(2), np.uint8(2)):
        assert data_equivalence(env.step(action), twin.step(2), exact=True)


@pytest.mark.parametrize("env_id", IDS)
def test_what_the_caller_keeps_is_the_callers(env_id):
    env, twin = gym.make(env_id), gym.make(env_id)
    env.reset(seed=0), twin.reset(seed=0)
    kept, expected = env.step(0)[0], twin.step(0)[0]
    for _ in range(5):
        obs = env.step(0)[0]
        assert data_equivalence(obs, twin.step(0)[0], exact=True)
        obs["mask"][:], obs["rewards"][:], env.unwrapped.means[:] = 9, 9, 9
    assert data_equivalence(kept, expected, exact=True)
    assert np.array_equal(env.unwrapped.means, twin.unwrapped.means)


def test_make_loads_nothing_heavy(tmp_path):
    (tmp_path / "g.txt").write_text("0 1\n1 2\n2 3\n")
    program = f"""
import sys, gymnasium as gym
env = gym.make("gym_graphfeedback:{MAIN}", graph="g.txt", render_mode="rgb_array")
env.reset(); env.step(0)
print([m for m in ("torch", "matplotlib", "pandas", "graphfeedback_agents") if m in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).strip() == b"[]"
