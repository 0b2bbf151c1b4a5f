"""Reading trained policies from stable-baselines3 models and their files."""

import io
import json
import os
import pickle
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.policies import BasePolicy
from stable_baselines3.common.save_util import json_to_data

# `train` keeps its record in this attribute of the model, which is saved as plain JSON. The
# version covers the formulas of the statistics. A model without a record counts as version 1.
RECORD = "graphfeedback"
FORMAT_VERSION = 1

Model = str | os.PathLike | bytes | BaseAlgorithm

# The rest of a file, such as pickled schedules, may not load under another Python.
_TRAINING = ("num_timesteps", "_last_obs", "_last_original_obs")
_NEEDED = ("policy_class", "policy_kwargs", "observation_space", "action_space", *_TRAINING)


class Saved(NamedTuple):
    """A policy, and what its model remembers of training."""

    policy: BasePolicy
    steps: int
    last_obs: Any
    original_obs: Any


def load_model(model: Model) -> Saved:
    """A copy of the model's policy on the CPU. Unlike ``PPO.load``, this seeds nothing."""
    if isinstance(model, BaseAlgorithm):
        _check_version(vars(model))
        saved = _build(vars(model), model.policy.state_dict())
    elif isinstance(model, bytes):
        saved = _read(model, "the file")
    elif isinstance(model, str | os.PathLike):
        saved = _read(Path(model).read_bytes(), os.fspath(model))
    else:
        raise TypeError(
            f"model must be a path, a file's bytes or a stable-baselines3 model; got {model!r}"
        )
    if not np.isfinite(saved.policy.parameters_to_vector()).all():
        raise ValueError("the model's weights are not finite; its training has diverged")
    return saved


def model_parameters(model: BaseAlgorithm) -> dict[str, bytes]:
    """The arguments of a ``ModelAgent`` that plays the model as it is now."""
    model.save(file := io.BytesIO())
    parameters = {"model": file.getvalue()}
    if (statistics := model.get_vec_normalize_env()) is not None:
        parameters["normalize"] = pickle.dumps(statistics)
    return parameters


def _read(content: bytes, name: str) -> Saved:
    problem = f"{name} is not a stable-baselines3 model that can be loaded here"
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            saved, weights = dict(json.loads(archive.read("data"))), archive.read("policy.pth")
    except Exception as error:  # a damaged archive fails in many ways
        raise ValueError(f"{problem}: {error}") from error
    _check_version(saved)
    try:
        data = json_to_data(json.dumps({key: saved[key] for key in _NEEDED}))
        state = torch.load(io.BytesIO(weights), map_location="cpu", weights_only=True)
        return _build(data, state)
    except Exception as error:  # unpickling can raise anything
        raise ValueError(f"{problem}: {type(error).__name__}: {error}") from error


def _check_version(data: dict[str, Any]) -> None:
    version = data.get(RECORD, {}).get("format_version", 1)
    if version != FORMAT_VERSION:
        raise ValueError(
            f"the model has format version {version!r}, and this release reads version "
            f"{FORMAT_VERSION}; upgrade gym-graphfeedback"
        )


def _build(data: dict[str, Any], state: dict[str, Any]) -> Saved:
    with torch.random.fork_rng(devices=[]):  # new layers draw their weights from the global stream
        policy = data["policy_class"](
            data["observation_space"], data["action_space"], _no_learning, **data["policy_kwargs"]
        )
    policy.load_state_dict(state)
    policy.set_training_mode(False)
    return Saved(policy, *(data[key] for key in _TRAINING))


def _no_learning(progress_remaining: float) -> float:
    return 0.0
