"""An experiment: every match to be played, checked before anything runs."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import metadata
from platform import python_version
from typing import Any

import numpy as np

from gym_graphfeedback.envs.graph_rules import GraphRules
from gym_graphfeedback.envs.pricing_rules import PricingRules
from gym_graphfeedback.experiments.plan.chunks import chunk_ranges, chunk_size, first_env_seed
from gym_graphfeedback.experiments.plan.entrant import Entrant
from gym_graphfeedback.experiments.plan.match import Match
from gym_graphfeedback.experiments.plan.scenario import Scenario

FORMAT_VERSION = 1
_ENV_ARGUMENTS = {*inspect.signature(GraphRules).parameters} | {
    *inspect.signature(PricingRules).parameters
}

Lineup = tuple[Scenario, list[Entrant]]


@dataclass(frozen=True)
class Sweep:
    """One setting of the env, or one parameter of the agents that have it, at several values."""

    setting: str
    values: list[Any]

    @classmethod
    def create(cls, sweep: Any) -> "Sweep":
        if not isinstance(sweep, Mapping) or len(sweep) != 1:
            raise ValueError(f"sweep must map one setting to its values; got {sweep!r}")
        ((setting, values),) = sweep.items()
        if isinstance(values, str) or not np.iterable(values) or len(values := list(values)) == 0:
            raise ValueError(f"sweep needs a list of values for {setting}; got {values!r}")
        return cls(setting, [v.item() if isinstance(v, np.generic) else v for v in values])

    def lineups(self, env: str, settings: Mapping[str, Any], field: list[Entrant]) -> list[Lineup]:
        names = [f"{self.setting}={plain(value)}" for value in self.values]
        if self.setting in settings:
            raise ValueError(f"{self.setting} is both set and swept; choose one")
        if self.setting in _ENV_ARGUMENTS:
            return [
                (Scenario.create(name, env, {**settings, self.setting: value}), field)
                for name, value in zip(names, self.values, strict=True)
            ]
        if self.setting in ("seed", "n_trials") or not any(map(self._applies, field)):
            raise ValueError(
                f"cannot sweep {self.setting!r}: it is neither a setting of the env, such as "
                "n_arms, edge_prob or horizon, nor a free parameter of one of the agents"
            )
        scenario = Scenario.create(None, env, settings)
        return [
            (replace(scenario, name=name), [self._set(entrant, value) for entrant in field])
            for name, value in zip(names, self.values, strict=True)
        ]

    def _applies(self, entrant: Entrant) -> bool:
        return self.setting in entrant.parameters and self.setting not in entrant.params

    def _set(self, entrant: Entrant, value: Any) -> Entrant:
        if not self._applies(entrant):
            return entrant
        return replace(entrant, params={**entrant.params, self.setting: value})


@dataclass(frozen=True)
class Experiment:
    scenarios: list[Scenario]
    matches: list[Match]
    tunings: list[Mapping[str, Any]]
    left_out: list[dict[str, str]]
    trials: int
    seed: int
    sweep: Sweep | None

    @classmethod
    def create(
        cls, lineups: list[Lineup], trials: int, seed: int, sweep: Sweep | None
    ) -> "Experiment":
        scenarios = [scenario for scenario, _ in lineups]
        if len({scenario.name for scenario in scenarios}) < len(scenarios):
            raise ValueError(f"scenarios repeat: {', '.join(s.name for s in scenarios)}")
        matches, tunings, left_out = [], [], []
        for match in (Match(scenario, entrant) for scenario, field in lineups for entrant in field):
            scenario, agent = match.scenario.name, match.entrant.label
            try:
                tunings.append(match.check())
                matches.append(match)
            except (ValueError, TypeError) as error:
                if not match.entrant.optional:
                    kind = TypeError if isinstance(error, TypeError) else ValueError
                    raise kind(f"{agent} cannot run on {scenario}: {error}") from None
                left_out.append({"scenario": scenario, "agent": agent, "reason": str(error)})
        return cls(scenarios, matches, tunings, left_out, trials, seed, sweep)

    def chunks(self, match: Match) -> list[range]:
        return list(chunk_ranges(self.trials, chunk_size(match)))

    def record(self) -> dict[str, Any]:
        """The contents of ``experiment.json`` before any result is in."""
        return {
            "format_version": FORMAT_VERSION,
            "finished": False,
            "seed": self.seed,
            "first_env_seed": first_env_seed(self.seed),
            "trials": self.trials,
            "sweep": self.sweep and plain(vars(self.sweep)),
            "scenarios": [
                {"name": s.name, "env": s.env, "settings": plain(s.settings), "world": s.world}
                for s in self.scenarios
            ],
            "runs": [
                {
                    "scenario": match.scenario.name,
                    "agent": match.entrant.label,
                    "setting": match.entrant.needs_graph,
                    "params": plain(match.entrant.params),
                    "tuning": plain(tuning),
                    "chunk_size": chunk_size(match),
                    "key": match.key,
                }
                for match, tuning in zip(self.matches, self.tunings, strict=True)
            ],
            "left_out": self.left_out,
            "failures": [],
            "versions": {"python": python_version()} | _package_versions(),
        }


def plain(value: Any) -> Any:
    """As JSON holds it. Large or opaque values become a description in angle brackets."""
    if isinstance(value, np.generic | np.ndarray) and value.size <= 100:
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value)
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, Mapping) and len(value) <= 100:
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple) and len(value) <= 100:
        return [plain(item) for item in value]
    return f"<{getattr(value, '__name__', type(value).__name__).strip('<>')}>"


def _package_versions() -> dict[str, str]:
    packages = ("gym-graphfeedback", "gymnasium", "numpy", "scipy", "networkx")
    return {package: metadata.version(package) for package in packages}
