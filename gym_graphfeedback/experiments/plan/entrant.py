"""An entrant: an agent as the user names it, before it meets a scenario."""

import ast
import functools
import importlib
import inspect
import io
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from graphfeedback_agents import AGENTS
from gym_graphfeedback.checks import one_of
from gym_graphfeedback.experiments.plan.fingerprint import fingerprint

_SET_BY_RUNNER = ("n_arms", "seed", "n_trials", "graph")
_KINDS = "a name, module:Class, a class or a model's .zip file"


@dataclass(frozen=True)
class Entrant:
    label: str
    factory: Callable[..., Any]
    params: Mapping[str, Any] = field(default_factory=dict)
    text: str | None = None  # how the command line would name it
    optional: bool = False  # part of "all", so left out where it does not apply

    @property
    def needs_graph(self) -> str:
        return getattr(self.factory, "needs_graph", "never")

    @functools.cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The constructor's parameters, with those it hands on to a base class as ``**kwargs``."""
        found: dict[str, inspect.Parameter] = {}
        for owner in getattr(self.factory, "__mro__", [self.factory, object])[:-1]:
            own = inspect.signature(owner).parameters.values()
            for p in own:
                if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL):
                    # A subclass may well supply what its base requires.
                    found.setdefault(
                        p.name, p if owner is self.factory else p.replace(default=None)
                    )
            if not any(p.kind == p.VAR_KEYWORD for p in own):
                break
        return found

    @functools.cached_property
    def digest(self) -> str:
        return fingerprint((self.factory, sorted(self.params.items())))


def entrants(agents: Any) -> list[Entrant]:
    """From one agent, a list of them or a mapping from label to agent."""
    if isinstance(agents, Mapping):
        found = [replace(_entrant(agent), label=str(label)) for label, agent in agents.items()]
    else:
        listed = list(agents) if isinstance(agents, list | tuple) else [agents]
        named = [agent for agent in listed if isinstance(agent, str)]
        found = []
        for agent in listed:
            if agent == "all":
                rest = [name for name in AGENTS if name not in named]
                found += [replace(_entrant(name), optional=True) for name in rest]
            else:
                found.append(_entrant(agent))
    if not found:
        raise ValueError("agents is empty; name at least one")
    labels = [entrant.label for entrant in found]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise ValueError(
            f"two agents are labelled {repeated[0]!r}; add ',label=NAME' to one, "
            "or pass a mapping from label to agent"
        )
    return found


def _entrant(agent: Any) -> Entrant:
    if isinstance(agent, str | os.PathLike):
        entrant = _from_text(os.fspath(agent))
    elif isinstance(agent, functools.partial) and not agent.args:
        entrant = replace(_entrant(agent.func), params=agent.keywords)
    elif hasattr(agent, "policy") and hasattr(agent, "save"):  # a stable-baselines3 model
        agent.save(file := io.BytesIO())
        entrant = Entrant(type(agent).__name__, _model_agent(), {"model": file.getvalue()})
    elif isinstance(agent, type):
        entrant = Entrant(vars(agent).get("name") or agent.__name__, agent)
    else:
        raise TypeError(
            f"an agent must be {_KINDS}; got {agent!r}. Every trial needs a fresh agent, so pass "
            "the class, or functools.partial(Class, parameter=value)"
        )
    _check(entrant)
    return entrant


def _check(entrant: Entrant) -> None:
    for method in ("select", "update"):
        if not callable(getattr(entrant.factory, method, None)):
            raise TypeError(f"{entrant.label} has no method {method}; an agent needs both")
    one_of(
        f"{entrant.label}.needs_graph", entrant.needs_graph, ("never", "after", "before", "fixed")
    )
    own = [name for name in entrant.parameters if name not in _SET_BY_RUNNER]
    signature = inspect.signature(entrant.factory).parameters.values()
    takes_any = any(p.kind == p.VAR_KEYWORD for p in signature)
    for name in entrant.params:
        if name in _SET_BY_RUNNER:
            raise ValueError(f"{entrant.label}: {name} is set by the comparison, not per agent")
        if name not in own and not takes_any:
            raise ValueError(
                f"{entrant.label}: no parameter {name!r}; it has {', '.join(own) or 'none'}"
            )


def _from_text(text: str) -> Entrant:
    # Split only at commas that a "key=" follows, so that "prior=(2,3)" stays whole.
    name, *pairs = [text] if os.path.isfile(text) else re.split(r",\s*(?=\w+=)", text)
    words = dict(pair.split("=", 1) for pair in pairs)
    if len(words) < len(pairs):
        raise ValueError(f"agent {text!r} sets a parameter twice")
    label = words.pop("label", text)
    params = {key: parse_value(word) for key, word in words.items()}
    if name in AGENTS:
        return Entrant(label, AGENTS[name], params, text)
    if name.endswith(".py") or ".py:" in name:
        raise ValueError(
            f"agent {name!r} names a Python file; give its module and class, as in "
            f"{Path(name.partition('.py')[0]).name}:MyAgent, and run from the file's folder"
        )
    if name.lower().endswith(".zip") or os.path.isfile(name):
        if not os.path.isfile(name):
            raise FileNotFoundError(f"no model file {name!r}")
        return Entrant(label, _model_agent(), {"model": Path(name).read_bytes(), **params}, text)
    if re.fullmatch(r"\w[\w.]*:\w+", name):
        return Entrant(label, _import_class(name), params, text)
    raise ValueError(
        f"unknown agent {name!r}; give all, name,key=value, module:Class, a model's .zip file or "
        f"one of {', '.join(AGENTS)}"
    )


def parse_value(word: str) -> Any:
    """A Python literal, or else the text itself."""
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(word, word))
    except (ValueError, SyntaxError):
        return word


def _import_class(name: str) -> type:
    module_name, class_name = name.split(":")
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise ValueError(
            f"cannot import agent {name!r}: {type(error).__name__}: {error}"
        ) from error
    if not isinstance(found := getattr(module, class_name, None), type):
        raise ValueError(f"cannot load agent {name!r}: {module_name} has no class {class_name}")
    return found


def _model_agent() -> type:
    from gym_graphfeedback.rl import ModelAgent

    return ModelAgent
