"""Models that were trained under ``VecNormalize``, whose statistics are not in the model's file."""

import os
import pickle
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecNormalize
from stable_baselines3.dqn.policies import DQNPolicy

from gym_graphfeedback.rl.model_file import Saved

Normalize = str | os.PathLike | bytes | VecNormalize | bool | None

_REMEDY = (
    "give its statistics, as in model.zip,normalize=stats.pkl, or load the model with "
    "env=VecNormalize.load('stats.pkl', env)"
)


def scaler(
    saved: Saved, normalize: Normalize, n_arms: int, keys: list[str]
) -> Callable[[Any], Any] | None:
    """What rescales these keys as in training, if anything. ``False`` says that nothing did."""
    statistics = None if normalize is None or normalize is False else _statistics(normalize)
    rescaled = _was_rescaled(saved)
    if statistics is not None and statistics.norm_obs:
        _check_fit(statistics, saved, n_arms)
        if statistics.norm_obs_keys:
            statistics.norm_obs_keys = [key for key in statistics.norm_obs_keys if key in keys]
        return statistics.normalize_obs
    if rescaled:
        raise ValueError(
            "the model was trained on rescaled observations, as VecNormalize makes them, and does "
            f"not hold the scales; {_REMEDY}"
        )
    if rescaled is None and normalize is None:
        warnings.warn(
            "the model was trained under VecNormalize, but plays on unscaled observations; "
            f"{_REMEDY}. If it was trained with norm_obs=False, say so with normalize=false",
            stacklevel=3,
        )
    return None


def _statistics(source: Any) -> VecNormalize:
    """A copy, which later training does not move."""
    name = "normalize"
    if isinstance(source, VecNormalize):
        source = pickle.dumps(source)
    elif isinstance(source, str | os.PathLike):
        name, source = os.fspath(source), Path(source).read_bytes()
    elif not isinstance(source, bytes):
        raise TypeError(
            f"normalize must be a VecNormalize, the file that it saved, or False; got {source!r}"
        )
    problem = f"{name} is not a file that VecNormalize has saved"
    try:
        statistics = pickle.loads(source)
    except Exception as error:  # unpickling can raise anything
        raise ValueError(f"{problem}: {type(error).__name__}: {error}") from error
    if not isinstance(statistics, VecNormalize):
        raise ValueError(f"{problem}: it holds a {type(statistics).__name__}")
    return statistics


def _check_fit(statistics: VecNormalize, saved: Saved, n_arms: int) -> None:
    if statistics.action_space != spaces.Discrete(n_arms):
        raise ValueError(
            f"the VecNormalize statistics are for the actions {statistics.action_space}, but the "
            f"env has {n_arms} arms"
        )
    if statistics.observation_space != saved.policy.observation_space:
        raise ValueError(
            f"the VecNormalize statistics are of {statistics.observation_space}, but the model "
            f"observes {saved.policy.observation_space}"
        )
    if saved.steps and not _may_be_normalised(saved):
        raise ValueError(
            "the model was not trained under VecNormalize, so those statistics are not its own"
        )
    parts = statistics.obs_rms
    counts = [part.count for part in (parts.values() if isinstance(parts, dict) else [parts])]
    if saved.steps and max(counts, default=1) < 1:
        raise ValueError(
            f"the model is trained, but this VecNormalize is new and has seen nothing; {_REMEDY}"
        )


def _was_rescaled(saved: Saved) -> bool | None:
    """None if the model shows that it met ``VecNormalize``, but not what that did."""
    space = saved.policy.observation_space
    if saved.last_obs is not None and _is_impossible(saved.last_obs, space):
        return True
    if isinstance(saved.policy, DQNPolicy) or not _may_be_normalised(saved):
        return False
    # Rescaled estimates of Gaussian rewards, and any flat unbounded numbers, look possible.
    part = space.get("estimates") if isinstance(space, spaces.Dict) else space
    hidden = isinstance(part, spaces.Box) and not part.is_bounded()
    return None if saved.last_obs is None or hidden else False


def _may_be_normalised(saved: Saved) -> bool:
    """PPO and A2C keep an original observation only under ``VecNormalize``; DQN always does."""
    return saved.original_obs is not None


def _is_impossible(obs: Any, space: spaces.Space) -> bool:
    if isinstance(space, spaces.Dict):
        unseen_pays = {"mask", "rewards"} <= obs.keys() and obs["rewards"][obs["mask"] == 0].any()
        return unseen_pays or any(_is_impossible(obs[key], part) for key, part in space.items())
    return isinstance(space, spaces.Box) and bool(np.any((obs < space.low) | (obs > space.high)))
