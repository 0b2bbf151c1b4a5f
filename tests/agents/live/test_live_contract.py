"""What every agent promises to a live system."""

import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from graphfeedback_agents import AGENTS, load_agent
from graphfeedback_agents.randomised import WeightingAgent
from tests.agents.worlds import build, every_agent, history, taught, tiled

WEIGHTING = [name for name, cls in AGENTS.items() if issubclass(cls, WeightingAgent)]
single_and_batched = pytest.mark.parametrize("n_trials", [None, 3])


def serve(agent, env, obs, rounds, seed=0):
    """Play with about half of the arms missing. Return the actions and the last observation."""
    rng, actions = np.random.default_rng(seed), []
    for _ in range(rounds):
        keys = rng.random(obs["mask"].shape)
        available = keys >= np.minimum(0.5, keys.max(axis=-1, keepdims=True))
        actions.append(agent.select(obs, available))
        assert np.take_along_axis(available, np.array(actions[-1])[..., None], -1).all()
        obs = env.step(actions[-1])[0]
        agent.update(actions[-1], obs)
    return np.array(actions), obs


@every_agent
def test_probabilities_match_the_frequencies_of_select(name):
    n_trials, (updates, obs) = 1500, history(name)
    batch, batch_obs = taught(name, updates, n_trials), tiled(obs, n_trials)
    favourite = batch.probabilities(batch_obs)[0].argmax()
    for available in None, ~np.isin(range(5), [favourite, (favourite + 2) % 5]):
        chances = batch.probabilities(batch_obs, available)
        assert_allclose(chances.sum(axis=1), 1)
        assert available is None or not chances[:, ~available].any()
        counts = np.bincount(copy.deepcopy(batch).select(batch_obs, available), minlength=5)
        law = stats.binom(n_trials, chances.mean(axis=0).clip(0, 1))
        assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > stats.norm.sf(4.5)


@every_agent
def test_a_single_agent_has_the_probabilities_of_a_batch(name):
    updates, obs = history(name)
    single, batch = taught(name, updates), taught(name, updates, 1)
    for available in None, [1, 0, 1, 1, 0]:
        expected = batch.probabilities(tiled(obs, 1), available)[0]
        assert_array_equal(single.probabilities(obs, available), expected)


@every_agent
def test_asking_for_probabilities_and_allowing_all_arms_change_no_choice(name):
    (asked, env), (twin, _) = build(name), build(name)
    obs, _ = env.reset(seed=0)
    for t in range(8):
        action = asked.select(obs, available=[True] * 5)
        assert action == twin.select(obs)
        if t % 3 == 0:
            asked.probabilities(obs, available=[1, 1, 0, 0, 1])[:] = 0
        obs = env.step(action)[0]
        asked.update(action, obs)
        twin.update(action, obs)
    assert_array_equal(asked.probabilities(obs), twin.probabilities(obs))


@every_agent
@single_and_batched
def test_no_unavailable_arm_is_played_and_saving_in_mid_run_changes_nothing(
    name, n_trials, tmp_path
):
    agent, env = build(name, n_trials)
    _, obs = serve(agent, env, env.reset(seed=0)[0], rounds=8)
    action = agent.select(obs, available=[0, 1, 1, 0, 1])
    agent.save(tmp_path / "agent")  # with a choice still unanswered
    loaded, obs = load_agent(tmp_path / "agent"), env.step(action)[0]
    assert (type(loaded), loaded.tuning) == (type(agent), agent.tuning)
    runs = []
    for each, world in (loaded, copy.deepcopy(env)), (agent, env):
        each.update(action, obs)
        actions, last = serve(each, world, obs, rounds=8, seed=1)
        runs.append((actions, each.select(last), each.estimates, each.probabilities(last)))
    np.testing.assert_equal(*runs)


@every_agent
def test_a_bad_mask_or_distribution_is_refused_and_changes_nothing(name):
    updates, obs = history(name, rounds=2)
    agent, twin = taught(name, updates), taught(name, updates)
    for available, message in [
        ([False] * 5, "at least one arm"),
        ([0, 2], r"a mask, not a list of arms\) must have shape \(5,\)"),
        ([0, 1, 2, 3, 4], "not a list of arms; got 2"),
    ]:
        for call in agent.select, agent.probabilities:
            with pytest.raises(ValueError, match=message):
                call(obs, available)
    for p, message in [([0.3] * 5, "sum to 1"), (0.2, "shape"), ([2, -1, 0, 0, 0], "negative")]:
        with pytest.raises(ValueError, match=message):
            agent.update(*updates[0][:2], probabilities=p)
    assert_array_equal(agent.probabilities(obs), twin.probabilities(obs))
    assert [agent.select(obs) for _ in range(5)] == [twin.select(obs) for _ in range(5)]


@pytest.mark.parametrize("name", WEIGHTING)
def test_weights_come_from_the_distribution_really_drawn_from(name):
    agent, env = build(name)
    obs, _ = env.reset(seed=0)
    differed = False
    for available in [[1, 1, 0, 0, 0], [0, 1, 1, 1, 1], [0, 0, 1, 0, 1]] * 3:
        told, misled = copy.deepcopy(agent), copy.deepcopy(agent)
        p = agent.probabilities(obs, available)
        action = agent.select(obs, available)
        for other in told, misled:
            other.select(obs)  # a later choice, which also keeps the generators in step
        obs = env.step(action)[0]
        obs["rewards"] = obs.get("weights", obs["mask"]) / 2
        agent.update(action, obs)
        told.update(action, obs, probabilities=p)
        misled.update(action, obs, probabilities=[0.2] * 5)
        weighted = [
            getattr(each, "_gains" if name == "elp" else "_losses")
            for each in (agent, told, misled)
        ]
        assert_array_equal(weighted[0], weighted[1])
        differed |= not np.allclose(weighted[0], weighted[2])
    assert differed


@every_agent
@single_and_batched
def test_a_log_teaches_what_its_updates_would(name, n_trials):
    updates, obs = history(name)
    rows = [
        {"round": t, "played": action, "arm": arm, "reward": float(seen["rewards"][arm])}
        | {f"probability_{i}": chance for i, chance in enumerate(p)}
        | {f"context_{i}": float(x) for i, x in enumerate(seen.get("played_context", []))}
        for t, (action, seen, p) in enumerate(updates)
        for arm in np.flatnonzero(seen["mask"])
    ]
    log = {column: [row[column] for row in reversed(rows)] for column in rows[0]}
    fitted, updated = taught(name, [], n_trials).fit(log), taught(name, updates, n_trials)
    assert_array_equal(fitted.estimates, updated.estimates)
    if name != "ts-pricing":  # whose chain moves on after a log
        obs = tiled(obs, n_trials)
        assert_array_equal(fitted.probabilities(obs), updated.probabilities(obs))
