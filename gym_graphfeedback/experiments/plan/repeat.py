"""The command, or else the Python call, that repeats an experiment."""

import os
import shlex
from collections.abc import Mapping
from typing import Any

from gym_graphfeedback.envs.common import DEFAULT_ENV
from gym_graphfeedback.experiments.plan.entrant import Entrant
from gym_graphfeedback.experiments.plan.experiment import plain
from gym_graphfeedback.experiments.plan.scenario import PAPER_SCENARIOS

PAPER = {name: {"env": env} for name, env in PAPER_SCENARIOS.items()}


def repeat_command(field: list[Entrant], arguments: Mapping[str, Any]) -> str:
    """``arguments`` are those of ``compare`` that bear on the results, apart from the agents."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if given["env"] == DEFAULT_ENV:
        del given["env"]
    if not given["bounds"]:
        del given["bounds"]
    verb = "compare"
    if given.get("scenarios") == PAPER and set(given) <= _REPRODUCE_ARGUMENTS:
        verb = "reproduce"
        del given["scenarios"]
    agents = list(dict.fromkeys("all" if e.optional else _agent_text(e) for e in field))
    options = [_option(name, value) for name, value in given.items()]
    if None in agents or None in options:
        described = {e.label: e.text or plain(e.factory) for e in field}
        rest = "".join(f", {name}={plain(value)!r}" for name, value in given.items())
        return f"gym_graphfeedback.experiments.{verb}({described!r}{rest})"
    words = [word for option in options for word in option or ()]
    return shlex.join(["graphfeedback", verb, "--agents", *map(str, agents), *words])


_REPRODUCE_ARGUMENTS = {"scenarios", "trials", "seed", "baseline", "bounds"}


def _agent_text(entrant: Entrant) -> str | None:
    if entrant.text is None or entrant.text == entrant.label or "label=" in entrant.text:
        return entrant.text
    return f"{entrant.text},label={entrant.label}"


def _option(name: str, value: Any) -> list[str] | None:
    """The words of one option, or None if the command line cannot express the value."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return [f"--{flag}" if value else f"--no-{flag}"]
    if name == "sweep":
        ((setting, values),) = value.items()
        simple = all(isinstance(item, int | float | str | tuple) for item in values)
        return ["--sweep", setting, *map(str, values)] if simple else None
    if isinstance(value, int | float | str | os.PathLike):
        return [f"--{flag}", str(plain(value))]
    if name in ("edge_prob", "means", "prices") and isinstance(numbers := plain(value), list):
        return [f"--{flag}", *map(str, numbers)]
    return None
