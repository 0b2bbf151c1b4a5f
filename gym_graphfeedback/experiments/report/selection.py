"""Which agents and scenarios a figure shows, and where each scenario lies in a sweep's grid."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from gym_graphfeedback.checks import did_you_mean, spelt

Names = str | Iterable[str] | None
Points = dict[str, dict[str, float | str]]  # scenario -> swept setting -> value


def grid_points(record: Mapping[str, Any]) -> Points:
    """Empty if nothing was swept. Any value but a number becomes its text."""
    sweep = record.get("sweep")  # all that format version 1 has
    grid = record.get("grid") or (sweep and {sweep["setting"]: sweep["values"]})
    if not grid:
        return {}
    axes = [[v if type(v) in (int, float) else str(v) for v in values] for values in grid.values()]
    return {
        scenario["name"]: dict(zip(grid, point, strict=True))
        for scenario, point in zip(record["scenarios"], product(*axes), strict=True)
    }


def chosen_rows(
    table: pd.DataFrame, agents: Names, scenarios: Names, points: Points
) -> pd.DataFrame:
    """The rows of these agents and scenarios, in the order asked for.

    Among ``scenarios``, ``"setting=value"`` stands for every scenario of a grid with that value.
    """
    slices: dict[str, list[str]] = {}
    for scenario, point in points.items():
        for setting, value in point.items():
            slices.setdefault(f"{setting}={value}", []).append(scenario)
    for column, names, groups in [("agent", agents, {}), ("scenario", scenarios, slices)]:
        if names is not None:
            groups = groups | {name: [name] for name in table[column].unique()}
            table = pd.concat(table[table[column] == n] for n in _named(column, names, groups))
    if table.empty:
        raise ValueError("none of these agents has results in these scenarios")
    return table


def _named(kind: str, typed: str | Iterable[str], groups: Mapping[str, list[str]]) -> list[str]:
    names = []
    for word in map(str, [typed] if isinstance(typed, str) else typed):
        for parts in ([word], word.split(",")):
            if all(spelt(part, groups) in groups for part in parts):
                names += [name for part in parts for name in groups[spelt(part, groups)]]
                break
        else:
            raise ValueError(
                f"there are no results for the {kind} {word!r}{did_you_mean(word, groups)}; "
                f"choose from {', '.join(map(repr, groups))}"
            )
    if not names:
        raise ValueError(f"{kind}s is empty; name at least one, or leave it out for all")
    return list(dict.fromkeys(names))
