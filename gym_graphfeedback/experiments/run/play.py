"""Playing one chunk of trials through the vector env."""

import traceback
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gym_graphfeedback.experiments.plan.chunks import curve_rounds, first_agent_seed, first_env_seed
from gym_graphfeedback.experiments.plan.match import Match


class Regrets(NamedTuple):
    """Each trial's final regret, and the curve's mean and sum of squared deviations."""

    final: np.ndarray
    mean: np.ndarray
    squares: np.ndarray


def play_chunk(match: Match, seed: int, trials: range) -> Regrets | str:
    """Run the trials through the vector env. If the agent fails, return the traceback."""
    env = match.scenario.make_vec(len(trials), match.reveal)
    rounds = curve_rounds(env.horizon)
    mean, squares = np.zeros((2, len(rounds)))
    agent_seed = first_agent_seed(seed)
    try:
        obs, info = env.reset(seed=first_env_seed(seed) + trials.start)
        agent = match.agent([(agent_seed + trial) % 2**32 for trial in trials])
        for point, steps in enumerate(np.diff(rounds, prepend=0)):
            for _ in range(steps):
                actions = agent.select(obs)
                obs, _, _, _, info = env.step(actions)
                agent.update(actions, obs)
            regret = info["cumulative_regret"]
            mean[point] = regret.sum() / len(trials)
            squares[point] = np.square(regret - mean[point]).sum()
    except (Exception, SystemExit):
        return traceback.format_exc()
    return Regrets(regret, mean, squares)


def merge(chunks: Sequence[Regrets]) -> Regrets:
    """Pool chunks. In trial order, the result is the same to the bit however they were run."""
    final = np.concatenate([chunk.final for chunk in chunks])
    mean = sum(len(chunk.final) * chunk.mean for chunk in chunks) / len(final)
    squares = sum(chunk.squares + len(chunk.final) * (chunk.mean - mean) ** 2 for chunk in chunks)
    return Regrets(final, np.asarray(mean), np.asarray(squares))
