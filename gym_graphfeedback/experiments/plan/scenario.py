"""A scenario: one env with its settings, checked and cut loose from the files that it names."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import gymnasium as gym
import numpy as np
from gymnasium.envs.registration import EnvSpec
from scipy import sparse

from gym_graphfeedback.envs import GraphFeedbackBanditVectorEnv
from gym_graphfeedback.envs.common import DEFAULT_ENV
from gym_graphfeedback.envs.feedback import Cycle
from gym_graphfeedback.envs.graph_rules import MAX_REVEALED_ARMS, GraphRules
from gym_graphfeedback.envs.pricing_rules import PricingRules
from gym_graphfeedback.envs.rewards import RewardTable
from gym_graphfeedback.envs.rules import Rules
from gym_graphfeedback.experiments.plan.fingerprint import fingerprint
from gym_graphfeedback.graphs.sources import is_graph_file

PAPER_SCENARIOS = {
    "undirected-fixed": "GraphFeedbackBandit-Undirected-v0",
    "undirected-varying": "GraphFeedbackBandit-UndirectedVarying-v0",
    "directed-fixed": "GraphFeedbackBandit-Directed-v0",
    "directed-varying": "GraphFeedbackBandit-DirectedVarying-v0",
}
_PRESET_NAMES = {env: name for name, env in PAPER_SCENARIOS.items()} | {
    "GraphFeedbackBandit-ViralMarketing-v0": "viral-marketing",
    "GraphFeedbackBandit-Pricing-v0": "pricing",
}
_SET_BY_RUNNER = ("reveal", "render_mode", "autoreset_mode", "max_episode_steps", "num_envs")


@dataclass(frozen=True)
class Scenario:
    name: str
    env: str
    settings: Mapping[str, Any]  # as the user gave them
    spec: EnvSpec  # builds the env on any machine
    rules: Rules

    @classmethod
    def create(cls, name: str | None, env: str, settings: Mapping[str, Any]) -> Self:
        if reserved := [key for key in settings if key in _SET_BY_RUNNER]:
            raise ValueError(f"{reserved[0]} cannot be set: the comparison sets it for each agent")
        spec = env_spec(env)
        probe = gym.make_vec(spec, 1, **settings) if spec.vector_entry_point else None
        if not isinstance(probe, GraphFeedbackBanditVectorEnv):
            raise ValueError(f"env must be one of {', '.join(_our_ids())}; got {env!r}")
        rules = probe._rules
        portable = dataclasses.replace(spec, kwargs=_portable_settings(rules))
        return cls(name or _default_name(spec, settings), spec.id, settings, portable, rules)

    def make_vec(self, n_lanes: int, reveal: str = "never") -> GraphFeedbackBanditVectorEnv:
        env = gym.make_vec(self.spec, n_lanes, reveal=reveal)
        assert isinstance(env, GraphFeedbackBanditVectorEnv)
        return env

    @cached_property
    def world(self) -> dict[str, Any]:
        """All that decides the trials: short values as they are, the rest as digests."""
        return {key: _brief(value) for key, value in self.spec.kwargs.items()}

    def describe(self) -> str:
        rules = self.rules
        if not isinstance(rules, GraphRules):
            return f"{rules.n_arms:,} prices; side observations depend on the buyer, so are biased"
        graphs, low, high = rules.feedback.schedule, rules.feedback.low, rules.feedback.high
        if not isinstance(graphs, Cycle):
            return f"{rules.n_arms:,} arms, a new graph each round"
        text = str(graphs.members[0])
        if len(graphs.members) > 1:
            text += f" (the first of {len(graphs.members)} graphs)"
        if low < 1:
            text += f", each present with chance {low:g}" + (f" to {high:g}" if high > low else "")
        return text

    def public_facts(self) -> dict[str, Any]:
        """What any agent may know."""
        rules = self.rules
        facts: dict[str, Any] = {"n_arms": rules.n_arms, "horizon": rules.horizon}
        if rules.reward_std is not None:
            facts["reward_std"] = rules.reward_std
        if isinstance(rules, PricingRules):
            facts["prices"] = rules.prices.copy()
        return facts

    def adjacency(self) -> Any:
        """The fixed graph as 0/1 floats with a diagonal; sparse if too large to reveal."""
        assert self.rules.fixed_graph is not None
        matrix = self.rules.fixed_graph.adjacency + sparse.eye_array(self.rules.n_arms)
        if self.rules.n_arms > MAX_REVEALED_ARMS:
            return matrix
        dense = matrix.toarray()
        dense.flags.writeable = False  # the trials of a chunk share it
        return dense


def env_spec(env: str) -> EnvSpec:
    name = env.removeprefix("gym_graphfeedback:") if isinstance(env, str) else None
    if name not in gym.registry:
        raise ValueError(f"env must be one of {', '.join(_our_ids())}; got {env!r}")
    return gym.spec(name)


def _our_ids() -> list[str]:
    return [name for name in gym.registry if name.startswith("GraphFeedbackBandit")]


def _portable_settings(rules: Rules) -> dict[str, Any]:
    """Settings that rebuild these rules, with every default filled in and every file read."""
    settings: dict[str, Any] = {"n_arms": rules.n_arms, "horizon": rules.horizon}
    if isinstance(rules, PricingRules):
        return settings | {"prices": rules.prices, "values": rules.values}
    assert isinstance(rules, GraphRules)
    graphs, model = rules.feedback.schedule, rules.model
    settings["edge_prob"] = [rules.feedback.low, rules.feedback.high]
    if isinstance(graphs, Cycle):
        settings |= {"directed": graphs.directed, "graph": graphs.members}
    else:
        settings |= {"directed": rules.directed, "graph": graphs.function}
    if isinstance(model, RewardTable):
        return settings | {"rewards": model.values}
    means = rules.means.source if callable(rules.means.source) else rules.means.fixed
    spread = {
        "gaussian": {"reward_std": model.std},
        "beta": {"reward_concentration": model.concentration},
    }
    return settings | {"means": means, "rewards": model.name, **spread.get(model.name, {})}


def _brief(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size <= 20:
        value = value.tolist()
    items = value if isinstance(value, list) else [value]
    if all(item is None or isinstance(item, int | float | str) for item in items):
        return value
    return f"digest:{fingerprint(value)}"


def _default_name(spec: EnvSpec, settings: Mapping[str, Any]) -> str:
    graph = settings.get("graph")
    if isinstance(graph, str | os.PathLike):
        return Path(graph).name if is_graph_file(graph) else str(graph)
    if graph is not None:
        return "custom-graph"
    if spec.id == DEFAULT_ENV:
        return "order" if settings.get("directed") else "two-cliques"
    # A preset with another graph or edge chance is no longer the paper's scenario.
    changed = spec.id in PAPER_SCENARIOS.values() and {"directed", "edge_prob"} & set(settings)
    return spec.id if changed else _PRESET_NAMES.get(spec.id, spec.id)
