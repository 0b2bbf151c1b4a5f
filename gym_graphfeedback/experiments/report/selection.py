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
    """The rows of these agents and scenarios, in the order asked for."""
    everyone, places = list(table["agent"].unique()), list(table["scenario"].unique())
    if agents is not None:
        names = _named("agent", agents, everyone, ["all"] * ("all" not in everyone))
        table = _in_order(table, "agent", names if set(names) <= set(everyone) else everyone)
    if scenarios is not None:
        table = _in_order(table, "scenario", _chosen_scenarios(scenarios, places, points))
    if table.empty:
        raise ValueError("none of these agents has results in these scenarios")
    return table


def _chosen_scenarios(typed: str | Iterable[str], ran: list[str], points: Points) -> list[str]:
    """In a grid, ``"setting=value"`` keeps only the scenarios with one of the values so named."""
    setting_of = {f"{k}={v}": k for point in points.values() for k, v in point.items()}
    names = _named("scenario", typed, [*setting_of] or ran, ran)
    values = [name for name in names if name not in ran]
    settings = {setting_of[value] for value in values}
    sliced = [
        scenario
        for value in values
        for scenario, point in points.items()
        if value in (own := {f"{k}={point[k]}" for k in settings}) and own <= set(values)
    ]
    return [name for name in names if name in ran] + sliced


def _in_order(table: pd.DataFrame, column: str, names: list[str]) -> pd.DataFrame:
    return pd.concat(table[table[column] == name] for name in dict.fromkeys(names))


def _named(kind: str, typed: str | Iterable[str], listed: list[str], more: list[str]) -> list[str]:
    """Each word is a name, or several with commas. An error shows only those ``listed``."""
    known, names = dict.fromkeys([*listed, *more]), []
    for word in map(str, [typed] if isinstance(typed, str) else typed):
        for parts in ([word], [part for part in word.split(",") if part]):
            if parts and all(spelt(part, known) in known for part in parts):
                names += [spelt(part, known) for part in parts]
                break
        else:
            raise ValueError(
                f"there are no results for the {kind} {word!r}{did_you_mean(word, known)}; "
                f"choose from {', '.join(map(repr, listed))}"
            )
    if not names:
        raise ValueError(f"{kind}s is empty; name at least one, or leave it out for all")
    return names
