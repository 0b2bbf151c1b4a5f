"""``graphfeedback reproduce``"""

import argparse
from pathlib import Path

from gym_graphfeedback.cli.running import (
    add_run_options,
    default_folder,
    run_and_print,
    run_options,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run_options(parser)


def run(args: argparse.Namespace) -> int:
    from gym_graphfeedback.experiments import reproduce

    out = Path(args.out or default_folder("reproduce", {}, args))
    return run_and_print(reproduce, out, run_options(args))
