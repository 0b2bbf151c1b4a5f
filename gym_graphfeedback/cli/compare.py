"""``graphfeedback compare``"""

import argparse

from gym_graphfeedback.cli.options import add_env_options, env_settings
from gym_graphfeedback.cli.running import add_run_options, run_and_print


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)
    parser.add_argument(
        "--sweep",
        nargs="+",
        metavar=("NAME", "VALUE"),
        help="vary one env setting or agent parameter, as in --sweep n_arms 5 10 20",
    )
    add_env_options(parser)


def run(args: argparse.Namespace) -> int:
    from gym_graphfeedback.experiments import compare
    from gym_graphfeedback.experiments.plan.entrant import parse_value

    sweep = None
    if args.sweep:
        name, *words = args.sweep
        if not words:
            raise ValueError("--sweep takes a name and its values, as in --sweep n_arms 5 10 20")
        sweep = {name.replace("-", "_"): [parse_value(word) for word in words]}
    return run_and_print(compare, args, env=args.env, sweep=sweep, **env_settings(args))
