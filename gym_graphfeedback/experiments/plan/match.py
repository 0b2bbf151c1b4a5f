"""A match: one agent on one scenario, with exactly the information that it is entitled to."""

import copy
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from graphfeedback_agents.settings import judge

from gym_graphfeedback.experiments.plan.entrant import Entrant
from gym_graphfeedback.experiments.plan.scenario import Scenario
from gym_graphfeedback.experiments.plan.values import digest, is_constant, plain


@dataclass(frozen=True, eq=False)
class Match:
    scenario: Scenario
    entrant: Entrant
    engine: str = "numpy"

    def __str__(self) -> str:
        return f"{self.entrant.label} on {self.scenario.name}"

    @cached_property
    def key(self) -> str:
        """Where its chunks are filed. The two names keep it apart from the call's other matches.

        An equal key is no proof of equal results; see ``run.evidence``.
        """
        names = (self.scenario.name, self.entrant.label, self.entrant.name, self.engine)
        return str(digest((*names, repr(self.scenario.world), repr(self.constants))))

    @property
    def constants(self) -> dict[str, Any]:
        """The parameters that can be compared with an earlier run's."""
        params = self.entrant.params
        return {name: plain(params[name]) for name in sorted(params) if is_constant(params[name])}

    @property
    def is_handed_graph(self) -> bool:
        return (
            self.entrant.needs_graph != "never"
            and self.scenario.problem.fixed_graph is not None
            and "graph" in self.entrant.parameters
        )

    @property
    def reveal(self) -> str:
        if self.is_handed_graph:
            return "never"
        return "before" if self.entrant.needs_graph == "fixed" else self.entrant.needs_graph

    def check(self) -> tuple[Mapping[str, Any], str | None]:
        """Raise ``ValueError`` if the agent cannot play here.

        Else return its tuning, and why its guarantee does not hold, if it does not.
        """
        entrant = self.entrant
        refusal, caveat = judge(entrant.factory, self.scenario.problem.traits, entrant.params)
        if obstacle := self._graph_obstacle() or self._missing_argument() or refusal:
            raise ValueError(obstacle)
        if not entrant.is_ours:
            return {}, caveat  # a fault in a user's code is reported with its traceback, by the run
        return getattr(self.agent([0]), "tuning", {}), caveat

    def agent(self, seeds: list[int]) -> Any:
        """A batched agent for one trial per seed."""
        factory, arguments = self.entrant.factory, self.arguments()
        seeded = "seed" in self.entrant.parameters
        if "n_trials" not in self.entrant.parameters:
            return _OnePerTrial(
                [factory(**arguments, **({"seed": seed} if seeded else {})) for seed in seeds]
            )
        return factory(**arguments, n_trials=len(seeds), **({"seed": seeds[0]} if seeded else {}))

    def arguments(self) -> dict[str, Any]:
        """The facts that the constructor asks for, and the entrant's own parameters."""
        problem, wanted = self.scenario.problem, self.entrant.parameters
        offered = {name: copy.copy(fact) for name, fact in problem.facts.items() if name in wanted}
        if self.is_handed_graph:
            offered["graph"] = problem.adjacency()
        return offered | dict(self.entrant.params)

    def _graph_obstacle(self) -> str | None:
        problem = self.scenario.problem
        hidden = self.reveal not in problem.reveals
        if self.entrant.needs_graph == "fixed" and problem.fixed_graph is None and not hidden:
            return (
                "it needs one fixed graph, but the graph changes or is not declared; "
                "use one graph and edge_prob 1"
            )
        if hidden:
            return (
                f"it needs each round's graph, but {problem.why_hidden}; use a graph-blind agent, "
                "or a fixed graph with an agent that takes graph="
            )
        if self.reveal != "never" and not self.scenario.stock:
            return self.scenario.cannot_reveal(self.reveal)
        return None

    def _missing_argument(self) -> str | None:
        supplied = {*self.scenario.problem.facts, *self.entrant.params, "seed", "n_trials"}
        for name, parameter in self.entrant.parameters.items():
            if parameter.default is not inspect.Parameter.empty or name in supplied:
                continue
            if name != "graph":
                return f"it needs {name}, which this env does not offer; or add ',{name}=VALUE'"
            if not self.is_handed_graph:
                return (
                    "it needs graph, which is given only if the graph is fixed and the class "
                    "declares needs_graph"
                )
        return None


class _OnePerTrial:
    """Presents separate single-trial agents as one batched agent."""

    def __init__(self, agents: list[Any]):
        self._agents = agents

    def select(self, obs: Mapping[str, np.ndarray]) -> list[Any]:
        return [agent.select(_lane(obs, i)) for i, agent in enumerate(self._agents)]

    def update(self, actions: list[Any], obs: Mapping[str, np.ndarray]) -> None:
        for i, agent in enumerate(self._agents):
            agent.update(actions[i], _lane(obs, i))


def _lane(obs: Mapping[str, Any], lane: int) -> dict[str, Any]:
    return {
        key: _lane(value, lane) if type(value) is dict else value[lane]
        for key, value in obs.items()
    }
