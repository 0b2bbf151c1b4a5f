import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode

from gym_graphfeedback.wrappers import (
    ArmStatistics,
    GraphStatistics,
    RegretReward,
    VectorArmStatistics,
    VectorGraphStatistics,
    VectorRegretReward,
)

ID = "GraphFeedbackBandit-v0"


def wrap(env):
    return RegretReward(GraphStatistics(env))


def test_statistics_by_hand():
    env = ArmStatistics(gym.make(ID, graph="path", means=[1, 0, 1], horizon=4))
    env.reset(seed=0)
    env.step(0)
    obs = env.step(0)[0]  # posteriors Beta(3, 1), Beta(1, 3) and, unseen, Beta(1, 1)
    assert obs["estimates"] == pytest.approx([3 / 4, 1 / 4, 1 / 2])
    assert obs["uncertainty"] ** 2 == pytest.approx([3 / 80, 3 / 80, 1 / 12])
    assert obs["time_left"] == [0.5]
    obs, _ = env.reset()
    assert obs["estimates"].tolist() == [0.5] * 3
    assert obs["time_left"] == [1]


def test_gaussian_statistics_by_hand():
    env = gym.make(ID, graph="empty", means=[-7, 0], rewards="gaussian", reward_std=1e-9)
    env = ArmStatistics(env)
    env.reset(seed=0)
    obs = env.step(0)[0]
    assert obs["estimates"] == pytest.approx([-2, 0.5])
    assert obs["uncertainty"] ** 2 == pytest.approx([1 / 3, 1 / 2])


@pytest.mark.parametrize(("limit", "ending"), [(None, (True, False)), (2, (False, True))])
def test_only_the_horizon_terminates(limit, ending):
    env = ArmStatistics(gym.make(ID, horizon=3, max_episode_steps=limit))
    env.reset(seed=0)
    flags = [env.step(0)[2:4] for _ in range(limit or 3)]
    assert flags == [(False, False)] * (len(flags) - 1) + [ending]


def test_regret_reward():
    env = RegretReward(gym.make(ID, means=[0.75, 0.25]))
    env.reset(seed=0)
    assert [env.step(arm)[1] for arm in (0, 1)] == [0, -0.5]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("settings", [{}, {"rewards": "gaussian"}, {"reveal": "before"}])
def test_gymnasium_checker(settings):
    env = wrap(gym.make(ID, **settings))
    check_env(env, skip_render_check=True)
    assert gym.make(env.spec).observation_space == env.observation_space


def assert_same_run(ours, reference, mode):
    rng = np.random.default_rng(0)
    assert data_equivalence(ours.reset(seed=3)[0], reference.reset(seed=3)[0])
    ends = 0
    for _ in range(14):
        actions = rng.integers(5, size=ours.num_envs)
        *got, info = ours.step(actions)
        *expected, expected_info = reference.step(actions)
        assert data_equivalence(got, expected)
        assert data_equivalence(info.get("final_obs"), expected_info.get("final_obs"))
        done = got[2] | got[3]
        ends += done.sum()
        if mode == AutoresetMode.DISABLED and done.any():
            restarts = [env.reset(options={"reset_mask": done})[0] for env in (ours, reference)]
            assert data_equivalence(*restarts)
    assert ends >= 2 * ours.num_envs


@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize(
    ("env_id", "extra"),
    [
        (ID, {}),
        (ID, {"max_episode_steps": 3}),
        (ID, {"reveal": "before"}),
        ("GraphFeedbackBandit-Noisy-v0", {}),
        ("GraphFeedbackBandit-Contextual-v0", {}),
    ],
)
def test_vector_wrappers_equal_single_wrappers(mode, env_id, extra):
    native = gym.make_vec(env_id, 3, horizon=4, autoreset_mode=mode, **extra)
    makers = [lambda: wrap(gym.make(env_id, horizon=4, **extra))] * 3
    reference = gym.vector.SyncVectorEnv(makers, autoreset_mode=mode)
    assert_same_run(VectorRegretReward(VectorGraphStatistics(native)), reference, mode)


