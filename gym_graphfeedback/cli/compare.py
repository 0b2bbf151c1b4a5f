"""``graphfeedback compare``"""

import argparse
from pathlib import Path
from typing import Any

from gym_graphfeedback.cli.options import add_env_options, env_settings, setting_name, swept_values
from gym_graphfeedback.cli.running import (
    add_run_options,
    default_folder,
    run_and_print,
    run_options,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)
    parser.add_argument(
        "--sweep",
        action="append",
        nargs="+",
        metavar=("NAME", "VALUE"),
        help="vary an env setting or agent parameter, as in --sweep n_arms 5 10 20; "
        "several of these make a grid",
    )
    add_env_options(parser)


def run(args: argparse.Namespace) -> int:
    from gym_graphfeedback.experiments import compare

    problem = {"env": args.env, "sweep": sweep(args) or None, **env_settings(args)}
    out = Path(args.out or default_folder("compare", problem, args))
    return run_and_print(compare, out, problem | run_options(args))


def sweep(args: argparse.Namespace) -> dict[str, list[Any]]:
    grid = {}
    for typed, *words in args.sweep or ():
        if not words:
            raise ValueError("--sweep takes a name and its values, as in --sweep n_arms 5 10 20")
        if (name := setting_name(typed)) in grid:
            raise ValueError(f"--sweep {name} is given twice; list all its values after one")
        grid[name] = swept_values(name, words)
    return grid
