"""From an experiment's pooled regrets to ``Results``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gym_graphfeedback.experiments.plan.chunks import curve_rounds, first_env_seed
from gym_graphfeedback.experiments.plan.experiment import Experiment
from gym_graphfeedback.experiments.report.results import BOUND_COLUMNS, Results
from gym_graphfeedback.experiments.run.play import Regrets

_BOUND_SAMPLE = 8  # trials over which a bound that depends on the instance is averaged


def assemble(
    experiment: Experiment,
    record: Mapping[str, Any],
    outcomes: Mapping[str, Regrets | str],
    with_bounds: bool,
) -> Results:
    runs, failures, finals, curves = [], [], {}, []
    for match, run in zip(experiment.matches, record["runs"], strict=True):
        names, outcome = {"scenario": run["scenario"], "agent": run["agent"]}, outcomes[match.key]
        if isinstance(outcome, str):
            failures.append(names | {"traceback": outcome})
            continue
        runs.append(run)
        finals[run["scenario"], run["agent"]] = outcome.final
        trials = experiment.trials
        stderr = np.sqrt(outcome.squares / (trials * (trials - 1))) if trials > 1 else np.nan
        rounds = curve_rounds(match.scenario.rules.horizon)
        columns = {"round": rounds, "mean_regret": outcome.mean, "stderr": stderr}
        curves.append(pd.DataFrame(names | columns))
    if not runs:
        raise AgentError("\n".join(map(describe_failure, failures)))

    agents = [run["agent"] for run in runs]
    baseline = record["baseline"] if record["baseline"] in agents else agents[0]
    rows, notes = _bounds(experiment) if with_bounds else ([], [])
    outcome_record = {"runs": runs, "failures": failures, "baseline": baseline, "notes": notes}
    return Results(
        {**record, **outcome_record, "finished": True},
        finals,
        pd.concat(curves, ignore_index=True),
        pd.DataFrame(rows, columns=BOUND_COLUMNS),
    )


class AgentError(RuntimeError):
    """Every agent raised, so there are no results."""


def describe_failure(failure: Mapping[str, str]) -> str:
    return f"{failure['agent']} failed on {failure['scenario']}:\n{failure['traceback'].rstrip()}"


def _bounds(experiment: Experiment) -> tuple[list[tuple[str, str, int, float]], list[str]]:
    from gym_graphfeedback.theory.curves import bound_curves

    rows, notes = [], []
    for scenario in experiment.scenarios:
        env = scenario.make_vec(_BOUND_SAMPLE)
        env.reset(seed=first_env_seed(experiment.seed))
        rounds = curve_rounds(env.horizon)
        curves, omissions = bound_curves(env, rounds)
        for label, values in curves.items():
            rows += [(scenario.name, label, t, v) for t, v in zip(rounds, values, strict=True)]
        notes += [f"{scenario.name}: {omission}" for omission in omissions]
    return rows, notes