@pytest.mark.parametrize("mode", AutoresetMode)
def test_vector_wrappers_on_lanes_that_end_apart(mode):
    def lanes(wrapper):
        makers = [lambda t=t: wrapper(gym.make(ID, horizon=t)) for t in (3, 5)]
        return gym.vector.SyncVectorEnv(makers, autoreset_mode=mode)

    ours = VectorRegretReward(VectorGraphStatistics(lanes(lambda env: env)))
    assert_same_run(ours, lanes(wrap), mode)


def test_a_foreign_env_is_refused():
    with pytest.raises(ValueError, match="'mask' and 'rewards'"):
        ArmStatistics(gym.make("CartPole-v1"))


def test_arcs_by_hand():
    env = GraphStatistics(gym.make(ID, graph="path", n_arms=3))
    assert env.reset(seed=0)[0]["arcs"].tolist() == [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]]
    arcs = [env.step(arm)[0]["arcs"] for arm in (0, 0, 1)][-1]
    guess = (4 + 0.5) / (6 + 1)  # four side observations of six possible
    expected = [
        [1, (2 + guess) / 3, guess / 3],
        [(1 + guess) / 2, 1, (1 + guess) / 2],
        [guess, guess, 1],
    ]
    assert arcs == pytest.approx(np.array(expected))


def test_arcs_learn_that_there_are_no_loops():
    env = GraphStatistics(gym.make(ID, graph="loopless-clique", n_arms=2))
    env.reset(seed=0)
    assert env.step(0)[0]["arcs"].diagonal().tolist() == [1 / 4, 1 / 2]


def test_arcs_are_the_coming_graph_where_it_is_revealed():
    env = GraphStatistics(gym.make(ID, graph="complete", edge_prob=0.5, reveal="before"))
    obs, _ = env.reset(seed=0)
    for arm in range(5):
        promised, obs = obs["arcs"], env.step(arm)[0]
        assert np.array_equal(promised, obs["graph"])


def test_noisy_statistics_by_hand():
    settings = {"weights": [[1, 0.5], [0, 1]], "means": [1, 1], "noise_bound": 0}
    env = GraphStatistics(gym.make("GraphFeedbackBandit-Noisy-v0", **settings))
    env.reset(seed=0)
    obs = env.step(0)[0]  # arm 1 shows 0.5 with weight 0.5: a quarter of one success
    assert obs["estimates"] == pytest.approx([2 / 3, 1.25 / 2.25])
    assert obs["arcs"][0, 1] == pytest.approx((0.25 + 0.75 / 2) / 2)


def test_contextual_estimates_are_a_ridge_regression():
    raw = gym.make("GraphFeedbackBandit-Contextual-v0", graph="complete", n_features=3)
    env, contexts, rewards = ArmStatistics(gym.make(raw.spec)), [], []
    obs, seen = env.reset(seed=0)[0], raw.reset(seed=0)[0]
    for _ in range(30):
        contexts.append(seen["context"])
        obs, seen = env.step(0)[0], raw.step(0)[0]
        rewards.append(seen["rewards"])
    x, y = np.array(contexts, float), np.array(rewards) - 0.5
    weights = np.linalg.solve(2 * np.eye(3) + x.T @ x, x.T @ y)
    assert obs["estimates"] == pytest.approx(0.5 + seen["context"] @ weights, abs=1e-6)


@pytest.mark.parametrize("wrapper", [ArmStatistics, GraphStatistics])
def test_autoreset_works_on_either_side(wrapper):
    inside = wrapper(gym.wrappers.Autoreset(gym.make(ID, horizon=3)))
    outside = gym.wrappers.Autoreset(wrapper(gym.make(ID, horizon=3)))
    assert data_equivalence(inside.reset(seed=0), outside.reset(seed=0))
    for arm in [0, 4, 2] * 4:
        assert data_equivalence(inside.step(arm), outside.step(arm))


def test_vector_wrappers_tell_their_autoreset_mode():
    envs = gym.make_vec(ID, 2, autoreset_mode="Disabled")
    assert VectorRegretReward(VectorArmStatistics(envs)).autoreset_mode == AutoresetMode.DISABLED
