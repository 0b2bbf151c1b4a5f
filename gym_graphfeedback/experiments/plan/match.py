"""A match: one agent on one scenario, with exactly the information that it is entitled to."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gym_graphfeedback.envs.graph_rules import MAX_REVEALED_ARMS
from gym_graphfeedback.envs.pricing_rules import PricingRules
from gym_graphfeedback.experiments.plan.entrant import Entrant
from gym_graphfeedback.experiments.plan.fingerprint import fingerprint, is_ours
from gym_graphfeedback.experiments.plan.scenario import Scenario


@dataclass(frozen=True)
class Match:
    scenario: Scenario
    entrant: Entrant

    @cached_property
    def key(self) -> str:
        """Equal for matches that give equal results."""
        return fingerprint((self.scenario.world, self.entrant.digest))

    @property
    def is_handed_graph(self) -> bool:
        return (
            self.entrant.needs_graph != "never"
            and self.scenario.rules.fixed_graph is not None
            and "graph" in self.entrant.parameters
        )

    @property
    def reveal(self) -> str:
        if self.is_handed_graph:
            return "never"
        return "before" if self.entrant.needs_graph == "fixed" else self.entrant.needs_graph

    def check(self) -> Mapping[str, Any]:
        """Raise ``ValueError`` if the agent cannot play here; else return its tuning."""
        if obstacle := self._obstacle():
            raise ValueError(obstacle)
        if not is_ours(self.entrant.factory):
            return {}  # a fault in a user's code is reported with its traceback, by the run
        return self.agent([0]).tuning

    def agent(self, seeds: list[int]) -> Any:
        """A batched agent for one trial per seed."""
        factory, arguments = self.entrant.factory, self._arguments()
        seeded = "seed" in self.entrant.parameters
        if "n_trials" not in self.entrant.parameters:
            return _OnePerTrial(
                [factory(**arguments, **({"seed": seed} if seeded else {})) for seed in seeds]
            )
        return factory(**arguments, n_trials=len(seeds), **({"seed": seeds[0]} if seeded else {}))

    def _arguments(self) -> dict[str, Any]:
        facts = self.scenario.public_facts()
        if self.is_handed_graph:
            facts["graph"] = self.scenario.adjacency()
        offered = {name: fact for name, fact in facts.items() if name in self.entrant.parameters}
        return offered | dict(self.entrant.params)

    def _obstacle(self) -> str | None:
        rules, entrant = self.scenario.rules, self.entrant
        if entrant.needs_graph != "never" and isinstance(rules, PricingRules):
            return "it needs the graph, which pricing never shows; use a graph-blind agent"
        if entrant.needs_graph == "fixed" and rules.fixed_graph is None:
            return "it needs one fixed graph, but the graph changes; use one graph and edge_prob 1"
        if self.reveal != "never" and rules.n_arms > MAX_REVEALED_ARMS:
            return (
                f"it needs each round's graph, which is shown for at most {MAX_REVEALED_ARMS:,} "
                "arms; use a fixed graph with an agent that takes graph=, or a graph-blind agent"
            )
        if rules.reward_std is not None and getattr(entrant.factory, "bounded_rewards", False):
            return "it needs rewards in [0, 1], not Gaussian ones; use Bernoulli or Beta rewards"
        supplied = {*self._arguments(), "seed", "n_trials"}
        for name, parameter in entrant.parameters.items():
            if parameter.default is inspect.Parameter.empty and name not in supplied:
                return f"it needs {name}, " + _REMEDIES.get(name, f"so add ',{name}=VALUE'")
        return None


_REMEDIES = {
    "prices": "which only GraphFeedbackBandit-Pricing-v0 has",
    "graph": "which is given only if the graph is fixed and the class declares needs_graph",
}


class _OnePerTrial:
    """Presents separate single-trial agents as one batched agent."""

    def __init__(self, agents: list[Any]):
        self._agents = agents

    def select(self, obs: Mapping[str, np.ndarray]) -> list[Any]:
        return [agent.select(_lane(obs, i)) for i, agent in enumerate(self._agents)]

    def update(self, actions: list[Any], obs: Mapping[str, np.ndarray]) -> None:
        for i, agent in enumerate(self._agents):
            agent.update(actions[i], _lane(obs, i))


def _lane(obs: Mapping[str, np.ndarray], lane: int) -> dict[str, np.ndarray]:
    return {key: value[lane] for key, value in obs.items()}
