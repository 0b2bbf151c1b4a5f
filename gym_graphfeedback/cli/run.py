"""``graphfeedback run``"""

import argparse
import os
from pathlib import Path
from typing import Any

from gym_graphfeedback.cli import compare as compare_command
from gym_graphfeedback.cli.options import env_settings, flag
from gym_graphfeedback.cli.running import default_folder, given, run_and_print, run_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE.toml",
        help="the arguments of compare, or a results folder to repeat; the options below replace "
        "the file's values",
    )
    compare_command.add_arguments(parser)
    parser.set_defaults(env=None)


def run(args: argparse.Namespace) -> int:
    from gym_graphfeedback.experiments import compare
    from gym_graphfeedback.experiments.plan.experiment_file import opened
    from gym_graphfeedback.experiments.run.folder import EXPERIMENT_FILE

    here, file = Path.cwd(), args.file.expanduser().resolve()
    file = file / EXPERIMENT_FILE if file.is_dir() else file
    problem, sweep = given(args, "env") | env_settings(args), compare_command.sweep(args)
    options = problem | run_options(args)
    if file.parent != here:
        options, sweep = _anchored(options), _anchored(sweep)
    with opened(args.file) as written:
        if args.out:
            out = here / Path(args.out).expanduser()
        elif "out" in written:
            out = Path(written["out"]).expanduser().resolve()
        else:
            source = {"file": str(file), "text": file.read_bytes(), "sweep": sweep}
            out = here / default_folder(file.stem, source | problem, args)
        return run_and_print(compare, out, _overridden(written, options, sweep))


def _overridden(
    written: dict[str, Any], options: dict[str, Any], sweep: dict[str, list[Any]]
) -> dict[str, Any]:
    scenarios = written.get("scenarios")
    for name, own in scenarios.items() if isinstance(scenarios, dict) else ():
        if isinstance(own, dict) and (fixed := [key for key in own if key in options]):
            raise ValueError(
                f"{flag(fixed[0])} would not count: the scenario {name!r} sets its own"
            )
    replaced = {*sweep, *({"jobs", "scheduler"} if {"jobs", "scheduler"} & set(options) else ())}
    arguments = {name: value for name, value in written.items() if name not in replaced} | options
    if isinstance(swept := written.get("sweep", {}), dict):
        grid = {name: values for name, values in swept.items() if name not in options} | sweep
        arguments["sweep"] = grid or None
    return arguments


def _anchored(value: Any) -> Any:
    """The experiment runs in its file's folder, but typed paths start from the current one."""
    if isinstance(value, dict):
        return {name: _anchored(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item) for item in value]
    if isinstance(value, str) and any(map(os.path.isfile, (value, value.partition(",")[0]))):
        return os.path.join(os.getcwd(), value)
    return value
