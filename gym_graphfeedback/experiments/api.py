"""The calls that run experiments."""

import logging
import os
import warnings
from collections import defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any

from gym_graphfeedback.checks import whole_number
from gym_graphfeedback.envs.common import DEFAULT_ENV
from gym_graphfeedback.experiments.plan.entrant import Entrant, entrants
from gym_graphfeedback.experiments.plan.experiment import Experiment, Lineup, Sweep
from gym_graphfeedback.experiments.plan.repeat import PAPER, repeat_command
from gym_graphfeedback.experiments.plan.scenario import Scenario
from gym_graphfeedback.experiments.report.assemble import assemble, describe_failure
from gym_graphfeedback.experiments.report.estimates import check_baseline
from gym_graphfeedback.experiments.report.outputs import output_files
from gym_graphfeedback.experiments.report.results import Results
from gym_graphfeedback.experiments.run import workers
from gym_graphfeedback.experiments.run.folder import claim
from gym_graphfeedback.experiments.run.runner import run

PAPER_AGENTS = ("ts-n", "ts-u", "ucb-n", "cohen")
_log = logging.getLogger("gym_graphfeedback")


def compare(
    agents: Any = PAPER_AGENTS,
    *,
    env: str = DEFAULT_ENV,
    trials: int = 1000,
    seed: int = 0,
    out: str | os.PathLike | None = None,
    overwrite: bool = False,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    sweep: Mapping[str, Any] | None = None,
    baseline: str | None = None,
    bounds: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **settings: Any,
) -> Results:
    """Run agents on the same problem instances, through the vector env's ``step``.

    Args:
        agents: A list, or a mapping from label to agent. An agent is a name (``"ts-n"``), a name
            with parameters (``"ts-u,epsilon=0.05"``), a class, ``"module:Class"``, a
            ``functools.partial`` of a class, or a trained model or its file. ``"all"`` stands for
            every named agent that can run on the scenario.
        env: One of this package's ids.
        trials: Instances per scenario.
        seed: Decides the instances and the agents' randomness.
        out: A folder for the results. A run that was interrupted there carries on, and one with
            more agents or trials reuses it. With ``None``, nothing is written.
        overwrite: Delete the results in ``out`` first.
        scenarios: Several scenarios at once: a mapping from name to settings, which may include
            ``"env"``.
        sweep: One env setting or agent parameter and its values, as in ``{"n_arms": [5, 10]}``.
        baseline: The label that paired differences are taken from; by default the first agent.
        bounds: Add the regret bounds whose assumptions hold.
        jobs: Local processes. The results do not depend on it.
        scheduler: The address of a Dask scheduler to run on instead.
        progress: Show a progress bar.
        **settings: The env's arguments, such as ``graph`` and ``horizon``.

    An agent that raises is reported in a warning and in ``Results.failures``, and the others'
    results are kept. If all of them raise, so does this call.

    >>> results = compare(["ts-n", "random"], graph="star", horizon=50, trials=20)
    >>> results.final_regrets["star", "ts-n"].shape
    (20,)
    """
    trials, seed = whole_number("trials", trials), whole_number("seed", seed, minimum=0)
    if whole_number("jobs", jobs) > 1 and scheduler is not None:
        raise ValueError("jobs and scheduler exclude each other; a cluster has its own workers")
    field = entrants(agents)
    swept = None if sweep is None else Sweep.create(sweep)
    experiment = Experiment.create(
        _lineups(env, settings, scenarios, swept, field), trials, seed, swept
    )
    labels = [match.entrant.label for match in experiment.matches]
    if baseline is not None:
        check_baseline(baseline, labels)
    _announce(experiment)

    problem = {"env": env, **settings, "scenarios": scenarios}
    problem["sweep"] = swept and {swept.setting: swept.values}
    options = {"trials": trials, "seed": seed, "baseline": baseline, "bounds": bool(bounds)}
    command = repeat_command(field, problem | options)
    record = experiment.record() | {"baseline": baseline or labels[0], "command": command}
    with ExitStack() as stack:
        pool = partial(workers.run_locally, jobs=jobs)
        if scheduler is not None:
            client = stack.enter_context(workers.connect(scheduler))
            pool = partial(workers.run_on_cluster, client=client)
        folder = None if out is None else stack.enter_context(claim(out, record, overwrite))
        results = assemble(experiment, record, run(experiment, pool, folder, progress), bounds)
        if folder:
            folder.publish(output_files(results, experiment.scenarios), results.record)
    for note in results.record["notes"]:
        _log.info(note)
    for failure in results.record["failures"]:
        warnings.warn(describe_failure(failure), stacklevel=2)
    return results


def reproduce(agents: Any = PAPER_AGENTS, **options: Any) -> Results:
    """Run the experiment of Liu, Zheng and Shroff (2018): four scenarios, K = 5, T = 1000.

    It takes the arguments of ``compare``, apart from ``env``, ``scenarios`` and ``sweep``.
    """
    if "env" in options:
        raise TypeError("reproduce runs the paper's four envs; use compare to choose env")
    return compare(agents, scenarios=PAPER, **options)


def _lineups(
    env: str, settings: dict[str, Any], scenarios: Any, sweep: Sweep | None, field: list[Entrant]
) -> list[Lineup]:
    if scenarios is None:
        if sweep:
            return sweep.lineups(env, settings, field)
        return [(Scenario.create(None, env, settings), field)]
    if sweep:
        raise ValueError("scenarios and sweep exclude each other")
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise ValueError(f"scenarios must map names to settings; got {scenarios!r}")
    merged = {str(name): {"env": env, **settings, **own} for name, own in scenarios.items()}
    return [(Scenario.create(name, own.pop("env"), own), field) for name, own in merged.items()]


def _announce(experiment: Experiment) -> None:
    for scenario in experiment.scenarios:
        _log.info("%s: %s", scenario.name, scenario.describe())
    omitted = defaultdict(list)
    for item in experiment.left_out:
        omitted[item["scenario"], item["reason"]].append(item["agent"])
    for (name, reason), agents in omitted.items():
        _log.warning("Left out of %s: %s (%s)", name, ", ".join(agents), reason)
