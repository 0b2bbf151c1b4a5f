"""What the user asked for, as it was given."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from gym_graphfeedback.checks import MAX_TRIALS, one_of, whole_number

ENGINES = ("numpy", "numba")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of ``compare`` that bear on the results."""

    agents: Any
    env: Any
    settings: Mapping[str, Any]
    scenarios: Any
    sweep: Any
    trials: int
    seed: int
    baseline: str | None
    bounds: bool
    engine: str

    def __post_init__(self) -> None:
        whole_number("trials", self.trials, maximum=MAX_TRIALS)
        whole_number("seed", self.seed, minimum=0)
        one_of("engine", self.engine, ENGINES)
        if self.scenarios is None:
            return
        if self.sweep is not None:
            raise ValueError("scenarios and sweep exclude each other")
        given = self.scenarios.values() if isinstance(self.scenarios, Mapping) else ()
        if not given or not all(isinstance(settings, Mapping) for settings in given):
            raise ValueError(f"scenarios must map names to settings; got {self.scenarios!r}")


ARGUMENTS = (
    *(field.name for field in fields(Request) if field.name != "settings"),
    *("out", "overwrite", "jobs", "scheduler", "progress"),
)
